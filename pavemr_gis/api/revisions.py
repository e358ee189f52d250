"""A finished plan revised: consolidated into fewer packages, or fitted to the real budget."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pavemr_gis.inputs.amounts import read_money
from pavemr_gis.inputs.budgets import budget_table
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import InputError, Plan, Progress, short_money, silent
from pavemr_gis.outputs.files import FilePath

from .options import split_options
from .plan_choices import Amounts, PlanSource, budgets_so_far, opened, streets_of
from .result import PlanResult


@dataclass(frozen=True, eq=False, repr=False)
class RevisedPlan:
    plan: PlanResult
    summary: dict[str, Any]
    """What the revision changed, and at what cost."""

    def write(self, path: FilePath, *, overwrite: bool = False) -> Path:
        return self.plan.write(path, overwrite=overwrite)


def consolidate(
    plan: PlanSource,
    mobilisation_cost: str | float,
    *,
    tolerance: str | float | None = None,
    progress: Progress = silent,
) -> RevisedPlan:
    """Fill holes and move lone works where that saves more in mobilisation than it costs.

    `mobilisation_cost` is for one package. The result keeps every rule in every scenario, and its
    gap is against the bound that was proved for `plan`.
    """
    from pavemr_gis.fieldwork.consolidation import consolidated, count_packages

    with about("--mobilisation-cost"):
        price = read_money(mobilisation_cost)
    result = opened(plan, progress)
    streets = streets_of(result, tolerance)
    if not streets.mapped:
        raise InputError("The plan has no geometry, so no sections touch. Plan from a map layer.")
    planned, links = streets.sections["planned"].to_numpy(dtype=bool), streets.links()
    links = (planned.cumsum() - 1)[links[planned[links].all(axis=1)]]
    before = result.plan
    after = consolidated(before, links, price, progress) if price > 0 else before
    tree, discount = before.problem.tree, before.problem.discount
    was, now = (count_packages(each.choices, links)[tree.node] for each in (before, after))
    summary = {
        "mobilisation_cost": price,
        "packages_before": int(was[0].sum()),
        "packages_after": int(now[0].sum()),
        "packages_saved": int((was - now)[0].sum()),
        "expected_packages_saved": float(tree.probability @ (was - now).sum(axis=1)),
        "expected_mobilisation_saved": float(price * tree.probability @ (was - now) @ discount),
        "sections_changed": int(np.count_nonzero((before.choices != after.choices).any(axis=1))),
        "expected_cost_added": after.outcome.expected_cost - before.outcome.expected_cost,
        "objective_added": after.objective - before.objective,
        "objective": after.objective,
        "bound": after.bound,
        "gap_before": before.gap,
        "gap": after.gap,
        "gap_money": after.gap_money,
    }
    note = (
        f"Consolidated at {short_money(price)} a package: {was[0].sum():,} announced packages "
        f"became {now[0].sum():,}. The plan's costs do not include mobilisation."
    )
    return RevisedPlan(_revised(result, after, note), summary)


def replan(
    plan: PlanSource,
    budget: Amounts,
    *,
    year: int | None = None,
    scenario: int | None = None,
    progress: Progress = silent,
    **search: Any,
) -> RevisedPlan:
    """The plan for the budgets that came, each departure from the announced one at its cost.

    `budget` has an amount for each year so far; or, with `year`, for the last of them, the earlier
    being those of `scenario`. Where they match a scenario, the plan is returned as it is, and the
    summary names that scenario. `search` takes `gap`, `time_limit`, `method`, `solver`, `threads`.
    """
    from pavemr_gis.fieldwork import replanning

    unknown, options = split_options(search)
    for key in unknown:
        raise TypeError(f"Unknown option {key!r}.")
    result = opened(plan, progress)
    amounts = budgets_so_far(result.plan.problem.tree, budget, year, scenario)
    found = replanning.replan(result.plan, amounts, options, progress)
    summary = {
        "replanned": found.plan is not result.plan,
        "scenario": (replanning.matching_scenario(found.plan, amounts) or 0) + 1,
        "budgets": amounts,
        "changes": found.changes,
    }
    if found.plan is result.plan:
        return RevisedPlan(result, summary)
    cost = found.plan.outcome.expected_cost
    summary |= {"expected_cost": cost, "expected_change_cost": found.change_cost}
    summary |= {"gap_money": found.gap_money, "stop_reason": found.plan.stop_reason}
    note = (
        f"Re-planned for budgets of {', '.join(map(short_money, amounts))}, with "
        f"{found.changes:,} changes to the announced plan. The costs here leave out their "
        f"expected change cost of {short_money(found.change_cost)}."
    )
    return RevisedPlan(_revised(result, found.plan, note), summary)


def _revised(result: PlanResult, plan: Plan, note: str) -> PlanResult:
    network = result.data.network
    tables = network.tables | {"budgets": budget_table(plan.problem.tree)}
    network = replace(network, tables=tables, notes=(*network.notes, note))
    return PlanResult(PlanningData(plan.problem, network), plan, result.input_files)
