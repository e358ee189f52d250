"""The stochastic plan beside its rivals, all costed by the same replay."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import (
    POOR,
    Outcome,
    Plan,
    Problem,
    Progress,
    replay,
    short_money,
    silent,
)
from pavemr_gis.model.replay import objective
from pavemr_gis.remedies import option
from pavemr_gis.solve import SolveOptions, ranking

from .answer import Answer, Figure, percent, share
from .deterministic import replanned, with_certain_budgets
from .network import expected_spend, final_condition, scenario_table
from .runner import Runner

NAMES = {
    "stochastic": "Stochastic plan",
    "deterministic": "Deterministic plan",
    "benefit_cost": "Benefit/cost ranking",
    "worst_first": "Worst first",
    "do_nothing": "Doing nothing",
}


def compare(
    problem: Problem,
    options: SolveOptions | None = None,
    *,
    poor_below: float = POOR,
    progress: Progress = silent,
) -> Answer:
    """Tables `strategies` and `scenario_costs`, and the values of hedging and of foresight."""
    tree = problem.tree
    runner = Runner(options, progress, tree.n_nodes + 2 * tree.n_scenarios * tree.n_years)
    ranked = {
        "benefit_cost": ranking.benefit_cost(problem, runner.during("Ranking by benefit/cost")),
        "worst_first": ranking.worst_first(problem, runner.during("Ranking worst first")),
        "do_nothing": ranking.do_nothing(problem, runner.during("Costing no work")),
    }
    plan, benchmark = _optimised(problem, list(ranked.values()), runner)
    outcomes = {"stochastic": plan.outcome, "deterministic": benchmark, **ranked}
    rows = [_row(key, outcome, plan, poor_below) for key, outcome in outcomes.items()]
    summary: dict[str, Figure] = {
        "status": plan.status,
        "bound": plan.bound,
        "gap": plan.gap,
        "gap_money": plan.gap_money,
        **_value_of_hedging(plan, benchmark),
        **_value_of_foresight(plan, runner),
    }
    costs = {key: outcome.scenario_cost for key, outcome in outcomes.items()}
    tables = {"strategies": pd.DataFrame(rows), "scenario_costs": scenario_table(tree, **costs)}
    return Answer(tables, summary, tuple(_findings(plan, outcomes, summary)))


def _optimised(problem: Problem, ranked: list[Outcome], runner: Runner) -> tuple[Plan, Outcome]:
    """The stochastic plan, which starts from the best valid rival, and the deterministic rival."""
    if problem.tree.n_scenarios == 1:
        plan = runner.solve(problem, "Planning", _start(ranked), ranked)
        return plan, plan.outcome
    certain = with_certain_budgets(problem, problem.tree.budgets[0])
    known = [replay(certain, outcome.choices[:, problem.tree.node[0]]) for outcome in ranked]
    first = runner.solve(certain, "Planning for the announced budgets", _start(known), known)
    benchmarks = [replanned(problem, first, runner), *ranked]
    return runner.solve(
        problem, "Planning for every scenario", _start(benchmarks), benchmarks
    ), benchmarks[0]


def _start(outcomes: list[Outcome]) -> Plan | None:
    valid = [outcome for outcome in outcomes if not outcome.violations]
    return Plan(min(valid, key=lambda outcome: outcome.objective), "ranking") if valid else None


def _row(key: str, outcome: Outcome, plan: Plan, poor_below: float) -> dict[str, Figure]:
    extra = outcome.expected_cost - plan.outcome.expected_cost
    probability = plan.problem.tree.probability
    return {
        "strategy": key,
        "name": NAMES[key],
        "objective": outcome.objective,
        "expected_cost": outcome.expected_cost,
        "extra_objective": outcome.objective - plan.objective,
        "extra_cost": extra,
        "extra_cost_share": share(extra, outcome.expected_cost),
        "within_gap": _within_gap(outcome, plan),
        "expected_change_cost": float(probability @ outcome.scenario_change_cost),
        "worst_cost": float(outcome.scenario_cost.max()),
        "expected_spend": expected_spend(outcome),
        **final_condition(outcome, poor_below),
        "valid": not outcome.violations,
        "broken_rules": _first_few(outcome.violations),
    }


def _within_gap(outcome: Outcome, plan: Plan) -> bool:
    """Whether the objectives differ by no more than the stochastic plan may be from the best."""
    margin = (plan.gap_money or 0.0) + 1e-9 * abs(plan.objective)
    return abs(outcome.objective - plan.objective) <= margin


def _first_few(violations: tuple[str, ...], most: int = 3) -> str | None:
    more = f"; and {len(violations) - most:,} more" if len(violations) > most else ""
    return "; ".join(violations[:most]) + more or None


def _value_of_hedging(plan: Plan, benchmark: Outcome) -> dict[str, Figure]:
    """What the plan saves on the deterministic rival, with the gap on either side.

    The rival comes from searches like the plan's own, so a saving within the gap may be none.
    """
    value = None if benchmark.violations else benchmark.objective - plan.objective
    least = most = None
    if value is not None and plan.gap_money is not None:
        least = 0.0 if _within_gap(benchmark, plan) else max(0.0, value - plan.gap_money)
        most = value + plan.gap_money
    return {
        "value_of_stochastic_solution": value,
        "value_of_stochastic_solution_at_least": least,
        "value_of_stochastic_solution_at_most": most,
    }


def _value_of_foresight(plan: Plan, runner: Runner) -> dict[str, Figure]:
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


def _findings(
    plan: Plan, outcomes: dict[str, Outcome], summary: dict[str, Figure]
) -> Iterator[str]:
    uncertain = plan.problem.tree.n_scenarios > 1
    for key, outcome in outcomes.items():
        if key != "stochastic" and (uncertain or key != "deterministic"):
            subject = "The deterministic plan" if key == "deterministic" else NAMES[key]
            yield f"{subject} {_verdict(outcome, plan)}"
    if not uncertain:
        yield (
            "The budget is certain, so the deterministic plan is the stochastic plan. Give "
            f"{option('cut')} and {option('cut_probability')} to see what planning for cuts is "
            "worth."
        )
        return
    if isinstance(value := summary["value_of_stochastic_solution"], float):
        ends = (summary[f"value_of_stochastic_solution_at_{end}"] for end in ("least", "most"))
        margin = _margin(*ends)
        yield (
            f"The value of the stochastic solution, what planning for cuts takes off the "
            f"objective, is {short_money(value)}{margin}."
        )
    value, least, most = (
        summary[f"value_of_perfect_information{end}"] for end in ("", "_at_least", "_at_most")
    )
    yield (
        "The value of perfect information, what knowing every budget in advance would take off, "
        f"is {short_money(float(value or 0))}{_margin(least, most)}."
    )


def _verdict(outcome: Outcome, plan: Plan) -> str:
    if outcome.violations:
        return f"breaks your rules, so its cost is no fair match: {outcome.violations[0]}."
    extra = outcome.expected_cost - plan.outcome.expected_cost
    if _within_gap(outcome, plan):
        if outcome.objective == plan.objective:
            return "has the same objective as the stochastic plan."
        return (
            f"is {short_money(outcome.objective - plan.objective)} behind on the objective. That "
            f"is within the gap of {short_money(plan.gap_money or 0.0)}: count the two as equal."
        )
    if extra < 0:
        return (
            f"is expected to cost {short_money(-extra)} less, but is "
            f"{short_money(outcome.objective - plan.objective)} behind on the objective, which "
            "also counts changes of plan and any extra weight on the announced plan or on risk."
        )
    saving = percent(share(extra, outcome.expected_cost))
    spend = expected_spend(plan.outcome)
    of_spend = f", or {percent(extra / spend)} of what it spends on works" if spend else ""
    return (
        f"is expected to cost {short_money(extra)} more. The stochastic plan saves {saving} of the "
        f"total{of_spend}."
    )


def _margin(least: Figure, most: Figure) -> str:
    if not isinstance(least, float) or not isinstance(most, float):
        return " (no range is proved)"
    low, high = short_money(least), short_money(most)
    return "" if low == high else f" (from {low} to {high}, given the gap)"
