"""Every survey of every section, from a file for each year or one table of many."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError

from .config import gather
from .options import InputOptions, Source
from .settings import Settings
from .sources.columns import Q_COLUMNS
from .sources.condition import condition
from .sources.fields import resolve
from .sources.files import open_table
from .sources.findings import Findings
from .sources.identity import Sections
from .sources.joins import Aligned
from .sources.readings import Readings, read_fields
from .sources.table import FileOptions, Table
from .table import name_key

_YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_UNUSED_ROLES = ("name", "length", "width", "area", "lanes", "aadt", "trucks", "class", "district")


def read_surveys(
    sources: Sequence[Source], options: InputOptions
) -> tuple[pd.DataFrame, str, Findings]:
    """A row for each section and survey year; the surveys' scale; and what was found wrong.

    A source with ids and families but no condition only lends its families.
    """
    request, log = gather(options), Findings()
    Settings(request.settings)  # Refuses a misspelt one.
    reading = FileOptions.from_settings(request.options["settings"])
    tables = [open_table(source, request.options.get("layer"), reading) for source in sources]
    given = request.options["fields"] or {}
    resolve(tables, given, Findings())  # Refuses a column that is in none of them.
    frames, scales = [], []
    for source, table in zip(sources, tables, strict=True):
        readings = _readings(table, given, log)
        frame = readings.values.reindex(columns=["id", "family", "surveyed"])
        if readings.scales or table.find(Q_COLUMNS[0]) or "family" not in readings.values:
            frame[list(Q_COLUMNS)], scale = _conditions(readings, log)
            frame["surveyed"] = _years(source, readings, log)
            scales.append(scale)
        frames.append(frame)
    if not scales:
        raise InputError("No condition was recognised. Name its column, as --field pci=COLUMN.")
    return _one_a_year(pd.concat(frames, ignore_index=True), log), scales[0], log


def _readings(table: Table, given: Mapping[str, str], log: Findings) -> Readings:
    own = {r: c for r, c in given.items() if table.find(c) or table.find(c.rpartition(":")[0] or c)}
    fields = resolve([table], own, log)
    if all(field.role != "surveyed" for field in fields) and (year := table.find("year")):
        fields = resolve([table], {**own, "surveyed": year}, Findings())
    fields = [field for field in fields if field.role not in _UNUSED_ROLES]
    if all(field.role != "id" for field in fields):
        raise InputError(
            f"{table.name}: no id column was recognised, so its sections cannot be followed from "
            "survey to survey. Name it, as --field id=COLUMN."
        )
    used = ", ".join(f"{field.role} = {field.column}" for field in fields)
    log.note(f"Columns of {table.name}: {used}.")
    return read_fields(table, fields, log)


def _conditions(readings: Readings, log: Findings) -> tuple[np.ndarray, str]:
    values, ids = readings.values, readings.values["id"].to_numpy()
    every_row = Sections(np.arange(len(ids)), ids, np.full(len(ids), None), values, ids)
    quiet = Findings()
    found = condition(readings, every_row, [Aligned(readings, values, values[[]])], quiet)
    log.notes.extend(note for note in quiet.notes if note not in log.notes)
    readings.report_faults(ids, log)
    return found.q, found.scale or "index"


def _years(source: Source, readings: Readings, log: Findings) -> pd.Series | float:
    if "surveyed" in readings.values:
        return np.floor(readings.values["surveyed"])
    name = "" if isinstance(source, pd.DataFrame) else Path(source).name
    if len(years := _YEAR_IN_NAME.findall(name)) != 1:
        raise InputError(
            f"{readings.table.name}: the year of the survey is not known. Name its column, as "
            "--field surveyed=COLUMN, or put the year in the file's name."
        )
    log.note(f"{name} is taken as the survey of {years[0]}.")
    return float(years[0])


def _one_a_year(rows: pd.DataFrame, log: Findings) -> pd.DataFrame:
    """Ids that differ only in padding are one section, and its ratings in a year are averaged."""
    for column in ("id", "family"):
        spelled: dict[str, str] = {}
        names = {n: spelled.setdefault(name_key(n), n) for n in rows[column].dropna().unique()}
        rows[column] = rows[column].map(names)
    rows["family"] = rows["family"].fillna(rows.groupby("id")["family"].transform("last"))
    rated = rows[rows["surveyed"].notna() | rows[Q_COLUMNS[0]].notna()]
    usable = rated.dropna(subset=["id", "surveyed", *Q_COLUMNS])
    if lost := len(rated) - len(usable):
        wrong = f"{lost:,} of {len(rated):,} rows have no id, year or usable condition."
        log.problem("no_condition", wrong, "They are not used.")
    how = dict.fromkeys(Q_COLUMNS, "mean") | {"family": "last"}
    surveys = usable.groupby(["id", "surveyed"], sort=False).agg(how).reset_index()
    if repeats := len(usable) - len(surveys):
        log.note(f"{repeats:,} rows repeat a section and year. Their mean is used.")
    return surveys.rename(columns={"id": "section_id"})
