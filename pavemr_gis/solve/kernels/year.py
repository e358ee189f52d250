"""The model's yearly step for one project, all options at once.

In the kernels `u` counts projects and `n` sections. Most projects are a single section.
"""

import math
from typing import NamedTuple

import numpy as np

from pavemr_gis.model import BANDS, FREE, NOTHING, TOLERANCE, Flags, Floats
from pavemr_gis.model.arrays import N_INDICATORS, OVERALL, SKID

from .compiling import inline, inner
from .measures import measure_value
from .packing import COST, COVER, LOSSES, SPEND, TREATED, Roads


class Moves(NamedTuple):
    """What `expand` finds. Figures are set only for the options that are open."""

    open: Flags  # (option,)
    measures: Floats  # (option, measure)
    condition: Floats  # (option, indicator): the project's mean at the year's end
    mean: Floats  # (indicator,): the same at its start
    worn: Floats  # (member, indicator)
    allowed: Flags  # (treatment,)
    treatment_cost: Floats  # (treatment,)


def new_moves(roads: Roads) -> Moves:
    options, treatments = len(roads.members), len(roads.scaled)
    # The spare entries keep two threads' small arrays out of one cache line.
    return Moves(
        np.zeros(options + 128, dtype=bool),
        np.zeros((options + 8, 2 + len(roads.measure_kind))),
        np.zeros((options + 4, N_INDICATORS)),
        np.zeros(N_INDICATORS + 16),
        np.zeros((roads.most_members + 4, N_INDICATORS)),
        np.zeros(treatments + 128, dtype=bool),
        np.zeros(treatments + 16),
    )


def new_states(roads: Roads, *shape: int) -> Floats:
    """Room for so many states of the largest project."""
    return np.zeros((*shape, roads.most_members * roads.columns))


@inline
def copy_first_state(roads: Roads, u: int, out: Floats) -> int:
    """Write the state in which a project starts, and return how many columns it takes."""
    first = roads.first_member[u] * roads.columns
    columns = roads.first_member[u + 1] * roads.columns - first
    for column in range(columns):
        out[column] = roads.first_state[first + column]
    return columns


@inline
def overall_of(roads: Roads, q: Floats) -> float:
    w = roads.weights
    return roads.overall_constant + (w[0] * q[0] + w[1] * q[1] + w[2] * q[2] + w[3] * q[3])


@inline
def band_of(worn: float) -> int:
    return min(BANDS, max(1, math.ceil(BANDS * (worn - TOLERANCE)))) - 1


@inline
def vehicle_cost(roads: Roads, n: int, t: int, overall: float) -> float:
    worst, critical = roads.vehicle_cost[n, t, 0], roads.vehicle_cost[n, t, 1]
    best, bend = roads.vehicle_cost[n, t, 2], roads.critical_overall[n]
    if overall <= bend:
        return worst - (worst - critical) * overall / bend - best
    return (critical - best) * (1.0 - overall) / (1.0 - bend)


@inline
def triggered(
    roads: Roads, n: int, k: int, low: Floats, high: Floats, least: float, most: float
) -> bool:
    """Whether a condition from `low` to `high`, overall `least` to `most`, admits treatment k."""
    ok = roads.trigger_low[n, k, OVERALL] <= most + TOLERANCE
    ok &= least <= roads.trigger_high[n, k, OVERALL] + TOLERANCE
    for i in range(N_INDICATORS):
        ok &= roads.trigger_low[n, k, i] <= high[i] + TOLERANCE
        ok &= low[i] <= roads.trigger_high[n, k, i] + TOLERANCE
    return ok


@inline
def option_open(roads: Roads, n: int, t: int, option: int, allowed: Flags, may_wait: bool) -> bool:
    """Every test but the floor, given the treatments that are allowed."""
    if roads.committed[n, t] != FREE:
        return option == roads.committed[n, t]
    if option == NOTHING:
        return may_wait
    place = 0
    while roads.members[option, place] >= 0:
        if not allowed[roads.members[option, place]]:
            return False
        place += 1
    return True


