"""A plan as work packages, and as folders for field crews."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd

from pavemr_gis.fieldwork.packages import TREATMENT, Caps, Teams, make_packages
from pavemr_gis.inputs.amounts import read_size
from pavemr_gis.inputs.streets import Streets, streets_of
from pavemr_gis.inputs.wording import about, described, suggestion
from pavemr_gis.model import InputError, Progress, silent
from pavemr_gis.outputs.crew.contents import FILES, CrewWork, package_layers, work_list
from pavemr_gis.outputs.crew.folder import (
    REPLANNED_FILE,
    check_folder,
    write_folders,
)
from pavemr_gis.outputs.crew.styles import CrewStyles
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.geopackage import write_geopackage
from pavemr_gis.outputs.qml import shape_of
from pavemr_gis.outputs.tables_file import SUFFIXES, write_tables
from pavemr_gis.planfile import PlanSource, open_plan
from pavemr_gis.planfile.result import PlanResult
from pavemr_gis.planfile.selection import Amounts, budgets_so_far, scenario_index, year_index
from pavemr_gis.remedies import option

from .revisions import replan
from .signatures import public

SURROUNDINGS = 500.0  # Metres of streets around a team's work.


class PackageOptions(TypedDict, total=False):
    """Each key is the flag of the same name. Plain numbers are metres and square metres."""

    tolerance: str | float | None
    max_length: str | float | None
    max_area: str | float | None
    max_cost: str | float | None
    by: str | None
    crews: int | None


@dataclass(frozen=True, eq=False, repr=False)
class PackagesResult:
    """Both tables are GeoDataFrames where the plan has geometry."""

    packages: pd.DataFrame
    works: pd.DataFrame
    """The sections of each package, in order."""
    plan: PlanResult

    def __repr__(self) -> str:
        return described(self, {"packages": len(self.packages), "works": len(self.works)})

    def write(self, path: FilePath, *, overwrite: bool = False) -> Path:
        """Write a styled `.gpkg`, an `.xlsx` or a `.csv`, whole or not at all."""
        inputs, settings = self.plan.input_files, self.plan.data.settings
        path = check_output(path, overwrite=overwrite, inputs=inputs, suffixes=SUFFIXES)
        shape = shape_of(self.works.geometry) if "geometry" in self.works else None
        styles = CrewStyles(self.plan.plan.problem.catalogue, settings.currency, shape)
        if path.suffix.lower() == ".gpkg":
            layers = package_layers(self.packages, self.works, styles)
            write_geopackage(path, layers, overwrite=overwrite)
        else:
            sheets = work_list(self.packages, self.works, styles, settings.units)
            write_tables(path, sheets, overwrite=overwrite)
        return path


@dataclass(frozen=True, eq=False, repr=False)
class CrewResult:
    """What `crew` wrote."""

    folders: dict[str, Path]
    """By team. The one team of work that is not shared out has the name `""`."""
    packages: pd.DataFrame
    works: pd.DataFrame
    summary: dict[str, Any]
    kept_logs: list[Path]
    """Those of an earlier export that had entries, and so were left as they were."""
    plan: PlanResult
    """The plan that was exported: a new one, if the budget matched no scenario."""

    def __repr__(self) -> str:
        return described(self, self.summary)


@public
def packages(
    plan: PlanSource,
    *,
    year: int | None = None,
    scenario: int | None = None,
    progress: Progress = silent,
    **options: Unpack[PackageOptions],
) -> PackagesResult:
    """Join works into packages, for one `year` or all, in one `scenario` (by default 1)."""
    result = open_plan(plan, progress)
    tree = result.plan.problem.tree
    nodes = tree.node[scenario_index(tree, scenario)]
    nodes = nodes if year is None else nodes[[year_index(tree, year)]]
    streets, caps, teams = _settings(result, options)
    progress("Making the packages", None)
    made = [make_packages(result.plan, streets, int(node), caps, teams) for node in nodes]
    found, works = (pd.concat(tables, ignore_index=True) for tables in zip(*made, strict=True))
    return PackagesResult(found, works, result)


@public
def crew(
    plan: PlanSource,
    output: FilePath,
    *,
    year: int,
    scenario: int | None = None,
    budget: Amounts | None = None,
    time_limit: float | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
    **options: Unpack[PackageOptions],
) -> CrewResult:
    """Write one year's work as a folder for QGIS, QField or Mergin Maps, or one for each team.

    Name the budget that came for the `year` by its `scenario`, or by its amounts as `budget`.
    Amounts that match no scenario
    are planned again as by `replan`. A log that has entries is never replaced.
    """
    path = check_folder(output, overwrite=overwrite)
    result = open_plan(plan, progress)
    _check_clear_of_inputs(result, path)
    t = year_index(result.plan.problem.tree, year)
    streets, caps, teams = _settings(result, options)
    index, facts = scenario_index(result.plan.problem.tree, scenario), {"replanned": False}
    if budget is not None:
        amounts = budgets_so_far(result.plan.problem.tree, budget, year, scenario)
        revised = replan(result, amounts, time_limit=time_limit, progress=progress)
        result, facts = revised.plan, revised.summary
        index = int(facts["scenario"]) - 1
    tree = result.plan.problem.tree
    progress("Making the packages", None)
    found, works = make_packages(result.plan, streets, int(tree.node[index, t]), caps, teams)
    origin = {
        "network": result.data.network.source,
        "scenario": "re-planned" if facts["replanned"] else f"{index + 1}: {tree.describe(index)}",
        "budgets": json.dumps(dict(zip(tree.years, tree.budgets[index, : t + 1], strict=False))),
        "currency": result.data.settings.currency,
    }
    shares = list(_shares(result, streets, year, found, works, origin))
    write_plan = result.write if facts["replanned"] else None
    folders, kept = write_folders(path, shares, write_plan, progress, overwrite=overwrite)
    summary = {
        **facts,
        "plan": path / REPLANNED_FILE if facts["replanned"] else None,
        "year": year,
        "scenario": index + 1,
        "budget": float(tree.budgets[index, t]),
        "cost": float(works["cost"].sum()),
        "packages": len(found),
        "sections": len(works),
    }
    by_team = {share.team: folder for share, folder in zip(shares, folders, strict=True)}
    return CrewResult(by_team, found, works, summary, kept, result)


def _check_clear_of_inputs(result: PlanResult, folder: Path) -> None:
    for file in (file.resolve() for file in result.input_files):
        if folder.resolve() in file.parents[:2] and file.name in (*FILES, REPLANNED_FILE):
            raise InputError(
                f"The export would replace {file}, and inputs are never changed. "
                "Export to another folder."
            )


def _settings(result: PlanResult, options: PackageOptions) -> tuple[Streets, Caps, Teams]:
    caps = []
    for kind in ("length", "area", "cost"):
        given = options.get(f"max_{kind}")
        with about(option(f"max_{kind}")):
            caps.append(math.inf if given is None else read_size(given, kind))
            if caps[-1] <= 0:
                raise InputError("it must be above 0. For no cap, leave it out.")
    by, crews = options.get("by"), options.get("crews")
    if by and crews is not None:
        raise InputError(
            f"{option('by')} and {option('crews')} each share out the work. Give one of them."
        )
    if crews is not None and crews < 1:
        raise InputError(f"{option('crews')} is {crews}. Give 1 or more.")
    teams = Teams(_column(result.data.network.sections, by) if by else None, crews)
    return streets_of(result.data.network.sections, options.get("tolerance")), Caps(*caps), teams


def _column(sections: pd.DataFrame, by: str) -> str:
    columns = {name.casefold(): name for name in (*sections, TREATMENT) if name != "geometry"}
    column = columns.get(by.strip().casefold())
    if column is None:
        raise InputError(
            f"{option('by')}: the sections have no column '{by}'. {suggestion(by, columns)}"
        )
    if column != TREATMENT and sections[column].isna().all():
        raise InputError(
            f"{option('by')}: no section has a {column}. Plan with "
            f"{option('fields', f'{column}=COLUMN')}, or use {option('crews')}."
        )
    return column


def _shares(
    result: PlanResult,
    streets: Streets,
    year: int,
    found: pd.DataFrame,
    works: pd.DataFrame,
    origin: dict[str, str],
) -> Iterator[CrewWork]:
    """A year with no work still gets a folder, in which to log what was not planned."""
    ids, catalogue = pd.Index(streets.sections["section_id"]), result.plan.problem.catalogue
    for team in found["team"].unique() if len(found) else [""]:
        own, around = works[works["team"] == team], None
        if streets.mapped:
            shapes = streets.shapes[ids.get_indexer(own["section_id"])]
            rows = streets.around(shapes, SURROUNDINGS) if len(own) else np.arange(len(ids))
            sections = streets.sections.iloc[rows]
            around = sections[["section_id", "name", "district", sections.geometry.name]]
        own_packages = found[found["team"] == team]
        settings = result.data.settings
        yield CrewWork(team, year, own_packages, own, around, catalogue, settings, origin)
