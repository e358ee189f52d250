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
from .dual import SAMPLE_FROM, DualSearch, reach_from, sample_of
from .incumbent import Incumbent
from .infeasibility import check_arithmetic, check_duals, check_forced_work
from .long_bound import LongBound
from .rounding import CANDIDATES, GRACE_SECONDS, RETRIES, Fitter, round_solution, rounded_if_stopped
from .shortlisting import Shortlister
from .surrogate import averaged

SAMPLE_SHARE, LEAST_SAMPLE, MOST_SAMPLE = 8, 100, 2500
RENEWAL_GAIN = 1e-3  # A renewal that gains less than this share of the objective is the last.
DEFAULT_TOLERANCE = 1e-4  # How well duals are settled, as a share of the objective.
PATH_GROUPS, TREE_GROUPS = 64, 128
TREE_RENEWALS, REFILLS = 2, 4
MOST_CORE_NODES = 100  # On a larger tree, listing the core takes gigabytes and gains little.


def plan_long_horizon(best: Incumbent, options: SolveOptions, duals: Floats | None) -> None:
    """`duals` are those of a like problem, to start from."""
    pricer, alike = best.pricer, find_alike(best.pricer)
    tolerance = DEFAULT_TOLERANCE if options.gap is None else max(2e-5, options.gap / 10)
    stages = _Stages(best, Shortlister(pricer, alike), tolerance)
    check_arithmetic(pricer)
    flat = stages.begin_averaged(duals)
    with rounded_if_stopped(stages.latest, best), pricer.deadline.overtime(GRACE_SECONDS):
        stages.settle(flat, stages.renewals, 0.4)
        bound = LongBound(best, flat, alike)
        bound.prove()
        if options.gap is None:  # Better duals would be lost in what the bound gives away.
            stages.tolerance = float(np.clip(bound.looseness / 8, tolerance, 1e-3))
        search = stages.settle_tree(bound.policy)
        round_solution(search, best, options.target_gap, RETRIES)
    if best.choices is None:
        check_forced_work(pricer)
        check_duals(pricer, search.duals)
    enough = max(2e-3, best.gap / 3) if options.gap is None else options.gap / 2
    stages.spend_what_is_left(enough)
    small = pricer.linking.problem.tree.n_nodes <= MOST_CORE_NODES
    if options.gap is not None or (small and best.gap_to(search.value) > enough):
        close_gap(best, search, options, np.inf)
    bound.tighten(options)


