"""Dates a survey by the year in its column's name, as in `PCI_2022`."""

import datetime as dt
from dataclasses import replace

import numpy as np

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from ..findings import Findings
from ..wording import counted
from .conventions import Conventions
from .field import Field
from .guessing import candidates
from .readings import Readings, read_fields
from .roles import MEASURES, split_year
from .words import Words


def date_by_name(
    readings: Readings, words: Words, conventions: Conventions, findings: Findings
) -> None:
    """Date the rows that have no date. Those not rated that year take the latest year before."""
    item = next((readings.fields[role] for role in MEASURES if role in readings.scales), None)
    if item is None or (year := split_year(item.column)[1]) is None:
        return
    for later in (name for name in item.table.columns if _is_year_after(name, year)):
        wrong = f"{item.where} is used, but the column {later} may be a later survey."
        action = f"To use that, give {replace(item, column=later).as_option(item.unit)}"
        findings.doubt("doubtful_column", item.place, wrong, action)
    values, is_dated = readings.values, "surveyed" in readings.values
    if conventions.as_released or year > conventions.latest:
        if not is_dated:
            findings.doubt(
                "doubtful_column",
                item.place,
                f"{item.where} is named for {year}, but the table gives no survey date.",
                "Its figures are taken as current. To age them, add a column of dates, and name "
                f"it with {option('fields', 'surveyed=COLUMN')}.",
            )
        return
    rated = values[item.role].notna()
    years = values["surveyed"].to_numpy(copy=True) if is_dated else np.full(len(values), np.nan)
    years[rated & np.isnan(years)] = year
    if not is_dated:
        findings.note(f"{item.column} is taken as the survey of {year}.")
    for earlier, its_year in _earlier(item, year) if item.origin == "name" else ():
        if values[item.role].notna().all():
            break
        try:
            older = read_fields(readings.table, [earlier], Findings(), words, conventions)
        except InputError:
            continue
        if older.scales.get(item.role) != readings.scales[item.role]:
            continue
        gaps = (values[item.role].isna() & older.values[item.role].notna()).to_numpy()
        if gaps.any():
            values.loc[gaps, item.role], years[gaps] = older.values[item.role][gaps], its_year
            findings.note(f"{earlier.column} is the latest of {counted(int(gaps.sum()), 'row')}.")
    values["surveyed"] = years
    readings.fields.setdefault("surveyed", Field("surveyed", item.table, item.column, None, "year"))


def _is_year_after(column: str, year: int) -> bool:
    return column.isdecimal() and year < int(column) <= dt.date.today().year


def _earlier(item: Field, year: int) -> list[tuple[Field, int]]:
    """The columns of the same measure from the years before, latest first."""
    dated = ((field, split_year(field.column)[1]) for field in candidates(item.role, item.table))
    return [(field, its_year) for field, its_year in dated if its_year and its_year < year]
