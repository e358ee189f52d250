"""A plan as Python users get it."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Protocol, TypeAlias, runtime_checkable

import pandas as pd

from pavemr_gis.analysis.explanation import CERTAINTY, reasons
from pavemr_gis.inputs import scales
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.wording import described
from pavemr_gis.model import Plan
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.plan_tables import PlanTables, Summary

from .writing import write_plan


@dataclass(frozen=True, eq=False, repr=False)
class PlanResult:
    """An audited plan. Each table has the columns of its namesake in the plan file.

    `sections` and `works` are GeoDataFrames where the input has geometry. Tables are copies, so
    changing one does not change what `write` stores.
    """

    data: PlanningData
    plan: Plan
    path: Path | None = None
    """The plan file that it was read from, if it is that file's plan unchanged."""

    def __repr__(self) -> str:
        facts = {
            k: float(f"{v:.4g}") if isinstance(v, float) else v for k, v in self.summary.items()
        }
        shown = ("end_condition", "end_poor_share", "end_backlog", "spend", "status", "gap")
        text = described(self, facts, "start_condition", *shown, "sections_planned", "years")
        return f"{text}\nWarning: {facts['warning']}" if facts["warning"] else text

    @property
    def summary(self) -> Summary:
        """Condition, poor share, backlog and spend; then the gap, and how the search went."""
        return dict(self.tables.summary)

    @property
    def sections(self) -> pd.DataFrame:
        """Every input section once, planned or not."""
        return self.tables.sections.copy()

    @property
    def works(self) -> pd.DataFrame:
        """Every treatment, for each scenario and year. Scenario 1 is the announced plan."""
        return self.tables.works.copy()

    @property
    def rows(self) -> pd.DataFrame:
        """The file's `plan` table: every planned section in every scenario and year."""
        return self.tables.rows.frame().drop(columns="section")

    @property
    def projects(self) -> pd.DataFrame | None:
        """Every project with its announced works; None for a plan made section by section."""
        return self.tables.programme and self.tables.programme.projects.copy()

    @property
    def zones(self) -> pd.DataFrame | None:
        """Spend and condition by zone, scenario and year; None where no zones were given."""
        return None if self.tables.zones is None else self.tables.zones.copy()

    @property
    def clashes(self) -> pd.DataFrame | None:
        """What the plan does where a map layer forbids work; None where none does."""
        return None if self.tables.clashes is None else self.tables.clashes.copy()

    @property
    def scenarios(self) -> pd.DataFrame:
        """Each scenario in words, with its probability and cost."""
        return self.tables.scenarios.copy()

    @property
    def years(self) -> pd.DataFrame:
        """Budget, spend and mean condition for each scenario and year."""
        return self.tables.years.copy()

    @property
    def budgets(self) -> pd.DataFrame:
        """Each budget, with what one more unit of it would save."""
        return self.tables.budgets.copy()

    @property
    def problems(self) -> pd.DataFrame:
        """What was wrong in the data, and what was done about it."""
        return self.data.network.problems.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was recognised and assumed."""
        return self.data.network.notes

    @property
    def input_files(self) -> tuple[Path, ...]:
        """What `write` refuses to replace."""
        return self.data.input_files

    @property
    def scale(self) -> scales.Scale:
        """The scale of every `condition` column."""
        return self.data.settings.scale

    @cached_property
    def tables(self) -> PlanTables:
        explain = partial(reasons, poor_below=self.data.settings.poor_below)
        return PlanTables(self.data, self.plan, self.scale, explain, CERTAINTY)

    def write(self, path: FilePath, *, overwrite: bool = False) -> Path:
        """Write the plan file, whole or not at all, and return its path."""
        path = check_output(path, overwrite=overwrite, inputs=self.input_files, suffixes=[".gpkg"])
        write_plan(self.tables, path, overwrite=overwrite)
        return path


@runtime_checkable
class HoldsPlan(Protocol):
    """A result that has a finished plan among its members, such as a `RevisedPlan`."""

    @property
    def plan(self) -> PlanResult: ...


PlanSource: TypeAlias = FilePath | PlanResult | HoldsPlan
"""A finished plan: its file, or any result that holds it."""
