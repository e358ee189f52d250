"""Picks one strategy for each section within the budgets, by going down a ranked list."""

import heapq

import numpy as np
from numba import njit

from pavemr_gis.model import Floats, Ints


@njit(cache=True)
def by_incremental_ratio(
    bounds: Ints, spend: Floats, outlay: Floats, total: Floats, chosen: Ints, left: Floats
) -> None:
    """Keep taking the affordable step up that saves most for each extra unit of outlay.

    Section n owns the rows `bounds[n]` to `bounds[n + 1]`. `chosen` and `left` are updated. A
    step that moves work between years frees money, so the list is run again until nothing moves.
    """
    moved = True
    while moved:
        moved = False
        queue = [(-np.inf, n, -1) for n in range(len(chosen))]
        while queue:
            _, n, row = heapq.heappop(queue)
            if row >= 0 and _fits(spend, row, chosen[n], left):
                _switch(spend, row, n, chosen, left)
                moved = True
            best, best_ratio = -1, 0.0
            for other in range(bounds[n], bounds[n + 1]):
                saved, extra = total[chosen[n]] - total[other], outlay[other] - outlay[chosen[n]]
                ratio = saved / extra if extra > 0 else np.inf
                if saved > 0 and ratio > best_ratio and _fits(spend, other, chosen[n], left):
                    best, best_ratio = other, ratio
            if best >= 0:
                heapq.heappush(queue, (-best_ratio, n, best))


@njit(cache=True)
def in_order(
    bounds: Ints, spend: Floats, order: Ints, total: Floats, chosen: Ints, left: Floats
) -> None:
    """Give each section in turn its best strategy that the remaining money allows."""
    for n in order:
        best = chosen[n]
        for row in range(bounds[n], bounds[n + 1]):
            if total[row] < total[best] and _fits(spend, row, chosen[n], left):
                best = row
        _switch(spend, best, n, chosen, left)


@njit(cache=True)
def _fits(spend: Floats, row: int, current: int, left: Floats) -> bool:
    for t in range(len(left)):  # noqa: SIM110 (Numba has no generator expressions)
        if spend[row, t] - spend[current, t] > max(left[t], 0.0):
            return False
    return True


@njit(cache=True)
def _switch(spend: Floats, row: int, section: int, chosen: Ints, left: Floats) -> None:
    for t in range(len(left)):
        left[t] -= spend[row, t] - spend[chosen[section], t]
    chosen[section] = row
