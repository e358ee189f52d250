"""How the features of a layer meet the sections: along them, across them or around them."""

import numpy as np
import pandas as pd
import shapely

from pavemr_gis.model import Floats, Ints

from ..streets import NO_SHAPE, Shapes, Streets, centre_lines

LINE_TOLERANCE = 10.0
"""Metres, for lines and points. A main seldom lies under the middle of its street."""
EDGE_TOLERANCE = 1.0
"""Metres, for polygons, whose edges often follow a street's centre line."""
PARALLEL = np.cos(np.radians(30))
STEP = 4.0  # Metres: the pieces of road that are compared with a line.
_COLUMNS = ["feature", "section", "overlap_m"]


def overlaps(streets: Streets, shapes: Shapes, tolerance: float | None) -> pd.DataFrame:
    """A row for each `feature` and `section` that meet, with the `overlap_m` and its `share`.

    The overlap is the length of road that a line runs along or a polygon holds, and is 0 where a
    line only crosses. A point takes the whole of each section within reach. `dimension` is 0 for
    a point, 1 for a line and 2 for a polygon. `shapes` are on the streets' plane.
    """
    parts, owner = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owner = owner[within]
    lines = centre_lines(streets.shapes)
    lines = np.where(shapely.get_dimensions(lines) == 1, lines, NO_SHAPE)
    lengths, found = shapely.length(lines), []
    for dimension, measure in enumerate((_at_points, _along_lines, _in_polygons)):
        these = shapely.get_dimensions(parts) == dimension
        usual = EDGE_TOLERANCE if dimension == 2 else LINE_TOLERANCE
        reach = usual if tolerance is None else max(tolerance, 0.01)
        near = streets.tree.query(parts[these], predicate="dwithin", distance=reach)
        near = near[:, lengths[near[1]] > 0]
        part, section, overlap = measure(streets, lines, parts[these], near, reach)
        rows = pd.DataFrame(
            dict(zip(_COLUMNS, (owner[these][part], section, overlap), strict=True))
        )
        found.append(rows.assign(dimension=dimension))
    met = pd.concat(found).groupby(_COLUMNS[:2], as_index=False)
    table = met.agg({"overlap_m": "sum", "dimension": "max"})
    whole = lengths[table["section"]]
    overlap = np.minimum(table["overlap_m"], whole)
    return table.assign(overlap_m=overlap.round(1), share=(overlap / whole).round(3))


Met = tuple[Ints, Ints, Floats]


def _at_points(streets: Streets, lines: Shapes, points: Shapes, near: Ints, reach: float) -> Met:
    return near[0], near[1], shapely.length(lines[near[1]])


def _in_polygons(streets: Streets, lines: Shapes, areas: Shapes, near: Ints, reach: float) -> Met:
    grown = shapely.buffer(areas, reach)
    shapely.prepare(grown)
    area, road = grown[near[0]], lines[near[1]]
    partly = ~shapely.contains(area, road)
    road[partly] = shapely.intersection(road[partly], area[partly])
    return near[0], near[1], shapely.length(road)


def _along_lines(streets: Streets, lines: Shapes, routes: Shapes, near: Ints, reach: float) -> Met:
    """Compare each short piece of road with each straight leg of a line that is near it."""
    sections = np.unique(near[1])
    step = min(STEP, max(reach, 0.5))
    start, piece, road = _legs(shapely.segmentize(lines[sections], step))
    origin, leg, route = _legs(routes)
    middle, section = start + piece / 2, sections[road]
    # A road drawn as a polygon reaches half its width beyond its centre line.
    half_width = shapely.area(streets.shapes[section]) / shapely.length(lines[section]) / 2
    straight = shapely.linestrings(np.stack([origin, origin + leg], axis=1))
    p, k = shapely.STRtree(straight).query(
        shapely.points(middle), predicate="dwithin", distance=reach + half_width
    )
    piece_length, leg_length = np.hypot(*piece.T), np.hypot(*leg.T)
    parallel = np.abs((piece[p] * leg[k]).sum(axis=1)) >= PARALLEL * piece_length[p] * leg_length[k]
    # A line that stops at a junction does not run on along the next block.
    foot = ((middle[p] - origin[k]) * leg[k]).sum(axis=1) / leg_length[k]
    beside = (foot >= 0) & (foot <= leg_length[k])
    pairs = pd.DataFrame({"route": route[k], "piece": p, "along": parallel})[beside | ~parallel]
    pairs = pairs.groupby(["route", "piece"], as_index=False)["along"].max()
    overlap = piece_length[pairs["piece"]] * pairs["along"].to_numpy()
    return pairs["route"].to_numpy(), section[pairs["piece"]], overlap


def _legs(lines: Shapes) -> tuple[Floats, Floats, Ints]:
    """Each straight leg of these lines: its first point, the step to its last, and its line."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    steps = np.diff(points, axis=0)
    real = np.flatnonzero((part[:-1] == part[1:]) & steps.any(axis=1))
    return points[real], steps[real], owner[part[real]]
