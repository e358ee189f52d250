"""A true lower bound on one project's priced cost over a long horizon.

Every sequence is followed year by year, but like states are merged into boxes, which make a relaxed
decision diagram. Each real sequence has a path in it that costs no more, however the boxes are
chosen. The choice only decides how tight the bound is: promising states get small boxes.

The first pass judges promise by an estimate. Each later pass splits the boxes of the one before,
but only along paths that could still beat the best sequence known. All other arcs lead back into
the earlier diagram.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS

from .batches import Batch
from .boxes import (
    COVERED_BY,
    Boxes,
    absorb,
    all_treated,
    empty_box,
    expand_box,
    first_box,
    next_losses,
)
from .bundles import bundle
from .compiling import inline, inner, kernel, whole
from .cost_to_go import FADE, continuation, estimate_cost_to_go, worth_of_condition
from .merging import Candidates, merge
from .packing import COST, SPEND, Roads
from .vectors import SINGLES, load, store, total

END = 0  # The box that every arc of the last year leads to.
UNTREATED, TREATED = -1, -2  # The origins of the first pass's boxes.
BOXES, ARCS = 0, 1  # The entries of `Diagram.used`.
GROWTH = 1.5  # Of the width, from one pass to the next.
# These steer the search, and were set by trial. The span is in units of condition.
SPAN, MARKUP, WEAR_WEIGHT = 0.01, 1.1, 0.45


@bundle
class Diagram(NamedTuple):
    """Boxes and arcs are only ever added, so a box may lead on to those of an earlier pass."""

    used: Ints
    layers: Ints  # (year + 1,): the first box of each year in the present pass
    arcs_of: Ints  # (box, 2): its run of arcs
    origin: Ints  # (box,): the earlier box that holds it
    value: Floats  # (box,): the least cost from there on
    so_far: Floats  # (box,): the least cost of getting there
    option: Ints  # (arc,)
    target: Ints  # (arc,)
    cost: Floats  # (arc,)


@bundle
class Relaxation(NamedTuple):
    """The scratch memory of one thread. A year's boxes take the half of the slots of its parity."""

    boxes: Boxes
    diagram: Diagram
    candidates: Candidates
    cost_to_go: Floats
    wear_worth: Floats  # (indicator, years ahead): what a unit of loss is thought to cost
    earlier_target: Ints  # (option,)


@bundle
class Task(NamedTuple):
    """The terms along one run of years, and how hard to work at each project of a batch."""

    duals: Floats  # (zone, year, measure)
    spend_cap: Floats  # (year,)
    width: int  # the most boxes in a year of the first pass
    most_work: float  # for one section; no pass starts after so much
    price: float  # what the bound must stand to gain from each unit of work
    known: Floats  # (place in the batch,): the priced cost of the best sequence known
    bounds: Floats  # (place in the batch,): the answer, never lowered


