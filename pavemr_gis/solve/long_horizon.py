"""Plans a horizon too long for its histories to be listed.

The plan comes from shortlists of sequences, and proves nothing. The bound comes from a relaxation.
"""

import numpy as np

from pavemr_gis.model import Floats, Ints

from .closing import CLOSE_ENOUGH, close_gap
from .conflict import check_conflict
from .dual import DualSearch
from .incumbent import Incumbent
from .options import SolveOptions
from .pricing import Groups, Pricer
from .relaxed import raise_bounds
from .rounding import round_mix
from .shortlisting import Shortlister
from .surrogate import averaged, scenario_weights

FIRST_WIDTH, LAST_WIDTH = 32, 32_768
# Boxes summed over sections and years, for one pass of the bound.
DEFAULT_WORK, ASKED_WORK = 2e8, 2e9


def plan_long_horizon(best: Incumbent, options: SolveOptions, prices: Floats | None) -> None:
    """`prices` are those of a like problem, to start from."""
    pricer, rows = best.pricer, best.pricer.rows
    tolerance = max(2e-5, options.target_gap / 5)
    lister = Shortlister(pricer)
    path = averaged(pricer)
    weight = scenario_weights(rows.problem).sum()
    first = path.rows.first_prices()
    if prices is not None:
        first = np.bincount(rows.series, prices[: rows.n_hard]) / weight
    lister.renew(path, first, None)
    search = _settle(best, lister, path, first, tolerance, 14)
    bound = LongBound(best, search, weight)
    if rows.problem.tree.n_nodes > rows.problem.tree.n_years or rows.problem.risk.weight:
        spread = rows.first_prices()
        spread[: rows.n_hard] = search.prices[rows.series] * rows.weight[: rows.n_hard]
        search = _settle(best, lister, pricer, spread, tolerance, 4)
    elif weight != 1.0:
        search = _settle(best, lister, pricer, weight * search.prices, tolerance, 1)
    best.prices = search.prices
    round_mix(search, best, options.target_gap)
    bound.refine(FIRST_WIDTH)
    close_gap(best, search, options, np.inf)
    width, most = FIRST_WIDTH, DEFAULT_WORK if options.gap is None else ASKED_WORK
    enough = CLOSE_ENOUGH if options.gap is None else options.gap
    while best.gap > enough and width < LAST_WIDTH:
        # What more boxes cannot close is not worth waiting for.
        if options.gap is None and best.gap - best.gap_to(bound.ceiling) < max(
            enough, best.gap / 10
        ):
            return
        widest = int(most / (max(1, len(bound.loose)) * rows.problem.tree.n_years))
        if widest < 2 * width and options.time_limit is None:
            return
        width = min(4 * width, max(widest, 2 * width))
        bound.refine(width)


def _settle(
    best: Incumbent,
    lister: Shortlister,
    pricer: Pricer,
    prices: Floats,
    tolerance: float,
    renewals: int,
) -> DualSearch:
    """Find prices and renew the shortlists in turn, until renewing gains nothing."""
    everyone = np.arange(pricer.rows.problem.n_sections)
    search = DualSearch(pricer, pricer.rows, everyone, prices, 0.3)
    for renewal in range(renewals):
        best.report("Searching for good sequences of work", 0.1 + 0.4 * renewal / renewals)
        search.run(10 * tolerance, 4)
        if search.runaway:
            check_conflict(pricer, search.prices) if pricer is best.pricer else _check(best, search)
        before, choices = search.value, np.empty_like(search.columns.policy)
        choices[search.groups.sections] = search.columns.policy
        lister.renew(pricer, search.prices, choices)
        search.reprice()
        if before - search.value < 2 * tolerance * abs(before):
            break
    search.run(tolerance, 40)
    return search


def _check(best: Incumbent, search: DualSearch) -> None:
    """Rules that fail at the averaged budgets are likely to fail in the poorest scenario too."""
    rows = best.pricer.rows
    spread = np.zeros(len(rows.limit))
    spread[: rows.n_hard] = search.prices[rows.series] / np.bincount(rows.series)[rows.series]
    check_conflict(best.pricer, spread)


class LongBound:
    """The dual bound of the averaged budgets, each section's share of it bounded by boxes."""

    def __init__(self, best: Incumbent, search: DualSearch, weight: float) -> None:
        self._best, self._path, self._weight = best, search.pricer, weight
        everyone = np.arange(search.rows.problem.n_sections)
        known = self._path.price(Groups.singles(everyone), search.prices)
        self._known = known.cost + (known.activity * search.prices).sum(axis=1)
        self._paid = search.rows.section_prices(search.prices)
        self._refund = float((search.prices * search.rows.limit).sum())
        self._bounds = np.full(len(everyone), -np.inf)

    @property
    def ceiling(self) -> float:
        """The most that the bound can become."""
        return self._weight * (float(self._known.sum()) - self._refund)

    @property
    def loose(self) -> Ints:
        """The sections that hold nearly all of what can still be gained, the loosest first."""
        open_by = np.maximum(0.0, self._known - self._bounds)
        order = np.argsort(-open_by, kind="stable")
        if np.isinf(open_by).any():
            return order
        return order[np.cumsum(open_by[order]) - open_by[order] < 0.93 * open_by.sum()]

    def refine(self, width: int) -> None:
        self._best.report("Proving the bound", 0.6 + 0.35 * np.log(width) / np.log(4 * LAST_WIDTH))
        try:
            raise_bounds(self._path, self._paid, self.loose, width, self._bounds)
        finally:
            self._best.raise_bound(self._weight * (float(self._bounds.sum()) - self._refund))
