"""What a plan does in the places that map layers gave: the tables `zones` and `clashes`."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pavemr_gis import solve as solvers
from pavemr_gis.inputs.data import PlanningData, geometry_of
from pavemr_gis.inputs.map_rules import PLACES, ZONE
from pavemr_gis.inputs.rules import renews_surface
from pavemr_gis.inputs.schema import TABLES
from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.streets import joined_shapes
from pavemr_gis.model import TOLERANCE, Floats, Ints, Plan, short_money

if TYPE_CHECKING:
    from .plan_tables import PlanTables

CLASHES = {
    "avoided": "Clash avoided",
    "held": "Held; no paving was due",
    "overridden": "Paved all the same",
    "crossing": "Only crossed",
}
"""The values of the `clash` column, with their words for a legend."""
NO_ZONE = "In no zone"


def _places(data: PlanningData) -> pd.DataFrame:
    """The rows of `rule_places` for planned sections, with each one's index in the problem."""
    rows = data.network.tables.get(PLACES, pd.DataFrame()).reindex(columns=list(TABLES[PLACES]))
    section = match_ids(rows["section_id"], data.problem.section_ids) if len(rows) else -1
    rows = rows.assign(section=section, applies=rows["applies"].astype("boolean").fillna(True))
    return rows[rows["section"] >= 0]


def zone_members(data: PlanningData) -> dict[str, Ints]:
    """The sections of each zone, and those in none. It is empty where no zones were given."""
    rows = _places(data)
    rows = rows[rows["kind"].isin([ZONE]) & rows["applies"]]
    zones = {
        str(name): own.to_numpy() for name, own in rows.groupby("place", sort=False)["section"]
    }
    rest = np.setdiff1d(np.arange(data.problem.n_sections), rows["section"])
    return zones | {NO_ZONE: rest} if zones and len(rest) else zones


