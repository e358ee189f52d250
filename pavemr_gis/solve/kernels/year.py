"""The model's yearly step for one project, all options at once.

In the kernels `u` counts projects and `n` sections. Most projects are a single section.
"""

import math
from typing import NamedTuple

import numpy as np

from pavemr_gis.model import BANDS, FREE, NOTHING, TOLERANCE, Flags, Floats
from pavemr_gis.model.arrays import N_INDICATORS, OVERALL, SKID

from .bundles import bundle
from .compiling import inline, inner
from .measures import measure_value
from .packing import COST, COVER, LOSSES, SPEND, TREATED, Roads
from .vectors import DOUBLES, Vector, load, none_above, store, total, vector_of

EVERY_OPTION = -1


@bundle
class Moves(NamedTuple):
    """What `expand` finds. Figures are set only for the options that are open."""

    open: Flags  # (option,)
    measures: Floats  # (option, measure)
    condition: Floats  # (option, indicator): the project's mean at the year's end
    worn: Floats  # (member, indicator)


def new_moves(roads: Roads) -> Moves:
    options = len(roads.members)
    # The spare entries keep two threads' small arrays out of one cache line.
    return Moves(
        np.zeros(options + 128, dtype=bool),
        np.zeros((options + 8, 2 + len(roads.measure_kind))),
        np.zeros((options + 4, N_INDICATORS)),
        np.zeros((roads.most_members + 4, N_INDICATORS)),
    )


def new_states(roads: Roads, *shape: int) -> Floats:
    """Room for so many states of the largest project, which may be copied by whole vectors."""
    return np.zeros((*shape, roads.most_members * roads.columns + DOUBLES))


@inner
def copy_first_state(roads: Roads, u: int, out: Floats) -> None:
    """Write the state in which a project starts."""
    first = roads.first_member[u] * roads.columns
    for column in range(roads.first_member[u + 1] * roads.columns - first):
        out[column] = roads.first_state[first + column]


@inline
def overall_of(roads: Roads, condition: Vector) -> float:
    return roads.overall_constant + total(load(roads.weights, 0) * condition)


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
def agency_cost(roads: Roads, n: int, t: int, k: int, overall: float) -> float:
    """What treatment k costs on a section that starts the year in this overall condition."""
    return roads.cost[n, t, k] * (1.0 - overall if roads.scaled[k] else 1.0)


@inline
def admits(
    roads: Roads,
    n: int,
    t: int,
    k: int,
    overall: float,
    low: Vector,
    high: Vector,
    least: float,
    most: float,
) -> bool:
    """Whether a section's triggers and price cap admit treatment k.

    Its project's mean indicators lie from `low` to `high`, and overall from `least` to `most`.
    """
    return (
        roads.trigger_low[n, k, OVERALL] <= most + TOLERANCE
        and least <= roads.trigger_high[n, k, OVERALL] + TOLERANCE
        and agency_cost(roads, n, t, k, overall) <= roads.cost_cap[n, t, k] + TOLERANCE
        and none_above(load(roads.trigger_low, (n, k)), high + TOLERANCE)
        and none_above(low, load(roads.trigger_high, (n, k)) + TOLERANCE)
    )


@inline
def pace_at(roads: Roads, n: int, i: int, condition: float) -> float:
    """The factor on one indicator's loss at its present condition."""
    family, steps = roads.family[n], roads.pace.shape[2] - 1
    knot = min(int(condition * steps), steps - 1)
    below, above = roads.pace[family, i, knot], roads.pace[family, i, knot + 1]
    return below + (condition * steps - knot) * (above - below)


@inner
def end_value(roads: Roads, n: int, cover: int, overall: float) -> float:
    """The loss of salvage value of a section that ends the plan with this cover and condition."""
    if len(roads.end_table) == 0:
        return roads.asset_value[n] * (1.0 - overall)
    kind, steps = roads.end_kind[n], roads.end_table.shape[2] - 1
    place = min(1.0, max(0.0, overall)) * steps
    knot, value = min(int(place), steps - 1), 0.0
    for part in range(2):
        low = roads.end_table[kind, cover, knot, part]
        high = roads.end_table[kind, cover, knot + 1, part]
        value += roads.end_scale[n, part] * (low + (place - knot) * (high - low))
    return value


@inline
def repaired(roads: Roads, option: int, worn: Vector) -> Vector:
    return min(1.0, max(worn + load(roads.gains, option), load(roads.resets, option)))


@inline
def add_measures(
    roads: Roads, n: int, t: int, option: int, start: float, end: float, other: float, out: Floats
) -> None:
    """Add one section's year to an option's row, given its overall condition at either end.

    `other` is its road users' cost and its loss of salvage value.
    """
    spend, delay = 0.0, 0.0
    for place in range(roads.member_count[option]):
        spend += agency_cost(roads, n, t, roads.members[option, place], start)
        delay += roads.delay_cost[n, t, roads.members[option, place]]
    shortfall = roads.condition_prices[t] * roads.importance[n] * (1.0 - end)
    out[option, COST] += roads.discount[t] * (
        roads.spend_weight * spend + delay + other + shortfall
    )
    out[option, SPEND] += spend
    for m in range(len(roads.measure_kind)):
        out[option, 2 + m] += _rule_measure(roads, n, t, option, m, start, end)


@inner
def _rule_measure(
    roads: Roads, n: int, t: int, option: int, m: int, start: float, end: float
) -> float:
    counted = 0.0
    for place in range(roads.member_count[option]):
        if roads.measure_treatments[m, t, roads.members[option, place]]:
            counted += agency_cost(roads, n, t, roads.members[option, place], start)
    kind, poor_below = roads.measure_kind[m], roads.measure_poor_below[m]
    return measure_value(kind, counted, roads.area[n], end, poor_below)


