"""The plan for the budgets that really came."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pavemr_gis.analysis.deterministic import remainder
from pavemr_gis.model import (
    Floats,
    Ints,
    Plan,
    Problem,
    Progress,
    ScenarioTree,
    replay,
    short_money,
)
from pavemr_gis.planfile import PlanResult
from pavemr_gis.solve import SolveOptions, solve
from pavemr_gis.solve.deadline import clock

from .revised import RevisedPlan, with_plan

# A budget that was rounded to four digits still names its scenario.
ROUNDING = 5e-4


@dataclass(frozen=True, eq=False)
class Recourse:
    plan: Plan
    """At its true costs. It has no bound: it was not made to minimise its own objective."""
    changes: int
    """Treatments that differ from the announced ones, if later budgets come as expected."""
    change_cost: float
    """Of the departures from the announced plan, expected and discounted."""
    gap_money: float | None
    """The most that another plan with the same history could save, change cost included."""


def matching_scenario(plan: Plan, amounts: Sequence[float]) -> int | None:
    """The first scenario that starts with these budgets, and spends no more than them."""
    tree, years = plan.problem.tree, len(amounts)
    spend = plan.outcome.agency_cost.sum(axis=0)[tree.node[:, :years]]
    apart = np.abs(tree.budgets[:, :years] - amounts)
    fits = (apart <= ROUNDING * np.array(amounts)) & ((spend <= amounts) | (apart == 0))
    found = np.flatnonzero(fits.all(axis=1))
    return int(found[apart[found].sum(axis=1).argmin()]) if len(found) else None


def replan(
    result: PlanResult, amounts: list[float], options: SolveOptions, progress: Progress
) -> RevisedPlan:
    """Fit a plan to the budgets that came, and say what that changed."""
    found = recourse(result.plan, amounts, options, progress)
    summary = {
        "replanned": found.plan is not result.plan,
        "scenario": (matching_scenario(found.plan, amounts) or 0) + 1,
        "budgets": amounts,
        "changes": found.changes,
    }
    if found.plan is result.plan:
        return RevisedPlan(result, summary)
    cost = found.plan.outcome.expected_cost
    summary |= {"expected_cost": cost, "expected_change_cost": found.change_cost}
    summary |= {"aim": result.plan.problem.aim.objective}
    summary |= {"gap_money": found.gap_money, "stop_reason": found.plan.stop_reason}
    note = (
        f"Re-planned for budgets of {', '.join(map(short_money, amounts))}, with "
        f"{found.changes:,} changes to the announced plan. The costs here leave out their "
        f"expected change cost of {short_money(found.change_cost)}."
    )
    return RevisedPlan(with_plan(result, found.plan, note), summary)


def recourse(
    plan: Plan, amounts: Sequence[float], options: SolveOptions, progress: Progress
) -> Recourse:
    """Plan again in each year whose budget matches no scenario, knowing nothing of later ones.

    Earlier years stand. Later budgets keep the chances that they have in the nearest scenario.
    """
    problem, announced = plan.problem, plan.choices[:, plan.problem.tree.node[0]]
    gap_money, began = plan.gap_money, clock()
    for t in range(len(amounts)):
        tree = plan.problem.tree
        scenario = matching_scenario(plan, amounts[: t + 1])
        if scenario is None:
            so_far = matching_scenario(plan, amounts[:t])
            assert so_far is not None  # nosec B101
            ahead = _tree_after(tree, so_far, t, amounts[t])
            done = plan.choices[:, tree.node[so_far, :t]]
            timed = _share_of_time(options, clock() - began, len(amounts) - t)
            rest = _recourse_problem(problem, ahead, done, announced)
            found = solve(rest, timed, progress=progress)
            if found.stop_reason == "interrupted" and t + 1 < len(amounts):
                raise KeyboardInterrupt
            outcome = replay(replace(problem, tree=ahead), found.choices)
            method, gap_money = f"{found.method}, re-planned", found.gap_money
            plan = Plan(
                outcome,
                method,
                stop_reason=found.stop_reason,
                seconds=found.seconds,
                threads=options.threads,
            )
    tree = plan.problem.tree
    changes = problem.catalogue.changes[plan.choices, announced[:, tree.node_year]].sum(axis=0)
    charged = [
        problem.charge_for_changes(t, plan.choices[:, node], announced[:, t]).sum()
        for node, t in enumerate(tree.node_year)
    ]
    expected = tree.probability @ (np.array(charged)[tree.node] @ problem.discount)
    scenario = matching_scenario(plan, amounts)
    count = int(changes[tree.node[scenario]].sum())
    return Recourse(plan, count, float(expected), gap_money)


def _share_of_time(options: SolveOptions, spent: float, searches: int) -> SolveOptions:
    """Give one of so many searches its share of what is left of the time limit."""
    if options.time_limit is None:
        return options
    return replace(options, time_limit=max(0.0, options.time_limit - spent) / searches)


def _recourse_problem(problem: Problem, tree: ScenarioTree, done: Ints, announced: Ints) -> Problem:
    """Equation 1 with the announced plan fixed: every scenario pays for its departures from it."""
    rest = remainder(problem, tree.budgets[0], done, announced)
    return replace(
        rest, tree=tree, risk=problem.risk, change_cost=0.0, change_share=0.0, baseline_weight=0.0
    )


def _tree_after(tree: ScenarioTree, so_far: int, t: int, amount: float) -> ScenarioTree:
    """What may still happen, once the years before `t` went as in one scenario."""
    alike = np.flatnonzero((tree.budgets[:, :t] == tree.budgets[so_far, :t]).all(axis=1))
    nearest = alike[np.abs(tree.budgets[alike, t] - amount).argmin()]
    rows = np.flatnonzero(tree.node[:, t] == tree.node[nearest, t])
    budgets = tree.budgets[rows]
    budgets[:, t] = amount
    chances: Floats = tree.probability[rows] if tree.probability[rows].any() else np.ones(len(rows))
    return ScenarioTree(tree.first_year, budgets, chances / chances.sum())