def zone_table(tables: "PlanTables", zones: dict[str, Ints]) -> pd.DataFrame:
    """Money and condition for each zone, scenario and year."""
    outcome, problem = tables.plan.outcome, tables.plan.problem
    tree, start = problem.tree, problem.overall(problem.condition)
    poor = outcome.overall < tables.data.settings.poor_below - TOLERANCE
    node, parts = tree.node.ravel(), []
    for name, own in zones.items():
        share = problem.area[own] / max(problem.area[own].sum(), 1e-9)
        mean = (share @ outcome.overall[own])[node]
        columns = {
            "zone": name,
            "scenario": np.arange(tree.n_scenarios).repeat(tree.n_years) + 1,
            "year": tree.first_year + tree.node_year[node],
            "area_m2": problem.area[own].sum(),
            "spend": outcome.agency_cost[own].sum(axis=0)[node],
            "mean_condition_before": share @ start[own],
            "mean_condition": mean,
            "condition": tables.shown(mean),
            "poor_share": (share @ poor[own])[node],
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def clash_table(data: PlanningData, plan: Plan) -> pd.DataFrame | None:
    """A row for each project, or section, that a place with forbidden works holds or crosses.

    Paving counts as due where it would pay at the plan's own shadow prices, but for the ban.
    """
    if data.forbidden_elsewhere is None:
        return None
    problem, years = plan.problem, plan.problem.tree.years
    sections = data.network.sections[data.network.sections["planned"]].reset_index(drop=True)
    met = _places(data).merge(_periods(data.network.tables["forbidden_works"], years), on="place")
    met = met.assign(unit=problem.projects.number[met["section"]])
    # A dig that runs along a project also crosses the sections beyond its end.
    met = met[met["applies"] == met.groupby(["place", "unit"])["applies"].transform("max")]
    if not len(met):
        return None
    met = met.sort_values(["applies", "place", "unit"], ascending=[False, True, True])
    by_row = met.groupby(["place", "unit", "first", "last"], sort=False, as_index=False)
    firsts = dict.fromkeys(("section", "meets", "applies"), "first")
    rows = by_row.agg(firsts | {"overlap_m": "sum"}).round({"overlap_m": 1})
    free = replace(problem, forbidden=data.forbidden_elsewhere)
    unheld = replace(plan, outcome=replace(plan.outcome, problem=free), bound=None)
    judge = _Judge(plan, solvers.extra_costs(unheld), data.settings.currency)
    held = np.max(problem.forbidden & ~data.forbidden_elsewhere, axis=1)
    verdicts = [
        judge.of(row.section, range(row.first, row.last + 1), held[row.section])
        if row.applies
        else judge.of_crossing(row.section, range(row.first, row.last + 1))
        for row in rows.itertuples()
    ]
    unit = "section_id" if problem.project is None else "project"
    table = pd.concat(
        [
            rows[["place"]],
            pd.DataFrame(sections)[[unit, "name"]].iloc[rows["section"]].reset_index(drop=True),
            rows[["meets", "overlap_m"]].assign(last_year=rows["last"]),
            pd.DataFrame(verdicts, columns=["clash", "outcome"]),
        ],
        axis=1,
    )
    if (geometry := geometry_of(sections)) is None:
        return table
    order = np.argsort(number := by_row.ngroup().to_numpy(), kind="stable")
    shapes = joined_shapes(geometry.iloc[met["section"].to_numpy()[order]], number[order])
    return table.set_geometry(shapes)


def _periods(forbidden: pd.DataFrame, years: range) -> pd.DataFrame:
    """The `first` and `last` year of each ban on a `place`, of those that bear on the plan."""
    rows = forbidden.reindex(columns=["place", "year", "last_year"]).dropna(subset="place")
    first = rows["year"].astype(float).fillna(years[0]).clip(lower=years[0])
    last = rows["last_year"].astype(float).fillna(rows["year"].astype(float)).fillna(years[-1])
    periods = pd.DataFrame({"place": rows["place"], "first": first, "last": last})
    inside = (first <= last) & (first <= years[-1])
    return periods[inside].astype({"first": int, "last": int}).drop_duplicates()


class _Judge:
    """Says what the announced plan does on a road, beside the years in which it is held."""

    def __init__(self, plan: Plan, extra_costs: Floats, currency: str) -> None:
        self.currency = currency
        self.catalogue, self.years = plan.problem.catalogue, np.array(plan.problem.tree.years)
        self.announced, self.extra = plan.choices[:, plan.problem.tree.node[0]], extra_costs

    def of(self, section: int, period: range, barred: np.ndarray) -> tuple[str, str]:
        during, after = self._paving(section, period, barred)
        if during:
            return "overridden", f"{during} goes ahead, as it is committed or not barred here."
        then = f"{after} comes afterwards." if after else "No paving follows in this plan."
        wanted = np.isin(self.years, period)[:, None] & (self.catalogue.includes @ barred)
        saving = np.where(wanted, -np.nan_to_num(self.extra[section]), 0.0)
        t, option = np.unravel_index(saving.argmax(), saving.shape)
        if saving[t, option] < 1:
            return "held", then
        worth = f"{short_money(round(saving[t, option]))} {self.currency}"
        due = f"{self.catalogue.names[option]} was due in {self.years[t]}"
        return "avoided", f"{due}, and is held back at a cost of about {worth}. {then}"

    def of_crossing(self, section: int, period: range) -> tuple[str, str]:
        during, _ = self._paving(section, period, renews_surface(self.catalogue))
        if during:
            return "crossing", f"{during} goes ahead, and may be cut across later."
        return "crossing", "No paving comes before it."

    def _paving(self, section: int, period: range, barred: np.ndarray) -> tuple[str, str]:
        """The first barred kind of work within these years, and the first after them, in words."""
        options = self.announced[section]
        paved = self.catalogue.includes[options] @ barred
        words = [
            "".join(f"{self.catalogue.names[options[t]]} in {self.years[t]}" for t in found[:1])
            for when in (np.isin(self.years, period), self.years > period[-1])
            for found in [np.flatnonzero(paved & when)]
        ]
        return words[0], words[1]
