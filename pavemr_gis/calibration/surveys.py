"""Every survey of every section, from a file for each year or from long or wide tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pavemr_gis.inputs.config import Request
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.options import Source
from pavemr_gis.inputs.scales import Scale, scale
from pavemr_gis.inputs.schema import CONDITIONS
from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.sources.condition import condition
from pavemr_gis.inputs.sources.conventions import Conventions
from pavemr_gis.inputs.sources.fields import Field, missing_column, resolve
from pavemr_gis.inputs.sources.files import open_table
from pavemr_gis.inputs.sources.identity import Sections
from pavemr_gis.inputs.sources.joins import Aligned
from pavemr_gis.inputs.sources.labels import Labels
from pavemr_gis.inputs.sources.readings import Readings, read_fields
from pavemr_gis.inputs.sources.roles import MEASURES
from pavemr_gis.inputs.sources.table import FileOptions, Table
from pavemr_gis.inputs.sources.words import Words
from pavemr_gis.inputs.table import name_key
from pavemr_gis.inputs.wording import counted, some
from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from .history import PAVED, last_paved, read_history
from .screening import screened
from .wide import YEAR_IN_NAME, empty_years, named_in, without, yearly_fields

LABELS = ["family", "surface", "road_class"]
_ROLES = ("id", "family", "surface", "class", "surveyed", *MEASURES)


@dataclass(frozen=True, eq=False)
class Surveys:
    """All that is known of the sections' past. A `section` is a row's position in `sections`."""

    sections: pd.DataFrame
    """`section_id` and the `LABELS` of each rated section, as last recorded, in order of id."""
    readings: pd.DataFrame
    """`section`, `year` and the four `q_*`, in that order, once for each section and year."""
    works: pd.DataFrame
    """`section`, `year` and `treatment`, which is missing for a paving of no stated kind."""
    scale: Scale


def read_surveys(
    sources: Sequence[Source], history: Source | None, request: Request, findings: Findings
) -> Surveys:
    """A source with ids but no condition only lends its families, surfaces, classes and ages."""
    options, reading = request.options, FileOptions.from_settings(request.options["settings"])
    tables = [open_table(source, options.get("layer"), reading) for source in sources]
    reader = _Reader(tables, request, findings)
    for source, table in zip(sources, tables, strict=True):
        reader.read(table, "" if isinstance(source, pd.DataFrame) else Path(source).name)
    if not reader.scales:
        raise InputError(
            f"No condition was recognised. Name its column, as {option('fields', 'pci=COLUMN')} "
            "or rating=COLUMN:1-10. Where each year has its own, name any one of them."
        )
    if history is not None:
        reader.works.append(read_history(_history_table(history, reading), reader.given, findings))
    return reader.surveys()


def _history_table(source: Source, reading: FileOptions) -> Table:
    """A planning file's table `past_works`, or else the file's only table."""
    try:
        return open_table(source, "past_works", reading)
    except InputError:
        return open_table(source, None, reading)


class _Reader:
    """Gathers the ratings, labels and works of one table after another."""

    def __init__(self, tables: list[Table], request: Request, findings: Findings) -> None:
        self.findings = findings
        self.conventions = Conventions.of({}, "the surveys", request.options)
        self.words = Words().with_option(request.options.get("words") or {})
        fields = request.options["fields"] or {}
        self.given = {role.strip().lower(): str(text) for role, text in fields.items() if text}
        self.paved = self.given.pop(PAVED, None)
        self.off = {role: text for role, text in self.given.items() if text.lower() == "none"}
        self.ratings: list[pd.DataFrame] = []
        self.labels: list[pd.DataFrame] = []
        self.works: list[pd.DataFrame] = []
        self.scales: list[str] = []
        self._refuse_unknown_columns(tables)

    def _refuse_unknown_columns(self, tables: list[Table]) -> None:
        years = [yearly_fields(table, self.given, self.words) for table in tables]
        dated = {field.role for each in years for fields in each.values() for field in fields}
        resolve(tables, {r: c for r, c in self.given.items() if r not in dated}, Findings())
        if (
            self.paved
            and self.paved.lower() != "none"
            and not any(t.find(self.paved) for t in tables)
        ):
            asked_by = option("fields", f"{PAVED}={self.paved}")
            raise InputError(missing_column(self.paved, tables, asked_by))

    def read(self, table: Table, file_name: str) -> None:
        if not len(table):
            raise InputError(f"{table.name} has no rows. Export the survey again, or leave it out.")
        yearly = yearly_fields(table, self.given, self.words)
        if empty := empty_years(table, yearly):
            self.findings.note(f"Not used, since it is empty: {some(empty)} of {table.name}.")
        dated = (field.column for fields in yearly.values() for field in fields)
        plain = without(table, {*dated, *empty})
        fields = self._plain_fields(plain)
        every = [*fields, *(field for each in yearly.values() for field in each)]
        used = some((f"{field.role} = {field.spelt}" for field in every), 16)
        self.findings.note(f"Columns of {table.name}: {used}.")
        readings = read_fields(plain, fields, self.findings, self.words, self.conventions)
        ids = readings.values["id"].to_numpy()
        self._label(readings)
        self.works += last_paved(table, ids, self.paved, self.findings)
        for rated, years in self._rated(readings, table, yearly, file_name):
            rated.values["id"] = ids
            self._rate(rated, years)
        readings.report_faults(ids, self.findings)

    def _plain_fields(self, table: Table) -> list[Field]:
        own = named_in(table, self.given) | self.off
        fields = resolve([table], own, self.findings, self.words)
        if all(field.role != "surveyed" for field in fields) and (year := table.find("year")):
            fields = resolve([table], {"surveyed": year, **own}, Findings(), self.words)
        if all(field.role != "id" for field in fields):
            raise InputError(
                f"{table.name}: no id column was recognised, so its sections cannot be followed "
                f"from survey to survey. Name it, as {option('fields', 'id=COLUMN')}."
            )
        return [field for field in fields if field.role in _ROLES]

    def _label(self, readings: Readings) -> None:
        values = readings.values
        labels = Labels([Aligned(readings, values, values[[]])], self.words, self.findings)
        found = zip(
            LABELS, (labels.written("family"), labels.surfaces(), labels.classes()), strict=True
        )
        self.labels.append(values.reindex(columns=["id", "surveyed"]).assign(**dict(found)))

    def _rated(
        self, plain: Readings, table: Table, yearly: dict[int, list[Field]], file_name: str
    ) -> Iterator[tuple[Readings, pd.Series | float]]:
        """The readings of each survey in a table, with their year or years."""
        dates = np.floor(plain.values["surveyed"]) if "surveyed" in plain.values else None
        has_own = bool(plain.scales or plain.table.find(CONDITIONS[0]))
        for year, fields in yearly.items():
            rated = read_fields(table, fields, self.findings, self.words, self.conventions)
            rated.report_faults(plain.values["id"].to_numpy(), self.findings)
            # The date column belongs to the one survey that a table has, or to its undated one.
            alone = len(yearly) == 1 and not has_own and dates is not None
            yield rated, dates if alone else year
        if has_own and yearly and dates is None:
            columns = some(plain.fields[role].column for role in plain.scales)
            self.findings.note(f"Not used, since it has no year: {columns or CONDITIONS[0]}.")
        elif has_own:
            yield plain, self._year_of_file(table, file_name) if dates is None else dates
        elif not yearly and not any(
            role in plain.values for role in ("family", "surface", "class")
        ):
            self.findings.note(f"No condition was recognised in {table.name}.")

    def _year_of_file(self, table: Table, name: str) -> float:
        if len(years := YEAR_IN_NAME.findall(name)) != 1:
            raise InputError(
                f"{table.name}: the year of the survey is not known. Name its column, as "
                f"{option('fields', 'surveyed=COLUMN')}, or put the year in the name of the file "
                "or of the rating's column, as PCI_2024."
            )
        self.findings.note(f"{name} is taken as the survey of {years[0]}.")
        return float(years[0])

    def _rate(self, readings: Readings, years: pd.Series | float) -> None:
        values, ids = readings.values, readings.values["id"].to_numpy()
        every_row = Sections(np.arange(len(ids)), ids, np.full(len(ids), None), values, ids)
        aligned = [Aligned(readings, values, values[[]])]
        found = condition(readings, every_row, aligned, Findings(), self.conventions)
        for role in readings.zeros_in_doubt:
            zeros = counted(int((values[role] == 0).sum()), "rating")
            self.findings.problem(
                "zero_rating",
                f"{readings.fields[role].where} has {zeros} of 0.",
                "They are read as failed, which makes wear seem fast. If 0 means not rated, give "
                f"{option('settings', 'zero_means=unrated')}.",
            )
        self.ratings.append(pd.DataFrame(found.q, columns=CONDITIONS).assign(id=ids, year=years))
        self.scales.append(found.scale or "index")

    def surveys(self) -> Surveys:
        """Ids that differ only in padding are one section. Its ratings in a year are averaged."""
        rows = pd.concat(self.ratings, ignore_index=True)
        usable = rows.dropna()
        if lost := len(rows) - len(usable):
            wrong = f"{lost:,} of {len(rows):,} ratings lack an id, a year or a usable condition."
            self.findings.problem("no_condition", wrong, "They are not used.")
        if len(kinds := {scale(key).key.partition(":")[0] for key in self.scales}) > 1:
            wrong = f"The surveys are on different scales: {some(sorted(kinds))}."
            action = "A change of scale will read as wear or as works. Give surveys of one kind."
            self.findings.problem("mixed_scales", wrong, action)
        keys = {text: name_key(text) for text in usable["id"].unique()}
        spelled = {key: text for text, key in reversed(keys.items())}
        order = {key: k for k, key in enumerate(sorted(spelled, key=lambda key: (len(key), key)))}
        sections = pd.DataFrame({"section_id": [spelled[key] for key in order]})
        usable = usable.assign(section=usable["id"].map(keys).map(order))
        readings = usable.groupby(["section", "year"])[CONDITIONS].mean().reset_index()
        if repeats := len(usable) - len(readings):
            self.findings.note(f"{repeats:,} rows repeat a section and year. Their mean is used.")
        sections[LABELS] = self._last_labels(sections["section_id"])
        works = self._matched_works(sections["section_id"])
        whole = {"section": int, "year": int}
        readings = screened(readings.astype(whole), self.findings)
        return Surveys(sections, readings, works.astype(whole), scale(self.scales[0]))

    def _last_labels(self, ids: pd.Series) -> pd.DataFrame:
        rows = pd.concat(self.labels, ignore_index=True).sort_values("surveyed", kind="stable")
        spelled: dict[str, str] = {}
        names = {n: spelled.setdefault(name_key(n), n) for n in rows["family"].dropna().unique()}
        rows["family"] = rows["family"].map(names)
        last = rows.groupby(match_ids(rows["id"], ids))[LABELS].last()
        return last.reindex(range(len(ids))).astype("string")

    def _matched_works(self, ids: pd.Series) -> pd.DataFrame:
        none = pd.DataFrame(columns=["id", "year", "treatment"])
        works = pd.concat(self.works or [none], ignore_index=True).drop_duplicates()
        works["section"] = match_ids(works["id"], ids)
        if len(strays := works["id"][works["section"] < 0]):
            wrong = (
                f"{len(strays):,} of {len(works):,} past works are on sections with no rating: "
                f"{some(strays.fillna('no id').unique())}."
            )
            self.findings.problem("unmatched_work", wrong, "They are not used.")
        works = works.loc[works["section"] >= 0, ["section", "year", "treatment"]]
        return works.sort_values(["section", "year"], ignore_index=True)
