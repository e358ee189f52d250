"""A guess at what a state will still cost. It only steers the long-horizon searches."""

import math

import numpy as np

from pavemr_gis.model import Floats
from pavemr_gis.model.arrays import N_INDICATORS, SKID

from .compiling import inline, inner
from .measures import CONDITION_AREA, GOOD_AREA, POOR_AREA
from .packing import COST, LOSSES, SPEND, Roads
from .year import end_value, vehicle_cost

MARKUP = 1.4  # Part of a treatment's gain is usually wasted on indicators that are already good.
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
                asset += now * (end_value(roads, n, 0, 0.45) - end_value(roads, n, 0, 0.95)) / 0.5
            else:
                asset += now * roads.asset_value[n]
        if t == years - 1:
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
    return 1e-100 + abs(cost_to_go[t, 0] + cost_to_go[t, 1] + cost_to_go[t, 2] + cost_to_go[t, 3])


@inline
def wear_ahead(roads: Roads, u: int, cost_to_go: Floats, t: int, state: Floats) -> float:
    """The estimated cost of a state's losses after year t, judged by its first section."""
    total, fade = 0.0, 1.0
    for year in range(t + 1, len(cost_to_go)):
        here = 0.0
        for i in range(N_INDICATORS):
            here += cost_to_go[year, i] * state[LOSSES + N_INDICATORS * year + i]
        total += fade * here
        fade *= FADE
    if len(roads.pace):
        pace = roads.pace[roads.family[roads.first_member[u]], 0]
        total *= pace[int(state[0] * (len(pace) - 1))]
    return total


@inline
def distress_ahead(cost_to_go: Floats, t: int, condition: Floats) -> float:
    """The estimated cost of the condition at the end of year t."""
    total = 0.0
    for i in range(N_INDICATORS):
        total += cost_to_go[t, i] * (1.0 - condition[i])
    return total


@inline
def cell_of(
    cost_to_go: Floats, t: int, condition: Floats, wear: float, size: float, salt: int
) -> int:
    """A hash that states share when they differ by less than about `size` in money."""
    key = salt * 1_000_003 + math.floor(wear / size)
    for i in range(N_INDICATORS):
        key = key * 6364136223846793005 + math.floor(cost_to_go[t, i] * (1.0 - condition[i]) / size)
    return key * 6364136223846793005
