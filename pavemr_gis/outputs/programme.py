"""A plan by project: the tables behind the layers `projects` and `project_works`."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd

from pavemr_gis.inputs.data import PlanningData, geometry_of
from pavemr_gis.inputs.streets import joined_shapes
from pavemr_gis.model import NOTHING, Floats, Plan, walk
from pavemr_gis.model.projects import Projects

from .plan_rows import texts

if TYPE_CHECKING:
    from .plan_tables import PlanTables


def mobilisation_paid(data: PlanningData, plan: Plan) -> Floats:
    """(section, node): the part of the agency cost that is mobilisation."""
    paid = np.zeros(plan.choices.shape)
    if data.mobilisation is not None:
        treated = np.flatnonzero((plan.choices != NOTHING).any(axis=1))
        for node, state, year in walk(plan.problem.take(treated), plan.choices[treated]):
            paid[treated, node] = (year.spend * data.mobilisation[treated, state.year]).sum(axis=1)
    return paid


@dataclass(frozen=True, eq=False)
class Programme:
    """Rows follow the problem's project numbers."""

    tables: "PlanTables"

    @property
    def groups(self) -> Projects:
        return self.tables.plan.problem.projects

    @cached_property
    def planned(self) -> pd.DataFrame:
        sections = self.tables.data.network.sections
        return sections[sections["planned"]].reset_index(drop=True)

    @cached_property
    def details(self) -> pd.DataFrame:
        """Each project's name, street, district and sizes."""
        planned, number = self.planned, self.groups.number
        by_project = pd.DataFrame(planned).groupby(number)
        largest = planned.iloc[by_project["area_m2"].idxmax().to_numpy()].reset_index(drop=True)
        named = largest[["project", "name", "district", "road_class"]]
        return named.assign(sections=by_project.size()).join(
            by_project[["length_m", "area_m2"]].sum()
        )

    @cached_property
    def projects(self) -> pd.DataFrame:
        """Every project, with its condition at the start and its announced works."""
        plan, groups, planned = self.tables.plan, self.groups, self.planned
        problem, nodes = plan.problem, plan.problem.tree.node[0]
        announced, names = plan.choices[groups.lead][:, nodes], problem.catalogue.names
        overall = groups.mean(problem.overall(problem.condition)[:, None])[:, 0]
        first = self.tables.first_works.iloc[groups.lead].reset_index(drop=True)
        histories, history = np.unique(announced, axis=0, return_inverse=True)
        words = [
            "; ".join(f"{y} {names[o]}" for y, o in zip(problem.tree.years, row, strict=True) if o)
            for row in histories.tolist()
        ]
        cost = groups.total(plan.outcome.agency_cost[:, nodes])
        dearest = np.where(announced == NOTHING, -1.0, cost).argmax(axis=1)
        main = announced[np.arange(len(dearest)), dearest]
        table = self.details.assign(
            q_overall=overall,
            condition=self.tables.shown(overall),
            **first,
            main_year=pd.Series(problem.tree.first_year + dearest, dtype="Int64").mask(
                main == NOTHING
            ),
            main_treatment=texts(problem.catalogue.labels[1:], main),
            programme=np.array([text or None for text in words], dtype=object)[history.ravel()],
            agency_cost=cost.sum(axis=1),
            mobilisation_cost=groups.total(self.tables.mobilisation[:, nodes].sum(axis=1)),
            project_note=self._notes(),
        )
        if (geometry := geometry_of(planned)) is None:
            return table
        shapes = joined_shapes(geometry.iloc[groups.order], groups.number[groups.order])
        return gpd.GeoDataFrame(table, geometry=shapes)

    def _notes(self) -> pd.Series:
        """Each project's different sentences, of those that its sections have."""
        notes = pd.Series(self.planned["project_note"].to_numpy(), self.groups.number).dropna()
        joined = notes.groupby(level=0).agg(
            lambda own: " ".join(dict.fromkeys(" ".join(own).replace(". ", ".\n").split("\n")))
        )
        return joined.reindex(range(len(self.groups))).astype("string")

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """Each treated `outcome` of a project's first section, with the whole project's money.

        `outcome` and `project` count the rows of `plan_outcomes` and `projects` from 1.
        """
        rows = self.tables.rows
        first_scenario = rows.scenario[np.searchsorted(rows.outcome, np.arange(len(rows.outcomes)))]
        works = rows.outcomes.assign(
            outcome=np.arange(len(first_scenario)) + 1,
            scenario=first_scenario,
            project=self.groups.number[rows.outcomes["section"]] + 1,
        )[rows.outcomes["treatment"].notna()]
        totals = {"outcome": "min", "agency_cost": "sum", "mobilisation_cost": "sum"}
        found = works.groupby(["project", "year", "scenario"], as_index=False).agg(totals)
        return found[["project", *totals]]
