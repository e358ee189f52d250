"""The figures that several parts of the report share. Nothing is solved here."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.analysis.answer import is_money
from pavemr_gis.analysis.network import money_per_point, without_work
from pavemr_gis.model import (
    NOTHING,
    Flags,
    Floats,
    Ints,
    Outcome,
    Plan,
    Problem,
    ScenarioTree,
)

from ..legends import Symbol
from ..palette import option_symbols
from ..plan_tables import PlanTables
from .wording import UNITS, Words, percent


class Changes(NamedTuple):
    """How works differ from the announced plan's, for each section and node."""

    dropped: Flags
    replaced: Flags
    added: Flags


@dataclass(frozen=True, eq=False)
class Facts:
    tables: PlanTables
    edited: bool = False
    """Whether the plan file's inputs were changed after the plan was made."""

    @property
    def plan(self) -> Plan:
        return self.tables.plan

    @property
    def problem(self) -> Problem:
        return self.plan.problem

    @property
    def tree(self) -> ScenarioTree:
        return self.problem.tree

    @cached_property
    def words(self) -> Words:
        settings = self.tables.data.settings
        return Words(settings.currency, UNITS[settings.units], self.tables.scale)

    @property
    def in_money(self) -> bool:
        """Whether the plan is judged on its total cost, and not on condition."""
        return is_money(self.problem)

    @property
    def change_charge(self) -> str:
        """What one change to the announced plan is charged, in words."""
        fixed, share = self.problem.change_cost, self.problem.change_share
        parts = [self.words.money(fixed)] * bool(fixed or not share)
        return " plus ".join(parts + [f"{percent(share)} of the work's price"] * bool(share))

    @cached_property
    def symbols(self) -> tuple[Symbol, ...]:
        return option_symbols(self.problem.catalogue)

    @cached_property
    def planned(self) -> pd.DataFrame:
        """The problem's sections, in its order."""
        sections = self.tables.sections
        return sections[sections["planned"]].reset_index(drop=True)

    @cached_property
    def length(self) -> Floats:
        return self.planned["length_m"].fillna(0.0).to_numpy(dtype=float)

    @cached_property
    def start(self) -> Floats:
        """(section,): overall condition at the plan's start."""
        return self.problem.overall(self.problem.condition)

    @cached_property
    def announced(self) -> pd.DataFrame:
        """A row for each year, if budgets come as announced."""
        return self.tables.years.query("scenario == 1").reset_index(drop=True)

    @cached_property
    def today(self) -> dict[str, Floats]:
        return self.tables.network_condition(self.start)

    @cached_property
    def no_work(self) -> Outcome:
        return without_work(self.problem)

    @cached_property
    def money_per_point(self) -> float:
        return money_per_point(self.plan.outcome)

    @cached_property
    def no_work_condition(self) -> dict[str, Floats]:
        return self.tables.network_condition(self.no_work.overall)

    @cached_property
    def changes(self) -> Changes:
        chosen = self.plan.choices
        announced = chosen[:, self.tree.node_baseline]
        differs, idle, unplanned = chosen != announced, chosen == NOTHING, announced == NOTHING
        return Changes(differs & idle, differs & ~idle & ~unplanned, differs & unplanned)

    @cached_property
    def firm(self) -> Flags:
        """(section, year): whether every scenario does what is announced."""
        tree, chosen = self.tree, self.plan.choices
        same = chosen == chosen[:, tree.node_baseline]
        return np.column_stack([same[:, tree.node_year == t].all(1) for t in range(tree.n_years)])

    @cached_property
    def leanest(self) -> int:
        """The scenario with the least money in all."""
        return int(self.tree.budgets.sum(axis=1).argmin())

    @cached_property
    def scenarios_by_interest(self) -> list[int]:
        """The announced one, the leanest, then the rest from the most likely down."""
        likeliest = np.argsort(-self.tree.probability, kind="stable").tolist()
        return list(dict.fromkeys([0, self.leanest, *likeliest]))

    @cached_property
    def money_decimals(self) -> int:
        """For one work's cost. More than none only where money is in thousands or millions."""
        cost = self.plan.outcome.agency_cost
        typical = float(np.median(cost[cost > 0])) if cost.any() else 100.0
        return 0 if typical >= 100 else min(6, 2 - int(np.floor(np.log10(typical))))

    @property
    def unit(self) -> str:
        """What gets a treatment: a project or a section."""
        return "project" if self.tables.programme else "section"

    def count(self, flags: Flags) -> int:
        """How many of `unit` these (section,) flags mark."""
        return int(flags[self.problem.projects.lead].sum())

    @property
    def period(self) -> str:
        years = self.tree.years
        return f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])

    def by_year(self, column: str) -> Floats:
        """(scenario, year): a column of the `years` table."""
        return self.tables.years[column].to_numpy(dtype=float).reshape(self.tree.node.shape)

    def treatments(self, nodes: Ints) -> Iterator[tuple[int, Flags, Floats]]:
        """Each option used at these nodes, its (section, node) flags, and its cost at each node."""
        chosen, cost = self.plan.choices[:, nodes], self.plan.outcome.agency_cost[:, nodes]
        for option in np.unique(chosen[chosen != NOTHING]).tolist():
            taken = chosen == option
            yield option, taken, (cost * taken).sum(axis=0)
