"""An agency's rules that tie sections together, and its attitude to risk."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, assert_never

import numpy as np

from .arrays import GOOD, TOLERANCE, Flags, Floats, Ints
from .tree import ScenarioTree

if TYPE_CHECKING:
    from .problem import Problem
    from .step import Year

Measure = Literal["spend", "mean_condition", "poor_share", "good_share"]
"""Every `match` on a measure ends in `assert_never`, so mypy lists each that a new one needs."""


class Kind(NamedTuple):
    """How a measure is named in messages, and what its figures are."""

    words: str
    unit: Literal["money", "condition", "share"]
    rises_with_condition: bool = False


@dataclass(frozen=True, eq=False)
class Rule:
    """A limit on one measure of some sections in one year. It holds in every scenario.

    `spend` is their agency cost. `mean_condition` is their overall condition at the year's end,
    weighted by area. `poor_share` is the share of their area that ends the year below
    `poor_below`, and `good_share` the share that ends it at `GOOD` or above.
    """

    label: str
    """What the rule covers, for messages: "district North", "the network"."""
    measure: Measure
    year: int
    """Counted from 0."""
    sections: Flags
    limit: float
    at_least: bool
    treatments: Flags | None = None
    """Spend only: the treatments that count. None counts all."""
    of_budget: bool = False
    """Spend only: `limit` is a share of the budget that arrives."""
    poor_below: float = 0.5
    first_year: int | None = None
    """Spend only: the limit is on the sum from this year to `year`, as is any budget in it."""
    decay: float = 1.0
    """In that sum, each year counts this share of what the year after it does."""

    @property
    def sign(self) -> float:
        """The factor that turns the rule into an upper limit."""
        return -1.0 if self.at_least else 1.0

    @property
    def kind(self) -> Kind:
        match self.measure:
            case "spend":
                return Kind("spend on", "money")
            case "mean_condition":
                return Kind("mean condition of", "condition", rises_with_condition=True)
            case "poor_share":
                return Kind("poor share of", "share")
            case "good_share":
                return Kind("good share of", "share", rises_with_condition=True)
        assert_never(self.measure)

    @property
    def by_area(self) -> bool:
        """Whether the measure is a mean over the sections' area, and not a sum of money."""
        return self.kind.unit != "money"

    def along(self, tree: ScenarioTree, node: int) -> dict[int, float]:
        """The nodes whose figures the rule adds up at a node of its year, with their weights."""
        path = tree.node[tree.node_scenario[node]].tolist()
        first = self.year if self.first_year is None else self.first_year
        return {path[t]: self.decay ** (self.year - t) for t in range(first, self.year + 1)}

    def counts_in(self, t: int) -> bool:
        """Whether year t's figure is among those that the rule adds up."""
        return t == self.year or (self.first_year is not None and self.first_year <= t < self.year)

    def limit_at(self, tree: ScenarioTree, node: int) -> float:
        if not self.of_budget:
            return self.limit
        along = self.along(tree, node).items()
        return self.limit * float(sum(weight * tree.node_budget[v] for v, weight in along))

    def contributions(self, problem: "Problem", year: "Year", sections: Ints | slice) -> Floats:
        """What each of these sections adds to the measure. `year` has a row for each of them."""
        overall = problem.overall(year.state.condition)
        match self.measure:
            case "spend":
                value = (
                    year.spend if self.treatments is None else year.spend * self.treatments
                ).sum(1)
            case "mean_condition":
                value = overall
            case "poor_share":
                value = overall < self.poor_below - TOLERANCE
            case "good_share":
                value = overall >= GOOD - TOLERANCE
            case _:
                assert_never(self.measure)
        if self.by_area:
            value = value * problem.area[sections] / problem.area[self.sections].sum()
        return value * self.sections[sections]


@dataclass(frozen=True)
class Risk:
    """Puts `weight` of the expected cost on the mean of the dearest `tail` of scenarios.

    That mean is the conditional value at risk. A `tail` of 0 means the worst scenario alone.
    """

    weight: float = 0.0
    tail: float = 0.1

    def caps(self, probability: Floats) -> Floats:
        """The most that each scenario can count in the tail."""
        if self.tail <= 0:
            return (probability > 0).astype(float)
        return np.minimum(1.0, probability / self.tail)

    def tail_weights(self, cost: Floats, probability: Floats) -> Floats:
        """How much each scenario counts in the tail, given each one's cost."""
        dearest = np.argsort(-cost, kind="stable")
        filled = np.minimum(1.0, np.cumsum(self.caps(probability)[dearest]))
        return np.diff(filled, prepend=0.0)[np.argsort(dearest)]

    def tail_cost(self, cost: Floats, probability: Floats) -> float:
        return float(self.tail_weights(cost, probability) @ cost)
