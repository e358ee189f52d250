"""A true lower bound on one section's priced cost over a long horizon.

Every sequence is followed year by year, but like states are merged into boxes: a range for each
indicator and each future loss, at the least cost of any member. A box may take an option if any
state in it may, and pays the least that any would. So each real sequence has a box beside it that
has paid no more, however the boxes are chosen. The choice only decides how tight the bound is:
promising states get small boxes, and hopeless ones large.
"""

import math
from typing import NamedTuple

import numpy as np

from pavemr_gis.model import TOLERANCE, Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS, SKID

from .compiling import inline, inner, kernel, whole
from .cost_to_go import (
    MARKUP,
    cell_of,
    distress_ahead,
    estimate_cost_to_go,
    wear_ahead,
    worth_of_condition,
)
from .packing import LOSSES, SPEND, TREATED, Roads
from .year import (
    Moves,
    band_of,
    fill_measures,
    new_moves,
    option_open,
    overall_of,
    repaired,
    triggered,
    vehicle_cost,
)

BEST, WORST = 0, 1  # A box is two states: its best corner and its worst.
# Boxes double in size each time that their distance behind the most promising one doubles, from
# the worth of this much condition.
SPAN = 0.01


class Boxes(NamedTuple):
    best: Moves
    worst: Moves
    cost_to_go: Floats
    corners: Floats  # (year's parity, place, corner, column); the last place is scratch
    cost: Floats  # (year's parity, place)
    cell: Ints  # (place,)
    table: Ints  # from hashed cell to place


def new_boxes(roads: Roads, width: int) -> Boxes:
    return Boxes(
        new_moves(roads),
        new_moves(roads),
        np.zeros((len(roads.discount), N_INDICATORS)),
        np.zeros((2, width + 1, 2, roads.first_state.shape[1])),
        np.zeros((2, width)),
        np.zeros(width, dtype=np.int64),
        np.zeros(1 << (2 * width).bit_length(), dtype=np.int32),
    )


@inline
def _expand_box(roads: Roads, n: int, t: int, box: Floats, best: Moves, worst: Moves) -> None:
    """As `expand`, giving each measure at both corners. Users' cost is the least in both."""
    high, low = overall_of(roads, box[BEST]), overall_of(roads, box[WORST])
    ready = LOSSES + N_INDICATORS * len(roads.discount)
    for k in range(len(roads.scaled)):
        best.treatment_cost[k] = roads.cost[n, t, k] * (1.0 - high if roads.scaled[k] else 1.0)
        worst.treatment_cost[k] = roads.cost[n, t, k] * (1.0 - low if roads.scaled[k] else 1.0)
        best.allowed[k] = (
            best.treatment_cost[k] <= roads.cost_cap[n, t, k] + TOLERANCE
            and (not roads.has_repeats or t >= box[BEST, ready + k])
            and triggered(roads, n, k, box[WORST], box[BEST], low, high)
        )
    for i in range(N_INDICATORS):
        best.worn[i] = max(0.0, box[BEST, i] - box[BEST, LOSSES + N_INDICATORS * t + i])
        worst.worn[i] = max(0.0, box[WORST, i] - box[WORST, LOSSES + N_INDICATORS * t + i])
    bend = min(high, max(low, roads.critical_overall[n]))
    users = min(vehicle_cost(roads, n, t, high), vehicle_cost(roads, n, t, low))
    users = min(users, vehicle_cost(roads, n, t, bend))
    users += roads.crash_cost[n, t] * (1.0 - box[BEST, SKID])
    for option in range(len(roads.members)):
        best.open[option] = False
        if option_open(roads, n, t, option, best.allowed, high):
            for i in range(N_INDICATORS):
                best.condition[option, i] = repaired(roads, option, i, best.worn[i])
                worst.condition[option, i] = repaired(roads, option, i, worst.worn[i])
            end = overall_of(roads, best.condition[option])
            best.open[option] = end >= roads.floor[n, t] - TOLERANCE
            fill_measures(
                roads, n, t, option, best.treatment_cost, users, end, best.measures[option]
            )
            end = overall_of(roads, worst.condition[option])
            fill_measures(
                roads, n, t, option, worst.treatment_cost, users, end, worst.measures[option]
            )


@inline
def _advance_box(
    roads: Roads, n: int, t: int, box: Floats, best: Moves, worst: Moves, option: int, after: Floats
) -> None:
    """As `advance`, over every band that a state in the box could be in."""
    years = len(roads.discount)
    for i in range(N_INDICATORS):
        after[BEST, i], after[WORST, i] = best.condition[option, i], worst.condition[option, i]
    for corner in range(2):
        source, target = (
            box[corner, LOSSES + N_INDICATORS * (t + 1) :],
            after[corner, LOSSES + N_INDICATORS * (t + 1) :],
        )
        for column in range(len(source)):
            target[column] = source[column]
    after[BEST, TREATED] = box[BEST, TREATED]
    afresh, place = roads.latest_curve or box[BEST, TREATED] == 0.0, 0
    while roads.members[option, place] >= 0:
        k = roads.members[option, place]
        place += 1
        if roads.has_repeats:
            after[BEST, LOSSES + N_INDICATORS * years + k] = t + roads.repeat_after[k]
        if not roads.sets_curve[k]:
            continue
        for i in range(N_INDICATORS):
            curves = roads.deterioration_rates[roads.family[n], k, i]
            first, last = band_of(worst.worn[i]), band_of(best.worn[i])
            for age in range(years - t - 1):
                least = most = curves[first, age]
                for band in range(first + 1, last + 1):
                    least, most = min(least, curves[band, age]), max(most, curves[band, age])
                least, most = roads.wear[n] * least, roads.wear[n] * most
                column = LOSSES + N_INDICATORS * (t + 1 + age) + i
                after[BEST, column] = least if afresh else min(least, after[BEST, column])
                after[WORST, column] = most if afresh else min(most, after[WORST, column])
        afresh, after[BEST, TREATED] = False, 1.0