class _Stages:
    """Searches for duals and shortlists together: on the averaged budgets, then on the tree."""

    def __init__(self, best: Incumbent, lister: Shortlister, tolerance: float) -> None:
        self._best, self._lister, self.tolerance = best, lister, tolerance
        self._everyone = np.arange(len(best.pricer.linking.zone))
        count = np.clip(len(self._everyone) // SAMPLE_SHARE, LEAST_SAMPLE, MOST_SAMPLE)
        self._sample = sample_of(best.pricer.linking, self._everyone, count)
        self._tree: DualSearch | None = None
        self.renewals = 14
        """The most that the search of the averaged budgets may need."""

    def begin_averaged(self, duals: Floats | None) -> DualSearch:
        linking, path = self._best.pricer.linking, averaged(self._best.pricer)
        first, reach = path.linking.first_duals(), 0.3
        if duals is not None:
            first = linking.fold(duals) / linking.problem.neutral_weights.sum()
        if len(self._everyone) >= 2 * LEAST_SAMPLE:
            sample = self._sample
            self._lister.renew(path, sample, first, None)
            part = path.linking.for_sample(sample)
            trial = DualSearch(path, part, sample, first, reach, PATH_GROUPS)
            self.settle(trial, self.renewals, 0.2, looseness=10)
            if not trial.runaway:
                first, self.renewals, reach = trial.duals, 6, 0.1
        self._lister.renew(path, self._everyone, first, None)
        self._flat = DualSearch(path, path.linking, self._everyone, first, reach, PATH_GROUPS)
        return self._flat

    def latest(self) -> DualSearch:
        """The search of all sections on the tree. It begins where that of the averages stands."""
        pricer, linking, flat = self._best.pricer, self._best.pricer.linking, self._flat
        if self._tree is None and len(linking.limit) > len(flat.duals):
            spread, hard = linking.first_duals(), slice(linking.n_hard)
            spread[hard] = flat.duals[linking.series] * linking.weight[hard]
            self._tree = DualSearch(pricer, linking, self._everyone, spread, 0.1, TREE_GROUPS)
        elif self._tree is None:
            self._tree = flat
            if linking.problem.tree.n_scenarios == 1:
                flat.pricer, flat.linking = pricer, linking
        self._best.duals = self._tree.duals
        return self._tree

    def settle_tree(self, sequences: Ints) -> DualSearch:
        """`sequences` has one more for each section's shortlist."""
        flat, lister = self._flat, self._lister
        lister.add(flat.pricer, flat.groups.sections, flat.columns.policy)
        lister.add(flat.pricer, self._everyone, sequences)
        search = self.latest()
        if search is flat:
            search.reprice()
            self.settle(search, 0, 0.8)
        elif len(self._everyone) < SAMPLE_FROM:
            self.settle(search, TREE_RENEWALS, 0.8)
        else:
            self._settle_by_sample(search)
        return self.latest()

    def spend_what_is_left(self, enough: float) -> None:
        """Improve the plan until it is within `enough` of the shortlists' dual value.

        Rounding leaves money unspent at some nodes, and the lists hold few sequences that differ
        just there. So they are renewed around the plan, at duals that are lower at those nodes.
        """
        best, search = self._best, self.latest()
        linking, hard = search.linking, slice(search.linking.n_hard)
        largest_first = np.argsort(-linking.problem.cost[:, 0].sum(axis=1), kind="stable")
        for _ in range(REFILLS):
            excess = best.gap_to(search.value)
            if best.choices is None or excess <= enough:
                return
            best.report("Improving the plan", 0.9)
            choices, duals = best.choices.copy(), search.duals.copy()
            slack = best.offer(choices)
            unused = slack / np.maximum(np.abs(linking.limit[hard]), 1e-300)
            duals[hard] *= np.clip(1.03 - 3 * unused, 0.7, 1.03)
            self._lister.renew(best.pricer, self._everyone, duals, choices)
            Fitter(best.pricer, search.duals, choices, slack).fill(largest_first[: 4 * CANDIDATES])
            best.offer(choices)
            if best.gap_to(search.value) > 0.95 * excess:
                return

    def settle(self, search: DualSearch, renewals: int, until: float, looseness: float = 1) -> None:
        """Find duals and renew the shortlists in turn, until renewing gains little.

        `until` is the share of a time limit after which to renew no more than once.
        """
        deadline, tolerance = search.pricer.deadline, looseness * self.tolerance
        for renewal in range(renewals):
            done = until * (1 - 0.1 * (1 - renewal / renewals))
            self._best.report("Searching for good sequences of work", done)
            search.run(10 * tolerance, 4)
            if search.runaway:
                self._check_rules(search)
            before, settled = search.value, search.solution is None or not search.solution.boxed_in
            self._renew(search)
            slight = before - search.value < RENEWAL_GAIN * abs(before)
            if (slight and settled) or deadline.past(until):
                break
        search.run(tolerance, 4 if deadline.hurried else 14)

    def _settle_by_sample(self, search: DualSearch) -> None:
        """Spend the many rounds that a tree's duals need on the sample, and a few on everyone."""
        pricer, linking, sample = search.pricer, search.linking, self._sample
        part, deadline = linking.for_sample(sample), pricer.deadline
        trial = DualSearch(pricer, part, sample, search.duals, 0.3, PATH_GROUPS)
        self.settle(trial, TREE_RENEWALS + 1, 0.7)
        trial.run(self.tolerance / 2, 20)
        if not trial.runaway:
            reach = reach_from(sample)
            search = DualSearch(pricer, linking, self._everyone, trial.duals, reach, TREE_GROUPS)
            self._tree = search
        for _ in range(TREE_RENEWALS):
            self._renew(search)
            if deadline.past(0.7):
                break
        for number in range(30):
            if not search.advance(self.tolerance) or (number and deadline.past(0.85)):
                break

    def _renew(self, search: DualSearch) -> None:
        sections, policy = search.groups.sections, search.columns.policy
        self._lister.renew(search.pricer, sections, search.duals, policy)
        search.reprice()

    def _check_rules(self, search: DualSearch) -> None:
        linking, duals = self._best.pricer.linking, search.duals
        if search.pricer is not self._best.pricer:
            # Rules that fail at the averaged budgets are likely to fail in the poorest scenario.
            duals = np.zeros(len(linking.limit))
            duals[: linking.n_hard] = (search.duals / np.bincount(linking.series))[linking.series]
        check_duals(self._best.pricer, duals)
