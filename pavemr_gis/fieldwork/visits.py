"""A short round of visits, by straight-line distance. It knows nothing of one-way streets."""

import numpy as np
import shapely
from geopandas import GeoSeries

from pavemr_gis.model import Floats, Ints

# Improving this many visits at a time keeps the effort in proportion to their number.
WINDOW = 80


def visiting_order(places: Floats) -> Ints:
    """The indices of (place, 2) points in order. Places with no position come last."""
    known = np.isfinite(places).all(axis=1)
    order = np.flatnonzero(known)
    order = order[along_curve(places[order])]
    for first in range(0, max(1, len(order) - WINDOW // 2), WINDOW // 2):
        window = order[first : first + WINDOW]
        window[:] = window[_untangled(places[window], first == 0, first + WINDOW >= len(order))]
    return np.append(order, np.flatnonzero(~known))


def along_curve(places: Floats) -> Ints:
    """The order along a Hilbert curve, on which neighbours in the list are near on the map."""
    if len(places) < 3:
        return np.arange(len(places))
    low = places.min(axis=0)
    square = (*low, *(low + np.ptp(places, axis=0).max() + 1))
    distance = GeoSeries(shapely.points(places)).hilbert_distance(square)
    return np.argsort(distance.to_numpy(), kind="stable")


def _untangled(places: Floats, free_start: bool, free_end: bool) -> Ints:
    """Reverse the part of the path that shortens it most, until none does (2-opt)."""
    size = len(places)
    if size < 3:
        return np.arange(size)
    # A free end is joined to one more place, which is no distance from any.
    distance = np.pad(np.linalg.norm(places[:, None] - places, axis=2), (0, 1))
    path = np.array([size] * free_start + list(range(size)) + [size] * free_end)
    while True:
        between = distance[path][:, path]
        legs = np.diagonal(between, 1)
        saving = np.triu(legs[:, None] + legs - between[:-1, :-1] - between[1:, 1:], 2)
        first, last = divmod(int(saving.argmax()), len(legs))
        if saving[first, last] < 1e-3:
            return path[path < size]
        path[first + 1 : last + 1] = path[last:first:-1].copy()
