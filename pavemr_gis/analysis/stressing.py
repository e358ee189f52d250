"""A finished plan under faster or slower deterioration and traffic growth."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.inputs.scales import Scale
from pavemr_gis.model import (
    POOR,
    InputError,
    NoPlanError,
    Outcome,
    Plan,
    Problem,
    Progress,
    ineligibility,
    replay,
    short_money,
    silent,
    walk,
)
from pavemr_gis.model.replay import allowance
from pavemr_gis.solve import SolveOptions

from .answer import INDEX, Answer, Figure, is_money, named_reading, percent, reading, share
from .network import final_backlog, final_condition
from .runner import Runner

WEAR = (0.75, 1.25, 1.5)
TRAFFIC_GROWTH = (-0.02, 0.02)


def stress(
    plan: Plan,
    options: SolveOptions | None = None,
    *,
    wear: Sequence[float] | None = None,
    traffic_growth: Sequence[float] | None = None,
    replan: bool = False,
    poor_below: float = POOR,
    scale: Scale = INDEX,
    progress: Progress = silent,
) -> Answer:
    """The table `stress`: the same works replayed for each pair of `wear` and `traffic_growth`.

    `wear` multiplies every loss, and `traffic_growth` is yearly, on top of the plan's own. With
    `replan`, each case is also planned afresh, to show what foreseeing it would save.
    """
    usual_growth = TRAFFIC_GROWTH if is_money(plan.problem) else ()
    wear, traffic_growth = wear or WEAR, traffic_growth or usual_growth
    _check(wear, traffic_growth)
    cases = list(itertools.product(sorted({1.0, *wear}), sorted({0.0, *traffic_growth})))
    runner, rows = Runner(options, progress, len(cases) * plan.problem.tree.n_nodes), []
    for done, (factor, growth) in enumerate(cases):
        progress(f"Replaying the plan with {_case(factor, growth)}", done / len(cases))
        outcome = replay(stressed(plan.problem, factor, growth), plan.choices)
        row = {"wear": factor, "traffic_growth": growth, **_row(outcome, plan, poor_below, scale)}
        rows.append(row | (_replanned(outcome, plan, runner) if replan else {}))
    table = pd.DataFrame(rows)
    worst = table.loc[table["expected_cost"].idxmax()]
    summary: dict[str, Figure] = {
        "expected_cost": plan.outcome.expected_cost,
        "worst_expected_cost": float(worst["expected_cost"]),
        "cases": len(table),
        "cases_valid": int(table["valid"].sum()),
    }
    findings = (*_worst_case(plan.problem, table, worst, scale), *_findings(table))
    return Answer({"stress": table}, summary, findings)


def stressed(problem: Problem, wear: float, traffic_growth: float) -> Problem:
    """Traffic scales the road users' costs from the second year on. It does not add wear."""
    growth = (1.0 + traffic_growth) ** np.arange(problem.tree.n_years)
    return replace(
        problem,
        wear=problem.wear * wear,
        delay_cost=problem.delay_cost * growth[:, None],
        vehicle_cost=problem.vehicle_cost * growth[:, None],
        crash_cost=problem.crash_cost * growth,
    )


def _check(wear: Sequence[float], traffic_growth: Sequence[float]) -> None:
    for factor in wear:
        if not 0 <= factor <= 10:
            raise InputError(
                f"A wear of {factor:g} is not a factor from 0 to 10. For deterioration a quarter "
                "faster, write 1.25."
            )
    for growth in traffic_growth:
        if not -0.5 <= growth <= 0.5:
            raise InputError(
                f"A traffic growth of {growth:g} is not a yearly rate. For 2% a year, write 0.02 "
                "or 2%."
            )


def _row(outcome: Outcome, plan: Plan, poor_below: float, scale: Scale) -> dict[str, Figure]:
    budget = outcome.available
    over = outcome.agency_cost.sum(axis=0) - budget
    extra = outcome.expected_cost - plan.outcome.expected_cost
    return {
        "objective": outcome.objective,
        "expected_cost": outcome.expected_cost,
        "extra_cost": extra,
        "extra_cost_share": share(extra, plan.outcome.expected_cost),
        **final_condition(outcome, poor_below, scale),
        "backlog": final_backlog(outcome, poor_below),
        "largest_overspend": float(over.max()) if (over > allowance(budget.max())).any() else 0.0,
        "sections_to_review": _sections_to_review(outcome),
        "valid": not outcome.violations,
        "first_broken_rule": next(iter(outcome.violations), None),
    }


def _sections_to_review(outcome: Outcome) -> int:
    """Sections whose announced work, or lack of it, their triggers or floors no longer allow."""
    problem = outcome.problem
    barred, everyone = np.zeros(problem.n_sections, dtype=bool), np.arange(problem.n_sections)
    for node, state, _ in walk(problem, outcome.choices):
        if problem.tree.node_baseline[node] == node:
            barred |= ineligibility(problem, state)[everyone, outcome.choices[:, node]] > 0
    return int(barred.sum())


def _replanned(outcome: Outcome, plan: Plan, runner: Runner) -> dict[str, Figure]:
    try:
        best = runner.solve(outcome.problem, "Planning for the stressed case", plan, [outcome])
    except NoPlanError:
        return {"replanned_objective": np.nan, "regret": np.nan}
    return {"replanned_objective": best.objective, "regret": outcome.objective - best.objective}


def _case(wear: float, growth: float) -> str:
    pace = f"wear {percent(abs(wear - 1))} {'faster' if wear > 1 else 'slower'}"
    traffic = f"traffic growing {percent(abs(growth))} a year {'more' if growth > 0 else 'less'}"
    changed = [words for words, differs in ((pace, wear != 1), (traffic, growth)) if differs]
    return " and ".join(changed) or "its own assumptions"


def _worst_case(
    problem: Problem, table: pd.DataFrame, worst: pd.Series, scale: Scale
) -> Iterator[str]:
    if is_money(problem):
        yield (
            f"The dearest case is {_case(worst['wear'], worst['traffic_growth'])}: the expected "
            f"cost rises by {short_money(worst['extra_cost'])} "
            f"({percent(worst['extra_cost_share'])})."
        )
        return
    worst = table.iloc[int(table["mean_condition"].to_numpy().argmin())]
    own = table.query("wear == 1 and traffic_growth == 0").iloc[0]
    yield (
        f"With {_case(worst['wear'], 0)}, the plan ends at "
        f"{named_reading(scale, worst['condition'])} with {percent(worst['poor_share'])} of the "
        f"area poor, against {reading(scale, own['condition'])} and {percent(own['poor_share'])}. "
        f"The backlog is {short_money(worst['backlog'])}, against {short_money(own['backlog'])}."
    )
    if table["traffic_growth"].any():
        yield "Traffic growth changes nothing: it adds no wear, and this plan aims at condition."


def _findings(table: pd.DataFrame) -> Iterator[str]:
    if table["valid"].all():
        yield "The plan keeps its budgets and rules in every case."
        return
    if over := table["largest_overspend"].max():
        yield (
            f"Patching costs more on worse pavement, so a year's budget is passed by up to "
            f"{short_money(over)}."
        )
    if sections := table["sections_to_review"].max():
        yield (
            f"On up to {sections:,} sections the announced plan no longer keeps their triggers or "
            "floors. Survey again before the later years' work."
        )
    yield f"The plan keeps every rule in {table['valid'].sum()} of {len(table)} cases."
