"""Finds the share of the budget with which a rival reaches a given condition."""

from collections.abc import Callable

import numpy as np

MOST_SHARE = 4.0
# The search ends when its next step would move the share by less than this.
PRECISION = 0.01
MOST_TRIES = 7
# The last dollar is guessed to buy this much of what the mean dollar does.
FIRST_SLOPE = 0.6


def matching_share(
    condition_at: Callable[[float], float], known: dict[float, float], target: float
) -> float | None:
    """The share at which `condition_at` gives `target`, by the secant method.

    `known` holds the conditions at the shares 0 and 1. None says that `MOST_SHARE` falls short.
    """
    if abs(known[1.0] - target) <= 1e-9:
        return 1.0
    if known[0.0] >= target:
        return 0.0
    tried, last = dict(known), 1.0
    slope = FIRST_SLOPE * (known[1.0] - known[0.0])
    for tries in range(MOST_TRIES):
        share = last + (target - tried[last]) / slope if slope > 0 else np.inf
        high = min((s for s in tried if tried[s] >= target), default=None)
        low = max(s for s in tried if tried[s] < target and (high is None or s < high))
        if high is None and low == MOST_SHARE:
            return None
        if high is None:
            share = min(share, MOST_SHARE)
        elif not low < share < high:
            share = float(np.interp(target, (tried[low], tried[high]), (low, high)))
        # A step that is small from the start lies within the scatter between like runs.
        if abs(share - last) < (PRECISION if tries else PRECISION / 4) and share < MOST_SHARE:
            break
        if share in tried or tries == MOST_TRIES - 1:
            break
        tried[share] = condition_at(share)
        slope, last = (tried[share] - tried[last]) / (share - last), share
    return float(share)
