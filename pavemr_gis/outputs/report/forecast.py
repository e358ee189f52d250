"""The range of the plan's condition, should the roads wear slower or faster than their curves."""

from dataclasses import replace

import numpy as np

from pavemr_gis.inputs.settings import ASSUMED_WEAR_SPREAD
from pavemr_gis.model import Floats, ScenarioTree, replay

from .facts import Facts


def _spread(facts: Facts) -> float:
    return facts.tables.data.settings.wear_spread or ASSUMED_WEAR_SPREAD


def forecast_range(facts: Facts) -> dict[str, Floats] | None:
    """Each measure of the network's condition by (slower or faster wear, year), with the announced
    works unchanged. None where the setting `wear_spread` is 1.
    """
    if (spread := _spread(facts)) == 1:
        return None
    tree = ScenarioTree.certain(facts.tree.first_year, facts.tree.budgets[0])
    problem, works = (
        replace(facts.problem, tree=tree, rules=()),
        facts.plan.choices[:, facts.tree.node[0]],
    )
    ends = [
        facts.tables.network_condition(
            replay(replace(problem, wear=problem.wear * f), works).overall
        )
        for f in (1 / spread, spread)
    ]
    return {measure: np.array([end[measure] for end in ends]) for measure in ends[0]}


def range_meaning(facts: Facts) -> str:
    if (spread := _spread(facts)) == 1:
        return ""
    meaning = (
        f"The forecast range has the same works with wear at {1 / spread:.2f} and {spread:.2f} "
        "times its expected pace."
    )
    given = facts.tables.data.settings.wear_spread is not None
    return meaning if given else f"{meaning} That spread is assumed, not measured."