@inline
def _absorb(box: Floats, other: Floats, t: int, empty: bool) -> None:
    """Widen a box to hold another, both at the end of year t."""
    box[BEST, TREATED] = other[BEST, TREATED]
    for i in range(N_INDICATORS):
        box[BEST, i] = other[BEST, i] if empty else max(box[BEST, i], other[BEST, i])
        box[WORST, i] = other[WORST, i] if empty else min(box[WORST, i], other[WORST, i])
    ahead = LOSSES + N_INDICATORS * (t + 1)
    least, most = box[BEST, ahead:], box[WORST, ahead:]
    other_least, other_most = other[BEST, ahead:], other[WORST, ahead:]
    for c in range(len(least)):
        least[c] = other_least[c] if empty else min(least[c], other_least[c])
        most[c] = other_most[c] if empty else max(most[c], other_most[c])


@inner
def _next_year(
    roads: Roads,
    n: int,
    t: int,
    duals: Floats,
    spend_cap: float,
    boxes: Boxes,
    parents: int,
    leader: int,
    coarseness: float,
) -> tuple[int, int, float]:
    """Returns the number of boxes (-1 if too many), the most promising, and the least cost."""
    now, cost_to_go, best, worst = t % 2, boxes.cost_to_go, boxes.best, boxes.worst
    after, mask = boxes.corners[now, len(boxes.cell)], len(boxes.table) - 1
    for entry in range(len(boxes.table)):
        boxes.table[entry] = -1
    count, next_leader, front, least = 0, 0, np.inf, np.inf
    span = SPAN * worth_of_condition(cost_to_go, t)
    for turn in range(parents):
        parent = (leader + turn) % parents
        box = boxes.corners[1 - now, parent]
        _expand_box(roads, n, t, box, best, worst)
        for option in range(len(roads.members)):
            if not best.open[option] or best.measures[option, SPEND] > spend_cap:
                continue
            cost = boxes.cost[1 - now, parent]
            for m in range(len(duals)):
                cost += min(
                    duals[m] * best.measures[option, m], duals[m] * worst.measures[option, m]
                )
            least = min(least, cost)
            if t == len(roads.discount) - 1:
                continue
            _advance_box(roads, n, t, box, best, worst, option, after)
            wear = wear_ahead(cost_to_go, t, after[BEST])
            estimate = cost + wear + distress_ahead(cost_to_go, t, after[BEST])
            level = math.frexp(1.0 + min(1e9, max(0.0, estimate - front) / span))[1]
            cell = cell_of(
                cost_to_go, t, after[BEST], wear, coarseness * span * (1 << level), level
            )
            # The last bit keeps treated and untreated states apart, as `_advance_box` needs.
            cell = (cell & ~1 if coarseness < 1e6 else 0) | int(after[BEST, TREATED])
            entry = (cell >> 32) & mask
            while boxes.table[entry] >= 0 and boxes.cell[boxes.table[entry]] != cell:
                entry = (entry + 1) & mask
            place, empty = boxes.table[entry], boxes.table[entry] < 0
            if empty:
                if count == len(boxes.cell):
                    return -1, 0, least
                place, count = count, count + 1
                boxes.table[entry], boxes.cell[place], boxes.cost[now, place] = place, cell, cost
            boxes.cost[now, place] = min(boxes.cost[now, place], cost)
            _absorb(boxes.corners[now, place], after, t, empty)
            if estimate < front:
                front, next_leader = estimate, place
    return count, next_leader, least


@kernel
def bound_sections(
    roads: Roads,
    duals: Floats,
    spend_cap: Floats,
    sections: Ints,
    zone: Ints,
    boxes: Boxes,
    bounds: Floats,
) -> None:
    """Bound each section's cost on one run of years at (zone, year, measure) duals."""
    width = len(boxes.cell)
    for i in range(len(sections)):
        n, own = sections[i], duals[zone[i]]
        estimate_cost_to_go(roads, n, own, MARKUP, boxes.cost_to_go)
        for corner in range(2):
            for column in range(roads.first_state.shape[1]):
                boxes.corners[1, 0, corner, column] = roads.first_state[n, column]
        boxes.cost[1, 0], parents, leader, coarseness = 0.0, whole(1), whole(0), 1e-3
        for t in range(len(roads.discount)):
            while True:
                count, next_leader, bounds[i] = _next_year(
                    roads, n, t, own[t], spend_cap[t], boxes, parents, leader, coarseness
                )
                if count >= 0:
                    break
                coarseness *= 1.6
            parents, leader = count, next_leader
            coarseness = max(1e-3, coarseness * (max(count, 1) / (0.6 * width)) ** 0.3)