@inline
def due(roads: Roads, t: int, k: int, state: Floats) -> bool:
    """Whether neither a wait nor the limit on seals bars treatment k from one section."""
    if not roads.has_waits:
        return True
    ready = LOSSES + N_INDICATORS * len(roads.discount)
    sealed_out = roads.seals[k] and state[ready + len(roads.seals)] >= roads.most_seals
    return t >= state[ready + k] and not sealed_out


@inline
def worn_by(roads: Roads, n: int, i: int, condition: float, loss: float) -> float:
    """One indicator after a year's loss, at the pace of its present condition."""
    if len(roads.pace):
        pace = roads.pace[roads.family[n], i]
        place = condition * (len(pace) - 1)
        knot = min(int(place), len(pace) - 2)
        loss *= pace[knot] + (place - knot) * (pace[knot + 1] - pace[knot])
    return max(0.0, condition - loss)


@inline
def end_value(roads: Roads, n: int, cover: int, overall: float) -> float:
    """The loss of salvage value of a section that ends the plan with this cover and condition."""
    if len(roads.end_table) == 0:
        return roads.asset_value[n] * (1.0 - overall)
    table = roads.end_table[roads.end_kind[n], cover]
    place = min(1.0, max(0.0, overall)) * (len(table) - 1)
    knot, value = min(int(place), len(table) - 2), 0.0
    for part in range(2):
        low, high = table[knot, part], table[knot + 1, part]
        value += roads.end_scale[n, part] * (low + (place - knot) * (high - low))
    return value


@inline
def repaired(roads: Roads, option: int, i: int, worn: float) -> float:
    return min(1.0, max(worn + roads.gains[option, i], roads.resets[option, i]))


@inline
def add_measures(
    roads: Roads, n: int, t: int, option: int, costs: Floats, other: float, end: float, out: Floats
) -> None:
    """Add one section's year, given its treatments' costs and its final overall condition.

    `other` is its road users' cost and its loss of salvage value.
    """
    spend, delay, place = 0.0, 0.0, 0
    while roads.members[option, place] >= 0:
        spend += costs[roads.members[option, place]]
        delay += roads.delay_cost[n, t, roads.members[option, place]]
        place += 1
    shortfall = roads.condition_prices[t] * roads.importance[n] * (1.0 - end)
    out[COST] += roads.discount[t] * (roads.spend_weight * spend + delay + other + shortfall)
    out[SPEND] += spend
    for m in range(len(roads.measure_kind)):
        counted = 0.0
        for p in range(place):
            if roads.measure_treatments[m, t, roads.members[option, p]]:
                counted += costs[roads.members[option, p]]
        kind, poor_below = roads.measure_kind[m], roads.measure_poor_below[m]
        out[2 + m] += measure_value(kind, counted, roads.area[n], end, poor_below)


@inline
def accumulate(roads: Roads, own: Floats, before: Floats, t: int, out: Floats) -> None:
    """Write a year's measures, each sum over years going on from its value the year `before`."""
    out[COST], out[SPEND] = own[COST], own[SPEND]
    for m in range(len(roads.measure_decay)):
        out[2 + m] = own[2 + m] + (roads.measure_decay[m] * before[2 + m] if t else 0.0)


@inline
def project_mean(roads: Roads, u: int, state: Floats, mean: Floats) -> float:
    """Write a project's mean indicators, and return its mean overall condition."""
    first = roads.first_member[u]
    for i in range(N_INDICATORS):
        total = 0.0
        for n in range(first, roads.first_member[u + 1]):
            total += roads.share[n] * state[(n - first) * roads.columns + i]
        mean[i] = total
    return overall_of(roads, mean)


@inline
def clear(moves: Moves, option: int) -> None:
    for m in range(moves.measures.shape[1]):
        moves.measures[option, m] = 0.0
    for i in range(N_INDICATORS):
        moves.condition[option, i] = 0.0


