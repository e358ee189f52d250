"""Builds next year's planning data from a plan and its reconciled logs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.inputs import Source
from pavemr_gis.inputs.budgets import budget_table, read_budget_options
from pavemr_gis.inputs.config import gather
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.settings import setting_key
from pavemr_gis.model import FREE, InputError, short_money, start, step
from pavemr_gis.remedies import option

from . import horizon
from .condition import advance
from .reconcile import Reconciliation
from .survey import with_survey

# These options read the survey. The others bear on next year's tables.
_OF_SURVEY = ("fields", "on", "duplicates", "join")
_CARRIED = ("commitments", "past_works", "settings")


def check_request(
    options: dict[str, Any], survey: object, logs: list[Source], unlogged: str, year: int | None
) -> None:
    for name in set(map(setting_key, options.get("tables", ()))) & set(_CARRIED):
        raise InputError(
            f"{option('tables', name)} would drop what the plan and the logs put there. Leave it "
            "out, and add your rows to that table of the new file."
        )
    if unlogged not in ("skipped", "done"):
        raise InputError(f"{option('unlogged', unlogged)} is not known. Use skipped or done.")
    if survey is None and options.keys() & set(_OF_SURVEY):
        raise InputError(
            f"{option('fields')}, {option('on')} and {option('duplicates')} read a survey. Add "
            f"{option('survey', 'FILE')}."
        )
    if not logs and unlogged != "done" and year is None:
        raise InputError(
            "No log is given. Name the crews' folders after the plan; or add "
            f"{option('unlogged', 'done')} if all went as planned; or name the {option('year')} "
            "in which nothing was done."
        )


def next_year_loader(
    data: PlanningData,
    reconciled: Reconciliation,
    survey: Source | Sequence[Source] | None,
    options: dict[str, Any],
    findings: Findings,
) -> Loader:
    first, settlement = reconciled.last_year + 1, reconciled.settlement
    rest: Any = {key: value for key, value in options.items() if key not in _OF_SURVEY}
    asked = read_budget_options(gather(rest))
    years = range(first, first + (asked.years or data.problem.tree.n_years))
    sections, past = advance(data, settlement.done, reconciled.last_year)
    if survey is not None:
        undone, _ = advance(data, {}, reconciled.last_year)
        reading: Any = {key: options.get(key) for key in (*_OF_SURVEY, "settings", "words")}
        reading |= {"join": survey, "start_year": first}
        sections = with_survey(data, sections, undone, past, reading, findings)
    tables = horizon.rolled_tables(data, years, findings)
    said = Findings() if asked.amounts else findings
    tables["budgets"] = budget_table(horizon.rolled_tree(data, years, said))
    tables["commitments"] = horizon.rolled_commitments(data, settlement, first, findings)
    tables["past_works"] = pd.concat([tables.get("past_works"), past], ignore_index=True)
    tables = {name: rows.reset_index(drop=True) for name, rows in tables.items() if len(rows)}
    return Loader(sections, rest | {"tables": tables | dict(rest.get("tables", {}))}, True)


def check_affordable(data: PlanningData, findings: Findings) -> None:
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


def rollover_summary(reconciled: Reconciliation, ahead: PlanningData, logs: int) -> dict[str, Any]:
    settlement, log_rows, tree = reconciled.settlement, reconciled.log_rows, ahead.problem.tree
    unused = log_rows["outcome"].map(lambda text: text.startswith("Not used")).astype(bool)
    return {
        "first_year": tree.first_year,
        "years": tree.n_years,
        "logs": logs,
        "entries": len(log_rows),
        "entries_not_used": int(unused.sum()),
        "done": len(settlement.done),
        "started": len(settlement.committed),
        "skipped": settlement.skipped,
        "unlogged": settlement.unlogged,
        "photos": len(reconciled.photos),
    }
