"""Reads a plan file back, and audits it again against the inputs that it carries."""

import sqlite3
import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis import inputs
from pavemr_gis.database import read_only
from pavemr_gis.inputs.findings import PROBLEM_COLUMNS
from pavemr_gis.inputs.options import input_files
from pavemr_gis.model import (
    NOTHING,
    Floats,
    InputError,
    Ints,
    Plan,
    Problem,
    Progress,
    replay,
    silent,
)
from pavemr_gis.outputs.files import FilePath
from pavemr_gis.remedies import command
from pavemr_gis.valuation import needs_valuing, valued

from .fingerprint import edited_parts
from .result import PlanResult, PlanSource
from .stored_valuation import with_stored_valuation

_PLAN_AGAIN = "Plan it again, with this file as the input."


def open_plan(plan: PlanSource, progress: Progress = silent) -> PlanResult:
    """The plan of a file, or of any result that holds one."""
    if isinstance(plan, str | PathLike):
        progress("Reading the plan", None)
        return read_plan(plan)
    held = plan if isinstance(plan, PlanResult) else getattr(plan, "plan", None)
    if not isinstance(held, PlanResult):
        raise InputError(
            f"A {type(plan).__name__} holds no plan. Give a plan file, or the result of "
            f"{command('plan')}."
        )
    return held


def files_of(plan: PlanSource) -> tuple[Path, ...]:
    """The files that a plan came from, without reading any."""
    return (
        tuple(input_files(plan))
        if isinstance(plan, str | PathLike)
        else open_plan(plan).input_files
    )


def read_plan(path: FilePath) -> PlanResult:
    """Read a plan file. The plan is replayed, so every figure follows from the file's inputs.

    If those inputs were edited and the plan still keeps their rules, it comes with a warning and
    no bound. Raises `InputError` if it no longer does, or if the file is not a plan.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"There is no plan file {path}. Check the name and the folder.")
    try:
        with read_only(path) as database:
            return _read(database, path)
    except (sqlite3.DatabaseError, pd.errors.DatabaseError, KeyError) as error:
        raise InputError(
            f"{path.name} is not a plan file, or is damaged ({error}). "
            f"Give the GeoPackage that {command('plan')} wrote."
        ) from error


def _read(database: sqlite3.Connection, path: Path) -> PlanResult:
    summary = dict(database.execute("SELECT key, value FROM summary"))
    sums = _stored_fingerprint(database)
    data = inputs.load(path, {"layer": "sections"}, value=False, keep_projects=True)
    edited = edited_parts(data.problem, sums)
    if needs_valuing(data.problem.aim):
        problem = valued(data.problem) if edited else with_stored_valuation(data.problem, database)
        data = replace(data, problem=problem)
    outcome = replay(data.problem, _choices(database, data.problem, path))
    if outcome.violations:
        raise InputError(
            f"{path.name} was edited after the plan was made, and the plan no longer keeps its "
            f"rules: {outcome.violations[0]}. {_PLAN_AGAIN}"
        )
    facts: dict[str, Any] = {key: float(summary[key]) for key in ("target_gap", "seconds")}
    if edited:
        warnings.warn(
            f"{path.name} was edited after the plan was made ({', '.join(edited)}), so its "
            f"gap is no longer proved. {_PLAN_AGAIN}",
            stacklevel=3,
        )
    else:
        facts["bound"] = None if summary["bound"] is None else float(summary["bound"])
        facts |= _duals(database, data.problem)
    network = replace(
        data.network,
        source=summary["source"],
        problems=pd.read_sql(f"SELECT {', '.join(PROBLEM_COLUMNS)} FROM problems", database),  # nosec B608
        notes=tuple(note for (note,) in database.execute("SELECT note FROM notes")),
        recognition=replace(data.network.recognition, overview=_overview(database)),
    )
    plan = Plan(outcome, summary["method"], stop_reason=summary["stop_reason"], **facts)
    return PlanResult(replace(data, network=network), plan, path.absolute())


def _overview(database: sqlite3.Connection) -> pd.DataFrame | None:
    """The network as it was read, before its ageing. Files of the first release lack it."""
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'plan_overview'").fetchone():
        return None
    return pd.read_sql("SELECT * FROM plan_overview ORDER BY fid", database).drop(columns="fid")


def _choices(database: sqlite3.Connection, problem: Problem, path: Path) -> Ints:
    tree = problem.tree
    query = "SELECT section_id, scenario, year, treatment FROM plan WHERE treatment IS NOT NULL"
    works = pd.read_sql(query, database)
    places = {
        "section_id": problem.section_ids,
        "scenario": range(1, tree.n_scenarios + 1),
        "year": tree.years,
        "treatment": problem.catalogue.labels,
    }
    found = [pd.Index(known).get_indexer(works[name]) for name, known in places.items()]
    for name, positions in zip(places, found, strict=True):
        if (positions < 0).any():
            raise InputError(
                f"{path.name} was edited after the plan was made: the plan has work for {name} "
                f"{works[name].iloc[positions.argmin()]}, which its inputs lack. {_PLAN_AGAIN}"
            )
    section, scenario, year, option = found
    choices = np.full((problem.n_sections, tree.n_nodes), NOTHING)
    choices[section, tree.node[scenario, year]] = option
    return choices


def _duals(database: sqlite3.Connection, problem: Problem) -> dict[str, Floats | None]:
    def column(query: str) -> Floats:
        return np.array(database.execute(query).fetchall(), dtype=float).ravel()

    tree = problem.tree
    by_row = column("SELECT price FROM budgets ORDER BY scenario, year").reshape(tree.node.shape)
    budgets = by_row[tree.node_scenario, tree.node_year]
    rules = column("SELECT price FROM plan_rule_prices ORDER BY fid")
    return {
        "budget_duals": None if np.isnan(budgets).any() else budgets,
        "rule_duals": rules if len(rules) else None,
    }


def stored_columns(path: Path, names: Sequence[str]) -> pd.DataFrame:
    """Columns of a plan file's sections, by id. One that the user has deleted comes back empty."""
    with read_only(path) as database:
        present = {column[1] for column in database.execute("PRAGMA table_info(sections)")}
        columns = ", ".join(name for name in ("section_id", *names) if name in present)
        stored = pd.read_sql(f"SELECT {columns} FROM sections", database, index_col="section_id")  # nosec B608
    return stored[~stored.index.duplicated()].reindex(columns=names)


def was_edited(path: Path, problem: Problem) -> bool:
    """Whether a plan file's inputs, which gave this problem, were changed after it was made."""
    with read_only(path) as database:
        return bool(edited_parts(problem, _stored_fingerprint(database)))


def _stored_fingerprint(database: sqlite3.Connection) -> dict[str, float]:
    return dict(database.execute("SELECT part, value FROM plan_fingerprint"))
