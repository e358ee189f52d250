"""The maps on which a plan is reviewed, for the project file and for the plugin's layer group.

The plan file stores `definition`, so the plugin needs neither the engine nor a copy of this.
"""

from string import Template
from typing import Any, NamedTuple

import numpy as np

from pavemr_gis.inputs.data import geometry_of
from pavemr_gis.model import NOTHING

from .palette import CONDITION, option_symbols
from .plan_tables import PlanTables

# Marks in a project's layer tree, by which the plugin's panel finds a plan.
GROUP, MAP, YEAR, SCENARIO = (f"pavemr/{name}" for name in ("group", "map", "year", "scenario"))
HEADING = "$year ($scenario_name)"
_ONE_YEAR = '"scenario" = $scenario AND "year" = $year'


class Map(NamedTuple):
    """`title` and `subset` may hold $year, $scenario and $cut, and $scenario_name and $cut_name."""

    key: str
    title: str
    table: str
    style: str
    subset: str = ""
    shown: bool = False
    yearly: bool = False
    """The yearly maps go under `HEADING`, where ticking one unticks the others."""


def maps_of(tables: PlanTables) -> list[Map]:
    """From the top of the map down."""
    if geometry_of(tables.data.network.sections) is None:
        return [
            Map("treatments", "Treatments", "works", "Fields", _ONE_YEAR, yearly=True),
            Map("network", "Road network", "sections", "Fields"),
            *_problem_table(tables),
        ]
    condition = f"{tables.scale.name} at the year's end"
    yearly = [
        Map("treatments", "Treatments", "works", "Treatment", _ONE_YEAR, shown=True),
        Map("condition", condition, "conditions", "Condition", _ONE_YEAR),
    ]
    overviews = []
    if tables.programme:
        yearly.insert(1, Map("projects", "Projects", "project_works", "Treatment", _ONE_YEAR))
        overviews.append(Map("programme", "Programme for all years", "projects", "Programme"))
    if tables.clashes is not None:
        overviews.append(Map("clashes", "Roads held for other works", "clashes", "Clashes"))
    if tables.plan.problem.tree.n_scenarios > 1:
        changed = '"scenario" = $cut AND "year" = $year AND "change" IS NOT NULL'
        yearly += [
            Map("changes", "What changes: $cut_name", "conditions", "Change", changed),
            Map("certainty", "How certain each work is", "works", "Chance", _ONE_YEAR),
        ]
    network = tables.data.network
    placed = network.problems["section_id"].isin(network.sections["section_id"])
    problems = Map("problems", "Data problems", "problem_sections", "Data problems")
    return [
        *([problems] if placed.any() else []),
        *overviews,
        *(each._replace(yearly=True) for each in yearly),
        Map("network", "Road network", "sections", "Plain", shown=True),
        *([] if placed.all() else _problem_table(tables)),
    ]


def _problem_table(tables: PlanTables) -> list[Map]:
    table = Map("problem_list", "List of data problems", "problems", "Fields")
    return [table] if len(tables.data.network.problems) else []


def opening_year(tables: PlanTables) -> int:
    """The first year with announced work, or else the first."""
    tree = tables.plan.problem.tree
    return tree.years[(tables.plan.choices[:, tree.node[0]] != NOTHING).any(axis=0).argmax()]


def cuts_shown(tables: PlanTables) -> np.ndarray:
    """(scenario, year): the scenario, from 1, whose changes are mapped.

    Scenario 1 has none, so it shows the likeliest that cuts that year, or else changes it.
    """
    tree = tables.plan.problem.tree
    shown = np.arange(tree.n_scenarios)[:, None].repeat(tree.n_years, axis=1)
    changes = tables.plan.outcome.changes[tree.node] > 0
    rank = 4 * (tree.budgets < tree.budgets[0]) + 2 * changes + tree.probability[:, None]
    if tree.n_scenarios > 1:
        shown[0] = rank[1:].argmax(axis=0) + 1
    return shown + 1


def filled(text: str, tables: PlanTables, year: int, scenario: int) -> str:
    tree = tables.plan.problem.tree
    cut = int(cuts_shown(tables)[scenario - 1, year - tree.first_year])
    names = {"scenario_name": tree.describe(scenario - 1), "cut_name": tree.describe(cut - 1)}
    return Template(text).safe_substitute(names, year=year, scenario=scenario, cut=cut)


def definition(tables: PlanTables) -> dict[str, Any]:
    """What the plugin needs beside the plan's tables, ready for JSON."""
    problem, scale = tables.plan.problem, tables.scale
    catalogue = problem.catalogue
    options = zip(catalogue.labels, catalogue.names, option_symbols(catalogue), strict=True)
    return {
        "heading": HEADING,
        "maps": [each._asdict() for each in maps_of(tables)],
        "opening_year": opening_year(tables),
        "cuts": cuts_shown(tables).tolist(),
        "treatments": [[code, name, symbol.colour] for code, name, symbol in list(options)[1:]],
        "start": tables.start,
        "scale": {
            "name": scale.name,
            "decimals": scale.decimals,
            "edges": [float(edge) for edge in (scale.values[0], *scale.breaks, scale.values[-1])],
            "colours": [symbol.colour for symbol in CONDITION],
        },
    }
