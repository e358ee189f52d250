"""A guess at what a state will still cost. It only steers the long-horizon searches."""

import math

import numpy as np

from pavemr_gis.model import Floats
from pavemr_gis.model.arrays import N_INDICATORS, SKID

from .compiling import inline, inner, whole
from .measures import CONDITION_AREA, GOOD_AREA, POOR_AREA
from .packing import COST, LOSSES, SPEND, Roads
from .vectors import Vector, load, rounded_down, total
from .year import end_value, overall_of, vehicle_cost

MARKUP = 1.4  # Part of a treatment's gain is usually wasted on indicators that are already good.
HASH = np.sqrt([2e12, 3e12, 5e12, 7e12])  # Factors of a cell's hash.
FADE = 0.75  # A year. Later work is likely to replace the distant losses.


@inner
def estimate_cost_to_go(
    roads: Roads, u: int, duals: Floats, markup: float, cost_to_go: Floats
) -> None:
    """(year, indicator): the worth of one unit of condition at the end of each year.

    Lost condition is either endured or bought back with the best-value treatment, marked up.
    `duals` is (year, measure).
    """
    years, first, end = len(roads.discount), roads.first_member[u], roads.first_member[u + 1]
    for t in range(years - 1, -1, -1):
        now, asked, asset = duals[t, COST] * roads.discount[t], 0.0, 0.0
        for n in range(first, end):
            asked += 1e-12 * roads.area[n]  # Never nothing, so that states stay apart.
            asked += now * roads.condition_prices[t] * roads.importance[n]
            for m in range(len(roads.measure_kind)):
                if roads.measure_kind[m] == CONDITION_AREA or roads.measure_kind[m] == GOOD_AREA:
                    asked -= duals[t, 2 + m] * roads.area[n]
                elif roads.measure_kind[m] == POOR_AREA:
                    asked += duals[t, 2 + m] * roads.area[n]
            if len(roads.end_table):
                asset += (
                    now
                    * (end_value(roads, n, whole(0), 0.45) - end_value(roads, n, whole(0), 0.95))
                    / 0.5
                )
            else:
                asset += now * roads.asset_value[n]
        if t == years - 1 or len(roads.end_table):
            for i in range(N_INDICATORS):
                cost_to_go[t, i] = roads.weights[i] * (asset + asked)
            continue
        weight, slope, crash = duals[t + 1, COST] * roads.discount[t + 1], 0.0, 0.0
        for n in range(first, end):
            slope += (
                vehicle_cost(roads, n, t + 1, 0.55) - vehicle_cost(roads, n, t + 1, 0.95)
            ) / 0.4
            crash += roads.crash_cost[n, t + 1]
        bought, per_dollar = np.inf, max(0.0, roads.spend_weight * weight + duals[t + 1, SPEND])
        for k in range(len(roads.scaled)):
            gain, paid = 0.0, 0.0
            for i in range(N_INDICATORS):
                gain += roads.weights[i] * max(roads.gains[k + 1, i], roads.resets[k + 1, i] - 0.4)
            if gain > 0.0 and not roads.scaled[k] and roads.cost_cap[first, t + 1, k] > -np.inf:
                for n in range(first, end):
                    paid += (
                        roads.cost[n, t + 1, k] * per_dollar
                        + weight * roads.delay_cost[n, t + 1, k]
                    )
                bought = min(bought, paid / gain)
        for i in range(N_INDICATORS):
            later = min(cost_to_go[t + 1, i], markup * bought * roads.weights[i])
            cost_to_go[t, i] = roads.weights[i] * (weight * max(0.0, slope) + asked) + later
        cost_to_go[t, SKID] += weight * crash


@inline
def worth_of_condition(cost_to_go: Floats, t: int) -> float:
    """The estimated worth of one unit of overall condition at the end of year t. Never zero."""
    return 1e-100 + abs(total(load(cost_to_go, t)))


@inline
def wear_ahead(roads: Roads, u: int, cost_to_go: Floats, t: int, state: Floats) -> float:
    """The estimated cost of a state's losses after year t, judged by its first section."""
    by_indicator, fade = load(cost_to_go, t) * 0.0, 1.0
    for year in range(t + 1, min(len(cost_to_go), t + 11)):
        losses = load(state, LOSSES + N_INDICATORS * year)
        by_indicator, fade = by_indicator + load(cost_to_go, year) * losses * fade, fade * FADE
    wear = total(by_indicator)
    if len(roads.pace):
        pace = roads.pace[roads.family[roads.first_member[u]], 0]
        wear *= pace[int(state[0] * (len(pace) - 1))]
    return wear


@inline
def continuation(roads: Roads, u: int, t: int, cover: int, condition: Vector) -> float:
    """What a project's state after year t would cost were the plan to end then, for a weight of 1.

    Where the end value is a continuation, this is a far better estimate than a straight line.
    """
    n, last = roads.first_member[u], len(roads.discount) - 1
    value = end_value(roads, n, cover, overall_of(roads, condition)) / max(roads.share[n], 1e-9)
    prices = roads.condition_prices
    return roads.discount[t] * value * (prices[t] / prices[last] if prices[last] else 1.0)


@inline
def cell_of(distress: Vector, wear: float, size: float, salt: int) -> int:
    """A hash that states share when they differ by less than about `size` in money."""
    fineness = 1.0 / size
    key = total(rounded_down(distress * fineness) * load(HASH, 0))
    return int(key) + 1_000_003 * math.floor(wear * fineness) + 7919 * salt
