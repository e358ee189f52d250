"""The yearly step for a box of states: whatever any state in it may do, at the least cost of any.

A box is two states, its best corner and its worst. The best alone has its cover, waits and seals.
"""

import numpy as np

from pavemr_gis.model import TOLERANCE, Floats
from pavemr_gis.model.arrays import N_INDICATORS, SKID

from .compiling import inline, inner
from .packing import COVER, LOSSES, TREATED, Roads
from .year import (
    Moves,
    add_measures,
    band_of,
    carry_on,
    clear,
    due,
    end_value,
    finish,
    option_open,
    overall_of,
    project_mean,
    repaired,
    triggered,
    vehicle_cost,
    worn_by,
)

BEST, WORST = 0, 1


@inner
def expand_box(roads: Roads, u: int, t: int, box: Floats, best: Moves, worst: Moves) -> None:
    """As `expand`, giving each measure at both corners. The best has the least of every cost."""
    first, after_last = roads.first_member[u], roads.first_member[u + 1]
    high = project_mean(roads, u, box[BEST], best.mean)
    low, may_wait = project_mean(roads, u, box[WORST], worst.mean), True
    for n in range(first, after_last):
        own = box[BEST, (n - first) * roads.columns :]
        overall = overall_of(roads, own)
        may_wait &= overall >= roads.stop_gap_below[n] - TOLERANCE
        for k in range(len(roads.scaled)):
            best.allowed[k] = (
                (n == first or best.allowed[k])
                and roads.cost[n, t, k] * (1.0 - overall if roads.scaled[k] else 1.0)
                <= roads.cost_cap[n, t, k] + TOLERANCE
                and due(roads, t, k, own)
                and triggered(roads, n, k, worst.mean, best.mean, low, high)
            )
    for option in range(len(roads.members)):
        best.open[option] = option_open(roads, first, t, option, best.allowed, may_wait)
        clear(best, option)
        clear(worst, option)
    for n in range(first, after_last):
        at = (n - first) * roads.columns
        _add_section(roads, n, n - first, t, box[BEST, at:], box[WORST, at:], best, worst)


@inline
def _add_section(
    roads: Roads,
    n: int,
    member: int,
    t: int,
    top: Floats,
    bottom: Floats,
    best: Moves,
    worst: Moves,
) -> None:
    high, low = overall_of(roads, top), overall_of(roads, bottom)
    for k in range(len(roads.scaled)):
        best.treatment_cost[k] = roads.cost[n, t, k] * (1.0 - high if roads.scaled[k] else 1.0)
        worst.treatment_cost[k] = roads.cost[n, t, k] * (1.0 - low if roads.scaled[k] else 1.0)
    for i in range(N_INDICATORS):
        column = LOSSES + N_INDICATORS * t + i
        best.worn[member, i] = _worn_extreme(roads, n, i, bottom[i], top[i], top[column], 1.0)
        worst.worn[member, i] = _worn_extreme(roads, n, i, bottom[i], top[i], bottom[column], -1.0)
    bend = min(high, max(low, roads.critical_overall[n]))
    users = min(vehicle_cost(roads, n, t, high), vehicle_cost(roads, n, t, low))
    users = min(users, vehicle_cost(roads, n, t, bend))
    users += roads.crash_cost[n, t] * (1.0 - top[SKID])
    for option in range(len(roads.members)):
        if best.open[option]:
            high = finish(roads, n, option, best.worn[member], best.condition[option])
            low = finish(roads, n, option, worst.worn[member], worst.condition[option])
            best.open[option], other = high >= roads.floor[n, t] - TOLERANCE, users
            if t == len(roads.discount) - 1:
                other += _least_end_value(
                    roads, n, roads.next_cover[int(top[COVER]), option], low, high
                )
            add_measures(
                roads, n, t, option, best.treatment_cost, other, high, best.measures[option]
            )
            add_measures(
                roads, n, t, option, worst.treatment_cost, other, low, worst.measures[option]
            )