@inline
def accumulate(
    roads: Roads, moves: Moves, option: int, t: int, table: Floats, before: int, row: int
) -> None:
    """Write an option's measures into a row. Each sum over years goes on from the row `before`."""
    table[row, COST], table[row, SPEND] = (
        moves.measures[option, COST],
        moves.measures[option, SPEND],
    )
    for m in range(2, table.shape[1]):
        carried = roads.measure_decay[m - 2] * table[before, m] if t else 0.0
        table[row, m] = moves.measures[option, m] + carried


@inline
def clear(moves: Moves, option: int) -> None:
    moves.measures[option, COST], moves.measures[option, SPEND] = 0.0, 0.0
    for m in range(2, moves.measures.shape[1]):
        moves.measures[option, m] = 0.0
    store(moves.condition, option, 0.0)


@inline
def _due(roads: Roads, t: int, k: int, state: Floats, at: int) -> bool:
    """Whether neither a wait nor the limit on seals bars treatment k from one section."""
    ready = at + LOSSES + N_INDICATORS * len(roads.discount)
    sealed_out = roads.seals[k] and state[ready + len(roads.seals)] >= roads.most_seals
    return t >= state[ready + k] and not sealed_out


@inner
def expand(roads: Roads, u: int, t: int, state: Floats, only: int, moves: Moves) -> None:
    """Try one option on project u in year t, or `EVERY_OPTION`."""
    first, members = roads.first_member[u], roads.first_member[u + 1] - roads.first_member[u]
    mean = load(state, 0) * roads.share[first]
    for member in range(1, members):
        mean = mean + load(state, member * roads.columns) * roads.share[first + member]
    level, committed = overall_of(roads, mean), roads.committed[first, t]
    for member in range(members):
        n, at = first + member, member * roads.columns
        condition, loss = load(state, at), load(state, at + LOSSES + N_INDICATORS * t)
        if len(roads.pace):
            for i in range(N_INDICATORS):
                moves.worn[member, i] = pace_at(roads, n, i, state[at + i])
            loss = loss * load(moves.worn, member)
        overall, worn = overall_of(roads, condition), max(0.0, condition - loss)
        store(moves.worn, member, worn)
        users = vehicle_cost(roads, n, t, overall)
        users += roads.crash_cost[n, t] * (1.0 - state[at + SKID])
        for option in range(max(0, only), len(roads.members) if only < 0 else only + 1):
            is_open = member == 0 or moves.open[option]
            if committed != FREE:
                is_open &= option == committed
            elif option == NOTHING:
                is_open &= overall >= roads.stop_gap_below[n] - TOLERANCE
            else:
                for place in range(roads.member_count[option] if is_open else 0):
                    k = roads.members[option, place]
                    is_open = (
                        is_open
                        and (not roads.has_waits or _due(roads, t, k, state, at))
                        and admits(roads, n, t, k, overall, mean, mean, level, level)
                    )
            if is_open:
                if member == 0:
                    clear(moves, option)
                after = repaired(roads, option, worn)
                end, other = overall_of(roads, after), users
                store(
                    moves.condition, option, load(moves.condition, option) + after * roads.share[n]
                )
                if t == len(roads.discount) - 1:
                    cover = roads.next_cover[int(state[at + COVER]), option]
                    other += end_value(roads, n, cover, end)
                add_measures(roads, n, t, option, overall, end, other, moves.measures)
                is_open = end >= roads.floor[n, t] - TOLERANCE
            moves.open[option] = is_open


@inner
def advance(
    roads: Roads, u: int, t: int, state: Floats, moves: Moves, option: int, after: Floats
) -> None:
    """Write the state that follows an option which `expand` has just tried."""
    first, years = roads.first_member[u], len(roads.discount)
    for member in range(roads.first_member[u + 1] - first):
        n, at = first + member, member * roads.columns
        store(after, at, repaired(roads, option, load(moves.worn, member)))
        after[at + TREATED] = 1.0 if roads.renews[option] else state[at + TREATED]
        after[at + COVER] = roads.next_cover[int(state[at + COVER]), option]
        ahead = at + LOSSES + N_INDICATORS * (t + 1)
        if roads.renews[option]:
            curves, family, worn = roads.curves, roads.family[n], moves.worn
            a, b = band_of(worn[member, 0]), band_of(worn[member, 1])
            c, d = band_of(worn[member, 2]), band_of(worn[member, 3])
            afresh = roads.latest_curve or state[at + TREATED] == 0.0
            for age in range(years - t - 1):
                column = ahead + N_INDICATORS * age
                loss = roads.wear[n] * vector_of(
                    curves[family, option, 0, a, age],
                    curves[family, option, 1, b, age],
                    curves[family, option, 2, c, age],
                    curves[family, option, 3, d, age],
                )
                store(after, column, loss if afresh else min(loss, load(state, column)))
        else:
            for age in range(years - t - 1):
                store(after, ahead + N_INDICATORS * age, load(state, ahead + N_INDICATORS * age))
        if roads.has_waits:
            ready, seals = at + LOSSES + N_INDICATORS * years, at + roads.columns - 1
            for k in range(len(roads.seals)):
                wait = roads.waits[option, k]
                after[ready + k] = max(state[ready + k], t + wait if wait else 0)
            after[seals] = roads.seal_count[option, 0] * state[seals] + roads.seal_count[option, 1]
