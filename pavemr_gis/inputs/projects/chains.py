"""Lines up the sections of each street or route from end to end, a carriageway at a time.

Each section has two ends, numbered `2 * row` and `2 * row + 1`. An end is joined to one other at
most, so a chain never forks.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from pavemr_gis.model import Flags, Floats, Ints

from ..sources.table import squash
from ..streets import NO_SHAPE, Streets, centre_lines, group_numbers

# A street may turn a corner. Two carriageways that meet turn back on each other, by more.
SHARPEST_TURN = np.radians(110)
# Only its direction shows that a road with no name, or with a new one, carries on.
STRAIGHT_ON = np.radians(40)
HEADING_OVER = 30.0  # Metres from an end, over which its direction is taken.
POST_DECIMALS = 3
UNJOINED = -1
_DIRECTIONS = ("carriageway", "roadbed", "routedirection", "direction", "dir", "side", "bound")


class Chains(NamedTuple):
    """Each array has an entry for every section, chain by chain."""

    rows: Ints
    continues: Flags
    """Whether it follows on from the entry before."""
    backwards: Flags
    """Whether the chain enters it by its last point."""


def find_chains(streets: Streets) -> Chains:
    """The chains of a network, by geometry, or by route and milepost where there is none."""
    lines = centre_lines(streets.shapes)
    lines = np.where(shapely.get_dimensions(lines) == 1, lines, NO_SHAPE)
    tips = _points_along(lines, np.zeros(len(lines)))
    partner = np.full(2 * len(lines), UNJOINED)
    for first, second in (_drawn_joints(streets, lines, tips), _post_joints(streets)):
        for a, b in zip(first.tolist(), second.tolist(), strict=True):
            if partner[a] == partner[b] == UNJOINED:
                partner[a], partner[b] = b, a
    return _walk(partner.tolist(), _starting_order(streets.sections, tips))


def posts(sections: pd.DataFrame) -> Floats:
    """(section, 2): the mileposts at which each section starts and ends, or NaN."""
    both = sections.reindex(columns=["from_post", "to_post"])
    marks = both.to_numpy(dtype=float, na_value=np.nan)
    road = routes(sections).fillna(sections["name"])
    zeros = (marks[:, 0] == 0).sum()
    # Measures that start afresh on each section say nothing of its place on the road.
    return marks if zeros <= max(4 * road.nunique(), 1) else np.full(marks.shape, np.nan)


def routes(sections: pd.DataFrame) -> pd.Series:
    return sections.get("on_route", pd.Series(None, index=sections.index, dtype=object))


def directions(sections: pd.DataFrame) -> pd.Series:
    """The user's column that tells the carriageways of a route apart; empty if there is none."""
    named = {squash(str(column)): column for column in sections}
    found = (sections[named[name]] for name in _DIRECTIONS if name in named)
    return next(found, pd.Series(None, index=sections.index, dtype=object))


def _points_along(lines: np.ndarray, metres: Floats) -> Floats:
    """(end, 2): the point this far in from each end; NaN where there is no line."""
    drawn = np.flatnonzero(shapely.length(lines) > 0)
    points = np.full((len(lines), 2, 2), np.nan)
    for side, along in enumerate((metres, shapely.length(lines) - metres)):
        found = shapely.line_interpolate_point(lines[drawn], along[drawn])
        points[drawn, side] = shapely.get_coordinates(found)
    return points.reshape(-1, 2)


