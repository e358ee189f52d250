"""From a plan and the crews' logs to next year's planning file."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from pavemr_gis.inputs import InputOptions, Source, load
from pavemr_gis.inputs.budgets import budget_table, read_budget_options
from pavemr_gis.inputs.config import gather
from pavemr_gis.inputs.data import PROBLEM_COLUMNS, PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.settings import setting_key
from pavemr_gis.inputs.sources.files import open_file
from pavemr_gis.inputs.sources.table import FileOptions
from pavemr_gis.inputs.template import planning_tables
from pavemr_gis.inputs.wording import Findings
from pavemr_gis.log_format import PHOTO_FILE
from pavemr_gis.model import FREE, InputError, Plan, Progress, short_money, silent, start, step
from pavemr_gis.outputs.files import FilePath, check_output
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.rollover import horizon
from pavemr_gis.rollover.condition import advance
from pavemr_gis.rollover.log_files import open_logs
from pavemr_gis.rollover.returns import Returns, reconcile
from pavemr_gis.rollover.survey import with_survey

from .options import input_files
from .plan_choices import PlanSource, opened, scenario_index
from .planning_file import planning_layers
from .result import PlanResult

# These options read the survey. The others bear on next year's tables.
_OF_SURVEY = ("fields", "on", "duplicates", "join")
_CARRIED = ("commitments", "past_works", "settings")


@dataclass(frozen=True, eq=False, repr=False)
class UpdateResult:
    path: Path
    summary: dict[str, Any]
    entries: pd.DataFrame
    """The file's `logged_works`: every different entry, with what became of it."""
    problems: pd.DataFrame
    notes: tuple[str, ...]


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
    **options: Unpack[InputOptions],
) -> UpdateResult:
    """Write the planning file that starts after `year`, by default that of the latest log.

    Done work is applied, started work is committed, and skipped work returns to the pool; so does
    planned work that no log speaks of, unless `unlogged` is `done`. `fields`, `on` and
    `duplicates` read the survey. `budget`, `years`, `cut`, `tables` and `settings` are next year's.
    """
    sources = [logs] if isinstance(logs, str | PathLike | pd.DataFrame) else list(logs)
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    _check(given, survey, sources, unlogged, year)
    files = list(input_files(plan, sources, survey, given))
    files += plan.input_files if isinstance(plan, PlanResult) else ()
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
    returns = reconcile(data, made, found, year, index, unlogged == "done", findings)
    progress("Rolling the plan forward", None)
    loader = _next_year(data, returns, survey, given, findings)
    ahead = loader.data()
    _check_affordable(ahead, findings)
    own = pd.DataFrame(dict.fromkeys(findings.problems).keys(), columns=list(PROBLEM_COLUMNS))
    progress("Writing the planning file", None)
    every = pd.concat([own, ahead.network.problems], ignore_index=True)
    layers = [
        *planning_layers(planning_tables(loader, ahead), ahead),
        Layer("logged_works", returns.entries, description="Each log entry, and what became of it"),
        Layer("logged_photos", returns.photos, description="Where the crews' photos are"),
        Layer("problems", every, description="Found as this file was made"),
    ]
    write_geopackage(path, layers, overwrite=overwrite)
    summary = _summary(returns, ahead, len(found)) | {"problems": len(own)}
    return UpdateResult(path, summary, returns.entries, own, tuple(findings.notes))


def _check(
    options: dict[str, Any], survey: object, logs: list[Source], unlogged: str, year: int | None
) -> None:
    for key in options.keys() & {"join", "layer", "crs", "start_year", "config"}:
        raise TypeError(f"update has no option {key!r}.")
    for name in set(map(setting_key, options.get("tables", ()))) & set(_CARRIED):
        raise InputError(
            f"--table {name} would drop what the plan and the logs put there. Leave it out, and "
            "add your rows to that table of the new file."
        )
    if unlogged not in ("skipped", "done"):
        raise InputError(f"--unlogged {unlogged} is not known. Use skipped or done.")
    if survey is None and options.keys() & set(_OF_SURVEY):
        raise InputError("--field, --on and --duplicates read a survey. Add --survey FILE.")
    if not logs and unlogged != "done" and year is None:
        raise InputError(
            "No log is given. Name the crews' folders after the plan; or add --unlogged done if "
            "all went as planned; or name the --year in which nothing was done."
        )


def _opened(plan: PlanSource, progress: Progress) -> tuple[PlanningData, Plan | None]:
    """A planning file will do too, so that a late log can be added to one."""
    if not isinstance(plan, PlanResult):
        with open_file(plan, None, FileOptions()) as (file, _):
            is_planning_file = "budgets" in file.layers and "summary" not in file.layers
        if is_planning_file:
            return load(plan), None
    result = opened(plan, progress)
    return result.data, result.plan


def _next_year(
    data: PlanningData,
    returns: Returns,
    survey: Source | Sequence[Source] | None,
    options: dict[str, Any],
    findings: Findings,
) -> Loader:
    first, ledger = returns.last_year + 1, returns.ledger
    rest: Any = {key: value for key, value in options.items() if key not in _OF_SURVEY}
    asked = read_budget_options(gather(rest))
    years = range(first, first + (asked.years or data.problem.tree.n_years))
    sections, past = advance(data, ledger.done, returns.last_year)
    if survey is not None:
        undone, _ = advance(data, {}, returns.last_year)
        reading: Any = {key: options.get(key) for key in (*_OF_SURVEY, "settings")}
        sections = with_survey(data, sections, undone, past, reading | {"join": survey}, findings)
    tables = horizon.rolled_tables(data, years, findings)
    said = Findings() if asked.amounts else findings
    tables["budgets"] = budget_table(horizon.rolled_tree(data, years, said))
    tables["commitments"] = horizon.rolled_commitments(data, ledger, first, findings)
    tables["past_works"] = pd.concat([tables.get("past_works"), past], ignore_index=True)
    tables = {name: rows.reset_index(drop=True) for name, rows in tables.items() if len(rows)}
    return Loader(sections, rest | {"tables": tables | dict(rest.get("tables", {}))}, True)


def _check_affordable(data: PlanningData, findings: Findings) -> None:
    problem = data.problem
    options = np.where(problem.committed[:, 0] == FREE, 0, problem.committed[:, 0])
    need = float(step(problem, start(problem), options).agency_cost.sum())
    least = float(problem.tree.budgets[:, 0].min())
    if need > least:
        wrong = (
            f"At their full price, the commitments need {short_money(need)} in "
            f"{problem.tree.first_year}, but its least budget is {short_money(least)}."
        )
        action = "No plan will fit. Raise the budget, or price what is left in section_costs."
        findings.problem("over_budget", wrong, action)


def _summary(returns: Returns, ahead: PlanningData, logs: int) -> dict[str, Any]:
    ledger, entries, tree = returns.ledger, returns.entries, ahead.problem.tree
    unused = entries["outcome"].map(lambda text: text.startswith("Not used")).astype(bool)
    return {
        "first_year": tree.first_year,
        "years": tree.n_years,
        "logs": logs,
        "entries": len(entries),
        "entries_not_used": int(unused.sum()),
        "done": len(ledger.done),
        "started": len(ledger.committed),
        "skipped": ledger.skipped,
        "unlogged": ledger.unlogged,
        "photos": len(returns.photos),
    }
