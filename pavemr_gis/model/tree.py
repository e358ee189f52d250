"""Budget scenarios, and the tree of decisions that they share."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Floats, Ints
from .limits import check_size
from .money import short_money


@dataclass(frozen=True, eq=False)
class ScenarioTree:
    """Scenarios with equal budgets up to a year share a node, and so a decision, there (eq. 45).

    Scenarios and years are counted from 0 here. Scenario 0 is the baseline. Nodes are numbered
    year by year, and the baseline's node comes first in its year.
    """

    first_year: int
    budgets: Floats
    """(scenario, year)."""
    probability: Floats
    """(scenario,)."""

    @classmethod
    def certain(cls, first_year: int, budgets: Sequence[float] | Floats) -> "ScenarioTree":
        """The deterministic case (eq. 46)."""
        return cls(first_year, np.array([budgets], dtype=float), np.ones(1))

    @classmethod
    def from_cuts(
        cls,
        first_year: int,
        budgets: Sequence[float],
        cuts: Sequence[float],
        chances: Sequence[Sequence[float]],
        persistence: float = 0.0,
    ) -> "ScenarioTree":
        """Every run of cuts, the last year varying fastest, as in the paper's Table 9.

        `chances[t][c]` is the probability that year t loses the share `cuts[c]`. Years past the
        end of `chances` are certain. With probability `persistence` a cut year is followed by
        the same cut; otherwise the next year is drawn afresh. Impossible runs are left out.
        """
        shares = (0.0, *cuts)
        odds = [(max(0.0, round(1.0 - sum(year), 12)), *year) for year in chances[: len(budgets)]]
        possible = [
            [c for c, p in enumerate(year) if c == 0 or p > 0 or (persistence > 0 and t > 0)]
            for t, year in enumerate(odds)
        ]
        check_size(years=len(budgets), scenarios=math.prod(map(len, possible)))
        rows, probability = [], []
        for run in itertools.product(*possible):
            chance = 1.0
            for t, cut in enumerate(run):
                sticky = persistence if t > 0 and run[t - 1] > 0 else 0.0
                chance *= sticky * (cut == run[t - 1]) + (1 - sticky) * odds[t][cut]
            if chance > 0:
                kept = [1 - shares[cut] for cut in run] + [1.0] * (len(budgets) - len(run))
                rows.append([budget * share for budget, share in zip(budgets, kept, strict=True)])
                probability.append(chance)
        # Fifteen digits drop the float noise that would show 2.1M as 2,099,999.9999999995.
        tidy = [[float(f"{amount:.15g}") for amount in row] for row in rows]
        return cls(first_year, np.array(tidy), np.array(probability))

    @property
    def n_scenarios(self) -> int:
        return self.budgets.shape[0]

    @property
    def n_years(self) -> int:
        return self.budgets.shape[1]

    @property
    def n_nodes(self) -> int:
        return len(self.node_year)

    @property
    def years(self) -> range:
        """Calendar years."""
        return range(self.first_year, self.first_year + self.n_years)

    @cached_property
    def node(self) -> Ints:
        """(scenario, year): the node at which that year's work is decided."""
        numbers: dict[tuple[float, ...], int] = {}
        node = np.empty(self.budgets.shape, dtype=np.int64)
        for t in range(self.n_years):
            for s, row in enumerate(self.budgets):
                node[s, t] = numbers.setdefault(tuple(row[: t + 1]), len(numbers))
        return node

    @cached_property
    def node_scenario(self) -> Ints:
        """(node,): the first scenario that passes through it."""
        return np.unique(self.node, return_index=True)[1] // self.n_years

    @cached_property
    def node_year(self) -> Ints:
        """(node,)."""
        return np.unique(self.node, return_index=True)[1] % self.n_years

    @cached_property
    def node_parent(self) -> Ints:
        """(node,): -1 in the first year."""
        return np.where(self.node_year > 0, self.node[self.node_scenario, self.node_year - 1], -1)

    @cached_property
    def node_budget(self) -> Floats:
        """(node,)."""
        return self.budgets[self.node_scenario, self.node_year]

    @cached_property
    def node_probability(self) -> Floats:
        """(node,)."""
        return self.through_nodes(self.probability)

    @cached_property
    def node_baseline(self) -> Ints:
        """(node,): the baseline's node in the same year."""
        return self.node[0, self.node_year]

    def through_nodes(self, by_scenario: Floats) -> Floats:
        """(node,): the sum of a figure over the scenarios that pass through each node."""
        total = np.zeros(self.n_nodes)
        np.add.at(total, self.node, by_scenario[:, None])
        return total

    def describe(self, scenario: int) -> str:
        """A scenario in words, as "2028 cut by 30%, 18% likely"."""
        steps = []
        for year, full, got in zip(
            self.years, self.budgets[0], self.budgets[scenario], strict=True
        ):
            if got < full:
                steps.append(f"{year} cut by {_percent(1 - got / full)}")
            elif got > full:
                steps.append(f"{year} raised by {short_money(got - full)}")
        words = ", ".join(steps) or "Budget as announced"
        if self.n_scenarios == 1:
            return words
        return f"{words}, {_percent(self.probability[scenario])} likely"


def _percent(share: float) -> str:
    return f"{share:.0%}" if 0.095 <= share <= 0.995 else f"{float(f'{100 * share:.2g}'):g}%"
