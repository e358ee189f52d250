"""How much money is needed: condition and backlog against the budget."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.inputs.scales import Scale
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
from pavemr_gis.remedies import option
from pavemr_gis.solve import SolveOptions
from pavemr_gis.solve.ranking.purse import pools
from pavemr_gis.valuation import valued, valued_as

from .answer import INDEX, Answer, Figure, is_money, named_reading, percent
from .least_budget import USUAL_TRIES, Target, least_budget
from .network import backlog, expected_spend, final_backlog, final_condition, mean_and_poor
from .runner import Runner

# The default levels, as multiples of the problem's own budget.
MULTIPLES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
_COLUMNS = (
    *("budget", "status", "objective", "gap", "expected_cost", "yearly_spend"),
    *("mean_condition", "condition", "poor_share", "worst_mean_condition", "worst_condition"),
    "backlog",
)
# A search that ran out of time still counts if its gap is under this share of its budgets.
SOLVED_GAP = 0.02


def needs(
    problem: Problem,
    options: SolveOptions | None = None,
    *,
    levels: Sequence[float] | None = None,
    target: Target | None = None,
    poor_below: float = POOR,
    scale: Scale = INDEX,
    price_range: tuple[float, float] | None = None,
    progress: Progress = silent,
) -> Answer:
    """The tables `budget_levels` and `condition_by_year`, and the least budget for `target`.

    With no target, it is to hold today's mean condition in every year. Where prices are
    rough, `price_range` gives the least and greatest factor by which real ones may differ.
    """
    tree, today = problem.tree, _today(problem, poor_below, scale)
    if levels is None:
        usual = float(tree.budgets[0].mean()) or today["backlog"] / tree.n_years
        levels = [usual * multiple for multiple in MULTIPLES]
    target = target or Target.holding(problem)
    rules = target.rules(problem, poor_below)
    runner = Runner(options, progress, len(levels) * tree.n_nodes + USUAL_TRIES * tree.n_years)
    curve = budget_curve(problem, runner, levels, poor_below, scale)
    table = curve.tables["budget_levels"]
    summary: dict[str, Figure] = {f"start_{key}": value for key, value in today.items()}
    overview = Answer({}, summary, tuple(_findings(problem, table, today, scale)))
    aim = target.describe(problem, scale)
    return curve | overview | least_budget(problem, rules, aim, runner, price_range)


def budget_curve(
    problem: Problem, runner: Runner, levels: Sequence[float], poor_below: float, scale: Scale
) -> Answer:
    """The best plan at each level, from the lowest up: one level's plan fits the next."""
    rows: list[dict[str, Figure]] = []
    years: list[dict[str, float]] = []
    previous: Plan | None = None
    for level in sorted(set(levels)):
        scaled = valued(at_level(problem, level))
        known = [] if previous is None else [replay(scaled, previous.choices)]
        try:
            message = f"Planning with {short_money(level)} a year"
            # The last level's prices are a worse guess than the solver's own, so they stay behind.
            start = Plan(known[0], "given") if known and not known[0].violations else None
            previous = runner.solve(scaled, message, start, known, runner.for_sweeps)
        except NoPlanError as error:
            rows.append({"budget": level, "status": "impossible" if error.proved else "none found"})
            continue
        if _is_unsolved(previous):
            rows.append({"budget": level, "status": "unsolved"})
            continue
        rows.append({"budget": level, **_row(previous, problem, poor_below, scale)})
        years += [{"budget": level, **row} for row in _by_year(previous, poor_below, scale)]
    columns = ["budget", "year", "spend", "mean_condition", "condition", "poor_share"]
    return Answer(
        {
            "budget_levels": pd.DataFrame(rows, columns=list(_COLUMNS)),
            "condition_by_year": pd.DataFrame(years, columns=columns),
        }
    )