def _drawn_joints(streets: Streets, lines: np.ndarray, tips: Floats) -> tuple[Ints, Ints]:
    """The pairs of ends at which one road may carry on, the likeliest first."""
    first, second = _meeting_ends(streets, tips)
    inward = _points_along(lines, np.minimum(HEADING_OVER, shapely.length(lines) / 2)) - tips
    heading = inward[:, 0] + 1j * inward[:, 1]
    turn = np.abs(np.angle(-heading[first] * heading[second].conj()))

    route = group_numbers(routes(streets.sections))
    # A route of one section may be no more than another id.
    route = np.where(np.bincount(route + 1)[route + 1] > 1, route, -1)
    (route_a, route_b), (name_a, name_b) = (
        (numbers[first // 2], numbers[second // 2]) for numbers in (route, streets.street)
    )
    both_routed = (route_a >= 0) & (route_b >= 0)
    one_road = np.where(both_routed, route_a == route_b, name_a == name_b)
    by_name = (name_a == name_b) & (name_a >= 0)
    allowed = one_road & (turn <= np.where(by_name, SHARPEST_TURN, STRAIGHT_ON))
    # A gap counts most, so that a section shorter than the tolerance is not jumped over.
    misfit = (np.hypot(*(tips[first] - tips[second]).T) + turn).round(2)
    rank = np.argsort(np.argsort(streets.sections["section_id"].to_numpy(dtype=str)))
    ids = np.sort([rank[first // 2], rank[second // 2]], axis=0)
    order = np.lexsort((*ids, misfit))
    order = order[allowed[order]]
    return first[order], second[order]


def _meeting_ends(streets: Streets, tips: Floats) -> tuple[Ints, Ints]:
    """The ends of lines that lie within the tolerance, or the nearest of polygons that touch."""
    drawn = np.flatnonzero(np.isfinite(tips[:, 0]))
    if (shapely.get_dimensions(streets.shapes) == 2).any():
        a, b = streets.touching[np.isin(2 * streets.touching, drawn).all(axis=1)].T
        first, second = 2 * a[:, None] + [0, 0, 1, 1], 2 * b[:, None] + [0, 1, 0, 1]
        nearest = np.arange(len(a)), np.linalg.norm(tips[first] - tips[second], axis=2).argmin(1)
        return first[nearest], second[nearest]
    reach = tips[drawn] - streets.tolerance, tips[drawn] + streets.tolerance
    boxes = shapely.box(*reach[0].T, *reach[1].T)
    first, second = drawn[shapely.STRtree(shapely.points(tips[drawn])).query(boxes)]
    near = np.hypot(*(tips[first] - tips[second]).T) <= streets.tolerance
    apart = near & (first // 2 < second // 2)
    return first[apart], second[apart]


def _post_joints(streets: Streets) -> tuple[Ints, Ints]:
    """Where one section ends at the milepost at which the next starts, and either has no shape."""
    sections = streets.sections
    route = group_numbers(routes(sections).fillna(sections["name"]))
    start, end = posts(sections).round(POST_DECIMALS).T
    ways = {"route": route, "side": group_numbers(directions(sections)), "rising": end > start}
    spans = pd.DataFrame(ways | {"row": np.arange(len(route)), "start": start, "end": end})
    spans = spans[(route >= 0) & (np.abs(end - start) > 0)]
    # Sections that start or end at one post are lanes or carriageways, with no telling which.
    ending, starting = (spans.drop_duplicates([*ways, at], keep=False) for at in ("end", "start"))
    pairs = ending.merge(starting, left_on=[*ways, "end"], right_on=[*ways, "start"])
    before, after = (pairs[column].to_numpy() for column in ("row_x", "row_y"))
    undrawn = shapely.is_missing(streets.shapes[before]) | shapely.is_missing(streets.shapes[after])
    return 2 * before[undrawn] + 1, 2 * after[undrawn]


def _starting_order(sections: pd.DataFrame, tips: Floats) -> list[int]:
    """The ends by milepost, and then from the south-west, whatever the order of the rows."""
    ids = np.argsort(np.argsort(sections["section_id"].to_numpy(dtype=str))).repeat(2)
    return np.lexsort((ids, tips.sum(axis=1).round(), posts(sections).ravel())).tolist()


def _walk(partner: list[int], ends: list[int]) -> Chains:
    """Follow each chain from a loose end, and then each ring from anywhere."""
    seen = [False] * (len(partner) // 2)
    entered, continues = [], []
    for start in [end for end in ends if partner[end] == UNJOINED] + ends:
        end = start
        while end != UNJOINED and not seen[end // 2]:
            seen[end // 2] = True
            entered.append(end)
            continues.append(end != start)
            end = partner[end ^ 1]
    rows, side = np.divmod(np.array(entered, dtype=int), 2)
    return Chains(rows, np.array(continues, dtype=bool), side == 1)
