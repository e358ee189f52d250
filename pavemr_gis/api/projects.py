"""A QGIS project on which to review a plan."""

import os
from pathlib import Path

from pavemr_gis.model import InputError, Progress, silent
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.plan_maps import opening_year
from pavemr_gis.outputs.plan_project import plan_project
from pavemr_gis.outputs.project import write_project

from .plan_choices import opened, scenario_index, year_index


def project(
    plan: FilePath,
    output: FilePath,
    *,
    year: int | None = None,
    scenario: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Path:
    """Write a `.qgs` with a plan file's maps, by default for the first year of announced work.

    The project refers to the plan file by a relative path, so move the two together.
    """
    path = check_output(output, overwrite=overwrite, inputs=[plan], suffixes=[".qgs"])
    file = _seen_from(path, Path(plan).expanduser())
    result = opened(plan, progress)
    tree = result.plan.problem.tree
    year = opening_year(result.tables) if year is None else tree.years[year_index(tree, year)]
    progress("Writing the project", None)
    contents = plan_project(result.tables, file, year, scenario_index(tree, scenario) + 1)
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
