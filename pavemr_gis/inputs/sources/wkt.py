"""Geometry that a table holds as well-known text."""

import re
from dataclasses import replace

import pandas as pd

from pavemr_gis.model import InputError

from ..cells import tidy
from .table import Table

GEOMETRY_NAMES = ("wkt", "geometry", "geom", "the_geom", "wkt_geom", "shape")

_SHAPE = re.compile(r"(?:SRID=(\d+);)?\s*((?:MULTI)?(?:LINESTRING|POLYGON)\b.*)", re.I | re.DOTALL)


def _first_shape(cells: pd.Series) -> re.Match[str] | None:
    texts = (tidy(cell) for cell in cells.head(1000) if isinstance(cell, str))
    return _SHAPE.match(next(filter(None, texts), ""))


def holds_shapes(cells: pd.Series) -> bool:
    """Whether a column holds lines or polygons, going by its first text."""
    return not pd.api.types.is_numeric_dtype(cells) and _first_shape(cells) is not None


def shapes_of(cells: pd.Series) -> pd.Series:
    """A GeoSeries, with a coordinate system if the text gives one as `SRID=4326;`."""
    import geopandas as gpd
    from pyproj.exceptions import CRSError

    text = [(tidy(c).rpartition(";")[2] or None) if isinstance(c, str) else None for c in cells]
    shapes = gpd.GeoSeries.from_wkt(pd.Series(text, dtype=object), on_invalid="ignore")
    first = _first_shape(cells)
    try:
        return shapes.set_crs(int(first[1])) if first and first[1] else shapes
    except CRSError:
        return shapes


def with_geometry(table: Table, column: str | None) -> tuple[Table, str | None]:
    """The table with the shapes of this column, or of any that has some, and that column."""
    if column is None:
        found = (name for name in table.frame if holds_shapes(table.cells(name)))
        column = None if table.geometry is not None else next(found, None)
        if column is None:
            return table, None
    elif not holds_shapes(table.cells(column)):
        raise InputError(
            f"{table.name}, column {column} holds no lines or polygons as well-known text, such "
            "as LINESTRING (0 0, 10 5). Name another column."
        )
    raw = {name: cells for name, cells in table.raw.items() if name != column}
    shapes = shapes_of(table.cells(column))
    return replace(table, frame=table.frame.drop(columns=column), raw=raw, geometry=shapes), column
