"""The least yearly budget with which a target can be met, found by bisection."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pavemr_gis.inputs.scales import Scale
from pavemr_gis.model import InputError, NoPlanError, Plan, Problem, Rule, replay, short_money
from pavemr_gis.model.money import rounded_down, rounded_up
from pavemr_gis.remedies import command, option
from pavemr_gis.solve.ranking.purse import pools

from .answer import Answer, Figure, named_reading, percent
from .deterministic import with_certain_budgets
from .network import area_shares
from .runner import Runner

# The search ends when the budget is known to this share; or to the second, once a try has ended
# with neither plan nor proof, since such tries are slow.
PRECISION, ROUGH_PRECISION = 0.005, 0.02
USUAL_TRIES, MOST_TRIES = 10, 40
# Any valid plan settles a try, so the gap is wide. A try that finds none may prove nothing.
TRY_GAP = 0.5
# Where the last failed try proved nothing, these shares of its budget are tried for a proof.
PROOF_TRIES = (0.99, 0.97)
# Under a time limit, a budget is a result only if this share of it is proved too little.
SETTLED = 0.9


@dataclass(frozen=True)
class Target:
    """For the whole network, by area, at the end of `first_year` and of every later year."""

    mean_condition: float | None = None
    poor_share: float | None = None
    first_year: int | None = None
    """A calendar year. None is the plan's last."""

    @classmethod
    def holding(
        cls, problem: Problem, poor_share: float | None = None, first_year: int | None = None
    ) -> "Target":
        """Today's mean condition, by default in every year."""
        today = float(area_shares(problem) @ problem.overall(problem.condition))
        return cls(today, poor_share, problem.tree.first_year if first_year is None else first_year)

    def rules(self, problem: Problem, poor_below: float) -> tuple[Rule, ...]:
        years, everyone = problem.tree.years, np.ones(problem.n_sections, dtype=bool)
        if self.first_year is not None and self.first_year not in years:
            raise InputError(
                f"The target's year {self.first_year} is outside the plan, {years[0]} to "
                f"{years[-1]}. Choose one of those, or plan more years with {option('years')}."
            )
        rules = []
        for t in range(years.index(self.first_year or years[-1]), len(years)):
            rule = Rule(
                "the network", "mean_condition", t, everyone, 0.0, True, poor_below=poor_below
            )
            if self.mean_condition is not None:
                rules.append(replace(rule, limit=self.mean_condition))
            if self.poor_share is not None:
                rules.append(
                    replace(rule, measure="poor_share", limit=self.poor_share, at_least=False)
                )
        return tuple(rules)

    def describe(self, problem: Problem, scale: Scale) -> str:
        aims, last = [], problem.tree.years[-1]
        if self.mean_condition is not None:
            mean = named_reading(scale, float(scale.from_condition(self.mean_condition)))
            aims.append(f"a mean condition of {mean} or better")
        if self.poor_share is not None:
            aims.append(f"at most {percent(self.poor_share)} of the area poor")
        when = (
            f"by {last}" if self.first_year in (None, last) else f"from {self.first_year} to {last}"
        )
        return f"{' and '.join(aims)} {when}"


