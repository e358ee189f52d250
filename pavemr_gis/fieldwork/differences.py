"""Pairs the works of two plans, to show which were added, dropped, moved or replaced."""

import numpy as np
import pandas as pd

from pavemr_gis.model import NOTHING, Plan

_OLD, _NEW = (
    [f"{side}_{name}" for name in ("year", "treatment", "treatment_name", "cost")]
    for side in ("old", "new")
)
# Each work takes the first of these that finds it a partner on its section.
_PAIRINGS = (
    ("unchanged", ("year", "treatment")),
    ("moved", ("treatment",)),
    ("replaced", ("year",)),
)


def works_of(plan: Plan, scenario: int) -> pd.DataFrame:
    tree, catalogue = plan.problem.tree, plan.problem.catalogue
    nodes = tree.node[scenario]
    section, t = np.nonzero(plan.choices[:, nodes] != NOTHING)
    option = plan.choices[section, nodes[t]]
    labels = ["+".join(sorted(label.split("+"))) for label in catalogue.labels]
    return pd.DataFrame(
        {
            "section_id": np.array(plan.problem.section_ids, dtype=object)[section],
            "year": tree.first_year + t,
            "treatment": np.array(labels, dtype=object)[option],
            "treatment_name": np.array(catalogue.names, dtype=object)[option],
            "cost": plan.outcome.agency_cost[section, nodes[t]],
        }
    )


def done_before(plan: Plan) -> set[tuple[str, int]]:
    """The section and year of each past work that a plan knows of."""
    problem, past = plan.problem, plan.problem.past_works
    years = problem.tree.first_year - past.years_ago
    return {(problem.section_ids[s], int(y)) for s, y in zip(past.section, years, strict=True)}


def differences(old: pd.DataFrame, new: pd.DataFrame, done: set[tuple[str, int]]) -> pd.DataFrame:
    """A row for each pair of works, and for each that has no partner."""
    old = old.set_axis(["section_id", *_OLD], axis=1)
    new = new.set_axis(["section_id", *_NEW], axis=1)
    places = zip(old["section_id"], old["old_year"], strict=True)
    past = np.array([place in done for place in places], dtype=bool)
    found, old = [old[past].assign(change="done")], old[~past]
    for change, names in _PAIRINGS:
        pairs = _keys(old, "old", names).merge(_keys(new, "new", names))
        left, right = old.loc[pairs["old"]], new.loc[pairs["new"], _NEW]
        found.append(left.join(right.set_axis(left.index)).assign(change=change))
        old, new = old.drop(index=left.index), new.drop(index=right.index)
    found += [old.assign(change="dropped"), new.assign(change="added")]
    table = pd.concat(found, ignore_index=True)[["section_id", "change", *_OLD, *_NEW]]
    table = table.astype({"old_year": "Int64", "new_year": "Int64"})
    return table.sort_values(["section_id", "old_year", "new_year"], ignore_index=True)


def _keys(works: pd.DataFrame, side: str, names: tuple[str, ...]) -> pd.DataFrame:
    """The first work with a key meets the first, the second the second."""
    columns = {"section_id": works["section_id"]} | {n: works[f"{side}_{n}"] for n in names}
    keys = pd.DataFrame(columns)
    return keys.assign(turn=keys.groupby(list(columns)).cumcount(), **{side: works.index})
