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

from pavemr_gis.model import Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS

from .boxes import BEST, absorb, advance_box, expand_box, treated_members
from .compiling import inner, kernel, whole
from .cost_to_go import (
    MARKUP,
    cell_of,
    distress_ahead,
    estimate_cost_to_go,
    wear_ahead,
    worth_of_condition,
)
from .packing import COVER, SPEND, Roads
from .year import (
    Moves,
    copy_first_state,
    new_moves,
    new_states,
)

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
        new_states(roads, 2, width + 1, 2),
        np.zeros((2, width)),
        np.zeros(width, dtype=np.int64),
        np.zeros(1 << (2 * width).bit_length(), dtype=np.int32),
    )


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
    members = roads.first_member[n + 1] - roads.first_member[n]
    count, next_leader, front, least = 0, 0, np.inf, np.inf
    span = SPAN * worth_of_condition(cost_to_go, t)
    for turn in range(parents):
        parent = (leader + turn) % parents
        box = boxes.corners[1 - now, parent]
        expand_box(roads, n, t, box, best, worst)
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
            advance_box(roads, n, t, box, best, worst, option, after)
            wear = wear_ahead(roads, n, cost_to_go, t, after[BEST])
            estimate = cost + wear + distress_ahead(cost_to_go, t, best.condition[option])
            level = math.frexp(1.0 + min(1e9, max(0.0, estimate - front) / span))[1]
            cell = cell_of(
                cost_to_go,
                t,
                best.condition[option],
                wear,
                coarseness * span * (1 << level),
                level + 64 * int(after[BEST, COVER]),
            )
            all_treated = treated_members(roads, n, after[BEST]) == members
            # The last bit keeps treated and untreated states apart, as `advance_box` needs.
            cell = (cell & ~1 if coarseness < 1e6 else 0) | int(all_treated)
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
            absorb(roads, n, boxes.corners[now, place], after, t, empty)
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
            copy_first_state(roads, n, boxes.corners[1, 0, corner])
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
