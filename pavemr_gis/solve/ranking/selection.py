"""Picks one strategy for each section within the budgets, by going down a ranked list."""

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..kernels.compiling import inner, kernel


def by_incremental_ratio(
    bounds: Ints, spend: Floats, outlay: Floats, total: Floats, chosen: Ints, left: Floats
) -> None:
    """Keep taking the affordable step up that saves most for each extra unit of outlay.

    Section n owns the rows `bounds[n]` to `bounds[n + 1]`. `chosen` and `left` are updated. A
    step that moves work between years frees money, so the list is run again until nothing moves.
    """
    size = 1 << (len(chosen) - 1).bit_length()
    moved = True
    while moved:
        # A knockout tree: section n is the leaf size + n, and each match holds its winning leaf.
        winner, row = np.arange(2 * size), np.zeros(size, dtype=np.int64)
        ratio = np.zeros(2 * size)
        moved = _run_list(bounds, spend, outlay, total, chosen, left, winner, ratio, row)


@kernel
def _run_list(
    bounds: Ints,
    spend: Floats,
    outlay: Floats,
    total: Floats,
    chosen: Ints,
    left: Floats,
    winner: Ints,
    ratio: Floats,
    row: Ints,
) -> bool:
    size, moved, entered = len(row), False, 0
    while entered < len(chosen) or ratio[winner[1]] > 0:
        if entered < len(chosen):
            n, entered = entered, entered + 1
        else:
            n = winner[1] - size
            if _fits(spend, row[n], chosen[n], left):
                _switch(spend, row[n], n, chosen, left)
                moved = True
        ratio[size + n] = 0.0
        for other in range(bounds[n], bounds[n + 1]):
            saved, extra = total[chosen[n]] - total[other], outlay[other] - outlay[chosen[n]]
            gain = saved / extra if extra > 0 else np.inf
            if saved > 0 and gain > ratio[size + n] and _fits(spend, other, chosen[n], left):
                row[n], ratio[size + n] = other, gain
        _replay_matches(winner, ratio, size + n)
    return moved


@inner
def _replay_matches(winner: Ints, ratio: Floats, leaf: int) -> None:
    match = leaf // 2
    while match:
        first, second = winner[2 * match], winner[2 * match + 1]
        winner[match] = first if ratio[first] >= ratio[second] else second
        match //= 2


@kernel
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


@inner
def _fits(spend: Floats, row: int, current: int, left: Floats) -> bool:
    for t in range(len(left)):  # noqa: SIM110 (Numba has no generator expressions)
        if spend[row, t] - spend[current, t] > max(left[t], 0.0):
            return False
    return True


@inner
def _switch(spend: Floats, row: int, section: int, chosen: Ints, left: Floats) -> None:
    for t in range(len(left)):
        left[t] -= spend[row, t] - spend[chosen[section], t]
    chosen[section] = row
