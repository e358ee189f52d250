"""What the page's script needs for the map, the work list and each section's timeline.

Columns have an entry for every input section. The announced plan's years are stored whole, and
every other node as the sections in which it differs from that year's. Costs are whole numbers
with two more digits than are shown, so that their sums match the tables'.
"""

from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.inputs.data import geometry_of
from pavemr_gis.model import TOLERANCE, Floats, Ints

from ..legends import Symbol
from ..palette import CERTAINTY, CHANGE, CONDITION, NO_WORK, NOT_PLANNED
from ..plan_styles import CHANGE_LABELS
from .facts import Facts
from .shapes import shapes

# Scenarios are left off the page, the least likely first, once their differences pass this.
MOST_DIFFERENCES = 1_500_000


def page_data(facts: Facts) -> dict[str, Any]:
    tree, words = facts.tree, facts.words
    differs = _differences(facts)
    scenarios = _scenarios_that_fit(facts, differs.sum(axis=0))
    readings = _Readings(facts)
    nodes = {
        node: _node(facts, node, differs[:, node], readings)
        for node in np.unique(tree.node[scenarios]).tolist()
    }
    sections = _sections(facts) | {"start": _spread(facts, readings.numbers(facts.start))}
    return {
        "years": list(tree.years),
        "scenarios": [
            {"number": s + 1, "name": tree.describe(s), "nodes": tree.node[s].tolist()}
            for s in scenarios
        ],
        "nodes": nodes,
        "sections": sections,
        "readings": readings.table(),
        "shapes": shapes(geometry_of(facts.tables.sections)),
        "legends": _legends(facts),
        "money": words.around_money,
        "moneyDecimals": facts.money_decimals,
        "units": {"short": words.units.short, "long": words.units.long},
        "scale": "Condition" if words.scale.key in ("grade", "index") else words.scale.name,
    }


class _Readings:
    """Numbers each distinct condition as shown, with its class: poor, fair or good."""

    def __init__(self, facts: Facts) -> None:
        self.scale = facts.words.scale
        self.edges = self.scale.to_condition(self.scale.breaks) - TOLERANCE
        self.known: dict[tuple[str, int], int] = {}

    def numbers(self, overall: Floats) -> Ints:
        grade = np.searchsorted(self.edges, overall, side="right")
        shown = np.rint(self.scale.from_condition(overall) * 10**self.scale.decimals)
        _, first, inverse = np.unique(3 * shown + grade, return_index=True, return_inverse=True)
        found = [(self.scale.text(float(overall[i]) + TOLERANCE), int(grade[i])) for i in first]
        numbers = [self.known.setdefault(reading, len(self.known)) for reading in found]
        return np.array(numbers, dtype=np.int64)[inverse]

    def table(self) -> list[tuple[str, int]]:
        return list(self.known)


def _differences(facts: Facts) -> np.ndarray:
    """(section, node): whether its works up to then differ from the announced plan's."""
    tree, choices = facts.tree, facts.plan.choices
    differs = choices != choices[:, tree.node_baseline]
    for node in np.flatnonzero(tree.node_parent >= 0):
        differs[:, node] |= differs[:, tree.node_parent[node]]
    return differs


def _scenarios_that_fit(facts: Facts, node_size: Ints) -> list[int]:
    kept: list[int] = []
    stored = np.zeros(facts.tree.n_nodes, dtype=bool)
    for scenario in facts.scenarios_by_interest:
        stored[facts.tree.node[scenario]] = True
        if len(kept) >= 2 and node_size[stored].sum() > MOST_DIFFERENCES:
            break
        kept.append(scenario)
    return sorted(kept)


def _node(facts: Facts, node: int, differs: np.ndarray, readings: _Readings) -> dict[str, Any]:
    outcome, tree = facts.plan.outcome, facts.tree
    rows = np.flatnonzero(differs | (tree.node_baseline[node] == node))
    places = np.flatnonzero(facts.tables.sections["planned"])[rows]
    cost = outcome.agency_cost[rows, node]
    return {
        "budget": float(tree.node_budget[node]),
        "skips": np.diff(places, prepend=0).tolist(),
        "option": outcome.choices[rows, node].tolist(),
        "firm": facts.firm[rows, tree.node_year[node]].astype(int).tolist(),
        "cost": np.rint(cost * 10 ** (facts.money_decimals + 2)).astype(np.int64).tolist(),
        "reading": readings.numbers(outcome.overall[rows, node]).tolist(),
    }


def _spread(facts: Facts, of_planned: Ints) -> list[int]:
    """From the planned sections to all, with -1 for the others."""
    planned = facts.tables.sections["planned"].to_numpy(dtype=bool)
    values = np.full(len(planned), -1)
    values[planned] = of_planned
    return values.tolist()


def _sections(facts: Facts) -> dict[str, Any]:
    sections, problems = facts.tables.sections, facts.tables.data.network.problems
    problems = problems.dropna(subset="section_id")
    sentences = problems["problem"].fillna("") + " " + problems["action"].fillna("") + " "
    trouble = sentences.astype(object).groupby(problems["section_id"].to_numpy()).sum()
    project = sections["project"] if facts.tables.programme else pd.Series("", sections.index)
    return {
        "id": sections["section_id"].tolist(),
        "metres": sections["length_m"].fillna(0).round(1).tolist(),
        "certainty": pd.Index(facts.tables.certainty).get_indexer(sections["certainty"]).tolist(),
        "texts": {
            **{name: _texts(sections[name]) for name in ("name", "district", "reason")},
            "project": _texts(project),
            "problem": _texts(sections["section_id"].map(trouble)),
        },
    }


def _texts(column: pd.Series) -> dict[str, list[Any]]:
    """Each distinct text once, and each section's place among them."""
    places, distinct = pd.factorize(column.astype("string").fillna(""))
    return {"distinct": distinct.tolist(), "places": places.tolist()}


def _legends(facts: Facts) -> dict[str, Any]:
    def entry(label: str, symbol: Symbol) -> dict[str, Any]:
        return {"label": label, **symbol._asdict()}

    changes = [entry(CHANGE_LABELS[key], CHANGE[key]) for key in ("dropped", "replaced", "added")]
    return {
        "treatment": list(map(entry, facts.problem.catalogue.names, facts.symbols)),
        "condition": list(map(entry, facts.words.scale.class_labels, CONDITION)),
        "change": [entry("As announced", NO_WORK), *changes],
        "certainty": [entry(text, CERTAINTY[key]) for key, text in facts.tables.certainty.items()],
        "skipped": entry("Left out of the plan", NOT_PLANNED),
    }
