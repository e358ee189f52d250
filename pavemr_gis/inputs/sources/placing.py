"""Finds the sections' shapes and their coordinate system, and measures them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from ..findings import Findings
from . import ground
from .field import is_stored, missing_column
from .identity import Sections
from .joins import Aligned
from .size_units import total, unit_by_comparison
from .table import Table
from .wkt import with_geometry

LONGITUDE_LATITUDE = "EPSG:4326"


def with_written_shapes(table: Table, given: Mapping[str, str], findings: Findings) -> Table:
    """The table with the shapes in the column named for the role geometry, or found in any."""
    named = next((text for role, text in given.items() if role.strip().lower() == "geometry"), "")
    if named.lower() == "none" or (not named and is_stored(table)):
        return table
    if named and not table.find(named):
        raise InputError(missing_column(named, [table], option("fields", f"geometry={named}")))
    table, column = with_geometry(table, table.find(named) if named else None)
    if column:
        findings.note(f"The shapes are read from {column}.")
    return table


def place(
    table: Table, sections: Sections, crs: str | None, aligned: list[Aligned], findings: Findings
) -> ground.Drawn:
    """The geometry and its sizes. Without a true CRS it needs a stated length or area."""
    unknown = np.full(len(sections.ids), np.nan)
    if table.geometry is None:
        return ground.Drawn(None, unknown, unknown)
    geometry = ground.with_crs(table.geometry.iloc[sections.rows].reset_index(drop=True), crs)
    try:
        return ground.measure(geometry, table.name)
    except ground.UnknownCrsError as error:
        if crs:
            raise
        in_degrees, problem = _in_degrees(geometry), error.problem
        if in_degrees and (column := _confirming(in_degrees, aligned)):
            findings.problem(
                "no_crs",
                f"{table.name} has no coordinate system (CRS).",
                f"It is taken as longitude and latitude, in which its lines are as long as "
                f"{column} says. If that is wrong, give {option('crs')}.",
            )
            return in_degrees
        if not any("length" in part.values or "area" in part.values for part in aligned):
            if in_degrees is None:
                raise
            raise InputError(
                f"{error} If it is in longitude and latitude, {option('crs', LONGITUDE_LATITUDE)} "
                f"gives {total('length', in_degrees.length)}."
            ) from None
    action = f"Stated sizes are used. To place the map, give {option('crs')}."
    findings.problem("no_crs", problem, action)
    return ground.Drawn(geometry.set_crs(None, allow_override=True), unknown, unknown)


def _in_degrees(geometry: pd.Series) -> ground.Drawn | None:
    """Shapes of no known system as longitude and latitude, if their coordinates allow it."""
    if geometry.crs is not None or not (np.abs(geometry.total_bounds) <= (180, 90, 180, 90)).all():
        return None
    return ground.measure(geometry.set_crs(LONGITUDE_LATITUDE), "")


def _confirming(drawn: ground.Drawn, aligned: list[Aligned]) -> str | None:
    """The column of lengths that agrees with these lines, if there is one."""
    for table in (table for table in aligned if "length" in table.values):
        item = table.readings.fields["length"]
        unit = unit_by_comparison("length", table.values["length"].to_numpy(float), drawn.length)
        if unit and unit == (item.unit or unit):
            return item.column
    return None
