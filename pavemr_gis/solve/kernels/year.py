"""The model's yearly step for one section, all options at once."""

import math
from typing import NamedTuple

import numpy as np

from pavemr_gis.model import BANDS, FREE, NOTHING, TOLERANCE, Flags, Floats
from pavemr_gis.model.arrays import N_INDICATORS, OVERALL, SKID

from .compiling import inline
from .measures import measure_value
from .packing import COST, LOSSES, SPEND, TREATED, Roads


class Moves(NamedTuple):
    """What `expand` finds. Figures are set only for the options that are open."""

    open: Flags  # (option,)
    measures: Floats  # (option, measure)
    condition: Floats  # (option, indicator) at the year's end
    worn: Floats  # (indicator,)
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
        np.zeros(treatments + 128, dtype=bool),
        np.zeros(treatments + 16),
    )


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
def option_open(roads: Roads, n: int, t: int, option: int, allowed: Flags, overall: float) -> bool:
    """Every bar but the floor, given the treatments that are allowed."""
    if roads.committed[n, t] != FREE:
        return option == roads.committed[n, t]
    if option == NOTHING:
        return overall >= roads.stop_gap_below[n] - TOLERANCE
    place = 0
    while roads.members[option, place] >= 0:
        if not allowed[roads.members[option, place]]:
            return False
        place += 1
    return True


@inline
def repaired(roads: Roads, option: int, i: int, worn: float) -> float:
    return min(1.0, max(worn + roads.gains[option, i], roads.resets[option, i]))


@inline
def fill_measures(
    roads: Roads,
    n: int,
    t: int,
    option: int,
    treatment_cost: Floats,
    users: float,
    end: float,
    out: Floats,
) -> None:
    """The year's measures, from treatment costs, road users' cost and final overall condition."""
    spend, delay, place = 0.0, 0.0, 0
    while roads.members[option, place] >= 0:
        spend += treatment_cost[roads.members[option, place]]
        delay += roads.delay_cost[n, t, roads.members[option, place]]
        place += 1
    lost = roads.asset_value[n] * (1.0 - end) if t == len(roads.discount) - 1 else 0.0
    out[COST] = roads.discount[t] * (spend + delay + users + lost)
    out[SPEND] = spend
    for m in range(len(roads.measure_kind)):
        counted = 0.0
        for p in range(place):
            if roads.measure_treatments[m, roads.members[option, p]]:
                counted += treatment_cost[roads.members[option, p]]
        kind, poor_below = roads.measure_kind[m], roads.measure_poor_below[m]
        out[2 + m] = measure_value(kind, counted, roads.area[n], end, poor_below)


@inline
def expand(roads: Roads, n: int, t: int, state: Floats, moves: Moves) -> None:
    """Try every option on section n in year t."""
    overall = overall_of(roads, state)
    ready = LOSSES + N_INDICATORS * len(roads.discount)
    for k in range(len(roads.scaled)):
        treatment_cost = roads.cost[n, t, k] * (1.0 - overall if roads.scaled[k] else 1.0)
        moves.treatment_cost[k] = treatment_cost
        moves.allowed[k] = (
            treatment_cost <= roads.cost_cap[n, t, k] + TOLERANCE
            and (not roads.has_repeats or t >= state[ready + k])
            and triggered(roads, n, k, state, state, overall, overall)
        )
    for i in range(N_INDICATORS):
        moves.worn[i] = max(0.0, state[i] - state[LOSSES + N_INDICATORS * t + i])
    users = vehicle_cost(roads, n, t, overall) + roads.crash_cost[n, t] * (1.0 - state[SKID])
    for option in range(len(roads.members)):
        moves.open[option] = False
        if option_open(roads, n, t, option, moves.allowed, overall):
            for i in range(N_INDICATORS):
                moves.condition[option, i] = repaired(roads, option, i, moves.worn[i])
            end = overall_of(roads, moves.condition[option])
            moves.open[option] = end >= roads.floor[n, t] - TOLERANCE
            fill_measures(
                roads, n, t, option, moves.treatment_cost, users, end, moves.measures[option]
            )


@inline
def advance(
    roads: Roads, n: int, t: int, state: Floats, moves: Moves, option: int, after: Floats
) -> None:
    """Write the state that follows an option which `expand` has just tried."""
    years = len(roads.discount)
    for i in range(N_INDICATORS):
        after[i] = moves.condition[option, i]
    for column in range(LOSSES + N_INDICATORS * (t + 1), len(state)):
        after[column] = state[column]
    after[TREATED] = state[TREATED]
    afresh, place = roads.latest_curve or state[TREATED] == 0.0, 0
    while roads.members[option, place] >= 0:
        k = roads.members[option, place]
        place += 1
        if roads.has_repeats:
            after[LOSSES + N_INDICATORS * years + k] = t + roads.repeat_after[k]
        if roads.sets_curve[k]:
            for i in range(N_INDICATORS):
                curve = roads.deterioration_rates[roads.family[n], k, i, band_of(moves.worn[i])]
                for age in range(years - t - 1):
                    column, loss = (
                        LOSSES + N_INDICATORS * (t + 1 + age) + i,
                        roads.wear[n] * curve[age],
                    )
                    after[column] = loss if afresh else min(loss, after[column])
            afresh, after[TREATED] = False, 1.0
