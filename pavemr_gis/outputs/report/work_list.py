"""The work list as the sheets of a workbook, in the plan's own units and with plain headings."""

import numpy as np
import pandas as pd

from pavemr_gis.model import NOTHING, Floats, Ints

from ..place_tables import CLASHES
from ..plan_styles import CHANGE_LABELS
from ..tables_file import EXCEL_ROWS
from . import proof
from .facts import Facts

# The changes of further scenarios are left out, the least likely first, past this many rows.
MOST_CHANGES = 100_000


def sheets(facts: Facts) -> dict[str, pd.DataFrame]:
    """The announced works first. A sheet with no rows is left out, but for that one."""
    scenarios = _scenarios_that_fit(facts)
    works, problems = _announced(facts), facts.tables.data.network.problems
    found = {"Projects": _projects(facts)} if facts.tables.programme else {}
    found["Work list"] = works[:EXCEL_ROWS]
    for number, first in enumerate(range(EXCEL_ROWS, len(works), EXCEL_ROWS), start=2):
        found[f"Work list {number}"] = works[first : first + EXCEL_ROWS]
    headings = {"section_id": "Section", "problem": "Problem", "action": "What was done"}
    others = {
        "If the budget changes": _changes(facts, scenarios),
        "Years": _years(facts),
        **_place_sheets(facts),
        "Data problems": problems[list(headings)].rename(columns=headings),
        "About": pd.DataFrame({"About this workbook": _about(facts, len(scenarios))}),
    }
    return found | {name: rows for name, rows in others.items() if len(rows)}


def _announced(facts: Facts) -> pd.DataFrame:
    tree, outcome, scale = facts.tree, facts.plan.outcome, facts.words.scale.name
    year, section = np.nonzero(outcome.choices[:, tree.node[0]].T != NOTHING)
    node = tree.node[0, year]
    before = np.where(
        year > 0, outcome.overall[section, tree.node_parent[node]], facts.start[section]
    )
    works = _places(facts, section, node).assign(
        **{
            "Treatment": _names(facts, section, node),
            _money(facts, "Cost"): _amounts(facts, outcome.agency_cost[section, node]),
            f"{scale} at start of year": facts.tables.shown(before),
            f"{scale} at end of year": facts.tables.shown(outcome.overall[section, node]),
        }
    )
    if tree.n_scenarios > 1:
        works["Status"] = np.where(facts.firm[section, year], "Certain", "May change")
    return works.sort_values(
        [name for name in ("Year", "Project", "Street") if name in works], kind="stable"
    )


def _projects(facts: Facts) -> pd.DataFrame:
    """The announced works, with a row for each project and year."""
    tree, outcome, groups = facts.tree, facts.plan.outcome, facts.problem.projects
    year, project = np.nonzero(outcome.choices[groups.lead][:, tree.node[0]].T != NOTHING)
    lead, node, units = groups.lead[project], tree.node[0, year], facts.words.units
    states = groups.mean(np.column_stack([facts.start, outcome.overall[:, tree.node[0]]]))
    sizes = {units.short: ("Length", facts.length), units.area: ("Area", facts.problem.area)}
    money = {"Cost": outcome.agency_cost, "Of which mobilisation": facts.tables.mobilisation}
    scale = facts.words.scale.name
    columns = {
        "Sections": np.diff(groups.start)[project],
        **{
            f"{name} ({unit.name})": (groups.total(size)[project] / unit.size).round()
            for unit, (name, size) in sizes.items()
        },
        "Treatment": _names(facts, lead, node),
        **{
            _money(facts, name): _amounts(facts, groups.total(cost)[project, node])
            for name, cost in money.items()
        },
        f"{scale} at start of year": facts.tables.shown(states[project, year]),
        f"{scale} at end of year": facts.tables.shown(states[project, year + 1]),
    }
    works = _places(facts, lead, node).filter(["Year", "Project", "District"]).assign(**columns)
    if tree.n_scenarios > 1:
        works["Status"] = np.where(facts.firm[lead, year], "Certain", "May change")
    return works.sort_values(["Year", "Project"])[:EXCEL_ROWS]


