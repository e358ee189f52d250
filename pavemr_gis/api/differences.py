"""What changed from one plan to another."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from pavemr_gis.fieldwork.differences import differences, done_before, works_of
from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.wording import some
from pavemr_gis.model import InputError, Progress, silent
from pavemr_gis.outputs.changes_style import CHANGES, changes_style
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.geopackage import Layer, geometry_of, write_geopackage
from pavemr_gis.outputs.tables_file import SUFFIXES, write_tables

from .plan_choices import PlanSource, opened, scenario_index
from .result import PlanResult


@dataclass(frozen=True, eq=False, repr=False)
class DiffResult:
    changes: pd.DataFrame
    """Every work of both plans. A GeoDataFrame where a plan has geometry."""
    totals: pd.DataFrame
    """For each kind of change, the works and their cost before and now."""
    notes: tuple[str, ...]
    currency: str
    input_files: tuple[Path, ...] = ()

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


def diff(
    old: PlanSource,
    new: PlanSource,
    *,
    old_scenario: int | None = None,
    new_scenario: int | None = None,
    progress: Progress = silent,
) -> DiffResult:
    """The works added, dropped, moved and replaced, by default between the announced plans."""
    before, after = opened(old, progress), opened(new, progress)
    was, now = (
        works_of(each.plan, scenario_index(each.plan.problem.tree, scenario))
        for each, scenario in ((before, old_scenario), (after, new_scenario))
    )
    gone, kept = before.data.network.sections, after.data.network.sections
    found = match_ids(gone["section_id"], kept["section_id"])
    if (found < 0).all():
        raise InputError(
            f"The plans have no section in common: the first has {some(gone['section_id'], 3)}, "
            f"the second {some(kept['section_id'], 3)}. Plan both with the same --field id=COLUMN."
        )
    ids = np.where(found < 0, gone["section_id"], kept["section_id"].to_numpy()[found])
    was["section_id"] = ids[pd.Index(gone["section_id"]).get_indexer(was["section_id"])]
    changes = _placed(differences(was, now, done_before(after.plan)), kept, gone[found < 0])
    groups = pd.DataFrame(changes).groupby("change")
    totals = groups[["old_cost", "new_cost"]].sum().assign(works=groups.size())
    totals = totals.reindex(list(CHANGES), fill_value=0)[["works", "old_cost", "new_cost"]]
    notes = _notes(before, after, gone["section_id"][found < 0])
    files = (*before.input_files, *after.input_files)
    return DiffResult(changes, totals.reset_index(), notes, after.data.settings["currency"], files)


def _placed(changes: pd.DataFrame, kept: pd.DataFrame, gone: pd.DataFrame) -> pd.DataFrame:
    """With the name and shape that each section has in the new plan, or else in the old."""
    details = ["section_id", "name", "district"]
    known = pd.concat([kept[details], gone[details]], ignore_index=True)
    rows = pd.Index(known["section_id"]).get_indexer(changes["section_id"])
    table = known.iloc[rows].reset_index(drop=True).join(changes.drop(columns="section_id"))
    new, old = geometry_of(kept), geometry_of(gone)
    if new is None:
        return table
    if old is not None and old.crs and new.crs:
        old = old.to_crs(new.crs)
    shapes = np.append(new.to_numpy(), np.full(len(gone), None) if old is None else old.to_numpy())
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes[rows], crs=new.crs))


def _notes(before: PlanResult, after: PlanResult, gone: pd.Series) -> tuple[str, ...]:
    old, new = (each.plan.problem.tree.years for each in (before, after))
    notes = []
    if old != new:
        notes.append(
            f"The first plan covers {old[0]} to {old[-1]} and the second {new[0]} to {new[-1]}, "
            "so some work is added or dropped only because its year is in one of them."
        )
    if len(gone):
        notes.append(f"Not in the second plan, so their work counts as dropped: {some(gone)}.")
    currencies = [each.data.settings["currency"] for each in (before, after)]
    if currencies[0] != currencies[1]:
        notes.append("The first plan's costs are in {}, the second's in {}.".format(*currencies))
    return tuple(notes)
