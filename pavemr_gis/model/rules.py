"""An agency's rules that tie sections together, and its attitude to risk."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Flags, Floats

Measure = Literal["spend", "mean_condition", "poor_share"]


@dataclass(frozen=True, eq=False)
class Rule:
    """A limit on one measure of some sections in one year. It holds in every scenario.

    `spend` is their agency cost. `mean_condition` is their overall condition at the year's end,
    weighted by area. `poor_share` is the share of their area that ends the year below
    `poor_below`.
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

    def limit_at(self, budget: float) -> float:
        return self.limit * budget if self.of_budget else self.limit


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

    def tail_cost(self, cost: Floats, probability: Floats) -> float:
        dearest = np.argsort(-cost, kind="stable")
        filled = np.minimum(1.0, np.cumsum(self.caps(probability)[dearest]))
        return float(np.diff(filled, prepend=0.0) @ cost[dearest])
