"""What every revision of a finished plan returns."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pavemr_gis.inputs.budgets import budget_table
from pavemr_gis.model import Plan
from pavemr_gis.outputs.files import FilePath
from pavemr_gis.planfile import PlanResult


@dataclass(frozen=True, eq=False)
class RevisedPlan:
    """A plan after `amend`, `replan` or `consolidate`."""

    plan: PlanResult
    summary: dict[str, Any]
    """What the revision changed, and at what cost."""

    def write(self, path: FilePath, *, overwrite: bool = False) -> Path:
        """Write the revised plan's file, whole or not at all, and return its path."""
        return self.plan.write(path, overwrite=overwrite)


def with_plan(result: PlanResult, plan: Plan, note: str) -> PlanResult:
    """The result with another plan and its budgets, and a note that says why."""
    network = result.data.network
    tables = network.tables | {"budgets": budget_table(plan.problem.tree)}
    network = replace(network, tables=tables, notes=(*network.notes, note))
    return PlanResult(replace(result.data, problem=plan.problem, network=network), plan)
