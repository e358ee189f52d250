"""Plans a horizon too long for its histories to be listed.

The plan comes from shortlists of sequences, and proves nothing. The bound comes from a relaxation.
Duals are found where that is cheapest, and handed on: from a sample to all sections, and from the
averaged budgets to the tree.
"""

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..options import SolveOptions
from .alike import find_alike
from .closing import close_gap
from .dual import DualSearch, sample_of
from .incumbent import Incumbent
from .infeasibility import check_arithmetic, check_duals, check_forced_work
from .long_bound import LongBound
from .pricing import Pricer
from .rounding import RETRIES, round_solution, rounded_if_stopped
from .shortlisting import Shortlister
from .surrogate import averaged

SAMPLE_SHARE, LEAST_SAMPLE, MOST_SAMPLE = 8, 100, 2500
RENEWAL_GAIN = 1e-3  # A renewal that gains less than this share of the objective is the last.
DEFAULT_TOLERANCE = 1e-4  # How well duals are settled, as a share of the objective.
PATH_GROUPS, TREE_GROUPS = 64, 128


def plan_long_horizon(best: Incumbent, options: SolveOptions, duals: Floats | None) -> None:
    """`duals` are those of a like problem, to start from."""
    pricer, linking = best.pricer, best.pricer.linking
    alike = find_alike(pricer)
    lister = Shortlister(pricer, alike)
    check_arithmetic(pricer)
    stages = _Stages(
        best, lister, DEFAULT_TOLERANCE if options.gap is None else max(2e-5, options.gap / 10)
    )
    path, everyone = averaged(pricer), np.arange(linking.problem.n_sections)
    first = path.linking.first_duals()
    if duals is not None:
        first = linking.fold(duals) / linking.problem.neutral_weights.sum()
    renewals, reach = 14, 0.3
    if len(everyone) >= 2 * LEAST_SAMPLE:
        count = np.clip(len(everyone) // SAMPLE_SHARE, LEAST_SAMPLE, MOST_SAMPLE)
        trial = stages.begin(path, sample_of(linking, everyone, count), first, reach)
        stages.settle(trial, renewals, 0.1, looseness=10)
        if not trial.runaway:
            first, renewals, reach = trial.duals, 6, 0.1
    search = flat = stages.begin(path, everyone, first, reach)
    stages.settle(flat, renewals, 0.25)
    bound = LongBound(best, flat, alike)
    if len(linking.limit) > len(first):
        spread = linking.first_duals()
        spread[: linking.n_hard] = flat.duals[linking.series] * linking.weight[: linking.n_hard]
        search = DualSearch(pricer, linking, everyone, spread, 0.1, TREE_GROUPS)
    elif linking.problem.tree.n_scenarios == 1:
        search.pricer, search.linking = pricer, linking
    with rounded_if_stopped(search, best):
        best.duals = search.duals
        bound.prove(until=0.7)
        if options.gap is None:  # Better duals would be lost in what the bound gives away.
            stages.tolerance = float(np.clip(bound.looseness / 8, stages.tolerance, 1e-3))
        lister.add(path, flat.groups.sections, flat.columns.policy)
        lister.add(path, everyone, bound.policy)
        search.reprice()
        stages.settle(search, 0 if search is flat else 2, 0.8)
        best.duals = search.duals
        round_solution(search, best, options.target_gap, RETRIES)
    if best.choices is None:
        check_forced_work(pricer)
        check_duals(pricer, search.duals)
    if options.gap is not None or best.gap_to(search.value) > max(2e-3, best.gap / 3):
        close_gap(best, search, options, np.inf)
    bound.tighten(options)


class _Stages:
    """Searches for duals and shortlists together, over some of the sections."""

    def __init__(self, best: Incumbent, lister: Shortlister, tolerance: float) -> None:
        self._best, self._lister, self.tolerance = best, lister, tolerance

    def begin(self, path: Pricer, sections: Ints, duals: Floats, reach: float) -> DualSearch:
        self._lister.renew(path, sections, duals, None)
        linking = path.linking
        if len(sections) < len(linking.zone):
            linking = linking.for_sample(sections)
        return DualSearch(path, linking, sections, duals, reach, PATH_GROUPS)

    def settle(self, search: DualSearch, renewals: int, until: float, looseness: float = 1) -> None:
        """Find duals and renew the shortlists in turn, until renewing gains little.

        `until` is the share of a time limit by which to stop.
        """
        pricer, tolerance = search.pricer, looseness * self.tolerance
        for renewal in range(renewals):
            done = until * (1 - 0.1 * (1 - renewal / renewals))
            self._best.report("Searching for good sequences of work", done)
            search.run(10 * tolerance, 4)
            if search.runaway:
                self._check_rules(search)
            if pricer.deadline.past(until):
                break
            before, settled = search.value, search.solution is None or not search.solution.boxed_in
            self._lister.renew(pricer, search.groups.sections, search.duals, search.columns.policy)
            search.reprice()
            if before - search.value < RENEWAL_GAIN * abs(before) and settled:
                break
        search.run(tolerance, 4 if pricer.deadline.hurried else 14)

    def _check_rules(self, search: DualSearch) -> None:
        linking, duals = self._best.pricer.linking, search.duals
        if search.pricer is not self._best.pricer:
            # Rules that fail at the averaged budgets are likely to fail in the poorest scenario.
            duals = np.zeros(len(linking.limit))
            duals[: linking.n_hard] = (search.duals / np.bincount(linking.series))[linking.series]
        check_duals(self._best.pricer, duals)