@inline
def _worn_extreme(
    roads: Roads, n: int, i: int, low: float, high: float, loss: float, sign: float
) -> float:
    """The highest worn condition of any from `low` to `high`, or the lowest if `sign` is -1.

    It is straight between the pace's knots, so it is found at one of those or at an end.
    """
    if len(roads.pace) == 0:
        return worn_by(roads, n, i, high if sign > 0 else low, loss)
    steps = roads.pace.shape[2] - 1
    most = max(sign * worn_by(roads, n, i, low, loss), sign * worn_by(roads, n, i, high, loss))
    for knot in range(int(low * steps) + 1, int(high * steps) + 1):
        most = max(
            most, sign * max(0.0, knot / steps - loss * roads.pace[roads.family[n], i, knot])
        )
    return sign * most


@inline
def _least_end_value(roads: Roads, n: int, cover: int, low: float, high: float) -> float:
    """A better condition may have a higher cost ahead, as it can rule out a treatment."""
    least = min(end_value(roads, n, cover, low), end_value(roads, n, cover, high))
    if len(roads.end_table):
        steps = roads.end_table.shape[2] - 1
        for knot in range(max(0, int(np.ceil(low * steps))), int(high * steps) + 1):
            least = min(least, end_value(roads, n, cover, knot / steps))
    return least


@inner
def advance_box(
    roads: Roads, u: int, t: int, box: Floats, best: Moves, worst: Moves, option: int, after: Floats
) -> None:
    """As `advance`, over every band that a state in the box could be in."""
    first = roads.first_member[u]
    for n in range(first, roads.first_member[u + 1]):
        at, high, low = (n - first) * roads.columns, best.worn[n - first], worst.worn[n - first]
        top, bottom = after[BEST, at:], after[WORST, at:]
        carry_on(roads, t, option, box[BEST, at:], top)
        for column in range(LOSSES + N_INDICATORS * (t + 1), roads.columns):
            bottom[column] = box[WORST, at + column]
        for i in range(N_INDICATORS):
            top[i], bottom[i] = (
                repaired(roads, option, i, high[i]),
                repaired(roads, option, i, low[i]),
            )
        afresh, place = roads.latest_curve or top[TREATED] == 0.0, 0
        while roads.members[option, place] >= 0:
            k = roads.members[option, place]
            place += 1
            if not roads.sets_curve[k]:
                continue
            for i in range(N_INDICATORS):
                curves = roads.deterioration_rates[roads.family[n], k, i]
                lowest, highest = band_of(low[i]), band_of(high[i])
                for age in range(len(roads.discount) - t - 1):
                    least = most = curves[lowest, age]
                    for band in range(lowest + 1, highest + 1):
                        least, most = min(least, curves[band, age]), max(most, curves[band, age])
                    least, most = roads.wear[n] * least, roads.wear[n] * most
                    column = LOSSES + N_INDICATORS * (t + 1 + age) + i
                    top[column] = least if afresh else min(least, top[column])
                    bottom[column] = most if afresh else min(most, bottom[column])
            afresh, top[TREATED] = False, 1.0


@inline
def treated_members(roads: Roads, u: int, state: Floats) -> int:
    """How many of a project's sections are treated. Work on a project treats them all."""
    count = 0
    for member in range(roads.first_member[u + 1] - roads.first_member[u]):
        count += int(state[member * roads.columns + TREATED])
    return count


@inline
def absorb(roads: Roads, u: int, box: Floats, other: Floats, t: int, empty: bool) -> None:
    """Widen a box to hold another, both at the end of year t and with the same sections treated."""
    for member in range(roads.first_member[u + 1] - roads.first_member[u]):
        at = member * roads.columns
        top, bottom = box[BEST, at:], box[WORST, at:]
        other_top, other_bottom = other[BEST, at:], other[WORST, at:]
        top[TREATED] = other_top[TREATED]
        alike = empty or top[COVER] == other_top[COVER]
        top[COVER] = other_top[COVER] if alike else len(roads.next_cover) - 1
        for i in range(N_INDICATORS):
            top[i] = other_top[i] if empty else max(top[i], other_top[i])
            bottom[i] = other_bottom[i] if empty else min(bottom[i], other_bottom[i])
        for c in range(LOSSES + N_INDICATORS * (t + 1), roads.columns):
            top[c] = other_top[c] if empty else min(top[c], other_top[c])
            bottom[c] = other_bottom[c] if empty else max(bottom[c], other_bottom[c])
