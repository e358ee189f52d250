"""How one section's condition moves through a year (eq. 2-13)."""

from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import BANDS, INDICATORS, TOLERANCE, Floats, Problem, State
from pavemr_gis.model.step import band_of

from .linear import OneOf, Program, Term, constant, looked_up, total


@dataclass(frozen=True, eq=False)
class Place:
    """One section at one node of the scenario tree.

    Scenarios share their nodes' variables (eq. 45).
    """

    program: Program
    problem: Problem
    section: int
    node: int

    @property
    def year(self) -> int:
        return int(self.problem.tree.node_year[self.node])

    def name(self, what: str, indicator: int | None = None) -> str:
        part = "" if indicator is None else f"_{INDICATORS[indicator]}"
        return f"{what}{part}_s{self.section + 1}_n{self.node + 1}"


@dataclass(frozen=True, eq=False)
class Pavement:
    """One section between two years: `model.State` in variables."""

    condition: list[Term]
    overall: Term
    losses: list[list[Term]]
    """By indicator, each later year's loss if no more work is done."""
    untreated: Term


def as_found(problem: Problem, state: State, section: int) -> Pavement:
    return Pavement(
        [constant(value) for value in state.condition[section]],
        constant(float(problem.overall(state.condition[section]))),
        [[constant(loss) for loss in row] for row in state.losses[section]],
        constant(not state.treated[section]),
    )


def advance(place: Place, before: Pavement, option: OneOf) -> tuple[Pavement, list[OneOf]]:
    """The pavement at the year's end, and each indicator's band where that matters."""
    curves = place.problem.catalogue.includes & place.problem.sets_curve
    keeps_curve = looked_up(option, {o: not curves[o].any() for o in option})
    untreated = before.untreated
    if before.losses[0][1:]:
        untreated = place.program.product(place.name("untreated"), keeps_curve, untreated)
    first_work = (before.untreated - untreated).within(0, 1)
    condition, losses, bands = [], [], []
    for i in range(len(INDICATORS)):
        worn = worn_condition(place, i, before)
        rates = _curve_rates(place, i, option)
        bands.append(condition_band(place, i, worn, rates))
        condition.append(repaired_condition(place, i, worn, option))
        offered = treated_losses(place, i, option, bands[i], rates)
        losses.append(
            [
                governing_loss(place, f"loss{age}", i, old, new, keeps_curve, first_work)
                for age, (old, new) in enumerate(zip(before.losses[i][1:], offered, strict=True), 1)
            ]
        )
    return Pavement(condition, overall_condition(place, condition), losses, untreated), bands


def worn_condition(place: Place, i: int, before: Pavement) -> Term:
    """Last year's condition less this year's loss, and at least 0 (2-5, 12)."""
    worn = before.condition[i] - before.losses[i][0]
    return place.program.maximum(place.name("worn", i), worn, constant(0.0))


def condition_band(place: Place, i: int, worn: Term, rates: dict[int, Floats]) -> OneOf:
    """The band of the worn condition (eq. 2-7). One stands for all where their curves are alike.

    A value on an edge fits the bands on both sides, which keeps the program a relaxation.
    `corrections` closes the wrong side if a solution takes it.
    """
    first, last = band_of(np.array([worn.low, worn.high])).tolist()
    if all((curve[first : last + 1] == curve[first]).all() for curve in rates.values()):
        return {first: constant(1.0)}
    name = place.name("band", i)
    band = place.program.one_of(name, list(range(first, last + 1)))
    bottom = {b: max(worn.low, b / BANDS) for b in band}
    top = {b: min(worn.high, (b + 1) / BANDS + TOLERANCE) for b in band}
    place.program.at_most(name, looked_up(band, bottom), worn)
    place.program.at_most(name, worn, looked_up(band, top))
    return band