def _place_sheets(facts: Facts) -> dict[str, pd.DataFrame]:
    sheets = {}
    if (zones := facts.tables.zones) is not None:
        headings = {"zone": "Zone", "year": "Year", "spend": _money(facts, "Spend")}
        headings["condition"] = f"Average {facts.words.measure}"
        zones = zones.query("scenario == 1").round({"spend": facts.money_decimals})
        sheets["Zones"] = zones[list(headings)].rename(columns=headings)
    if (clashes := facts.tables.clashes) is not None:
        headings = {"project": "Project", "section_id": "Section", "place": "Other works"}
        headings |= {"last_year": "Until end of", "clash": "Clash", "outcome": "The plan"}
        clashes = pd.DataFrame(clashes).assign(clash=clashes["clash"].map(CLASHES))
        sheets["Clashes"] = clashes.filter(list(headings)).rename(columns=headings)
    return sheets


def _scenarios_that_fit(facts: Facts) -> list[int]:
    """Of those after the announced one."""
    others = facts.scenarios_by_interest[1:]
    rows = np.sum(facts.changes, axis=(0, 1))[facts.tree.node[others]].sum(axis=1).cumsum()
    fit = max(int((rows <= MOST_CHANGES).sum()), int((rows[:1] <= EXCEL_ROWS).sum()))
    return sorted(others[:fit])


def _changes(facts: Facts, scenarios: list[int]) -> pd.DataFrame:
    tree, cost = facts.tree, facts.plan.outcome.agency_cost
    kind = np.select(list(facts.changes), [1, 2, 3], 0).astype(np.int8)
    place, year, section = np.nonzero(kind.T[tree.node[scenarios]])
    node = tree.node[scenarios][place, year]
    announced = tree.node_baseline[node]
    kinds = np.array(["", *(CHANGE_LABELS[key] for key in facts.changes._fields)])
    changes = _places(facts, section, node).assign(
        **{
            "Change": kinds[kind[section, node]],
            "Announced": _names(facts, section, announced),
            "Done instead": _names(facts, section, node),
            _money(facts, "Announced cost"): _amounts(facts, cost[section, announced]),
            _money(facts, "Cost instead"): _amounts(facts, cost[section, node]),
        }
    )
    changes.insert(0, "Scenario", np.array([tree.describe(s) for s in scenarios])[place])
    return changes


def _places(facts: Facts, section: Ints, node: Ints) -> pd.DataFrame:
    """When and where each work is. A column that no section has is left out."""
    planned, units = facts.planned, facts.words.units
    columns = {
        **({"Project": planned["project"]} if facts.tables.programme else {}),
        "Street": planned["name"],
        "Section": planned["section_id"],
        "District": planned["district"],
        "Class": planned["road_class"],
        f"Length ({units.short.name})": (planned["length_m"] / units.short.size).round(),
        f"Area ({units.area.name})": (planned["area_m2"] / units.area.size).round(),
    }
    places = pd.DataFrame(columns).dropna(axis=1, how="all").iloc[section].reset_index(drop=True)
    places.insert(0, "Year", facts.tree.first_year + facts.tree.node_year[node])
    return places


def _names(facts: Facts, section: Ints, node: Ints) -> np.ndarray:
    return np.array(facts.problem.catalogue.names, dtype=object)[facts.plan.choices[section, node]]


def _money(facts: Facts, heading: str) -> str:
    return f"{heading} ({facts.words.currency})"


def _amounts(facts: Facts, amounts: Floats | pd.Series) -> Floats:
    return np.array(amounts, dtype=np.float64).round(facts.money_decimals)


def _years(facts: Facts) -> pd.DataFrame:
    years = facts.tables.years
    return pd.DataFrame(
        {
            "Scenario": facts.tables.scenarios["name"].to_numpy()[years["scenario"] - 1],
            "Year": years["year"],
            _money(facts, "Budget"): _amounts(facts, years["budget"]),
            _money(facts, "Spend"): _amounts(facts, years["spend"]),
            "Sections treated": years["sections_treated"],
            f"Average {facts.words.measure}": years["condition"],
            "Poor (% of area)": (100 * years["poor_share"]).round(1),
            _money(facts, "Backlog"): _amounts(facts, years["backlog"]),
        }
    )


def _about(facts: Facts, changed_scenarios: int) -> list[str]:
    lines = [
        f"The pavement plan for {facts.period}, from {facts.tables.data.network.source}.",
        "Work list has every work of the plan, if budgets come as announced.",
        "Costs are rounded and not discounted.",
    ]
    if others := facts.tree.n_scenarios - 1:
        lines.append("A work is certain if every budget scenario has it unchanged.")
    if changed_scenarios < others:
        lines.append(
            f"Changes are listed for only {changed_scenarios} of the {others} other scenarios. "
            "The plan file has them all."
        )
    if facts.edited:
        lines.append("The plan's inputs were edited after it was made: plan again before use.")
    return [*lines, proof.verdict(facts)]
