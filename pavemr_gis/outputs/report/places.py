"""The panels on where the work is: projects, zones, and the roads held for other works."""

from typing import TYPE_CHECKING

import numpy as np

from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import NOTHING
from pavemr_gis.model.money import rounded_up

from ..place_tables import zone_table
from .blocks import Panel, Table
from .facts import Facts
from .wording import area_percent, percent

if TYPE_CHECKING:
    from pavemr_gis.analysis import Answer

MOST_PROJECTS, MOST_ZONES, MOST_CLASHES = 10, 40, 25


def places(facts: Facts) -> list[Panel]:
    return list(filter(None, (_projects(facts), _zones(facts), _clashes(facts))))


def _projects(facts: Facts) -> Panel | None:
    if not (programme := facts.tables.programme):
        return None
    words, groups, tree = facts.words, programme.groups, facts.tree
    options = facts.plan.choices[groups.lead][:, tree.node[0]]
    spend, worked = facts.announced["spend"].sum(), (options != NOTHING).any(axis=1).sum()
    text = (
        f"The {facts.problem.n_sections:,} sections are planned as "
        f"{counted(len(groups), 'project')}, of which {worked:,} get work."
    )
    if paid := facts.tables.mobilisation[:, tree.node[0]].sum():
        text += f" Mobilisation takes {words.money(paid)}, or {percent(paid / spend)} of the spend."
    cost, names = groups.total(facts.plan.outcome.agency_cost[:, 0]), facts.problem.catalogue.names
    treated = [k for k in np.argsort(-cost, kind="stable") if options[k, 0] != NOTHING]
    rows = [
        [row.project, names[options[k, 0]], words.length(row.length_m), words.exact(cost[k])]
        for k in treated[:MOST_PROJECTS]
        for row in [programme.details.iloc[k]]
    ]
    note = f"The largest of {len(treated):,}. The work list has them all."
    header = [f"Project in {tree.first_year}", "Treatment", "Length", "Cost"]
    table = Table(header, rows, 2, note=note if len(treated) > len(rows) else "")
    return Panel("Projects", [text], table=table if rows else None)


def _zones(facts: Facts) -> Panel | None:
    """By the zones that were given, or else by district."""
    zones, noun = facts.tables.zones, "zone"
    if zones is None:
        district = facts.planned["district"].astype("string").fillna("No district")
        if not 1 < district.nunique() <= MOST_ZONES:
            return None
        zones, noun = zone_table(facts.tables, district.groupby(district).indices), "district"
    by_zone, words = zones.query("scenario == 1").groupby("zone", sort=False), facts.words
    totals = by_zone.last().assign(spend=by_zone["spend"].sum())
    spend, area = max(facts.announced["spend"].sum(), 1e-9), facts.problem.area.sum()
    rows = [
        [
            str(zone.Index),
            area_percent(zone.area_m2 / area),
            words.exact(zone.spend),
            area_percent(zone.spend / spend),
            " → ".join(map(words.condition, (zone.mean_condition_before, zone.mean_condition))),
            area_percent(zone.poor_share),
        ]
        for zone in totals[:MOST_ZONES].itertuples()
    ]
    header = [noun.capitalize(), "Of the paved area", "Spend", "Of all spend", words.scale.name]
    note = f"For {facts.period}, if budgets come as announced."
    if len(totals) > MOST_ZONES:
        note += f" These are the first {MOST_ZONES} of {len(totals):,}; the workbook has them all."
    table = Table([*header, "Poor at the end"], rows, note=note)
    return Panel(f"Money and condition by {noun}", table=table)


def _clashes(facts: Facts) -> Panel | None:
    if (clashes := facts.tables.clashes) is None:
        return None
    count, noun = clashes["clash"].value_counts(), facts.unit
    road = clashes["project"] if "project" in clashes else clashes["section_id"]
    held = road[clashes["clash"] != "crossing"].nunique()
    text = (
        f"Other works or a moratorium hold {counted(held, noun)}. Clashes avoided: "
        f"{count.get('avoided', 0):,}, where work would otherwise have paid at this plan's prices."
    )
    if crossed := road[clashes["clash"] == "crossing"].nunique():
        text += f" Only crossed, and so not held: {counted(crossed, noun)}."
    rank = clashes["clash"].map({"overridden": 0, "avoided": 1, "held": 2}).dropna()
    shown = clashes.assign(road=road).loc[rank.sort_values(kind="stable").index[:MOST_CLASHES]]
    rows = [[c.road, c.place, str(c.last_year), c.outcome] for c in shown.itertuples()]
    note = "The workbook lists them all, and the crossings."
    table = Table([noun.capitalize(), "Held for", "Until end of", "The plan"], rows, 4, note=note)
    return Panel("Roads held for other works", [text], table=table if rows else None)


def grouping(facts: Facts, answer: "Answer") -> Panel:
    title, words = "What does planning by projects cost?", facts.words
    if not answer.tables:
        return Panel(title, answer.findings)
    plans, (cost, most) = answer.tables["grouping"], answer.summary.values()
    assert isinstance(cost, float)  # nosec B101
    text = "Planning every section freely was not found to do better."
    if cost > 0:
        share = percent(cost / abs(facts.plan.objective))
        text = f"Planning every section freely lowers the score by {words.money(cost)}, or {share}."
    if isinstance(most, float) and most > 0:
        text += (
            f" It is proved that it cannot lower it by more than {words.money(rounded_up(most))}."
        )
    free = plans.loc["sections"]
    if (unpaid := free["mobilisation_due"] - free["mobilisation_counted"]) > 0:
        text += f" Its packages would need {words.money(unpaid)} more for mobilisation than it has."
    rows = [
        [name, words.exact(row.objective), words.condition(row.mean_condition)]
        + [f"{count:,.0f}" for count in (row.packages, row.short_packages)]
        for name, row in zip(("This plan", "Each section freely"), plans.itertuples(), strict=True)
    ]
    header = ["Plan", "Score", f"{words.scale.name} at the end", "Packages", "Too short"]
    note = "In both, a section pays its share by area of its project's mobilisation."
    return Panel(title, [text], table=Table(header, rows, note=note))