@inner
def expand(roads: Roads, u: int, t: int, state: Floats, moves: Moves) -> None:
    """Try every option on project u in year t."""
    first, after_last = roads.first_member[u], roads.first_member[u + 1]
    mean, may_wait = project_mean(roads, u, state, moves.mean), True
    for n in range(first, after_last):
        own = state[(n - first) * roads.columns :]
        overall = overall_of(roads, own)
        may_wait &= overall >= roads.stop_gap_below[n] - TOLERANCE
        for k in range(len(roads.scaled)):
            moves.allowed[k] = (
                (n == first or moves.allowed[k])
                and roads.cost[n, t, k] * (1.0 - overall if roads.scaled[k] else 1.0)
                <= roads.cost_cap[n, t, k] + TOLERANCE
                and due(roads, t, k, own)
                and triggered(roads, n, k, moves.mean, moves.mean, mean, mean)
            )
    for option in range(len(roads.members)):
        moves.open[option] = option_open(roads, first, t, option, moves.allowed, may_wait)
        if moves.open[option]:
            clear(moves, option)
    for n in range(first, after_last):
        _add_section(
            roads, n, t, state[(n - first) * roads.columns :], moves.worn[n - first], moves
        )


@inline
def _add_section(roads: Roads, n: int, t: int, state: Floats, worn: Floats, moves: Moves) -> None:
    """Add one section to its project's open options, and shut those that break its floor."""
    overall, last = overall_of(roads, state), t == len(roads.discount) - 1
    for k in range(len(roads.scaled)):
        moves.treatment_cost[k] = roads.cost[n, t, k] * (1.0 - overall if roads.scaled[k] else 1.0)
    for i in range(N_INDICATORS):
        worn[i] = worn_by(roads, n, i, state[i], state[LOSSES + N_INDICATORS * t + i])
    users = vehicle_cost(roads, n, t, overall) + roads.crash_cost[n, t] * (1.0 - state[SKID])
    for option in range(len(roads.members)):
        if moves.open[option]:
            end = finish(roads, n, option, worn, moves.condition[option])
            moves.open[option] = end >= roads.floor[n, t] - TOLERANCE
            other = users
            if last:
                other += end_value(roads, n, roads.next_cover[int(state[COVER]), option], end)
            add_measures(
                roads, n, t, option, moves.treatment_cost, other, end, moves.measures[option]
            )


@inline
def finish(roads: Roads, n: int, option: int, worn: Floats, mean: Floats) -> float:
    """Return a section's overall condition after an option, and add it to its project's `mean`."""
    total = 0.0
    for i in range(N_INDICATORS):
        condition = repaired(roads, option, i, worn[i])
        total += roads.weights[i] * condition
        mean[i] += roads.share[n] * condition
    return roads.overall_constant + total


@inline
def carry_on(roads: Roads, t: int, option: int, state: Floats, after: Floats) -> None:
    """Write what does not depend on one section's condition: its cover, waits and seals."""
    for column in range(LOSSES + N_INDICATORS * (t + 1), roads.columns):
        after[column] = state[column]
    after[TREATED], after[COVER] = state[TREATED], roads.next_cover[int(state[COVER]), option]
    if roads.has_waits and option != NOTHING:
        ready, count = LOSSES + N_INDICATORS * len(roads.discount), roads.columns - 1
        for k in range(len(roads.seals)):
            if roads.waits[option, k]:
                after[ready + k] = max(after[ready + k], t + roads.waits[option, k])
        after[count] = roads.seal_count[option, 0] * state[count] + roads.seal_count[option, 1]


@inner
def advance(
    roads: Roads, u: int, t: int, state: Floats, moves: Moves, option: int, after: Floats
) -> None:
    """Write the state that follows an option which `expand` has just tried."""
    first = roads.first_member[u]
    for n in range(first, roads.first_member[u + 1]):
        at, worn = (n - first) * roads.columns, moves.worn[n - first]
        own = after[at:]
        carry_on(roads, t, option, state[at:], own)
        for i in range(N_INDICATORS):
            own[i] = repaired(roads, option, i, worn[i])
        afresh, place = roads.latest_curve or own[TREATED] == 0.0, 0
        while roads.members[option, place] >= 0:
            k = roads.members[option, place]
            place += 1
            if roads.sets_curve[k]:
                for i in range(N_INDICATORS):
                    curve = roads.deterioration_rates[roads.family[n], k, i, band_of(worn[i])]
                    for age in range(len(roads.discount) - t - 1):
                        column = LOSSES + N_INDICATORS * (t + 1 + age) + i
                        loss = roads.wear[n] * curve[age]
                        own[column] = loss if afresh else min(loss, own[column])
                afresh, own[TREATED] = False, 1.0