def treated_losses(
    place: Place, i: int, option: OneOf, band: OneOf, rates: dict[int, Floats]
) -> list[Term]:
    """Each later year's step on the curves of this year's work, at its band (eq. 9, 10); 0 for
    none.

    Option times band is a table of shares whose rows and columns sum to those binaries.
    """
    program, name = place.program, place.name("work_in_band", i)
    years = range(place.problem.tree.n_years - place.year - 1)
    if not rates:
        return [constant(0.0) for _ in years]
    if len(band) == 1 or len(option) == 1:
        shares = {(o, b): option[o] if len(band) == 1 else band[b] for o in rates for b in band}
    else:
        shares = {(o, b): program.variable(f"{name}_{o}_{b}", 0, 1) for o in rates for b in band}
        for o in rates:
            program.equal(name, total(shares[o, b] for b in band), option[o])
        for b in band:
            program.at_most(name, total(shares[o, b] for o in rates), band[b])
    losses = []
    for age in years:
        most = max(rates[o][b, age] for o, b in shares)
        losses.append(total(x * rates[o][b, age] for (o, b), x in shares.items()).within(0, most))
    return losses


def governing_loss(
    place: Place, what: str, i: int, old: Term, new: Term, keeps_curve: Term, first_work: Term
) -> Term:
    """The smallest step of all work so far; the first work ends the untreated curve (eq. 8, 11)."""
    program, name = place.program, place.name(what, i)
    if keeps_curve.low == 1:
        return old
    if place.problem.curve_rule == "latest" or (
        old.fixed and _always_first(keeps_curve, first_work)
    ):
        loss = program.product(f"{name}_kept", keeps_curve, old) + new
    else:
        earlier = old + first_work * max(0.0, new.high - old.low)
        loss = program.minimum(f"{name}_smallest", earlier, new + keeps_curve * old.high)
    return program.named(name, loss.within(0.0, max(old.high, new.high)))


def repaired_condition(place: Place, i: int, worn: Term, option: OneOf) -> Term:
    """Worn condition plus the gains, at least any reset value and at most 1 (12)."""
    program, name = place.program, place.name("condition", i)
    gains, resets = place.problem.catalogue.gains[:, i], place.problem.catalogue.resets[:, i]

    def starting_from(value: float) -> Term:
        return looked_up(option, {o: min(1.0, max(value + gains[o], resets[o])) for o in option})

    least, most = starting_from(worn.low), starting_from(worn.high)
    if worn.fixed:
        return program.named(name, least)
    raised = worn + looked_up(option, {o: min(gains[o], 1.0 - worn.low) for o in option})
    raised = program.maximum(f"{name}_reset", raised, looked_up(option, dict(enumerate(resets))))
    exact = not _more_is_better(place)
    result = program.minimum(f"{name}_capped", raised, constant(1.0), exact=exact)
    result = program.named(name, result)
    # Implied by the rows above once the options are whole, and much tighter before that.
    program.at_most(name, least, result)
    program.at_most(name, result, most)
    return result.within(least.low, most.high)


def overall_condition(place: Place, condition: list[Term]) -> Term:
    """Equation 13."""
    weighted = total(q * weight for q, weight in zip(condition, place.problem.weights, strict=True))
    return place.program.named(place.name("overall"), weighted + place.problem.overall_constant)


def _always_first(keeps_curve: Term, first_work: Term) -> bool:
    """Whether any work now is the section's first, so that no earlier step competes."""
    rest = (keeps_curve + first_work).value
    return rest.constant == 1 and not any(rest.values())


def _more_is_better(place: Place) -> bool:
    """Whether nothing can be gained by understating the condition at this year's end."""
    problem = place.problem
    return bool(
        place.year == problem.tree.n_years - 1
        and problem.asset_value[place.section] >= 0
        and all(r.at_least == r.kind.rises_with_condition for r in problem.rules if r.by_area)
    )


def _curve_rates(place: Place, i: int, option: OneOf) -> dict[int, Floats]:
    """(band, later year) for each open option that starts a curve: its treatments' least step."""
    problem, n = place.problem, place.section
    later = problem.tree.n_years - place.year - 1
    rates = problem.wear[n] * problem.deterioration_rates[problem.family[n], :-1, :, i, :later]
    curves = problem.catalogue.includes & problem.sets_curve
    return {o: rates[curves[o]].min(axis=0) for o in option if curves[o].any()}
