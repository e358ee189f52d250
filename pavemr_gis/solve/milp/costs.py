"""What one section costs in a year (eq. 1, 14-16, 19-27, 30). Money is undiscounted."""

from pavemr_gis.model.arrays import SKID

from .choices import applies
from .condition import Pavement, Place
from .linear import OneOf, Term, constant, looked_up, total


def agency_cost(place: Place, before: Pavement, option: OneOf) -> list[Term]:
    """Each treatment's cost, scaled by distress for localized work (eq. 14-16)."""
    spend = []
    for k, cost in enumerate(place.problem.cost[place.section, place.year]):
        amount = applies(place, option, k)
        if place.problem.catalogue.scaled[k]:
            name = place.name(f"distress{k + 1}")
            amount = place.program.product(name, amount, 1 - before.overall)
        spend.append(amount * cost)
    return spend


def delay_cost(place: Place, option: OneOf) -> Term:
    problem = place.problem
    by_option = problem.catalogue.includes @ problem.delay_cost[place.section, place.year]
    return looked_up(option, dict(enumerate(by_option)))


def vehicle_cost(place: Place, before: Pavement) -> Term:
    """Two straight pieces (eq. 19-27).

    The choice of piece needs a binary only if they are concave.
    """
    worst, critical, best = place.problem.vehicle_cost[place.section, place.year]
    bend = place.problem.critical_overall[place.section]
    poor_slope, good_slope = (critical - worst) / bend, (best - critical) / (1.0 - bend)
    past_bend = place.program.maximum(
        place.name("good_zone"), before.overall - bend, constant(0.0), exact=good_slope < poor_slope
    )
    return before.overall * poor_slope + past_bend * (good_slope - poor_slope) + (worst - best)


def crash_cost(place: Place, before: Pavement) -> Term:
    return (1 - before.condition[SKID]) * place.problem.crash_cost[place.section, place.year]


def salvage_loss(place: Place, after: Pavement) -> Term:
    """The consumed asset value, in the last year (eq. 1)."""
    if place.year < place.problem.tree.n_years - 1:
        return constant(0.0)
    return (1 - after.overall) * place.problem.asset_value[place.section]


def change_cost(place: Place, option: OneOf, announced: OneOf) -> Term:
    """The charge for each treatment that differs from the baseline's: |x − y| (eq. 1, 30)."""
    problem, parts = place.problem, []
    charges = problem.change_cost + problem.change_share * problem.cost[place.section, place.year]
    for k, charge in enumerate(charges):
        here, there = applies(place, option, k), applies(place, announced, k)
        both = place.program.minimum(place.name(f"kept{k + 1}"), here, there, exact=False)
        parts.append((here + there - both * 2) * charge)
    return total(parts)


def condition_cost(place: Place, option: OneOf, after: Pavement) -> Term:
    """The shortfall in condition at the year's end, in money, and any surcharge on the work."""
    problem, n, t = place.problem, place.section, place.year
    cost = (1 - after.overall) * (problem.condition_prices[t] * problem.condition_weight[n])
    if problem.surcharge is None:
        return cost
    by_option = problem.catalogue.includes @ problem.surcharge[n, t]
    return cost + looked_up(option, dict(enumerate(by_option)))
