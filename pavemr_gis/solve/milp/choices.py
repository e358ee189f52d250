"""Which options one section may take in a year (18, 28, 29, 31-44, and the agency's own rules)."""

import numpy as np

from pavemr_gis.model import FREE, NOTHING, TOLERANCE, Flags, Floats, Ints
from pavemr_gis.model.arrays import OVERALL
from pavemr_gis.model.replay import allowance

from .condition import Pavement, Place
from .linear import OneOf, Term, constant, looked_up


def one_option(place: Place, before: Pavement, ready: Ints, earlier: list[OneOf]) -> OneOf:
    """Nothing, one treatment or an allowed combination (eq. 28, 29). Empty where none is open."""
    problem, n, t = place.problem, place.section, place.year
    if problem.committed[n, t] != FREE:
        return {int(problem.committed[n, t]): constant(1.0)}
    values = [*before.condition, before.overall]
    low, high = _option_limits(place)
    barred = problem.forbidden[n, t] | (t < ready)
    is_open = (
        (low <= [value.high for value in values]).all(axis=1)
        & (high >= [value.low for value in values]).all(axis=1)
        & ~(problem.catalogue.includes & barred).any(axis=1)
        & _affordable(place, before.overall)
    )
    if not is_open.any():
        return {}
    option = place.program.one_of(place.name("option"), np.flatnonzero(is_open).tolist())
    condition_limits(place, option, values, low, high)
    years_between_repeats(place, option, earlier)
    return option


def applies(place: Place, option: OneOf, treatment: int) -> Term:
    """The paper's y: 1 where the option taken includes the treatment."""
    includes = place.problem.catalogue.includes
    return looked_up(option, {o: includes[o, treatment] for o in option})


def technical_constraints(place: Place) -> tuple[Floats, Floats]:
    """(treatment, 5): the least and greatest starting condition of each treatment (eq. 31-44)."""
    problem = place.problem
    low, high = problem.trigger_low[place.section], problem.trigger_high[place.section]
    if not problem.technical_constraints:
        return np.full(low.shape, -np.inf), np.full(high.shape, np.inf)
    return low - TOLERANCE, high + TOLERANCE


def no_dearer_than_rehabilitation(place: Place) -> Floats:
    """(treatment,): the least overall condition at which the price keeps its cap (eq. 18)."""
    catalogue, cost = place.problem.catalogue, place.problem.cost[place.section, place.year]
    cap = np.where(catalogue.cost_caps, cost, np.inf).min(axis=1) + TOLERANCE
    least = np.where(cost > cap, np.inf, -np.inf)
    scaled = catalogue.scaled & (cost > 0)
    least[scaled] = 1.0 - cap[scaled] / cost[scaled]
    return least


def condition_limits(
    place: Place, option: OneOf, values: list[Term], low: Floats, high: Floats
) -> None:
    """Keep the starting condition within the limits of the option taken (eq. 18, 31-44)."""
    name = place.name("trigger")
    for i, value in enumerate(values):
        least = looked_up(option, {o: max(low[o, i], value.low) for o in option})
        most = looked_up(option, {o: min(high[o, i], value.high) for o in option})
        place.program.at_most(name, least, value)
        place.program.at_most(name, value, most)


def years_between_repeats(place: Place, option: OneOf, earlier: list[OneOf]) -> None:
    """No treatment follows another sooner than the catalogue allows."""
    waits = place.problem.catalogue.waits
    for first, second in np.argwhere(waits > 1).tolist():
        for past in earlier[max(0, place.year - waits[first, second] + 1) :]:
            both = applies(place, option, second) + applies(place, past, first)
            place.program.at_most(place.name("repeat"), both, constant(1.0))


def condition_floor(place: Place, after: Pavement) -> None:
    floor = place.problem.floor[place.section, place.year]
    if np.isfinite(floor):
        place.program.at_most(place.name("floor"), constant(floor - TOLERANCE), after.overall)


def _option_limits(place: Place) -> tuple[Floats, Floats]:
    """(option, 5): the starting condition that all of an option's treatments allow."""
    low, high = technical_constraints(place)
    low[:, OVERALL] = np.maximum(low[:, OVERALL], no_dearer_than_rehabilitation(place))
    includes = place.problem.catalogue.includes[:, :, None]
    low = np.where(includes, low, -np.inf).max(axis=1)
    low[NOTHING, OVERALL] = place.problem.stop_gap_below[place.section] - TOLERANCE
    return low, np.where(includes, high, np.inf).min(axis=1)


def _affordable(place: Place, overall: Term) -> Flags:
    problem = place.problem
    scale = np.where(problem.catalogue.scaled, 1.0 - overall.high, 1.0)
    least = problem.catalogue.includes @ (problem.cost[place.section, place.year] * scale)
    budget = problem.spend_cap[place.node]
    return least <= budget + allowance(budget)
