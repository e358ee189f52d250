"""Finds the prices on the rows that give the highest lower bound."""

import numpy as np

from pavemr_gis.model import Floats, Ints

from .conflict import check_prices
from .master import Master, Mix
from .pricing import Columns, Groups, Pricer
from .rows import Rows

GROUPS = 256
SAMPLE_FROM = 3000  # Networks this large take their first prices from a sample.
SAMPLE_SHARE = 8
RUNAWAY = 50.0  # Prices this many times their expected size suggest rows that cannot be met.


class NoPolicy(Exception):
    """Some section has no valid policy at all."""


class DualSearch:
    """The box-step method: the master proposes prices near the best so far, and pricing tests them.

    `value` is the Lagrangian at `prices`. It is a lower bound only if the pricer is exact.
    """

    def __init__(
        self,
        pricer: Pricer,
        rows: Rows,
        sections: Ints,
        prices: Floats,
        reach: float,
        groups: int = GROUPS,
    ) -> None:
        """`reach` is how far off the first `prices` may be, as a share of their expected size."""
        self.pricer, self.rows = pricer, rows
        self.groups = Groups.of(sections, rows.zone, groups)
        self.prices = self._valid(prices)
        self.columns = self._price(self.prices)
        self.value = self.columns.dual_value(self.prices, rows.limit)
        self.master = Master(rows, rows.limit, self.columns)
        self.mix: Mix | None = None
        self._size = rows.scale * rows.weight
        self._box = reach * np.maximum(self._size, self.prices)

    @property
    def runaway(self) -> bool:
        return bool((self.prices > RUNAWAY * self.rows.scale).any())

    def reprice(self) -> None:
        """Take account of new shortlists."""
        self.columns = self._price(self.prices)
        self.value = self.columns.dual_value(self.prices, self.rows.limit)
        self.master.add(self.columns)
        self._box = np.maximum(self._box, 0.05 * np.maximum(self._size, self.prices))

    def run(self, tolerance: float, rounds: int, enough: float = np.inf) -> None:
        """`advance` for so many rounds at most, or until the value is `enough`."""
        for _ in range(rounds):
            if self.value >= enough or not self.advance(tolerance):
                return

    def advance(self, tolerance: float) -> bool:
        """One round. False if the master's mix is already within `tolerance` of `value`."""
        mix = self._propose(tolerance)
        if mix is None:
            return False
        prices = self._valid(mix.prices)
        columns = self._price(prices)
        value = columns.dual_value(prices, self.rows.limit)
        added = self.master.add(columns)
        if value > self.value:
            held = np.abs(prices - self.prices) > 0.99 * self._box
            trusted = value - self.value > 0.4 * (mix.value - self.value)
            self._box *= np.where(held, 2.0 if trusted else 1.0, 0.8)
            self.prices, self.columns, self.value = prices, columns, value
        else:
            self._box *= 0.7
        self._box = np.maximum(self._box, 1e-3 * np.maximum(self._size, self.prices))
        return bool(added or mix.boxed_in)

    def _propose(self, tolerance: float) -> Mix | None:
        """The next prices to try; None when there is no more to gain."""
        for _ in range(6):
            low = np.maximum(0.0, self.prices - self._box)
            mix = self.master.solve(low, self.prices + self._box)
            if mix is None:
                return None
            self.mix = mix
            if mix.value - self.value > tolerance * abs(self.value):
                break
            if not mix.boxed_in:
                return None
            self._box *= np.where(np.abs(mix.prices - self.prices) > 0.99 * self._box, 3.0, 1.0)
        return mix

    def _price(self, prices: Floats) -> Columns:
        columns = self.pricer.price(self.groups, prices)
        if not np.isfinite(columns.cost).all():
            raise NoPolicy
        return columns

    def _valid(self, prices: Floats) -> Floats:
        """The bound needs the tail's weights within their caps and summing to the risk weight."""
        problem, prices = self.rows.problem, prices.copy()
        if problem.risk.weight:
            caps = problem.risk.weight * problem.risk.caps(problem.tree.probability)
            tail = np.minimum(prices[self.rows.n_hard :], caps)
            short = problem.risk.weight - tail.sum()
            room = caps - tail if short > 0 else tail
            prices[self.rows.n_hard :] = tail + short * room / max(room.sum(), 1e-300)
        return prices


def begin_search(
    pricer: Pricer, sections: Ints, guess: Floats | None, tolerance: float, groups: int = GROUPS
) -> DualSearch:
    """A search over these sections from a guess at the prices, bettered first on a sample."""
    rows = pricer.rows
    if len(sections) < rows.problem.n_sections:
        rows = rows.for_sample(sections)
    if len(sections) >= SAMPLE_FROM:
        size = rows.problem.cost[sections, 0].sum(axis=1)
        by_size = sections[np.lexsort((size, rows.zone[sections]))]
        sample = np.sort(by_size[SAMPLE_SHARE // 2 :: SAMPLE_SHARE])
        trial = begin_search(pricer, sample, guess, tolerance, GROUPS // 2)
        for _ in range(60):
            if trial.runaway or pricer.watch.past(0.3) or not trial.advance(max(1e-4, tolerance)):
                break
        if not trial.runaway:
            return DualSearch(pricer, rows, sections, trial.prices, 0.1, groups)
        check_prices(pricer, trial.prices)
    if guess is None:
        return DualSearch(pricer, rows, sections, rows.first_prices(), 0.5, groups)
    return DualSearch(pricer, rows, sections, guess, 0.2, groups)
