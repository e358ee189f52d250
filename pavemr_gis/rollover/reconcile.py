"""Sets the logs that came back against the plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.model import NOTHING, InputError, Plan
from pavemr_gis.remedies import option
from pavemr_gis.revise.recourse import matching_scenario

from .conflicts import ConflictResolver, Settlement
from .log_files import PHOTO_COLUMNS, Log
from .log_rows import LogRow, read_log_rows
from .logged_works import LoggedWorkReader, RowOutcomes, Slot, option_named
from .section_matching import SectionMatcher

_LOGGED = {
    **dict.fromkeys(("entry_id", "package_id", "section_id"), "object"),
    "year": "Int64",
    **dict.fromkeys(("planned_treatment", "status"), "object"),
    "whole_package": "boolean",
    **dict.fromkeys(("work_date", "treatment_done"), "object"),
    "actual_cost": "float64",
    **dict.fromkeys(("crew", "notes", "edited_at", "log"), "object"),
    "row": "Int64",
}


@dataclass(frozen=True, eq=False)
class Reconciliation:
    last_year: int
    """The last year that is over."""
    settlement: Settlement
    log_rows: pd.DataFrame
    """Every different entry, with what became of it."""
    photos: pd.DataFrame


def reconcile(
    data: PlanningData,
    plan: Plan | None,
    logs: Sequence[Log],
    year: int | None,
    scenario: int | None,
    unlogged_done: bool,
    findings: Findings,
) -> Reconciliation:
    """`scenario` counts from 0. Without a `plan`, only the logs say what was planned."""
    sections, years, outcomes = (
        data.network.sections,
        data.problem.tree.years,
        RowOutcomes(findings),
    )
    crs = getattr(sections, "crs", None)
    rows = [list(read_log_rows(log, crs, findings)) for log in logs]
    everything = [log_row for log in rows for log_row in log]
    last_year = _last_year(everything, logs, years, year)
    for log_row in everything:
        log_row.year = log_row.year or max(last_year, years[0])
    log_rows = list(dict.fromkeys(log_row for log_row in everything if not log_row.is_blank))
    for log_row in (log_row for log_row in log_rows if (log_row.year or 0) > years[-1]):
        outcomes.report(log_row, "other_year", f"{log_row.year} is after the plan's last year.")
    rows = [[log_row for log_row in log if (log_row.year or 0) <= years[-1]] for log in rows]

    matcher, catalogue = SectionMatcher(sections, everything), data.problem.catalogue
    planned = _planned(data, plan, logs, scenario, findings) if plan else {}
    named = {log_row.planned_treatment for log_row in everything}
    options = {name: option_named(name, catalogue) for name in named if name}
    for log_row in everything:
        section, option = matcher.named(log_row), options.get(log_row.planned_treatment or "")
        if section is not None and option and log_row.year:
            planned[section, log_row.year] = option
    works = LoggedWorkReader(matcher, catalogue, planned, outcomes).works(rows)
    settlement = ConflictResolver(data, planned, last_year, outcomes).resolve(works, unlogged_done)
    return Reconciliation(
        last_year, settlement, _logged(log_rows, outcomes, crs), _photos(logs, everything)
    )


def _last_year(log_rows: list[LogRow], logs: Sequence[Log], years: range, given: int | None) -> int:
    """That of the latest log. Logs of earlier years than the plan's close none of its years."""
    if given is not None:
        if not years[0] - 1 <= given <= years[-1]:
            raise InputError(
                f"{option('year', given)} is not in the plan. Give the last year that is over, "
                f"from {years[0]} to {years[-1]}."
            )
        return given
    logged = {log_row.year for log_row in log_rows if log_row.year}
    logged |= {year for log in logs for year in log.budgets if str(year) == log.info.get("year")}
    stated = max((log_row.year or 0 for log_row in log_rows if log_row.year_is_given), default=0)
    if len(logged) > 1 and max(logged) > stated:
        raise InputError(
            f"The logs' dates run from {min(logged)} to {max(logged)}, and do not say which plan "
            "year they are for. Add a column year, or name the last year that is over with "
            f"{option('year')}."
        )
    if logged and min(logged) > years[-1]:
        raise InputError(
            f"The logs are for {min(logged)}, but the plan ends in {years[-1]}. "
            "Give the plan that they were exported from."
        )
    return max(years[0] - 1, max((year for year in logged if year <= years[-1]), default=years[0]))


def _planned(
    data: PlanningData, plan: Plan, logs: Sequence[Log], scenario: int | None, findings: Findings
) -> dict[Slot, int]:
    """The plan's works in the scenario that is named, or that the logs were exported for."""
    tree = plan.problem.tree
    came = {year: amount for log in logs for year, amount in log.budgets.items()}
    amounts = [came.get(year, full) for year, full in zip(tree.years, tree.budgets[0], strict=True)]
    known = tree.n_years
    while scenario is None and (scenario := matching_scenario(plan, amounts[:known])) is None:
        known -= 1
    if tree.first_year + known <= max(came.keys() & set(tree.years), default=0):
        wrong = (
            f"The logs are for a budget in {tree.first_year + known} that the plan did not have."
        )
        action = "From then on only they say what was planned. Give the re-planned file instead."
        findings.problem("other_plan", wrong, action)
    else:
        known = tree.n_years
    options = plan.choices[:, tree.node[scenario, :known]]
    section, t = np.nonzero(options != NOTHING)
    rows = np.flatnonzero(data.network.sections["planned"])[section]
    slots = zip(rows.tolist(), (tree.first_year + t).tolist(), strict=True)
    return dict(zip(slots, options[section, t].tolist(), strict=True))


def _logged(log_rows: list[LogRow], outcomes: RowOutcomes, crs: object) -> pd.DataFrame:
    table = pd.DataFrame([vars(log_row) for log_row in log_rows], columns=list(_LOGGED)).astype(
        _LOGGED
    )
    words = ("; ".join(outcomes.by_row.get(log_row, ["Not used"])) for log_row in log_rows)
    table["outcome"] = pd.Series(words, dtype=object)
    if crs is None:
        return table
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([e.shape for e in log_rows], crs=crs))


def _photos(logs: Sequence[Log], log_rows: list[LogRow]) -> pd.DataFrame:
    rows = [row for log in logs for row in log.photos.itertuples(index=False)]
    photos = pd.DataFrame(rows, columns=PHOTO_COLUMNS, dtype=object)
    photos = photos.drop_duplicates(PHOTO_COLUMNS[:-1], ignore_index=True)
    sections = {log_row.entry_id: log_row.section_id for log_row in log_rows if log_row.entry_id}
    photos["section_id"] = pd.Series(map(sections.get, photos["entry_id"]), dtype=object)
    typed = {
        (row.entry_id, row.photo, None, None, row.section_id): 0 for row in log_rows if row.photo
    }
    return pd.DataFrame([*photos.itertuples(index=False), *typed], None, photos.columns, object)
