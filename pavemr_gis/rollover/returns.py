"""Sets the logs that came back against the plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from pavemr_gis.fieldwork.replanning import matching_scenario
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.wording import Findings
from pavemr_gis.model import NOTHING, InputError, Plan

from .claims import ClaimReader, Record, Slot, option_named
from .entries import Entry, read_entries
from .ledger import Bookkeeper, Ledger
from .log_files import PHOTO_COLUMNS, Log
from .placing import Places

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
class Returns:
    last_year: int
    """The last year that is over."""
    ledger: Ledger
    entries: pd.DataFrame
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
) -> Returns:
    """`scenario` counts from 0. Without a `plan`, only the logs say what was planned."""
    sections, years, record = data.network.sections, data.problem.tree.years, Record(findings)
    crs = getattr(sections, "crs", None)
    rows = [list(read_entries(log, crs, findings)) for log in logs]
    everything = [entry for log in rows for entry in log]
    last_year = _last_year(everything, logs, years, year)
    for entry in everything:
        entry.year = entry.year or max(last_year, years[0])
    entries = list(dict.fromkeys(entry for entry in everything if not entry.is_blank))
    for entry in (entry for entry in entries if (entry.year or 0) > years[-1]):
        record.report(entry, "other_year", f"{entry.year} is after the plan's last year.")
    rows = [[entry for entry in log if (entry.year or 0) <= years[-1]] for log in rows]

    places, catalogue = Places(sections, everything), data.problem.catalogue
    planned = _planned(data, plan, logs, scenario, findings) if plan else {}
    named = {entry.planned_treatment for entry in everything}
    options = {name: option_named(name, catalogue) for name in named if name}
    for entry in everything:
        section, option = places.named(entry), options.get(entry.planned_treatment or "")
        if section is not None and option and entry.year:
            planned[section, entry.year] = option
    claims = ClaimReader(places, catalogue, planned, record).claims(rows)
    ledger = Bookkeeper(data, planned, last_year, record).ledger(claims, unlogged_done)
    return Returns(last_year, ledger, _logged(entries, record, crs), _photos(logs, everything))


def _last_year(entries: list[Entry], logs: Sequence[Log], years: range, given: int | None) -> int:
    """That of the latest log. Logs of earlier years than the plan's close none of its years."""
    if given is not None:
        if not years[0] - 1 <= given <= years[-1]:
            raise InputError(
                f"--year {given} is not in the plan. Give the last year that is over, from "
                f"{years[0]} to {years[-1]}."
            )
        return given
    logged = {entry.year for entry in entries if entry.year}
    logged |= {year for log in logs for year in log.budgets if str(year) == log.info.get("year")}
    stated = max((entry.year or 0 for entry in entries if entry.year_is_given), default=0)
    if len(logged) > 1 and max(logged) > stated:
        raise InputError(
            f"The logs' dates run from {min(logged)} to {max(logged)}, and do not say which plan "
            "year they are for. Add a column year, or name the last year that is over with --year."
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


def _logged(entries: list[Entry], record: Record, crs: object) -> pd.DataFrame:
    table = pd.DataFrame([vars(entry) for entry in entries], columns=list(_LOGGED)).astype(_LOGGED)
    outcomes = ("; ".join(record.outcomes.get(entry, ["Not used"])) for entry in entries)
    table["outcome"] = pd.Series(outcomes, dtype=object)
    if crs is None:
        return table
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([e.shape for e in entries], crs=crs))


def _photos(logs: Sequence[Log], entries: list[Entry]) -> pd.DataFrame:
    rows = [row for log in logs for row in log.photos.itertuples(index=False)]
    photos = pd.DataFrame(rows, columns=PHOTO_COLUMNS, dtype=object)
    photos = photos.drop_duplicates(PHOTO_COLUMNS[:-1], ignore_index=True)
    sections = {entry.entry_id: entry.section_id for entry in entries if entry.entry_id}
    return photos.assign(section_id=pd.Series(map(sections.get, photos["entry_id"]), dtype=object))
