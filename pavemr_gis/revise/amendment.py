"""A plan made again, with some works pinned and others forbidden."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd

from pavemr_gis import inputs
from pavemr_gis.analysis.network import money_per_point
from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.table import name_key
from pavemr_gis.inputs.treatments import treatments_in
from pavemr_gis.inputs.wording import about, nearest
from pavemr_gis.model import InputError, Plan, Progress
from pavemr_gis.planfile.result import PlanResult
from pavemr_gis.remedies import option
from pavemr_gis.solve import solve
from pavemr_gis.solve.options import DEFAULT_GAP, SolveOptions
from pavemr_gis.valuation import valued_as

from .minimal_change import with_fewest_changes
from .revised import RevisedPlan

Work: TypeAlias = tuple[str, int | None, str | None]
"""A section's id or a project's name, a year and a treatment's code."""

# An amendment that inherits its gap may search this many times as long as the first plan did.
LONGER, LEAST_SECONDS = 2.0, 10.0


def amend(
    before: PlanResult,
    pin: Sequence[Work],
    forbid: Sequence[Work],
    release: Sequence[str],
    options: SolveOptions,
    progress: Progress,
) -> RevisedPlan:
    """Plan again under the amended rules, and keep the earlier works where they do as well."""
    network = before.data.network
    tables = _rule_tables(before, pin, forbid, release)
    # A release lets the pieces of a project that a pin has cut join up again.
    data = inputs.load(network, {"tables": tables}, value=False, keep_projects=not release)
    data = replace(data, problem=valued_as(data.problem, before.plan.problem))
    search = _as_before(options, before.plan)
    after = solve(data.problem, search, progress=progress, start=before.plan)
    if after.stop_reason != "interrupted":
        after = with_fewest_changes(after, before.plan.choices)
    costs = [each.outcome.expected_cost for each in (before.plan, after)]
    summary = {
        "expected_cost_before": costs[0],
        "expected_cost": costs[1],
        "expected_cost_added": costs[1] - costs[0],
        "objective_added": after.objective - before.plan.objective,
        "money_per_point": money_per_point(before.plan.outcome),
        "gap_money_before": before.plan.gap_money,
        "gap_money": after.gap_money,
    }
    # The notes and problems stay those that were found in the user's own data.
    network = replace(network, tables=data.network.tables, sections=data.network.sections)
    if len(split := data.network.problems.query("kind == 'split_project'")):
        problems = pd.concat([network.problems, split], ignore_index=True)
        network = replace(network, problems=problems.drop_duplicates(ignore_index=True))
    data = replace(data, network=network, input_files=before.input_files)
    return RevisedPlan(PlanResult(data, after), summary)


def _rule_tables(
    before: PlanResult, pin: Sequence[Work], forbid: Sequence[Work], release: Sequence[str]
) -> dict[str, Any]:
    pins, bans = _rows(before, pin, "pin"), _rows(before, forbid, "forbid")
    released = _rows(before, [(section, None, None) for section in release], "release")
    if pins["year"].isna().any():
        raise InputError(f"{option('pin')}: a pinned work needs a year.")
    pins = pins.drop_duplicates(["section_id", "year"], keep="last")
    committed, forbidden = (
        table[~_sections(before, table).isin(released["section_id"])]
        for table in (_stored(before, name, pins) for name in ("commitments", "forbidden_works"))
    )
    for section, year, _ in pins.itertuples(index=False):
        committed = committed[~_named(before, committed, section, year)]
    for ban in bans.itertuples(index=False):
        if _banned(before, pins, *ban).any():
            raise InputError(f"Section {ban[0]} has a work both pinned and forbidden. Keep one.")
        committed = committed[~_banned(before, committed, *ban)]
    return {
        "commitments": pd.concat([committed, pins], ignore_index=True),
        "forbidden_works": pd.concat([forbidden, bans], ignore_index=True),
    }


def _rows(before: PlanResult, works: Sequence[Work], keyword: str) -> pd.DataFrame:
    """Refuses what the tables would only list as a problem: these were asked for one by one."""
    problem, years = before.plan.problem, before.plan.problem.tree.years
    found = match_ids([str(work[0]) for work in works], problem.section_ids)
    rows = []
    with about(option(keyword)):
        for position, (section, year, treatment) in zip(found, works, strict=True):
            members = [position] if position >= 0 else _project_members(before, str(section))
            if year is not None and year not in years:
                raise InputError(f"give a year from {years[0]} to {years[-1]}, not {year}.")
            code = None if treatment is None else str(treatment)
            treatments_in(code or "", problem.catalogue)
            rows += [(problem.section_ids[member], year, code or None) for member in members]
    kinds = {"section_id": "str", "year": "Int64", "treatment": object}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def _project_members(before: PlanResult, name: str) -> list[int]:
    if not (programme := before.tables.programme):
        raise InputError(f"the plan has no planned section {name}. Check its id.")
    names = programme.planned["project"]
    if not len(members := names.index[names.map(name_key) == name_key(name)]):
        meant = nearest(name, names.unique())
        hint = f"Did you mean '{meant}'?" if meant else "Check its id or name."
        raise InputError(f"the plan has no planned section {name}, nor such a project. {hint}")
    return members.tolist()


def _stored(before: PlanResult, name: str, like: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([like[:0], before.data.network.tables.get(name)], ignore_index=True)


def _sections(before: PlanResult, table: pd.DataFrame) -> pd.Series:
    """Each row's section as the plan spells it."""
    ids = before.plan.problem.section_ids
    found = match_ids(table["section_id"], ids)
    return pd.Series([None if k < 0 else ids[k] for k in found], index=table.index, dtype=object)


def _named(before: PlanResult, table: pd.DataFrame, section: str, year: Any) -> pd.Series:
    """The commitments of a section, in one year or in all."""
    years = table["year"] if pd.isna(year) else year
    same = _sections(before, table) == section
    return (table["year"] == years).fillna(False).astype(bool) & same


def _banned(before: PlanResult, table: pd.DataFrame, section: str, year: Any, code: Any) -> Any:
    """The commitments that would override a ban."""
    catalogue = before.plan.problem.catalogue

    def parts(label: Any) -> set[int]:
        no_work = pd.isna(label) or label.lower() == "no work"
        return set() if no_work else set(treatments_in(label, catalogue))

    barred = parts(code) or set(range(len(catalogue.codes)))
    found = _named(before, table, section, year)
    return found & table["treatment"].where(found).map(
        lambda label: bool(parts(label) & barred)
    ).astype(bool)


def _as_before(options: SolveOptions, before: Plan) -> SolveOptions:
    """Search as hard as the first plan did, and for about as long, unless told otherwise."""
    if options.gap is not None or options.time_limit is not None:
        return options
    gap = None if before.target_gap == DEFAULT_GAP else before.target_gap
    if before.stop_reason in ("time_limit", "interrupted"):
        return replace(options, gap=gap, time_limit=max(before.seconds, LEAST_SECONDS))
    if gap is None:
        return options
    return replace(options, gap=gap, time_limit=max(LONGER * before.seconds, LEAST_SECONDS))