@kernel
def bound_sections(roads: Roads, task: Task, batch: Batch, r: Relaxation) -> int:
    """Raise each project's bound, and write the diagram's best sequence as its policy.

    Returns the work done: for each section, 1 for an arc and 3 for a box.
    """
    d, all_work = r.diagram, 0
    for i in range(len(batch.sections)):
        u, zone, known = batch.sections[i], batch.zone[i], task.known[i]
        members = roads.first_member[u + 1] - roads.first_member[u]
        places = min(len(r.candidates.cell), len(r.boxes.marks) // (2 * members))
        estimate_cost_to_go(roads, u, task.duals[zone], MARKUP, r.cost_to_go)
        d.used[BOXES], d.used[ARCS] = END + 1, 0
        root, width, work = whole(UNTREATED), float(task.width), 0
        while not batch.stop[0] and work <= task.most_work:
            finer = _run_pass(roads, task, r, u, zone, root, min(int(width), places), known)
            if finer < 0:
                break
            latest = d.used[ARCS] + 3 * d.used[BOXES] - work
            gained = d.value[finer] - d.value[root] if root >= 0 else np.inf
            root, width, work = finer, GROWTH * width, work + latest
            task.bounds[i] = max(task.bounds[i], d.value[root])
            if not min(known - task.bounds[i], 2 * gained) > task.price * latest * members:
                break
        all_work += work * members
        for t in range(len(roads.discount) if root >= 0 else 0):
            box, least = root, np.inf
            for arc in range(d.arcs_of[box, 0], d.arcs_of[box, 1]):
                if d.cost[arc] + d.value[d.target[arc]] < least:
                    least, root = d.cost[arc] + d.value[d.target[arc]], whole(d.target[arc])
                    batch.policy[i, t] = d.option[arc]
    return all_work


@inner
def _run_pass(
    roads: Roads,
    task: Task,
    r: Relaxation,
    u: int,
    zone: int,
    earlier: int,
    width: int,
    known: float,
) -> int:
    """Add a diagram that refines the one at the root `earlier`, if that is not negative.

    Returns its own root, or -1 if there is no room for it.
    """
    d, years, coarseness = r.diagram, len(roads.discount), 0.01
    root = d.layers[0] = d.used[BOXES]
    d.origin[root], d.so_far[root], d.used[BOXES] = earlier, 0.0, root + 1
    first_box(roads, r.boxes, u, whole(0))
    for t in range(years):
        d.layers[t + 1] = d.used[BOXES]
        if d.used[ARCS] + (d.layers[t + 1] - d.layers[t]) * len(roads.members) > len(d.option):
            return -1
        for i in range(N_INDICATORS):
            fade = WEAR_WEIGHT * roads.wear[roads.first_member[u]]
            for age in range(SINGLES):
                within = t + 1 + age < years
                r.wear_worth[i, age] = fade * r.cost_to_go[t + 1 + age, i] if within else 0.0
                fade *= FADE
        count = _list_arcs(roads, task, r, u, zone, t, known)
        span = SPAN * worth_of_condition(r.cost_to_go, t)
        if earlier >= 0:
            span = max(1e-4 * span, min(span, 0.1 * (known - d.value[earlier])))
        places, coarseness = merge(r.candidates, count, span, width, coarseness)
        _fill_boxes(roads, r, u, t, count, places)
    for box in range(d.used[BOXES] - 1, root - 1, -1):
        value = np.inf
        for arc in range(d.arcs_of[box, 0], d.arcs_of[box, 1]):
            value = min(value, d.cost[arc] + d.value[d.target[arc]])
        d.value[box] = value
    return root


@inline
def _slot(r: Relaxation, t: int, members: int, place: int) -> int:
    """The first slot of a box that starts year t."""
    return (t & 1) * (len(r.boxes.marks) >> 1) + place * members


@inner
def _list_arcs(
    roads: Roads, task: Task, r: Relaxation, u: int, zone: int, t: int, known: float
) -> int:
    """Add the arcs of year t. Returns how many of them are candidates for a new box."""
    d, best, worst, count = r.diagram, r.boxes.best, r.boxes.worst, whole(0)
    members = roads.first_member[u + 1] - roads.first_member[u]
    for box in range(d.layers[t], d.layers[t + 1]):
        slot, origin, arc = _slot(r, t, members, box - d.layers[t]), d.origin[box], d.used[ARCS]
        d.arcs_of[box, 0] = arc
        for option in range(len(roads.members)):
            best.open[option], r.earlier_target[option] = origin < 0, END
        for old in range(d.arcs_of[origin, 0], d.arcs_of[origin, 1]) if origin >= 0 else range(0):
            option, target = whole(d.option[old]), d.target[old]
            if d.so_far[box] + d.cost[old] + d.value[target] < known:
                best.open[option], r.earlier_target[option] = True, target
            else:
                d.option[arc], d.target[arc], d.cost[arc] = option, target, d.cost[old]
                arc += 1
        expand_box(roads, r.boxes, u, t, slot)
        for option in range(len(roads.members)):
            if not best.open[option] or best.measures[option, SPEND] > task.spend_cap[t]:
                continue
            cost = 0.0
            for m in range(best.measures.shape[1]):
                dual = task.duals[zone, t, m]
                cost += min(dual * best.measures[option, m], dual * worst.measures[option, m])
            d.option[arc], d.target[arc], d.cost[arc] = option, r.earlier_target[option], cost
            if t < len(roads.discount) - 1:
                r.candidates.cost[count] = d.so_far[box] + cost
                _describe(roads, r, u, t, task.duals[zone, t, COST], slot, arc, count)
                count += 1
            arc += 1
        d.used[ARCS] = d.arcs_of[box, 1] = arc
    return count


@inline
def _describe(
    roads: Roads, r: Relaxation, u: int, t: int, weight: float, slot: int, arc: int, candidate: int
) -> None:
    """Note what an arc leads to, for `merge`. A project's wear is that of its first section."""
    boxes, c, d = r.boxes, r.candidates, r.diagram
    option, origin = whole(d.option[arc]), whole(d.target[arc])
    condition = load(boxes.best.condition, option)
    distress, wear = load(r.cost_to_go, t) * (1.0 - condition), 0.0
    cover = roads.next_cover[boxes.marks[slot, COVERED_BY], option]
    if len(roads.end_table) == 0:  # Otherwise the cover tells the losses apart.
        wear = next_losses(roads, boxes, roads.first_member[u], slot, option, r.wear_worth)
    ahead = d.value[origin]
    if origin == END:
        origin = TREATED if all_treated(roads, boxes, u, slot, option) else UNTREATED
        if len(roads.end_table):
            ahead = weight * continuation(roads, u, t, cover, condition)
        else:
            ahead = total(distress) + wear
    c.arc[candidate], c.slot[candidate], c.origin[candidate] = arc, slot, origin
    c.promise[candidate], c.wear[candidate] = c.cost[candidate] + ahead, wear
    c.cover[candidate] = cover
    store(c.distress, candidate, distress)


@inner
def _fill_boxes(roads: Roads, r: Relaxation, u: int, t: int, count: int, places: int) -> None:
    """Make the boxes that `merge` has chosen for the end of year t."""
    d, c, first = r.diagram, r.candidates, r.diagram.used[BOXES]
    members = roads.first_member[u + 1] - roads.first_member[u]
    for place in range(places):
        empty_box(r.boxes, _slot(r, t + 1, members, place), members, len(roads.discount) - t - 1)
        d.so_far[first + place] = np.inf
    for candidate in range(count):
        place, arc = c.place[candidate], c.arc[candidate]
        if place >= 0:
            box, slot = first + place, _slot(r, t + 1, members, place)
            d.target[arc], d.origin[box] = box, c.origin[candidate]
            d.so_far[box] = min(d.so_far[box], c.cost[candidate])
            absorb(roads, r.boxes, u, t, c.slot[candidate], whole(d.option[arc]), slot)
    d.used[BOXES] += places
