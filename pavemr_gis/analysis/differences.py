"""Pairs the works of two plans, to show which were added, dropped, moved or replaced."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from pavemr_gis.inputs.data import PlanningData, geometry_of
from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.wording import some
from pavemr_gis.model import NOTHING, InputError, Plan
from pavemr_gis.remedies import option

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


class Side(NamedTuple):
    """One scenario, counted from 0, of one of the two plans."""

    data: PlanningData
    plan: Plan
    scenario: int


def compare_plans(before: Side, after: Side) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Every work of both plans with its change and its place, and notes on how to read them."""
    was, now = (works_of(side.plan, side.scenario) for side in (before, after))
    gone, kept = before.data.network.sections, after.data.network.sections
    found = match_ids(gone["section_id"], kept["section_id"])
    if (found < 0).all():
        raise InputError(
            f"The plans have no section in common: the first has {some(gone['section_id'], 3)}, "
            f"the second {some(kept['section_id'], 3)}. Plan both with the same "
            f"{option('fields', 'id=COLUMN')}."
        )
    ids = np.where(found < 0, gone["section_id"], kept["section_id"].to_numpy()[found])
    was["section_id"] = ids[pd.Index(gone["section_id"]).get_indexer(was["section_id"])]
    changes = _placed(differences(was, now, done_before(after.plan)), kept, gone[found < 0])
    return changes, _notes(before, after, gone["section_id"][found < 0])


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


def _placed(changes: pd.DataFrame, kept: pd.DataFrame, gone: pd.DataFrame) -> pd.DataFrame:
    """With the name and shape that each section has in the new plan, or else in the old."""
    details = ["section_id", "name", "district"]
    known = pd.concat([kept[details], gone[details]], ignore_index=True)
    rows = pd.Index(known["section_id"]).get_indexer(changes["section_id"])
    table = known.iloc[rows].reset_index(drop=True).join(changes.drop(columns="section_id"))
    new, old = geometry_of(kept), geometry_of(gone)
    if new is None:
        return table
    if old is not None and old.crs and new.crs:
        old = old.to_crs(new.crs)
    shapes = np.append(new.to_numpy(), np.full(len(gone), None) if old is None else old.to_numpy())
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(shapes[rows], crs=new.crs))


def _notes(before: Side, after: Side, gone: pd.Series) -> tuple[str, ...]:
    old, new = (each.plan.problem.tree.years for each in (before, after))
    notes = []
    if old != new:
        notes.append(
            f"The first plan covers {old[0]} to {old[-1]} and the second {new[0]} to {new[-1]}, "
            "so some work is added or dropped only because its year is in one of them."
        )
    if len(gone):
        notes.append(f"Not in the second plan, so their work counts as dropped: {some(gone)}.")
    currencies = [each.data.settings.currency for each in (before, after)]
    if currencies[0] != currencies[1]:
        notes.append("The first plan's costs are in {}, the second's in {}.".format(*currencies))
    return tuple(notes)
