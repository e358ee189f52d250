"""What planning for cuts is worth, and what knowing every budget in advance would be."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pavemr_gis.model import Outcome, Plan, replay, short_money
from pavemr_gis.model.replay import objective
from pavemr_gis.remedies import option

from .answer import Figure, percent
from .deterministic import with_certain_budgets
from .network import expected_spend, money_per_point
from .runner import Runner


def within_gap(outcome: Outcome, plan: Plan) -> bool:
    """Whether the objectives differ by no more than the stochastic plan may be from the best."""
    margin = (plan.gap_money or 0.0) + 1e-9 * abs(plan.objective)
    return abs(outcome.objective - plan.objective) <= margin


def value_of_hedging(plan: Plan, benchmark: Outcome) -> dict[str, Figure]:
    """What the plan saves on the deterministic rival, with the gap on either side.

    The rival comes from searches like the plan's own, so a saving within the gap may be none.
    """
    value = None if benchmark.violations else benchmark.objective - plan.objective
    least = most = None
    if value is not None and plan.gap_money is not None:
        least = 0.0 if within_gap(benchmark, plan) else max(0.0, value - plan.gap_money)
        most = value + plan.gap_money
    return {
        "value_of_stochastic_solution": value,
        "value_of_stochastic_solution_at_least": least,
        "value_of_stochastic_solution_at_most": most,
    }


def value_of_foresight(plan: Plan, runner: Runner) -> dict[str, Figure]:
    """What knowing every budget from the start would save, with the range that the gaps leave.

    Each scenario then has a plan of its own, which is the one announced, so none is changed.
    """
    problem, tree = plan.problem, plan.problem.tree
    costs, bounds, previous = [], [], None
    for budgets, path in zip(tree.budgets, tree.node, strict=True):
        own = replay(with_certain_budgets(problem, budgets), plan.choices[:, path])
        start = (
            Plan(own, plan.method)
            if previous is None
            else replace(previous, outcome=own, bound=None)
        )
        message = "Planning with each scenario known"
        previous = (
            plan if tree.n_scenarios == 1 else runner.solve(own.problem, message, start, [own])
        )
        costs.append(previous.objective)
        bounds.append(-np.inf if previous.bound is None else previous.bound)
    no_changes = np.zeros(tree.n_scenarios)
    found, least, most = objective(problem, np.array(costs), no_changes), None, None
    if plan.bound is not None:
        least = max(0.0, plan.bound - found)
    if np.isfinite(bounds).all():
        most = max(0.0, plan.objective - objective(problem, np.array(bounds), no_changes))
    return {
        "value_of_perfect_information": max(0.0, plan.objective - found),
        "value_of_perfect_information_at_least": least,
        "value_of_perfect_information_at_most": most,
        "expected_cost_with_perfect_information": float(tree.probability @ costs),
    }


def hedging_findings(plan: Plan, summary: dict[str, Figure]) -> Iterator[str]:
    if plan.problem.tree.n_scenarios == 1:
        yield (
            "The budget is certain, so the deterministic plan is the stochastic plan. Give "
            f"{option('cut')} and {option('cut_probability')} to see what planning for cuts is "
            "worth."
        )
        return
    meanings = {
        "stochastic_solution": "the stochastic solution, what planning for cuts takes off the "
        "objective",
        "perfect_information": "perfect information, what knowing every budget in advance would "
        "take off",
    }
    spend = expected_spend(plan.outcome) / money_per_point(plan.outcome)
    for key, meaning in meanings.items():
        value, *ends = (summary[f"value_of_{key}{end}"] for end in ("", "_at_least", "_at_most"))
        if isinstance(value, float):
            of_spend = (
                f": as much as {percent(value / spend)} of the works" if spend * value else ""
            )
            yield f"The value of {meaning}, is {short_money(value)}{_margin(*ends)}{of_spend}."


def _margin(least: Figure, most: Figure) -> str:
    if not isinstance(least, float) or not isinstance(most, float):
        return " (no range is proved)"
    low, high = short_money(least), short_money(most)
    return "" if low == high else f" (from {low} to {high}, given the gap)"