def least_budget(
    problem: Problem,
    target: tuple[Rule, ...],
    aim: str,
    runner: Runner,
    price_range: tuple[float, float] | None = None,
) -> Answer:
    """The least budget, equal in every year and arriving in full, for which a plan was found."""
    own = tuple(rule for rule in problem.rules if rule not in pools(problem))
    search = _Search(replace(problem, rules=own + target), runner)
    ample = float((problem.cost @ problem.catalogue.includes.T).max(axis=2).sum(axis=0).max())
    budget = min(ample, float(problem.tree.budgets[0].mean()) or ample / 100)
    while not search.meets(budget) and budget < ample:
        budget = min(ample, 3 * budget)
    if search.enough < math.inf and search.short < 0:
        search.meets(0.0)
    for _ in range(MOST_TRIES):
        precision = PRECISION if search.short == search.proved_short else ROUGH_PRECISION
        if search.enough in (0, math.inf) or search.short >= (1 - precision) * search.enough:
            break
        search.meets((search.short + search.enough) / 2)
    for budget in [search.short * share for share in PROOF_TRIES]:
        if budget > max(0.0, search.proved_short):
            search.meets(budget)
    enough = None if search.enough == math.inf else search.enough
    # A least share of the budget can be harder to spend from a larger one, so a proof stops there.
    nested = not any(rule.of_budget and rule.at_least for rule in problem.rules)
    proved = search.proved_short if nested and search.proved_short >= 0 else None
    near = enough == 0 or (enough is not None and search.proved_short >= SETTLED * enough)
    settled = near or proved == ample or not search.doubtful or runner.options.time_limit is None
    summary: dict[str, Figure] = {
        "target": aim,
        "least_budget": enough if settled else None,
        "proved_too_little": proved,
        "least_budget_unsolved": not settled,
    }
    if not settled:
        return Answer({}, summary, (_unsettled(aim, enough),))
    findings = list(_findings(problem, aim, enough, proved, impossible=proved == ample))
    if price_range and enough:
        low, high = (float(f"{enough * factor:.2g}") for factor in price_range)
        summary |= {"least_budget_low": low, "least_budget_high": high}
        findings.append(
            "These sums rest on built-in prices, and are not fit to quote. At other agencies' "
            f"prices the need would be from about {short_money(low)} to {short_money(high)} a "
            f"year. Give one price that you know, as {option('settings', 'known_price=6=45/yd2')}, "
            f"or all of them in the file that {command('init')} writes."
        )
    return Answer({}, summary, tuple(findings))


def _unsettled(aim: str, enough: float | None) -> str:
    most = "" if enough is None else f" It is at most {short_money(rounded_up(enough, 3))} a year."
    return (
        f"The time limit left the least budget for {aim} unsolved.{most} Allow a longer "
        f"{option('time_limit')}."
    )


class _Search:
    def __init__(self, problem: Problem, runner: Runner) -> None:
        self.problem, self.runner = problem, runner
        self.short = self.proved_short = -1.0
        self.enough = math.inf
        self.doubtful = False
        """Whether a try has ended with neither a plan nor a proof."""
        self.plan: Plan | None = None

    def meets(self, budget: float) -> bool:
        message = f"Trying the target with {short_money(budget)} a year"
        options = self.runner.aiming_at(TRY_GAP)
        try:
            self.plan = self.runner.solve(self._at(budget), message, self.plan, options=options)
        except NoPlanError as error:
            self.short, self.doubtful = budget, self.doubtful or not error.proved
            self.proved_short = budget if error.proved else self.proved_short
            return False
        spent = min(budget, float(self.plan.outcome.agency_cost.sum(axis=0).max()))
        self.enough = budget if replay(self._at(spent), self.plan.choices).violations else spent
        return True

    def _at(self, budget: float) -> Problem:
        return with_certain_budgets(self.problem, np.full(self.problem.tree.n_years, budget))


def _findings(
    problem: Problem, aim: str, enough: float | None, proved: float | None, *, impossible: bool
) -> Iterator[str]:
    if enough is None:
        lead = "No budget gives" if impossible else "No plan was found, at any budget, that gives"
        yield f"{lead} {aim} with these treatments and rules."
        return
    if enough == 0:
        yield f"The network has {aim} with no money at all."
        return
    shown, proof = short_money(rounded_up(enough, 3)), "No lower budget is proved too little."
    if proved is not None and proved < enough:
        proof = f"{short_money(rounded_down(proved, 3))} is proved too little."
    yield f"{shown} a year, arriving in full, gives {aim}. {proof}"
    tree = problem.tree
    funded = tree.budgets[0] > 0
    kept = float((tree.budgets[:, funded] / tree.budgets[0, funded]).min(initial=1.0))
    if 0 < kept < 1:
        yield (
            f"To be left with that after a cut of {percent(1 - kept)}, ask for "
            f"{short_money(rounded_up(enough / kept, 3))} a year."
        )
