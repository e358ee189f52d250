"""The rows of a work log, as the crew left them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from pavemr_gis.fieldwork.log_format import DONE, SKIPPED, STARTED
from pavemr_gis.inputs.amounts import read_money
from pavemr_gis.inputs.cells import numbers, texts
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.sources.dates import survey_times
from pavemr_gis.inputs.sources.table import Table, squash
from pavemr_gis.inputs.wording import some
from pavemr_gis.model import Floats, InputError

from .log_files import Log

STATUSES = {
    **dict.fromkeys((DONE, "complete", "completed", "finished"), DONE),
    **dict.fromkeys((STARTED, "inprogress", "underway", "ongoing", "partial"), STARTED),
    **dict.fromkeys(
        (SKIPPED, "notdone", "cancelled", "canceled", "deferred", "postponed"), SKIPPED
    ),
}
# What the forms show for an empty cell, and QGIS can export in its place.
_EMPTY = ("todo", "notstarted", "planned", "asplanned", "notintheplan", "null")
# Each column, with the other headings that a typed log may give it.
_HEADINGS = {
    "entry_id": (),
    "package_id": ("package",),
    "section_id": ("section", "id"),
    "planned_treatment": (),
    "status": (),
    "whole_package": ("same for the whole package",),
    "work_date": ("date", "date done"),
    "treatment_done": ("treatment",),
    "actual_cost": ("cost",),
    "crew": (),
    "notes": ("note", "remarks", "comments"),
    "photo": ("photos", "photo link", "picture", "attachment"),
    "edited_at": (),
    "year": (),
}


@dataclass(unsafe_hash=True)
class LogRow:
    """A row of a log. Two with the same content are equal, wherever they were found."""

    entry_id: str | None
    package_id: str | None
    section_id: str | None
    planned_treatment: str | None
    status: str | None
    whole_package: bool
    work_date: str | None
    treatment_done: str | None
    actual_cost: float | None
    crew: str | None
    notes: str | None
    photo: str | None
    """The link in a typed log. Those of an exported log are in a table of their own."""
    edited_at: str | None
    year: int | None
    """The plan year that it counts in."""
    shape: Any
    time: float = field(compare=False)
    """`work_date` as a year with a fraction; 0 for none."""
    year_is_given: bool = field(compare=False)
    """False where `year` is only that of the date."""
    log: str = field(compare=False)
    row: int = field(compare=False)

    @property
    def is_blank(self) -> bool:
        """A row as it was exported."""
        typed = (self.status, self.work_date, self.treatment_done, self.crew, self.notes)
        exported = self.planned_treatment or not (self.shape or self.entry_id)
        return bool(exported) and not any(typed) and self.actual_cost is None

    @property
    def state(self) -> str | None:
        """`DONE`, `STARTED` or `SKIPPED`; None for no status, or an unknown one."""
        return STATUSES.get(squash(self.status or ""))

    @property
    def place(self) -> str:
        return f"{self.log}, row {self.row}"


def read_log_rows(log: Log, crs: CRS | None, findings: Findings) -> Iterator[LogRow]:
    """Every row, blank or not, with its shape in `crs`."""
    table, columns = log.table, _columns(log.table)
    for doubt in table.doubts:
        findings.problem(*doubt)
    blank = pd.Series(None, index=range(len(table)), dtype=object)
    cells = {name: blank if at is None else table.cells(at) for name, at in columns.items()}
    values: dict[str, Any] = {name: texts(column) for name, column in cells.items()}
    for name in ("status", "treatment_done", "planned_treatment"):
        values[name] = [None if squash(word or "") in _EMPTY else word for word in values[name]]
    yes = ("true", "1", "yes", "y", "x", "t")
    values["whole_package"] = [str(word).lower() in yes for word in values["whole_package"]]
    values["work_date"] = [d and re.sub(r"[ T]00:00:00\S*$", "", d) for d in values["work_date"]]
    time = survey_times(cells["work_date"])
    year = survey_times(pd.Series([year or log.info.get("year") for year in values["year"]]))
    cost = _costs(table, cells["actual_cost"])
    for name, read, what in (("work_date", time, "a date"), ("actual_cost", cost, "a cost")):
        for k in np.flatnonzero(np.isnan(read) & pd.notna(values[name])):
            wrong = f"{table.name}, row {table.rows[k]}: '{values[name][k]}' is not {what}."
            action = "The rest of the entry is used."
            findings.problem("bad_value", wrong, action, values["section_id"][k])
    values["year_is_given"], year = ~np.isnan(year), np.where(np.isnan(year), time, year)
    values["year"] = [None if math.isnan(value) else int(value) for value in year]
    values["actual_cost"] = [None if math.isnan(value) else value for value in cost.tolist()]
    values |= {"shape": _shapes(table, crs), "time": np.nan_to_num(time).tolist()}
    values |= {"log": [table.name] * len(table), "row": table.rows.tolist()}
    return (LogRow(*row) for row in zip(*map(values.get, LogRow.__annotations__), strict=True))


def _columns(table: Table) -> dict[str, str | None]:
    found = {
        name: next(filter(None, map(table.find, (name, *others))), None)
        for name, others in _HEADINGS.items()
    }
    if found["actual_cost"] is None:  # As "Actual cost (USD)".
        costs = (column for column in table.columns if squash(column).startswith("actualcost"))
        found["actual_cost"] = next(costs, None)
    if not found["status"] or not (found["section_id"] or found["package_id"]):
        raise InputError(
            f"{table.name} is not a work log: it needs the columns section_id and status. "
            f"It has {some(table.columns, 20)}."
        )
    return found


def _costs(table: Table, cells: pd.Series) -> Floats:
    costs = numbers(cells, decimal_mark=table.decimal_mark, whole=True).copy()
    for k, text in enumerate(texts(cells)):
        if text and np.isnan(costs[k]):
            try:
                costs[k] = read_money(text)
            except InputError:
                continue
    return np.where(costs >= 0, costs, np.nan)


def _shapes(table: Table, crs: CRS | None) -> list[Any]:
    """None for all where the log and the plan cannot be laid over each other."""
    shapes = table.geometry
    if shapes is None or crs is None or shapes.crs is None or shapes.crs.geodetic_crs is None:
        return [None] * len(table)
    return [shape or None for shape in shapes.to_crs(crs)]
