"""Every survey of every section, from a file for each year or one table of many."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pavemr_gis.inputs.config import gather
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.options import InputOptions, Source
from pavemr_gis.inputs.schema import CONDITIONS
from pavemr_gis.inputs.settings import read_settings
from pavemr_gis.inputs.sources.condition import condition
from pavemr_gis.inputs.sources.fields import resolve
from pavemr_gis.inputs.sources.files import open_table
from pavemr_gis.inputs.sources.identity import Sections
from pavemr_gis.inputs.sources.joins import Aligned
from pavemr_gis.inputs.sources.readings import Readings, read_fields
from pavemr_gis.inputs.sources.table import FileOptions, Table
from pavemr_gis.inputs.table import name_key
from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

_YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_UNUSED_ROLES = ("name", "length", "width", "area", "lanes", "aadt", "trucks", "class", "district")


def read_surveys(
    sources: Sequence[Source], options: InputOptions
) -> tuple[pd.DataFrame, str, Findings]:
    """A row for each section and survey year; the surveys' scale; and what was found wrong.

    A source with ids and families but no condition only lends its families.
    """
    request, findings = gather(options), Findings()
    read_settings(request.settings)  # Refuses a misspelt one.
    reading = FileOptions.from_settings(request.options["settings"])
    tables = [open_table(source, request.options.get("layer"), reading) for source in sources]
    given = request.options["fields"] or {}
    resolve(tables, given, Findings())  # Refuses a column that is in none of them.
    frames, scales = [], []
    for source, table in zip(sources, tables, strict=True):
        readings = _readings(table, given, findings)
        frame = readings.values.reindex(columns=["id", "family", "surveyed"])
        if readings.scales or table.find(CONDITIONS[0]) or "family" not in readings.values:
            frame[CONDITIONS], scale = _conditions(readings, findings)
            frame["surveyed"] = _years(source, readings, findings)
            scales.append(scale)
        frames.append(frame)
    if not scales:
        raise InputError(
            f"No condition was recognised. Name its column, as {option('fields', 'pci=COLUMN')}."
        )
    return _one_a_year(pd.concat(frames, ignore_index=True), findings), scales[0], findings


def _readings(table: Table, given: Mapping[str, str], findings: Findings) -> Readings:
    own = {r: c for r, c in given.items() if table.find(c) or table.find(c.rpartition(":")[0] or c)}
    fields = resolve([table], own, findings)
    if all(field.role != "surveyed" for field in fields) and (year := table.find("year")):
        fields = resolve([table], {**own, "surveyed": year}, Findings())
    fields = [field for field in fields if field.role not in _UNUSED_ROLES]
    if all(field.role != "id" for field in fields):
        raise InputError(
            f"{table.name}: no id column was recognised, so its sections cannot be followed from "
            f"survey to survey. Name it, as {option('fields', 'id=COLUMN')}."
        )
    used = ", ".join(f"{field.role} = {field.column}" for field in fields)
    findings.note(f"Columns of {table.name}: {used}.")
    return read_fields(table, fields, findings)


def _conditions(readings: Readings, findings: Findings) -> tuple[np.ndarray, str]:
    values, ids = readings.values, readings.values["id"].to_numpy()
    every_row = Sections(np.arange(len(ids)), ids, np.full(len(ids), None), values, ids)
    quiet = Findings()
    found = condition(readings, every_row, [Aligned(readings, values, values[[]])], quiet)
    findings.notes.extend(note for note in quiet.notes if note not in findings.notes)
    readings.report_faults(ids, findings)
    return found.q, found.scale or "index"


def _years(source: Source, readings: Readings, findings: Findings) -> pd.Series | float:
    if "surveyed" in readings.values:
        return np.floor(readings.values["surveyed"])
    name = "" if isinstance(source, pd.DataFrame) else Path(source).name
    if len(years := _YEAR_IN_NAME.findall(name)) != 1:
        raise InputError(
            f"{readings.table.name}: the year of the survey is not known. Name its column, as "
            f"{option('fields', 'surveyed=COLUMN')}, or put the year in the file's name."
        )
    findings.note(f"{name} is taken as the survey of {years[0]}.")
    return float(years[0])


def _one_a_year(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Ids that differ only in padding are one section, and its ratings in a year are averaged."""
    for column in ("id", "family"):
        spelled: dict[str, str] = {}
        names = {n: spelled.setdefault(name_key(n), n) for n in rows[column].dropna().unique()}
        rows[column] = rows[column].map(names)
    rows["family"] = rows["family"].fillna(rows.groupby("id")["family"].transform("last"))
    rated = rows[rows["surveyed"].notna() | rows[CONDITIONS[0]].notna()]
    usable = rated.dropna(subset=["id", "surveyed", *CONDITIONS])
    if lost := len(rated) - len(usable):
        wrong = f"{lost:,} of {len(rated):,} rows have no id, year or usable condition."
        findings.problem("no_condition", wrong, "They are not used.")
    how = dict.fromkeys(CONDITIONS, "mean") | {"family": "last"}
    surveys = usable.groupby(["id", "surveyed"], sort=False).agg(how).reset_index()
    if repeats := len(usable) - len(surveys):
        findings.note(f"{repeats:,} rows repeat a section and year. Their mean is used.")
    return surveys.rename(columns={"id": "section_id"})
