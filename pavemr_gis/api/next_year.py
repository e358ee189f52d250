"""From a plan and the crews' logs to next year's planning file."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Unpack

import pandas as pd

from pavemr_gis.fieldwork.log_format import PHOTO_FILE
from pavemr_gis.inputs import Source, load
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.findings import PROBLEM_COLUMNS, Findings
from pavemr_gis.inputs.options import UpdateOptions, input_files
from pavemr_gis.inputs.sources.files import open_file
from pavemr_gis.inputs.sources.table import FileOptions
from pavemr_gis.inputs.template import planning_tables
from pavemr_gis.inputs.wording import described
from pavemr_gis.model import Plan, Progress, silent
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.outputs.record_layers import record_layers
from pavemr_gis.planfile import PlanSource, files_of, open_plan
from pavemr_gis.planfile.selection import scenario_index
from pavemr_gis.rollover.log_files import open_logs
from pavemr_gis.rollover.next_year import (
    check_affordable,
    check_request,
    next_year_loader,
    rollover_summary,
)
from pavemr_gis.rollover.reconcile import reconcile
from pavemr_gis.rollover.records import gathered

from .planning_file import planning_layers
from .signatures import public


@dataclass(frozen=True, eq=False, repr=False)
class UpdateResult:
    path: Path
    summary: dict[str, Any]
    entries: pd.DataFrame
    """Every different entry of these logs, with what became of it."""
    problems: pd.DataFrame
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return described(self, {"path": self.path} | self.summary)


@public
def update(
    plan: PlanSource,
    logs: Source | Sequence[Source],
    output: FilePath,
    *,
    survey: Source | Sequence[Source] | None = None,
    year: int | None = None,
    scenario: int | None = None,
    unlogged: Literal["skipped", "done"] = "skipped",
    overwrite: bool = False,
    progress: Progress = silent,
    **options: Unpack[UpdateOptions],
) -> UpdateResult:
    """Write the planning file that starts after `year`, by default that of the latest log.

    Done work is applied, started work is committed, and skipped work returns to the pool; so does
    planned work that no log speaks of, unless `unlogged` is `done`. `scenario` names the budgets
    that came, where the logs do not. `survey` holds new ratings, which the options for columns and
    joins read. The options for money, tables and settings are next year's.
    """
    sources = [logs] if isinstance(logs, str | PathLike | pd.DataFrame) else list(logs)
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    check_request(given, survey, sources, unlogged, year)
    files = [*files_of(plan), *input_files(sources, survey, given)]
    check_output(output, overwrite=overwrite, inputs=files, suffixes=[".gpkg"])
    data, made = _opened(plan, progress)
    progress("Reading the logs", None)
    found = open_logs(sources, FileOptions.from_settings(given.get("settings")))
    files += [
        file for log in found if log.path for file in (log.path, log.path.with_name(PHOTO_FILE))
    ]
    path = check_output(output, overwrite=overwrite, inputs=files)

    findings = Findings()
    index = None if scenario is None else scenario_index(data.problem.tree, scenario)
    reconciled = reconcile(data, made, found, year, index, unlogged == "done", findings)
    progress("Rolling the plan forward", None)
    loader = next_year_loader(data, reconciled, survey, given, findings)
    ahead = loader.data()
    check_affordable(ahead, findings)
    own = pd.DataFrame(dict.fromkeys(findings.problems).keys(), columns=list(PROBLEM_COLUMNS))
    progress("Writing the planning file", None)
    every = pd.concat([own, ahead.network.problems], ignore_index=True)
    records = gathered(data.network.records, reconciled)
    layers = [
        *planning_layers(planning_tables(loader, ahead), ahead),
        *record_layers(records),
        Layer("problems", every, description="Found as this file was made"),
    ]
    write_geopackage(path, layers, overwrite=overwrite)
    summary = rollover_summary(reconciled, ahead, len(found)) | {"problems": len(own)}
    return UpdateResult(path, summary, reconciled.log_rows, own, tuple(findings.notes))


def _opened(plan: PlanSource, progress: Progress) -> tuple[PlanningData, Plan | None]:
    """A planning file will do too, so that a late log can be added to one."""
    if isinstance(plan, str | PathLike):
        with open_file(plan, None, FileOptions()) as (file, _):
            is_planning_file = "budgets" in file.layers and "summary" not in file.layers
        if is_planning_file:
            return load(plan), None
    result = open_plan(plan, progress)
    return result.data, result.plan
