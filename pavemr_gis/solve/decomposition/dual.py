"""Finds the duals on the linking constraints that give the highest lower bound."""

import numpy as np

from pavemr_gis.model import Floats, Ints

from .infeasibility import check_duals
from .linking import LinkingConstraints
from .master import Master, MasterSolution
from .pricing import Columns, Groups, Pricer

GROUPS = 256
SAMPLE_FROM = 3000  # Networks this large take their first duals from a sample.
SAMPLE_SHARE = 8
RUNAWAY = 50.0  # Duals this many times their expected size suggest rows that cannot be met.


class NoPolicy(Exception):
    """Some section has no valid policy at all."""


class DualSearch:
    """The box-step method: the master proposes duals near the best so far, and pricing tests them.

    `value` is the Lagrangian at `duals`. It is a lower bound only if the pricer is exact.
    """

    def __init__(
        self,
        pricer: Pricer,
        linking: LinkingConstraints,
        sections: Ints,
        duals: Floats,
        reach: float,
        groups: int = GROUPS,
    ) -> None:
        """`reach` is how far off the first `duals` may be, as a share of their expected size."""
        self.pricer, self.linking = pricer, linking
        self.groups = Groups.of(sections, linking.zone, groups)
        self.duals = self._valid(duals)
        self.columns = self._price(self.duals)
        self.value = self.columns.dual_value(self.duals, linking.limit)
        self.master = Master(linking, linking.limit, self.columns)
        self.solution: MasterSolution | None = None
        self._size = linking.usual_duals
        self._box = reach * np.maximum(self._size, self.duals)

    @property
    def runaway(self) -> bool:
        return bool((self.duals > RUNAWAY * self.linking.scale).any())

    def reprice(self) -> None:
        """Take account of new shortlists."""
        self.columns = self._price(self.duals)
        self.value = self.columns.dual_value(self.duals, self.linking.limit)
        self.master.add(self.columns)
        self._box = np.maximum(self._box, 0.05 * np.maximum(self._size, self.duals))

    def run(self, tolerance: float, rounds: int, enough: float = np.inf) -> None:
        """`advance` for so many rounds at most, or until the value is `enough`."""
        for _ in range(rounds):
            if self.value >= enough or not self.advance(tolerance):
                return

    def advance(self, tolerance: float) -> bool:
        """One round. False if the master solution is already within `tolerance` of `value`."""
        solution = self._propose(tolerance)
        if solution is None:
            return False
        duals = self._valid(solution.duals)
        columns = self._price(duals)
        value = columns.dual_value(duals, self.linking.limit)
        added = self.master.add(columns)
        if value > self.value:
            held = np.abs(duals - self.duals) > 0.99 * self._box
            trusted = value - self.value > 0.4 * (solution.value - self.value)
            self._box *= np.where(held, 2.0 if trusted else 1.0, 0.8)
            self.duals, self.columns, self.value = duals, columns, value
        else:
            self._box *= 0.7
        self._box = np.maximum(self._box, 1e-3 * np.maximum(self._size, self.duals))
        return bool(added or solution.boxed_in)

    def _propose(self, tolerance: float) -> MasterSolution | None:
        """The next duals to try; None when there is no more to gain."""
        for _ in range(6):
            low = np.maximum(0.0, self.duals - self._box)
            solution = self.master.solve(low, self.duals + self._box, self.pricer.deadline)
            if solution is None:
                return None
            self.solution = solution
            if solution.value - self.value > tolerance * abs(self.value):
                break
            if not solution.boxed_in:
                return None
            self._box *= np.where(np.abs(solution.duals - self.duals) > 0.99 * self._box, 3.0, 1.0)
        return solution

    def _price(self, duals: Floats) -> Columns:
        columns = self.pricer.price(self.groups, duals)
        if not np.isfinite(columns.cost).all():
            raise NoPolicy
        return columns

    def _valid(self, duals: Floats) -> Floats:
        """The bound needs the tail's weights within their caps and summing to the risk weight."""
        problem, duals = self.linking.problem, duals.copy()
        if problem.risk.weight:
            caps = problem.risk.weight * problem.risk.caps(problem.tree.probability)
            tail = np.minimum(duals[self.linking.n_hard :], caps)
            short = problem.risk.weight - tail.sum()
            room = caps - tail if short > 0 else tail
            duals[self.linking.n_hard :] = tail + short * room / max(room.sum(), 1e-300)
        return duals


def sample_of(linking: LinkingConstraints, sections: Ints, count: int) -> Ints:
    """So many of the sections, spread evenly over their zones and sizes."""
    size = linking.problem.cost[sections, 0].sum(axis=1)
    by_size = sections[np.lexsort((size, linking.zone[sections]))]
    return np.sort(by_size[((np.arange(count) + 0.5) * len(sections) / count).astype(int)])


def reach_from(sample: Ints) -> float:
    """How far off the duals of a sample may be, as a share of their expected size."""
    return min(0.1, 3 / len(sample) ** 0.5)


def begin_search(
    pricer: Pricer, sections: Ints, guess: Floats | None, tolerance: float, groups: int = GROUPS
) -> DualSearch:
    """A search over these sections from a guess at the duals, bettered first on a sample."""
    linking = pricer.linking
    if len(sections) < linking.problem.n_sections:
        linking = linking.for_sample(sections)
    if len(sections) >= SAMPLE_FROM:
        sample = sample_of(linking, sections, len(sections) // SAMPLE_SHARE)
        trial = begin_search(pricer, sample, guess, tolerance, GROUPS // 2)
        for _ in range(60):
            if (
                trial.runaway
                or pricer.deadline.past(0.3)
                or not trial.advance(max(1e-5, tolerance / 4))
            ):
                break
        if not trial.runaway:
            return DualSearch(pricer, linking, sections, trial.duals, reach_from(sample), groups)
        check_duals(pricer, trial.duals)
    if guess is None:
        return DualSearch(pricer, linking, sections, linking.first_duals(), 0.5, groups)
    return DualSearch(pricer, linking, sections, guess, 0.2, groups)
