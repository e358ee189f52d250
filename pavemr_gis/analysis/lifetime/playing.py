"""Plays a strategy forward: plan, do the first year, let the roads age, and plan again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import TOLERANCE, Floats, Ints, NoPlanError, Problem, State, start
from pavemr_gis.model.replay import allowance
from pavemr_gis.model.step import treatment_costs
from pavemr_gis.solve.ranking import benchmarks
from pavemr_gis.solve.ranking.effectiveness import LIFE, far_sighted_start

from ..network import area_shares
from ..runner import Runner
from .future import Future

Strategy = Callable[[Problem], Ints]
"""From the next years' problem to each section's option in the first of them."""


@dataclass(frozen=True, eq=False)
class Course:
    """What a strategy leads to. Each array has a value for each year."""

    spend: Floats
    mean_condition: Floats
    """At the year's end, weighted as the plan's aim weights it."""
    poor_share: Floats
    years_over_budget: int
    """Those in which commitments, floors or stop-gap rules demanded more than there was."""

    @property
    def lifetime_condition(self) -> float:
        return float(self.mean_condition.mean())


def play(future: Future, strategy: Strategy, share: float, poor_below: float) -> Course:
    """The course of a strategy that gets this share of every budget."""
    source, roads, carried, over = future.source, future.today(), 0.0, 0
    weight = area_shares(source) if source.importance is None else source.importance
    years = []
    for _ in range(future.years):
        seen = future.seen_from(roads, share, carried)
        options, budget = strategy(seen), float(seen.tree.budgets[0, 0])
        prices = treatment_costs(seen, State.bare(seen, 0, seen.condition))
        spend = float((prices * source.catalogue.includes[options]).sum())
        over += spend > budget + allowance(budget)
        roads, carried = future.after(roads, options), source.carry_over * max(0.0, budget - spend)
        overall = source.overall(roads.state.condition)
        poor = area_shares(source) @ (overall < poor_below - TOLERANCE)
        years.append((spend, np.average(overall, weights=weight), poor))
    spent, mean, poor_share = np.array(years).T
    return Course(spent, mean, poor_share, over)


def optimising(runner: Runner) -> Strategy:
    """PaveMR's own search. In a year with no valid plan, it falls back on benefit/cost ranking."""

    def choose(seen: Problem) -> Ints:
        message = f"Planning again in {seen.tree.first_year}"
        try:
            return runner.solve(seen, message, options=runner.for_sweeps).choices[:, 0]
        except NoPlanError:
            return RANKINGS["benefit_cost"](seen)

    return choose


def _ranking(plan: benchmarks.Planner, first: Callable[[Problem], State] = start) -> Strategy:
    return lambda seen: plan(seen, first(seen), seen.tree.budgets[0], None)[seen.projects.number, 0]


RANKINGS = {
    "benefit_cost": _ranking(benchmarks.by_benefit_cost),
    "cost_effectiveness": _ranking(
        benchmarks.by_cost_effectiveness, lambda seen: far_sighted_start(seen, LIFE)
    ),
    "worst_first": _ranking(benchmarks.by_worst_first),
    "do_nothing": _ranking(benchmarks.by_doing_nothing),
}
