"""A QGIS project on which to review a plan."""

import os
from pathlib import Path

from pavemr_gis.model import InputError, Progress, silent
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.plan_maps import opening_year
from pavemr_gis.outputs.plan_project import plan_project
from pavemr_gis.outputs.project import write_project
from pavemr_gis.planfile import PlanSource, files_of, open_plan
from pavemr_gis.planfile.selection import scenario_index, year_index

from .signatures import public


@public
def project(
    plan: PlanSource,
    output: FilePath,
    *,
    year: int | None = None,
    scenario: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Path:
    """Write a `.qgs` with a plan's maps for one `year` and `scenario`.

    By default it shows the first year of announced work. It refers to the plan file by a relative
    path, so move the two together. A plan that has no file yet is written beside the project.
    """
    path = check_output(output, overwrite=overwrite, inputs=files_of(plan), suffixes=[".qgs"])
    result = open_plan(plan, progress)
    file = _seen_from(path, result.path or path.with_suffix(".gpkg"))
    tree = result.plan.problem.tree
    year = opening_year(result.tables) if year is None else tree.years[year_index(tree, year)]
    progress("Writing the project", None)
    contents = plan_project(result.tables, file, year, scenario_index(tree, scenario) + 1)
    if result.path is None:
        result.write(path.with_suffix(".gpkg"), overwrite=overwrite)
    write_project(path, contents, overwrite=overwrite)
    return path


def _seen_from(output: Path, plan: Path) -> str:
    if "|" in str(plan.resolve()):
        raise InputError(f"QGIS cannot open {plan}, whose path has a |. Rename or move it.")
    try:
        return Path(os.path.relpath(plan.resolve(), output.resolve().parent)).as_posix()
    except ValueError:
        raise InputError(
            f"{output} is on another drive than {plan}. Write the project beside the plan."
        ) from None
