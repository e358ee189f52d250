"""Reads a plan file back, and audits it again against the inputs that it carries."""

import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis import inputs
from pavemr_gis.inputs.data import PROBLEM_COLUMNS
from pavemr_gis.model import NOTHING, Floats, InputError, Ints, Plan, Problem, replay
from pavemr_gis.outputs.files import FilePath
from pavemr_gis.outputs.fingerprint import edited_parts

from .result import PlanResult

_PLAN_AGAIN = "Plan it again, with this file as the input."


def read_plan(path: FilePath) -> PlanResult:
    """Read a plan file. The plan is replayed, so every figure follows from the file's inputs.

    If those inputs were edited and the plan still keeps their rules, it comes with a warning and
    no bound. Raises `InputError` if it no longer does, or if the file is not a plan.
    """
    path = Path(path).expanduser()
    if not path.is_file():
        raise InputError(f"There is no plan file {path}. Check the name and the folder.")
    try:
        with closing(sqlite3.connect(read_only(path), uri=True)) as database:
            return _read(database, path)
    except (sqlite3.DatabaseError, pd.errors.DatabaseError, KeyError) as error:
        raise InputError(
            f"{path.name} is not a plan file, or is damaged ({error}). "
            "Give the GeoPackage that `pavemr plan` wrote."
        ) from error


def read_only(path: Path) -> str:
    # An empty authority keeps the server of a Windows network path inside the path.
    address = path.resolve().as_uri().removeprefix("file://")
    return f"file://{'' if address.startswith('/') else '//'}{address}?mode=ro"


def _read(database: sqlite3.Connection, path: Path) -> PlanResult:
    summary = dict(database.execute("SELECT key, value FROM summary"))
    sums = dict(database.execute("SELECT part, value FROM plan_fingerprint"))
    data = inputs.load(path, {"layer": "sections"})
    outcome = replay(data.problem, _choices(database, data.problem, path))
    if outcome.violations:
        raise InputError(
            f"{path.name} was edited after the plan was made, and the plan no longer keeps its "
            f"rules: {outcome.violations[0]}. {_PLAN_AGAIN}"
        )
    facts: dict[str, Any] = {key: float(summary[key]) for key in ("target_gap", "seconds")}
    if edited := edited_parts(data.problem, sums):
        warnings.warn(
            f"{path.name} was edited after the plan was made ({', '.join(edited)}), so its "
            f"gap is no longer proved. {_PLAN_AGAIN}",
            stacklevel=3,
        )
    else:
        facts["bound"] = None if summary["bound"] is None else float(summary["bound"])
        facts |= _prices(database, data.problem)
    network = replace(
        data.network,
        source=summary["source"],
        problems=pd.read_sql(f"SELECT {', '.join(PROBLEM_COLUMNS)} FROM problems", database),
        notes=tuple(note for (note,) in database.execute("SELECT note FROM notes")),
    )
    plan = Plan(outcome, summary["method"], stop_reason=summary["stop_reason"], **facts)
    return PlanResult(replace(data, network=network), plan, (path.absolute(),))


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


def _prices(database: sqlite3.Connection, problem: Problem) -> dict[str, Floats | None]:
    def column(query: str) -> Floats:
        return np.array(database.execute(query).fetchall(), dtype=float).ravel()

    tree = problem.tree
    by_row = column("SELECT price FROM budgets ORDER BY scenario, year").reshape(tree.node.shape)
    budgets = by_row[tree.node_scenario, tree.node_year]
    rules = column("SELECT price FROM plan_rule_prices ORDER BY fid")
    return {
        "budget_prices": None if np.isnan(budgets).any() else budgets,
        "rule_prices": rules if len(rules) else None,
    }
