"""The years after the plan: the problem that a planner faces in each, and the roads as they are."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pavemr_gis.model import (
    FREE,
    Floats,
    Ints,
    PastWorks,
    Problem,
    Risk,
    ScenarioTree,
    State,
    step,
)
from pavemr_gis.solve.ranking.effectiveness import LIFE, far_sighted_start, with_ages
from pavemr_gis.solve.ranking.purse import Purse
from pavemr_gis.valuation import valued

# The most years in each yearly plan: with the continuation value, and without it.
SHORT_HORIZON, LONG_HORIZON = 3, 5

# Standard deviations of what a planner gets wrong, where a seed is given. The first three are of
# the logarithm of a factor that lasts for the whole run.
FAMILY_WEAR, SECTION_WEAR, PROTECTION = 0.15, 0.3, 0.3
SURVEY = 0.04
"""Each year's error in a section's rating, on the scale from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Future:
    """A problem carried on for `years`, with its announced budgets and then its long-run one.

    Prices and traffic stay as in the plan's last year, but for inflation. Floors and bans go on
    only if they hold in every year of the plan. Rules across sections are set aside.
    """

    source: Problem
    years: int
    seed: int | None = None
    """With a seed, real wear and surveys differ from what the planner believes."""

    @cached_property
    def believed(self) -> Problem:
        problem = replace(self.source, rules=(), risk=Risk(), surcharge=None)
        return with_ages(problem, self.years + LIFE + self.source.tree.n_years)

    @cached_property
    def budgets(self) -> Floats:
        """(year,), for every year that a planner can see. A pooled total is spread evenly."""
        problem, planned = self.source, self.source.tree.n_years
        own = Purse(problem).limits(problem.tree.budgets[0])
        growth = self._rise ** np.arange(self.years + planned)
        later = problem.aim.long_run_budget
        later = own[-1] / growth[planned - 1] if later is None else later
        return np.r_[own, later * growth[planned:]]

    @property
    def horizon(self) -> int:
        """The years that each yearly plan covers."""
        most = SHORT_HORIZON if self.source.aim.end_value == "continuation" else LONG_HORIZON
        return min(self.source.tree.n_years, most)

    def seen_from(self, roads: "Roads", share: float = 1.0, carried: float = 0.0) -> Problem:
        """The next years as a planner sees them, with this share of every budget."""
        budgets = share * self.budgets[roads.year : roads.year + self.horizon]
        budgets[0] += carried
        rise, later = self._rise**roads.year, self._valued.continuation
        return replace(
            self._window(roads.year, budgets),
            condition=self._survey(roads),
            past_works=roads.past_works,
            condition_price=self._valued.condition_price * rise,
            continuation=later and replace(later, scale=later.scale * rise),
        )

    def today(self) -> "Roads":
        state = far_sighted_start(self._real, self.years + 1)
        return Roads(0, state, self.source.past_works)

    def after(self, roads: "Roads", options: Ints) -> "Roads":
        """The roads a year later, when each section has had its option."""
        year, past = step(self._real, roads.state, options), roads.past_works
        section, treatment = np.nonzero(self.source.catalogue.includes[options])
        works = PastWorks(
            np.r_[past.section, section],
            np.r_[past.treatment, treatment],
            np.r_[past.years_ago + 1, np.ones_like(section)],
            np.r_[past.bands, year.bands[section]],
        )
        state = replace(year.state, year=0, last_applied=year.state.last_applied - 1)
        return Roads(roads.year + 1, state, works)

    def _survey(self, roads: "Roads") -> Floats:
        """(section, indicator): the condition as rated. Every strategy meets the same errors."""
        if self.seed is None:
            return roads.state.condition
        random = np.random.default_rng([self.seed, 1, roads.year])
        error = random.normal(0, SURVEY, (self.source.n_sections, 1))
        return (roads.state.condition + error).clip(0, 1)

    def _window(self, first: int, budgets: Floats) -> Problem:
        problem, planned = self.believed, self.source.tree.n_years
        years = first + np.arange(len(budgets))
        within, own = years < planned, np.minimum(years, planned - 1)
        growth, never = self._rise ** (years - own), problem.forbidden.min(axis=1, keepdims=True)
        return replace(
            problem,
            tree=ScenarioTree.certain(problem.tree.first_year + first, budgets),
            untreated_age=problem.untreated_age + first,
            cost=problem.cost[:, own] * growth[:, None],
            delay_cost=problem.delay_cost[:, own] * growth[:, None],
            vehicle_cost=problem.vehicle_cost[:, own] * growth[:, None],
            crash_cost=problem.crash_cost[:, own] * growth,
            asset_value=problem.asset_value * self._rise ** (years[-1] - planned + 1),
            forbidden=np.where(within[:, None], problem.forbidden[:, own], never),
            committed=np.where(within, problem.committed[:, own], FREE),
            floor=np.where(within, problem.floor[:, own], problem.floor.min(axis=1)[:, None]),
        )

    @property
    def _rise(self) -> float:
        return 1.0 + self.source.aim.inflation

    @cached_property
    def _valued(self) -> Problem:
        """Today's valuation, which serves for every year: a fresh one was found to gain nothing."""
        planned, first = self.source.tree.n_years, self._window(0, self.budgets[: self.horizon])
        lasting = float(self.budgets[planned] / self._rise**planned)
        return valued(replace(first, aim=replace(first.aim, long_run_budget=lasting)))

    @cached_property
    def _real(self) -> Problem:
        """The problem by which the roads wear. Only its curves and treatments matter."""
        problem = self.believed
        if self.seed is None:
            return problem
        random, rates = np.random.default_rng([self.seed, 0]), problem.deterioration_rates

        def factors(spread: float, count: int) -> Floats:
            return random.lognormal(-(spread**2) / 2, spread, count)

        wear = factors(FAMILY_WEAR, len(rates))[problem.family]
        wear = wear * factors(SECTION_WEAR, problem.n_sections)
        # Each treatment slows wear by more or less than is believed.
        untreated, held = rates[:, -1:], factors(PROTECTION, rates.shape[1])[:, None, None, None]
        rates = np.maximum(0.0, untreated + held * (rates - untreated))
        return replace(problem, wear=problem.wear * wear, deterioration_rates=rates)


@dataclass(frozen=True, eq=False)
class Roads:
    """The network as it really is at the start of a year."""

    year: int
    """Counted from the plan's first."""
    state: State
    """With its own years counted from this one."""
    past_works: PastWorks