def at_level(problem: Problem, level: float) -> Problem:
    """The problem with all budgets scaled so that the announced ones average `level` a year.

    A pooled total is scaled with them.
    """
    tree = problem.tree
    mean = tree.budgets[0].mean()
    budgets = tree.budgets * (level / mean) if mean else tree.budgets + level
    scaled = replace(tree, budgets=budgets)
    if scaled.n_nodes < tree.n_nodes:
        # At zero all scenarios would merge. A trace of money keeps the tree, and buys nothing.
        scaled = replace(tree, budgets=tree.budgets * (1e-12 / tree.budgets.max()))
    pooled = [rule for rule in pools(problem) if mean and not rule.of_budget]
    rules = (replace(r, limit=r.limit * level / mean) if r in pooled else r for r in problem.rules)
    return replace(problem, tree=scaled, rules=tuple(rules))


def _is_unsolved(plan: Plan) -> bool:
    """Whether a limit ended the search so early that the plan says little about its budget."""
    if plan.gap_money is None:
        return True
    wide = plan.gap_money > SOLVED_GAP * plan.problem.tree.budgets[0].sum()
    return wide and plan.status == "feasible" and plan.stop_reason == "time_limit"


def _today(problem: Problem, poor_below: float, scale: Scale) -> dict[str, float]:
    return {
        **mean_and_poor(problem, problem.overall(problem.condition), poor_below, scale),
        "backlog": backlog(problem, problem.condition, 0, poor_below),
    }


def _row(plan: Plan, own: Problem, poor_below: float, scale: Scale) -> dict[str, Figure]:
    """Each level has a valuation of its own, so all are scored by that of the `own` budget."""
    outcome = replay(valued_as(plan.problem, own), plan.choices)
    return {
        "status": plan.status,
        "objective": outcome.objective,
        "gap": np.nan if plan.gap is None else plan.gap,
        "expected_cost": outcome.expected_cost,
        "yearly_spend": expected_spend(outcome) / own.tree.n_years,
        **final_condition(outcome, poor_below, scale),
        "backlog": final_backlog(outcome, poor_below),
    }


def _by_year(plan: Plan, poor_below: float, scale: Scale) -> Iterator[dict[str, float]]:
    tree = plan.problem.tree
    for year, node in zip(tree.years, tree.node[0], strict=True):
        yield {
            "year": year,
            "spend": plan.outcome.agency_cost[:, node].sum(),
            **mean_and_poor(plan.problem, plan.outcome.overall[:, node], poor_below, scale),
        }


def _findings(
    problem: Problem, table: pd.DataFrame, today: dict[str, float], scale: Scale
) -> Iterator[str]:
    yield (
        f"Today the mean condition is {named_reading(scale, today['condition'])}, "
        f"{percent(today['poor_share'])} of the area is poor, and making it good would cost "
        f"{short_money(today['backlog'])}: the backlog."
    )
    if not scale.is_straight:
        yield (
            "A target is a mean of condition from 0 to 1, shown on your scale. That differs a "
            "little from the mean of the readings, which the tables give."
        )
    planned, unsolved = table.dropna(subset="objective"), table["status"] == "unsolved"
    if len(missing := table["budget"][~unsolved].drop(planned.index)):
        levels = ", ".join(map(short_money, missing))
        yield f"No plan that keeps your rules was found at {levels} a year."
    if unsolved.any():
        levels = ", ".join(map(short_money, table["budget"][unsolved]))
        yield (
            f"The search ended too early at {levels} a year, so no result is given. Allow a "
            f"longer {option('time_limit')}, or give fewer {option('levels')}."
        )
    if len(planned) and (top := planned.iloc[-1])["yearly_spend"] < 0.7 * top["budget"]:
        why = "costs more than it saves" if is_money(problem) else "is barred, would add nothing"
        yield (
            f"Given {short_money(top['budget'])} a year, the plan spends only "
            f"{short_money(top['yearly_spend'])}: other work {why}, or does not fit in one year."
        )
