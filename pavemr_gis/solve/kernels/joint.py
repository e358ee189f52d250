"""Depth-first search over all sections' choices at once, one tree node at a time.

A plan's objective is the dual bound plus its loss: the reduced costs of its choices, and what it
leaves unused of each row times that row's dual. No part of the reduced cost is negative, so a
partial plan is dropped once it reaches the cutoff. With the baseline fixed, branches are searched
one by one and not in combination, which a general MILP solver cannot do.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints

from .bundles import bundle
from .compiling import inline, kernel

# The columns of `Stack.frames`, and the entries of `Stack.control`.
STAGE, PLACE, NEXT_CHILD, FOUND = range(4)
STEPS_LEFT, STOP = range(2)
TRIALS = 8


@bundle
class Stages(NamedTuple):
    """The tree's nodes in search order: the baseline's, then each branch below the last of them."""

    end: Ints  # (stage,): one past its last descendant, which follow it
    limit: Floats  # (stage, row): the budget first
    duals: Floats  # (stage, row)
    perturbation: (
        Floats  # (stage, trial): other duals for the budget, less its own, each giving a bound
    )
    roots: Ints  # (place,): the item that each section starts from
    run: Ints  # (item, child stage + 1): the items that can follow it, by rising reduced cost
    reduced_cost: Floats  # (item,)
    use: Floats  # (item, row)


@bundle
class Stack(NamedTuple):
    """One frame for each stage being searched. Sections are taken by `place`, largest first."""

    frames: Ints  # (depth, column)
    best: Floats  # (depth,): the reduced cost to beat in the stage and below
    so_far: Floats  # (depth,)
    sibling: Ints  # (stage,): its position among its parent's children
    begin: Ints  # (depth, place): the section's run of items
    end: Ints
    item: Ints  # (depth, place): the one being tried
    reduced_cost: Floats  # (depth, place + 1): of the places before
    left: Floats  # (depth, place + 1, row)
    least_use: Floats  # (depth, place + 1, row): of the places from here on
    least_perturbed: Floats  # (depth, place + 1, trial)
    trial: Ints  # (depth, stage, place): the items of the choice being completed
    kept: Ints  # (depth, stage, place): those of the best complete one
    control: Ints


@inline
def _enter(stages: Stages, s: Stack, depth: int, stage: int, above: Ints, cutoff: float) -> None:
    places, rows = len(above), stages.limit.shape[1]
    frame = s.frames[depth]
    frame[STAGE], frame[PLACE], frame[NEXT_CHILD], frame[FOUND] = stage, 0, -1, 0
    s.best[depth] = cutoff
    for row in range(rows):
        s.left[depth, 0, row] = stages.limit[stage, row]
    for place in range(places - 1, -1, -1):
        begin = stages.run[above[place], s.sibling[stage]]
        end = stages.run[above[place], s.sibling[stage] + 1]
        while end > begin and stages.reduced_cost[end - 1] >= cutoff:
            end -= 1
        s.begin[depth, place], s.end[depth, place] = begin, end
        for row in range(rows):
            least = np.inf
            for item in range(begin, end):
                least = min(least, stages.use[item, row])
            s.least_use[depth, place, row] = s.least_use[depth, place + 1, row] + least
        perturbed = s.least_perturbed[depth, place]
        for k in range(TRIALS):
            perturbed[k] = np.inf
        for item in range(begin, end):
            for k in range(TRIALS):
                value = (
                    stages.reduced_cost[item] + stages.perturbation[stage, k] * stages.use[item, 0]
                )
                perturbed[k] = min(perturbed[k], value)
        for k in range(TRIALS):
            perturbed[k] += s.least_perturbed[depth, place + 1, k]
    s.item[depth, 0] = s.begin[depth, 0] - 1


@inline
def _next_choice(stages: Stages, s: Stack, depth: int) -> float:
    """Move on to the next choice for every section that may beat the best.

    Returns its reduced cost.
    """
    stage, place, best = s.frames[depth, STAGE], s.frames[depth, PLACE], s.best[depth]
    places, rows, steps = s.item.shape[1], stages.limit.shape[1], 0
    total = np.inf
    while place >= 0 and steps < s.control[STEPS_LEFT] and not s.control[STOP]:
        steps += 1
        item = s.item[depth, place] = s.item[depth, place] + 1
        if (
            item >= s.end[depth, place]
            or s.reduced_cost[depth, place] + stages.reduced_cost[item] >= best
        ):
            place -= 1
            continue
        reduced_cost, fits = s.reduced_cost[depth, place] + stages.reduced_cost[item], True
        for row in range(rows):
            left = s.left[depth, place, row] - stages.use[item, row]
            s.left[depth, place + 1, row] = left
            fits &= left >= s.least_use[depth, place + 1, row]
        if not fits:
            continue
        ahead, left = 0.0, s.left[depth, place + 1, 0]
        for k in range(TRIALS):
            ahead = max(
                ahead, s.least_perturbed[depth, place + 1, k] - stages.perturbation[stage, k] * left
            )
        if reduced_cost + ahead >= best:
            continue
        if place + 1 < places:
            place += 1
            s.reduced_cost[depth, place], s.item[depth, place] = (
                reduced_cost,
                s.begin[depth, place] - 1,
            )
            continue
        for row in range(rows):
            reduced_cost += stages.duals[stage, row] * s.left[depth, places, row]
        if reduced_cost < best:
            total = reduced_cost
            break
    s.frames[depth, PLACE] = place
    s.control[STEPS_LEFT] -= steps + places
    return total


@inline
def _copy(source: Ints, target: Ints, first: int, end: int) -> None:
    for stage in range(first, end):
        for place in range(source.shape[1]):
            target[stage, place] = source[stage, place]


@kernel
def search_jointly(stages: Stages, s: Stack, cutoff: float) -> bool:
    """Look for the plan of least reduced cost below `cutoff`.

    Returns whether the search was completed.

    If `s.frames[0, FOUND]`, the best plan found is `s.kept[0]` and its reduced cost `s.best[0]`.
    """
    depth = 0
    _enter(stages, s, depth, 0, stages.roots, cutoff)
    while True:
        frame = s.frames[depth]
        stage = frame[STAGE]
        if frame[NEXT_CHILD] < 0:
            s.so_far[depth] = _next_choice(stages, s, depth)
            if s.so_far[depth] == np.inf:
                if frame[PLACE] >= 0 or depth == 0:
                    return frame[PLACE] < 0
                depth -= 1
                if frame[FOUND]:
                    s.so_far[depth] += s.best[depth + 1]
                    _copy(s.kept[depth + 1], s.trial[depth], stage, stages.end[stage])
                else:
                    s.frames[depth, NEXT_CHILD] = -1
                continue
            frame[NEXT_CHILD] = stage + 1
        child = frame[NEXT_CHILD]
        if child < stages.end[stage]:
            frame[NEXT_CHILD] = stages.end[child]
            _enter(stages, s, depth + 1, child, s.item[depth], s.best[depth] - s.so_far[depth])
            depth += 1
        else:
            s.best[depth], frame[FOUND], frame[NEXT_CHILD] = s.so_far[depth], 1, -1
            for place in range(s.item.shape[1]):
                s.kept[depth, stage, place] = s.item[depth, place]
            _copy(s.trial[depth], s.kept[depth], stage + 1, stages.end[stage])
