"""How much money is needed: condition and backlog against the budget."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import (
    POOR,
    NoPlanError,
    Plan,
    Problem,
    Progress,
    replay,
    short_money,
    silent,
)
from pavemr_gis.solve import SolveOptions

from .answer import Answer, Figure, percent
from .least_budget import USUAL_TRIES, Target, least_budget
from .network import backlog, expected_spend, final_condition, mean_and_poor
from .runner import Runner

# The default levels, as multiples of the problem's own budget.
MULTIPLES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
_COLUMNS = (
    *("budget", "status", "objective", "gap", "expected_cost", "yearly_spend"),
    *("mean_condition", "poor_share", "worst_mean_condition", "backlog"),
)


def needs(
    problem: Problem,
    options: SolveOptions | None = None,
    *,
    levels: Sequence[float] | None = None,
    target: Target | None = None,
    poor_below: float = POOR,
    in_words: Callable[[float], str] = "{:.2f}".format,
    progress: Progress = silent,
) -> Answer:
    """The tables `budget_levels` and `condition_by_year`, and the least budget for `target`.

    With no target, it is to hold today's mean condition in every year. `in_words` shows a
    condition in the findings.
    """
    tree, today = problem.tree, _today(problem, poor_below)
    if levels is None:
        usual = float(tree.budgets[0].mean()) or today["backlog"] / tree.n_years
        levels = [usual * multiple for multiple in MULTIPLES]
    target = target or Target.holding(problem)
    rules = target.rules(problem, poor_below)
    runner = Runner(options, progress, len(levels) * tree.n_nodes + USUAL_TRIES * tree.n_years)
    curve = budget_curve(problem, runner, levels, poor_below)
    table = curve.tables["budget_levels"]
    summary: dict[str, Figure] = {f"start_{key}": value for key, value in today.items()}
    overview = Answer({}, summary, tuple(_findings(table, today, in_words)))
    return (
        curve | overview | least_budget(problem, rules, target.describe(problem, in_words), runner)
    )


def budget_curve(
    problem: Problem, runner: Runner, levels: Sequence[float], poor_below: float = POOR
) -> Answer:
    """The best plan at each level, from the lowest up: one level's plan fits the next."""
    rows: list[dict[str, Figure]] = []
    years: list[dict[str, float]] = []
    previous: Plan | None = None
    for level in sorted(set(levels)):
        scaled = at_level(problem, level)
        known = [] if previous is None else [replay(scaled, previous.choices)]
        try:
            message = f"Planning with {short_money(level)} a year"
            # The last level's prices are a worse guess than the solver's own, so they stay behind.
            start = Plan(known[0], "given") if known and not known[0].violations else None
            previous = runner.solve(scaled, message, start, known, runner.for_sweeps)
        except NoPlanError as error:
            rows.append({"budget": level, "status": "impossible" if error.proved else "none found"})
            continue
        rows.append({"budget": level, **_row(previous, poor_below)})
        years += [{"budget": level, **row} for row in _by_year(previous, poor_below)]
    columns = ["budget", "year", "spend", "mean_condition", "poor_share"]
    return Answer(
        {
            "budget_levels": pd.DataFrame(rows, columns=list(_COLUMNS)),
            "condition_by_year": pd.DataFrame(years, columns=columns),
        }
    )


def at_level(problem: Problem, level: float) -> Problem:
    """The problem with all budgets scaled so that the announced ones average `level` a year."""
    tree = problem.tree
    mean = tree.budgets[0].mean()
    budgets = tree.budgets * (level / mean) if mean else tree.budgets + level
    scaled = replace(tree, budgets=budgets)
    if scaled.n_nodes < tree.n_nodes:
        # At zero all scenarios would merge. A trace of money keeps the tree, and buys nothing.
        scaled = replace(tree, budgets=tree.budgets * (1e-12 / tree.budgets.max()))
    return replace(problem, tree=scaled)


def _today(problem: Problem, poor_below: float) -> dict[str, float]:
    return {
        **mean_and_poor(problem, problem.overall(problem.condition), poor_below),
        "backlog": backlog(problem, problem.condition, 0, poor_below),
    }


def _row(plan: Plan, poor_below: float) -> dict[str, Figure]:
    problem, tree = plan.problem, plan.problem.tree
    at_end = plan.outcome.condition[:, tree.node[0, -1]]
    return {
        "status": plan.status,
        "objective": plan.objective,
        "gap": np.nan if plan.gap is None else plan.gap,
        "expected_cost": plan.outcome.expected_cost,
        "yearly_spend": expected_spend(plan.outcome) / tree.n_years,
        **final_condition(plan.outcome, poor_below),
        "backlog": backlog(problem, at_end, tree.n_years - 1, poor_below),
    }


def _by_year(plan: Plan, poor_below: float) -> Iterator[dict[str, float]]:
    tree = plan.problem.tree
    for year, node in zip(tree.years, tree.node[0], strict=True):
        yield {
            "year": year,
            "spend": plan.outcome.agency_cost[:, node].sum(),
            **mean_and_poor(plan.problem, plan.outcome.overall[:, node], poor_below),
        }


def _findings(
    table: pd.DataFrame, today: dict[str, float], in_words: Callable[[float], str]
) -> Iterator[str]:
    yield (
        f"Today the mean condition is {in_words(today['mean_condition'])}, "
        f"{percent(today['poor_share'])} of the area is poor, and making it good would cost "
        f"{short_money(today['backlog'])}: the backlog."
    )
    planned = table.dropna(subset="objective")
    if len(planned) < len(table):
        missing = ", ".join(map(short_money, table["budget"].drop(planned.index)))
        yield f"No plan that keeps your rules was found at {missing} a year."
    if len(planned) and (top := planned.iloc[-1])["yearly_spend"] < 0.7 * top["budget"]:
        yield (
            f"Given {short_money(top['budget'])} a year, the plan spends only "
            f"{short_money(top['yearly_spend'])}: other work costs more than it saves, or does "
            "not fit in one year."
        )
