"""A plan as the tables that people read. docs/plan-file.md describes each column."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pavemr_gis import __version__
from pavemr_gis.analysis.network import area_shares, backlog, expected_spend, scenario_table
from pavemr_gis.analysis.unspent import unspent_warning
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.scales import Scale
from pavemr_gis.model import INDICATORS, NOTHING, TOLERANCE, Floats, Plan

from .place_tables import clash_table, zone_members, zone_table
from .plan_rows import PlanRows, plan_rows, texts
from .programme import Programme, mobilisation_paid

Summary = dict[str, str | int | float | None]

# What `works` repeats of each section, before the user's own columns.
SECTION_DETAILS = (
    "name",
    "district",
    "road_class",
    "family",
    "surface",
    "length_m",
    "width_m",
    "area_m2",
    "lanes",
    "aadt",
    "truck_share",
    "surveyed",
)


@dataclass(frozen=True, eq=False)
class PlanTables:
    data: "PlanningData"
    plan: Plan
    scale: "Scale"
    explain: Callable[[Plan], pd.DataFrame]
    """Gives more columns for `sections`, with a row for each planned section."""
    certainty: Mapping[str, str]
    """The words for each value in its `certainty` column."""

    @cached_property
    def summary(self) -> Summary:
        plan, tree, settings = self.plan, self.plan.problem.tree, self.data.settings
        planned, spend = plan.problem.n_sections, expected_spend(plan.outcome)
        announced = self.years[: tree.n_years]
        ends = {"start": self.start, "end": announced.iloc[-1]}
        figures = ("condition", "poor_share", "backlog")
        gap_share = None if plan.gap_money is None or not spend else plan.gap_money / spend
        return {
            **{f"{end}_{key}": float(ends[end][key]) for key in figures for end in ends},
            "spend": float(announced["spend"].sum()),
            "budget": float(announced["budget"].sum()),
            "warning": unspent_warning(plan, settings.poor_below),
            "aim": plan.problem.aim.objective,
            "status": plan.status,
            "objective": plan.objective,
            "bound": _number(plan.bound),
            "gap": _number(plan.gap),
            "gap_money": _number(plan.gap_money),
            "gap_share_of_spend": gap_share,
            "expected_cost": plan.outcome.expected_cost,
            "sections_planned": planned,
            "sections_skipped": len(self.data.network.sections) - planned,
            **({"projects": len(plan.problem.projects)} if self.programme else {}),
            "first_year": int(tree.first_year),
            "years": tree.n_years,
            "scenarios": tree.n_scenarios,
            "method": plan.method,
            "target_gap": float(plan.target_gap),
            "stop_reason": plan.stop_reason,
            "seconds": round(float(plan.seconds), 3),
            "currency": settings.currency,
            "condition_scale": self.scale.key,
            "condition_name": self.scale.name,
            "source": self.data.network.source,
            "format_version": settings.format_version,
            "pavemr_version": __version__,
        }

    @cached_property
    def start(self) -> dict[str, float]:
        """`network_condition` and the backlog, before any work."""
        problem = self.plan.problem
        figures = self.network_condition(problem.overall(problem.condition))
        overdue = backlog(problem, problem.condition, 0, self.data.settings.poor_below)
        return {key: float(value) for key, value in figures.items()} | {"backlog": overdue}

    @cached_property
    def rows(self) -> PlanRows:
        rows = plan_rows(self.plan, self.mobilisation if self.programme else None)
        after = list(rows.outcomes).index("q_overall") + 1
        rows.outcomes.insert(after, "condition", self.shown(rows.outcomes["q_overall"]))
        return rows

    @cached_property
    def programme(self) -> Programme | None:
        """The plan by project. None where it was made section by section."""
        return None if self.plan.problem.project is None else Programme(self)

    @cached_property
    def mobilisation(self) -> Floats:
        return mobilisation_paid(self.data, self.plan)

    @cached_property
    def zones(self) -> pd.DataFrame | None:
        members = zone_members(self.data)
        return zone_table(self, members) if members else None

    @cached_property
    def clashes(self) -> pd.DataFrame | None:
        return clash_table(self.data, self.plan)

    @cached_property
    def details(self) -> list[str]:
        network, project = self.data.network, ["project"] if self.programme else []
        columns = (*project, *SECTION_DETAILS, *network.own_columns)
        return [column for column in columns if column in network.sections]

    @cached_property
    def works(self) -> pd.DataFrame:
        rows, sections = self.rows.frame(treated_only=True), self.data.network.sections
        treated = sections[sections["planned"]].iloc[rows.pop("section")].reset_index(drop=True)
        geometry = [name for name in [getattr(sections, "active_geometry_name", None)] if name]
        works = treated[[*self.details, *geometry]].join(rows)
        return works[[*rows, *self.details, *geometry]]

    @cached_property
    def first_works(self) -> pd.DataFrame:
        """The year and treatment of each planned section's first announced work."""
        problem = self.plan.problem
        announced = self.plan.choices[:, problem.tree.node[0]]
        first = (announced != NOTHING).argmax(axis=1)
        option = announced[np.arange(len(first)), first]
        year = pd.Series(problem.tree.first_year + first, dtype="Int64").mask(option == NOTHING)
        treatment = texts(problem.catalogue.labels[1:], option)
        return pd.DataFrame({"first_year": year, "first_treatment": treatment})

    @cached_property
    def sections(self) -> pd.DataFrame:
        """Every input section, with its condition at the start and its first announced work."""
        sections, problem = self.data.network.sections, self.plan.problem
        overall = problem.overall(problem.condition)
        results = pd.DataFrame(
            {
                "q_overall": overall,
                "condition": self.shown(overall),
                **self.first_works,
            }
        ).join(self.explain(self.plan))
        results.index = pd.Index(np.flatnonzero(sections["planned"]))
        return sections.reset_index(drop=True).join(results)

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        outcome = self.plan.outcome
        costs = {"cost": outcome.scenario_cost, "change_cost": outcome.scenario_change_cost}
        return scenario_table(outcome.problem.tree, **costs)

    @cached_property
    def budgets(self) -> pd.DataFrame:
        """The input table, with each budget's price."""
        tree, table = self.plan.problem.tree, self.data.network.tables["budgets"]
        prices = self.plan.budget_duals
        price = np.full(tree.n_nodes, np.nan) if prices is None else prices + 0.0
        weight = tree.through_nodes(self._scenario_weights())
        worth = price.copy()
        # Money that may be carried over also eases the limits of the years that follow.
        for later in np.flatnonzero(tree.node_parent >= 0)[::-1]:
            worth[tree.node_parent[later]] += self.plan.problem.carry_over * worth[later]
        saving = np.divide(worth, weight, out=np.full(tree.n_nodes, np.nan), where=weight > 0)
        scenario, year = (table[name].to_numpy(dtype=int) for name in ("scenario", "year"))
        node = tree.node[scenario - 1, year - tree.first_year]
        return table.assign(price=price[node], saving_per_unit=saving[node])

    @cached_property
    def years(self) -> pd.DataFrame:
        """Spend and condition for each scenario and year."""
        outcome, problem = self.plan.outcome, self.plan.problem
        tree, share = problem.tree, area_shares(self.plan.problem)
        by_node = {
            "year": tree.first_year + tree.node_year,
            "budget": tree.node_budget,
            "spend": outcome.agency_cost.sum(axis=0),
            **{part: cost.sum(axis=0) for part, cost in list(outcome.costs.items())[1:]},
            "sections_treated": (outcome.choices != NOTHING).sum(axis=0),
            "changes": outcome.changes,
            **{f"mean_{n}": share @ outcome.condition[..., k] for k, n in enumerate(INDICATORS)},
            **self.network_condition(outcome.overall),
            "backlog": [
                backlog(problem, outcome.condition[:, node], t, self.data.settings.poor_below)
                for node, t in enumerate(tree.node_year.tolist())
            ],
            "available": outcome.available,
        }
        years = pd.DataFrame(by_node).iloc[tree.node.ravel()].reset_index(drop=True)
        years.insert(0, "scenario", np.arange(tree.n_scenarios).repeat(tree.n_years) + 1)
        return years

    def network_condition(self, overall: Floats) -> dict[str, Floats]:
        """Means by area of overall conditions that have sections on their first axis.

        `condition` is the mean of the sections' readings, as an agency works it out.
        """
        share, poor_below = area_shares(self.plan.problem), self.data.settings.poor_below
        decimals = self.scale.decimals + 1
        return {
            "mean_condition": share @ overall,
            "condition": np.round(share @ self.scale.from_condition(overall), decimals),
            "poor_share": share @ (overall < poor_below - TOLERANCE),
        }

    def shown(self, overall: Floats | pd.Series) -> Floats:
        """Overall condition on the scale that the user gave."""
        return np.round(self.scale.from_condition(overall), self.scale.decimals + 1)

    def _scenario_weights(self) -> Floats:
        """How much each scenario's cost counts in this plan's objective, its tail included."""
        problem, cost = self.plan.problem, self.plan.outcome.scenario_cost
        tail = problem.risk.tail_weights(cost, problem.tree.probability)
        return problem.scenario_weights + problem.risk.weight * tail


def _number(value: float | None) -> float | None:
    return None if value is None else float(value)
