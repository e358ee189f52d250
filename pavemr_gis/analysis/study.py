"""The analyses of the paper's section 4, run together."""

import functools
import operator
from collections.abc import Collection, Sequence
from dataclasses import replace

import pandas as pd

from pavemr_gis.model import InputError, NoPlanError, Plan, Problem, Progress, replay, silent
from pavemr_gis.solve import SolveOptions

from .answer import Answer, Figure, percent, share
from .breakdown import breakdown
from .change_cost import DEFAULT_POINTS, change_cost_curve
from .deterministic import with_certain_budgets
from .runner import Runner

PARTS = ("change-cost", "costs", "constraints")
# A solve this quick is timed again, since the first also loads the compiled code.
QUICK_SECONDS = 5.0


def sensitivity(
    problem: Problem,
    options: SolveOptions | None = None,
    *,
    change_costs: Sequence[float] | None = None,
    parts: Collection[str] = PARTS,
    progress: Progress = silent,
) -> Answer:
    """The change cost curve, the cost tables, and the effect of the technical constraints."""
    if not parts or not set(parts) <= set(PARTS):
        raise InputError(f"Choose the parts from {', '.join(PARTS)}; not {', '.join(parts)!r}.")
    tree = problem.tree
    points = DEFAULT_POINTS if change_costs is None else len(change_costs)
    solves = 1 + ("constraints" in parts) + points * ("change-cost" in parts)
    runner = Runner(options, progress, solves * tree.n_nodes + 3 * tree.n_years)
    plan = runner.solve(problem, "Planning for every scenario")
    answers = []
    if "change-cost" in parts:
        answers.append(change_cost_curve(problem, runner, change_costs, plan))
    if {"costs", "constraints"} & set(parts):
        plans = {"deterministic": _deterministic(plan, runner), "stochastic": plan}
        if "costs" in parts:
            answers.append(breakdown(plan.outcome, plans["deterministic"].outcome))
        if "constraints" in parts:
            answers.append(technical_constraints(plans, runner))
    return functools.reduce(operator.or_, answers)


def technical_constraints(plans: dict[str, Plan], runner: Runner) -> Answer:
    """Each model with and without its triggers (eq. 31-44). No solve is warm, so times compare."""
    both = {plan: _both_ways(plan, runner) for plan in dict.fromkeys(plans.values())}
    rows = [
        _row(model, on, both[plan][on]) for model, plan in plans.items() for on in (True, False)
    ]
    table = pd.DataFrame(rows)
    held, lifted = table.iloc[-2], table.iloc[-1]
    if pd.isna(held["objective"]) or pd.isna(lifted["objective"]):
        finding = "No plan was found with the technical constraints switched the other way."
    else:
        saving = share(held["objective"] - lifted["objective"], held["objective"])
        finding = (
            f"Lifting the technical constraints takes {percent(saving)} off the objective, by "
            f"allowing treatments where your triggers bar them. The search takes "
            f"{held['seconds']:.2g} s with them and {lifted['seconds']:.2g} s without."
        )
    return Answer({"technical_constraints": table}, {}, (finding,))


def _deterministic(plan: Plan, runner: Runner) -> Plan:
    tree = plan.problem.tree
    if tree.n_scenarios == 1:
        return plan
    certain = with_certain_budgets(plan.problem, tree.budgets[0])
    announced = replay(certain, plan.choices[:, tree.node[0]])
    return runner.solve(certain, "Planning for the announced budgets", known=[announced])


def _both_ways(plan: Plan, runner: Runner) -> dict[bool, Plan | None]:
    if plan.seconds < QUICK_SECONDS:
        plan = runner.solve(plan.problem, "Timing the search", known=[plan.outcome])
    applied = plan.problem.technical_constraints
    return {applied: plan, not applied: _switched(plan, runner)}


def _switched(plan: Plan, runner: Runner) -> Plan | None:
    applied = not plan.problem.technical_constraints
    problem = replace(plan.problem, technical_constraints=applied)
    message = f"Planning {'with' if applied else 'without'} technical constraints"
    try:
        return runner.solve(problem, message, known=[replay(problem, plan.choices)])
    except NoPlanError:
        return None


def _row(model: str, applied: bool, plan: Plan | None) -> dict[str, Figure]:
    figures = dict.fromkeys(("objective", "expected_cost", "gap", "seconds"), float("nan"))
    if plan is not None:
        figures |= {"objective": plan.objective, "expected_cost": plan.outcome.expected_cost}
        figures |= {"seconds": plan.seconds} | ({} if plan.gap is None else {"gap": plan.gap})
    return {"model": model, "technical_constraints": applied, **figures}
