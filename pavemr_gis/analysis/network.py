"""Figures for a whole network: its condition, and the work that is overdue."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import (
    FREE,
    GOOD,
    TOLERANCE,
    Floats,
    Ineligibility,
    Outcome,
    Problem,
    ScenarioTree,
    State,
    ineligibility,
    step,
)


def area_shares(problem: Problem) -> Floats:
    area = problem.area if problem.area.any() else np.ones(problem.n_sections)
    return area / area.sum()


def mean_and_poor(problem: Problem, overall: Floats, poor_below: float) -> dict[str, float]:
    """The mean of the sections' overall conditions, and the share that is poor, both by area."""
    shares = area_shares(problem)
    poor = overall < poor_below - TOLERANCE
    return {"mean_condition": float(shares @ overall), "poor_share": float(shares @ poor)}


def final_condition(outcome: Outcome, poor_below: float) -> dict[str, float]:
    """At the plan's end: if budgets come as announced, and in the worst scenario."""
    problem = outcome.problem
    overall = outcome.overall[:, problem.tree.node[:, -1]]
    worst = float((area_shares(problem) @ overall).min())
    return {**mean_and_poor(problem, overall[:, 0], poor_below), "worst_mean_condition": worst}


def expected_spend(outcome: Outcome) -> float:
    """Agency cost over all years, undiscounted."""
    return float(outcome.agency_cost.sum(axis=0) @ outcome.problem.tree.node_probability)


def backlog(problem: Problem, condition: Floats, year: int, poor_below: float) -> float:
    """What it would cost, at that year's prices, to make every poor section good at once.

    Each gets the cheapest treatment that its triggers allow and that makes it good, or else the
    one that brings it nearest. Commitments, closures and waits between repeats are set aside.
    """
    n, years = problem.n_sections, problem.tree.n_years
    free = replace(
        problem,
        forbidden=np.broadcast_to(problem.forbidden.all(1, keepdims=True), problem.forbidden.shape),
        committed=np.full((n, years), FREE),
        project=None,
        floor=np.full((n, years), -np.inf),
    )
    state = State.bare(problem, year, condition)
    tried = [step(free, state, np.full(n, o)) for o in range(len(problem.catalogue.options))]
    cost = np.column_stack([one.agency_cost for one in tried])
    reached = np.column_stack([problem.overall(one.state.condition) for one in tried])
    reached[
        np.isin(
            ineligibility(free, state), (Ineligibility.NONE, Ineligibility.STOP_GAP), invert=True
        )
    ] = -np.inf
    enough = np.minimum(max(GOOD, poor_below), reached.max(axis=1, keepdims=True)) - TOLERANCE
    cheapest = np.where(reached >= enough, cost, np.inf).min(axis=1)
    return float(cheapest[problem.overall(condition) < poor_below - TOLERANCE].sum())


def scenario_table(tree: ScenarioTree, **columns: Floats) -> pd.DataFrame:
    """A row for each scenario, with its number, its words, its probability and these columns."""
    names = [tree.describe(s) for s in range(tree.n_scenarios)]
    lead = {"scenario": np.arange(tree.n_scenarios) + 1, "name": names}
    return pd.DataFrame(lead | {"probability": tree.probability} | columns)
