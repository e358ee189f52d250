"""Figures for a whole network: its condition, and the work that is overdue."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.inputs.scales import Scale
from pavemr_gis.model import (
    FREE,
    GOOD,
    NOTHING,
    TOLERANCE,
    Floats,
    Ineligibility,
    Outcome,
    Problem,
    ScenarioTree,
    State,
    ineligibility,
    replay,
)
from pavemr_gis.model.step import treatment_costs, worn

from .answer import INDEX, is_money


def area_shares(problem: Problem) -> Floats:
    area = problem.area if problem.area.any() else np.ones(problem.n_sections)
    return area / area.sum()


def mean_and_poor(
    problem: Problem, overall: Floats, poor_below: float, scale: Scale = INDEX
) -> dict[str, float]:
    """By area: the sections' mean condition, their mean reading on `scale`, and the poor share."""
    shares = area_shares(problem)
    return {
        "mean_condition": float(shares @ overall),
        "condition": round(float(shares @ scale.from_condition(overall)), scale.decimals + 4),
        "poor_share": float(shares @ (overall < poor_below - TOLERANCE)),
    }


def final_condition(outcome: Outcome, poor_below: float, scale: Scale = INDEX) -> dict[str, float]:
    """At the plan's end: if budgets come as announced, and in the worst scenario."""
    problem = outcome.problem
    overall = outcome.overall[:, problem.tree.node[:, -1]]
    lowest = (area_shares(problem) @ overall).argmin()
    announced, worst = (
        mean_and_poor(problem, overall[:, s], poor_below, scale) for s in (0, lowest)
    )
    return announced | {f"worst_{key}": worst[key] for key in ("mean_condition", "condition")}


def final_backlog(outcome: Outcome, poor_below: float) -> float:
    """The backlog at the plan's end, if budgets come as announced."""
    problem, tree = outcome.problem, outcome.problem.tree
    return backlog(problem, outcome.condition[:, tree.node[0, -1]], tree.n_years - 1, poor_below)


def expected_spend(outcome: Outcome) -> float:
    """Agency cost over all years, undiscounted."""
    return float(outcome.agency_cost.sum(axis=0) @ outcome.problem.tree.node_probability)


def without_work(problem: Problem) -> Outcome:
    """No work at all, committed or not. Its nodes are the years."""
    tree = ScenarioTree.certain(problem.tree.first_year, problem.tree.budgets[0])
    idle = np.full((problem.n_sections, tree.n_years), NOTHING)
    return replay(replace(problem, tree=tree, rules=()), idle)


def money_per_point(outcome: Outcome) -> float:
    """What one point of the objective is worth. Under the cost objective, points are money.

    Under the other, it is what the plan spends on average for each point by which it beats no work.
    """
    if is_money(outcome.problem):
        return 1.0
    gained, spend = (
        without_work(outcome.problem).expected_cost - outcome.expected_cost,
        expected_spend(outcome),
    )
    return spend / gained if gained > 0 and spend > 0 else 1.0


def backlog(problem: Problem, condition: Floats, year: int, poor_below: float) -> float:
    """What it would cost, at that year's prices, to make every poor section good at once.

    Each gets the cheapest treatment that its triggers allow and that makes it good, or else the
    one that brings it nearest. Commitments, closures and waits between repeats are set aside.
    """
    poor = np.flatnonzero(problem.overall(condition) < poor_below - TOLERANCE)
    if not len(poor):
        return 0.0
    view, shape = problem.take(poor), (len(poor), problem.tree.n_years)
    free = replace(
        view,
        forbidden=np.broadcast_to(view.forbidden.all(1, keepdims=True), view.forbidden.shape),
        committed=np.full(shape, FREE),
        floor=np.full(shape, -np.inf),
    )
    state = State.bare(view, year, condition[poor])
    cost, reached = repairs(free, state)
    allowed = np.isin(ineligibility(free, state), (Ineligibility.NONE, Ineligibility.STOP_GAP))
    reached[~allowed] = -np.inf
    enough = np.minimum(max(GOOD, poor_below), reached.max(axis=1, keepdims=True)) - TOLERANCE
    return float(np.where(reached >= enough, cost, np.inf).min(axis=1).sum())


def repairs(problem: Problem, state: State) -> tuple[Floats, Floats]:
    """(section, option): each option's cost, and the overall condition that it leaves."""
    catalogue, before = problem.catalogue, worn(problem, state.condition, state.losses[:, :, 0])
    after = catalogue.repaired(before[:, None], np.arange(len(catalogue.options)))
    return treatment_costs(problem, state) @ catalogue.includes.T, problem.overall(after)


def scenario_table(tree: ScenarioTree, **columns: Floats) -> pd.DataFrame:
    """A row for each scenario, with its number, its words, its probability and these columns."""
    names = [tree.describe(s) for s in range(tree.n_scenarios)]
    lead = {"scenario": np.arange(tree.n_scenarios) + 1, "name": names}
    return pd.DataFrame(lead | {"probability": tree.probability} | columns)
