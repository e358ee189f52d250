"""What changed from one plan to another."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pavemr_gis.analysis.differences import Side, compare_plans
from pavemr_gis.inputs.wording import described
from pavemr_gis.model import Progress, silent
from pavemr_gis.outputs.changes_style import CHANGES, changes_style
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.outputs.tables_file import SUFFIXES, write_tables
from pavemr_gis.planfile import PlanSource, open_plan
from pavemr_gis.planfile.selection import scenario_index

from .signatures import public


@dataclass(frozen=True, eq=False, repr=False)
class DiffResult:
    changes: pd.DataFrame
    """Every work of both plans. A GeoDataFrame where a plan has geometry."""
    totals: pd.DataFrame
    """For each kind of change, the works and their cost before and now."""
    notes: tuple[str, ...]
    currency: str
    input_files: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        return described(self, self.totals.set_index("change")["works"].to_dict())

    def write(self, path: FilePath, *, overwrite: bool = False) -> Path:
        """Write a styled `.gpkg`, an `.xlsx` or a `.csv`, whole or not at all."""
        path = check_output(path, overwrite=overwrite, inputs=self.input_files, suffixes=SUFFIXES)
        tables = {"totals": self.totals, "notes": pd.DataFrame({"note": self.notes}, dtype=object)}
        if path.suffix.lower() == ".gpkg":
            styles = {"Changes": changes_style(self.changes, self.currency)}
            changes = Layer("changes", self.changes, styles, "The works of two plans, paired")
            write_geopackage(
                path, [changes, *map(Layer, tables, tables.values())], overwrite=overwrite
            )
        else:
            plain = pd.DataFrame(self.changes.drop(columns="geometry", errors="ignore"))
            write_tables(path, {"changes": plain, **tables}, overwrite=overwrite)
        return path


@public
def diff(
    old: PlanSource,
    new: PlanSource,
    *,
    old_scenario: int | None = None,
    new_scenario: int | None = None,
    progress: Progress = silent,
) -> DiffResult:
    """The works added, dropped, moved and replaced, from the `old` plan to the `new`.

    `old_scenario` and `new_scenario` are by default 1, the announced plans.
    """
    before, after = open_plan(old, progress), open_plan(new, progress)
    sides = [
        Side(each.data, each.plan, scenario_index(each.plan.problem.tree, scenario))
        for each, scenario in ((before, old_scenario), (after, new_scenario))
    ]
    changes, notes = compare_plans(*sides)
    groups = pd.DataFrame(changes).groupby("change")
    totals = groups[["old_cost", "new_cost"]].sum().assign(works=groups.size())
    totals = totals.reindex(list(CHANGES), fill_value=0)[["works", "old_cost", "new_cost"]]
    files = (*before.input_files, *after.input_files)
    return DiffResult(changes, totals.reset_index(), notes, after.data.settings.currency, files)
