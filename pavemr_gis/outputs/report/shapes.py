"""The sections' geometry for the page's map: flat, simplified, and in small whole numbers."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from pavemr_gis.model import Floats, Ints

# The grid is this many times finer than a typical section is long.
DETAIL = 100
MOST_POINTS = 1_000_000
MOST_COARSENINGS = 6


def shapes(geometry: gpd.GeoSeries | None) -> dict[str, Any] | None:
    """Lines and rings as steps from point to point, y downwards. None where there is no map."""
    if geometry is None:
        return None
    flat, in_metres = _flattened(geometry.force_2d())
    bounds = shapely.bounds(flat)
    drawable = np.isfinite(bounds).all(axis=1)
    points, owner = shapely.get_coordinates(flat, return_index=True)
    drawable[owner[~np.isfinite(points).all(axis=1)]] = False
    if not drawable.any():
        return None
    grid = _grid(bounds[drawable])
    parts, owner, is_ring = _parts(_simplified(np.where(drawable, flat, np.array(None)), grid))
    points, part = shapely.get_coordinates(parts, return_index=True)
    points = np.rint((points - points.min(axis=0)) / [grid, -grid]).astype(np.int64)
    return {
        "steps": np.diff(points, axis=0, prepend=0).ravel().tolist(),
        "points": np.bincount(part, minlength=len(parts)).tolist(),
        "parts": np.bincount(owner, minlength=len(flat)).tolist(),
        "rings": is_ring.astype(int).tolist(),
        "metres": grid if in_metres else None,
        "missing": int((~drawable).sum()),
    }


def _flattened(geometry: gpd.GeoSeries) -> tuple[np.ndarray, bool]:
    """In metres about the network's middle, north up; as it came where that cannot be done."""
    present = geometry[~(geometry.isna().to_numpy() | geometry.is_empty.to_numpy())]
    if geometry.crs is not None and len(present):
        try:
            sample = present.iloc[:: 1 + len(present) // 200].to_crs(4326).to_numpy()
            places = shapely.get_coordinates(sample)
            places = places[np.isfinite(places).all(axis=1)]
            if len(places):
                # A point of the network, which a mean across the 180th meridian would not be.
                lon, lat = places[np.argsort(places[:, 0])[len(places) // 2]]
                local = CRS(proj="aeqd", lon_0=lon, lat_0=lat, datum="WGS84")
                return geometry.to_crs(local).to_numpy(), True
        except ProjError:
            pass
    return geometry.to_numpy(), False


def _grid(bounds: Floats) -> float:
    sizes = np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T)
    extent = float((bounds[:, 2:].max(axis=0) - bounds[:, :2].min(axis=0)).max())
    typical = float(np.median(sizes)) or extent / 100
    return max(min(typical / DETAIL, extent / 4000), extent / 1e8) or 1.0


def _simplified(flat: np.ndarray, grid: float) -> np.ndarray:
    for turn in range(MOST_COARSENINGS):
        simple = shapely.simplify(flat, grid * 3**turn)
        if shapely.get_num_coordinates(simple).sum() <= MOST_POINTS:
            break
    return simple


def _parts(geometry: np.ndarray) -> tuple[np.ndarray, Ints, np.ndarray]:
    """Every point, line and ring in the sections' order, with its section and if it is a ring."""
    parts, owner = shapely.get_parts(geometry, return_index=True)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owner = owner[within]
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    # Holes run the other way round, and so are left unfilled.
    polygons = shapely.orient_polygons(parts[is_polygon])
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    owner = np.concatenate([owner[~is_polygon], owner[is_polygon][polygon]])
    parts = np.concatenate([parts[~is_polygon], rings])
    order = np.argsort(owner, kind="stable")
    order = order[~shapely.is_empty(parts[order])]
    return parts[order], owner[order], order >= len(parts) - len(rings)
