"""Plans a horizon too long for its histories to be listed.

The plan comes from shortlists of sequences, and proves nothing. The bound comes from a relaxation.
"""

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..options import SolveOptions
from .box_bounds import raise_bounds
from .closing import CLOSE_ENOUGH, close_gap
from .dual import DualSearch
from .incumbent import Incumbent
from .infeasibility import check_arithmetic, check_duals, check_forced_work
from .pricing import Groups
from .rounding import RETRIES, round_solution, rounded_if_stopped
from .shortlisting import Shortlister
from .surrogate import averaged

FIRST_WIDTH = 96
# The most boxes for one section in a year, and summed over the sections and years of one pass.
DEFAULT_BOXES, ASKED_BOXES = (4096, 1.6e8), (65_536, 1e9)


def plan_long_horizon(best: Incumbent, options: SolveOptions, duals: Floats | None) -> None:
    """`duals` are those of a like problem, to start from."""
    pricer, linking = best.pricer, best.pricer.linking
    tolerance = max(2e-5, options.target_gap / 5)
    lister = Shortlister(pricer)
    check_arithmetic(pricer)
    path = averaged(pricer)
    weight = linking.problem.neutral_weights.sum()
    first = path.linking.first_duals()
    if duals is not None:
        first = linking.fold(duals) / weight
    lister.renew(path, first, None)
    everyone = np.arange(linking.problem.n_sections)
    search = DualSearch(path, path.linking, everyone, first, 0.3)
    _settle(best, lister, search, tolerance, 14, 0.3)
    bound = LongBound(best, search, weight)
    spread = linking.first_duals()
    spread[: linking.n_hard] = search.duals[linking.series] * linking.weight[: linking.n_hard]
    search = DualSearch(pricer, linking, everyone, spread, 0.1)
    with rounded_if_stopped(search, best):
        best.duals = search.duals
        bound.refine(FIRST_WIDTH)
        _settle(best, lister, search, tolerance, 4 if len(spread) > len(first) else 0, 0.6)
        best.duals = search.duals
        round_solution(search, best, options.target_gap, RETRIES)
    if best.choices is None:
        check_forced_work(pricer)
        check_duals(pricer, search.duals)
    close_gap(best, search, options, np.inf)
    _tighten(best, bound, options)


def _tighten(best: Incumbent, bound: "LongBound", options: SolveOptions) -> None:
    """Use more and more boxes, while they can still close a fair part of the gap."""
    widest, most = DEFAULT_BOXES if options.gap is None else ASKED_BOXES
    enough = CLOSE_ENOUGH if options.gap is None else options.gap
    years, width = best.pricer.linking.problem.tree.n_years, FIRST_WIDTH
    while best.choices is not None and best.gap > enough and len(bound.loose):
        closable = best.gap - best.gap_to(bound.ceiling)
        if options.gap is None and closable < max(enough, best.gap / 5):
            return
        affordable = most / (len(bound.loose) * years) if options.time_limit is None else widest
        wider = int(min(6 * width, widest, affordable))
        if wider < 1.5 * width:
            return
        width = wider
        bound.refine(width)


def _settle(
    best: Incumbent,
    lister: Shortlister,
    search: DualSearch,
    tolerance: float,
    renewals: int,
    until: float,
) -> None:
    """Find duals and renew the shortlists in turn, until renewing gains nothing.

    `until` is the share of a time limit by which to stop.
    """
    pricer = search.pricer
    for renewal in range(renewals):
        best.report("Searching for good sequences of work", until - 0.3 * (1 - renewal / renewals))
        search.run(10 * tolerance, 4)
        if search.runaway:
            _check_rules(best, search)
        if pricer.deadline.past(until):
            break
        before, choices = search.value, np.empty_like(search.columns.policy)
        choices[search.groups.sections] = search.columns.policy
        lister.renew(pricer, search.duals, choices)
        search.reprice()
        if before - search.value < 5 * tolerance * abs(before):
            break
    search.run(tolerance, 10 if pricer.deadline.hurried else 40)


def _check_rules(best: Incumbent, search: DualSearch) -> None:
    linking, duals = best.pricer.linking, search.duals
    if search.pricer is not best.pricer:
        # Rules that fail at the averaged budgets are likely to fail in the poorest scenario too.
        duals = np.zeros(len(linking.limit))
        duals[: linking.n_hard] = (search.duals / np.bincount(linking.series))[linking.series]
    check_duals(best.pricer, duals)


class LongBound:
    """The dual bound of the averaged budgets, each section's share of it bounded by boxes."""

    def __init__(self, best: Incumbent, search: DualSearch, weight: float) -> None:
        self._best, self._path, self._weight = best, search.pricer, weight
        everyone = np.arange(search.linking.problem.n_sections)
        known = self._path.price(Groups.singles(everyone), search.duals)
        self._known = known.cost + (known.activity * search.duals).sum(axis=1)
        self._paid = search.linking.section_duals(search.duals, yearly=True)
        self._refund = float((search.duals * search.linking.limit).sum())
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
        self._best.report("Proving the bound", None)
        try:
            raise_bounds(self._path, self._paid, self.loose, width, self._bounds)
        finally:
            self._best.raise_bound(self._weight * (float(self._bounds.sum()) - self._refund))
