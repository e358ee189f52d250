"""Lengths and areas on the ellipsoid, whatever the map projection."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, InputError
from pavemr_gis.remedies import option

_LINES, _POLYGONS = (1, 2, 5, 7), (3, 6)  # Shapely's type ids; a collection counts by its lines.


class Drawn(NamedTuple):
    geometry: pd.Series | None
    length: Floats
    area: Floats
    """Of polygons only. Both are NaN where there is nothing to measure."""


class UnknownCrsError(InputError):
    """The layer has no coordinate system, or its coordinates cannot be in the one that it has."""

    def __init__(self, problem: str) -> None:
        super().__init__(
            f"{problem} Give the true one, as {option('crs', 'EPSG:26986')}, or name a length "
            f"column, as {option('fields', 'length=COLUMN:ft')}."
        )
        self.problem = problem


def with_crs(geometry: pd.Series, crs: str | None) -> pd.Series:
    """The shapes with the CRS that the user gave, or their own, or none if theirs says nothing."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    if crs:
        try:
            return geometry.set_crs(CRS.from_user_input(crs), allow_override=True)
        except CRSError:
            raise InputError(
                f"{option('crs', crs)} is not a coordinate system. Give its code, as "
                f"{option('crs', 'EPSG:26986')}."
            ) from None
    own = geometry.crs
    if own is not None and (own.geodetic_crs is None or own.name.lower().startswith("undefined")):
        return geometry.set_crs(None, allow_override=True)
    return geometry


def measure(geometry: pd.Series, name: str) -> Drawn:
    """A polygon's length is that of the rectangle with the same area and perimeter."""
    import shapely

    if geometry.crs is None:
        raise UnknownCrsError(f"{name} has no coordinate system (CRS), so it cannot be measured.")
    shapes = geometry.to_numpy()
    kinds = shapely.get_type_id(shapes)
    is_line, is_polygon = np.isin(kinds, _LINES), np.isin(kinds, _POLYGONS)
    length, area = np.zeros(len(shapes)), np.zeros(len(shapes))
    earth = _Earth(geometry.crs, name)
    length[is_line] = earth.lengths(shapes[is_line])
    if is_polygon.any():
        polygons = shapes[is_polygon]
        area[is_polygon] = earth.areas(polygons)
        half = earth.lengths(shapely.boundary(polygons)) / 2
        length[is_polygon] = (half + np.sqrt(np.maximum(half**2 - 4 * area[is_polygon], 0))) / 2
    if (length > 0).any() and not 0.2 < np.median(length[length > 0]) < 500_000:
        raise earth.wrong_crs()
    return Drawn(geometry, np.where(length > 0, length, np.nan), np.where(area > 0, area, np.nan))


class _Earth:
    def __init__(self, crs: Any, name: str) -> None:
        from pyproj import Transformer

        self.crs, self.name, base = crs, name, crs.geodetic_crs
        if base is None or not base.is_geographic:
            raise self.wrong_crs()
        self.geod = base.get_geod()
        self.to_degrees = np.degrees(base.axis_info[0].unit_conversion_factor)
        self.unproject = Transformer.from_crs(crs, base, always_xy=True).transform

    def wrong_crs(self) -> UnknownCrsError:
        return UnknownCrsError(
            f"{self.name}: the coordinates do not fit the coordinate system {self.crs.name}."
        )

    def degrees(self, points: Floats) -> tuple[Floats, Floats]:
        east, north = (self.to_degrees * np.asarray(v) for v in self.unproject(*points.T))
        fits = (np.abs(east) <= 360.001) & (np.abs(north) <= 90.001)
        if 2 * fits.sum() < len(fits):
            raise self.wrong_crs()
        return np.where(fits, east, np.nan), np.where(fits, north, np.nan)

    def lengths(self, lines: np.ndarray) -> Floats:
        import shapely

        parts, owner = lines, np.arange(len(lines))
        while (shapely.get_type_id(parts) > 3).any():
            parts, within = shapely.get_parts(parts, return_index=True)
            owner = owner[within]
        points, part = shapely.get_coordinates(parts, return_index=True)
        if len(points) < 2:
            return np.zeros(len(lines))
        east, north = self.degrees(points)
        steps = np.asarray(self.geod.inv(east, north, np.roll(east, -1), np.roll(north, -1))[2])
        joined = np.flatnonzero(part[:-1] == part[1:])
        return np.bincount(owner[part[joined]], steps[joined], minlength=len(lines)).astype(float)

    def areas(self, polygons: np.ndarray) -> Floats:
        import shapely
        from pyproj import Proj

        equal_area = Proj(proj="cea", a=self.geod.a, b=self.geod.b)
        flat = shapely.transform(
            polygons, lambda xy: np.column_stack(equal_area(*self.degrees(xy)))
        )
        return shapely.area(flat)
