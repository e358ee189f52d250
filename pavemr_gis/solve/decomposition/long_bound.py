"""The bound of a long horizon: that of the averaged budgets, each section's share from boxes."""

import math

import numpy as np

from pavemr_gis.model import Ints

from ..options import SolveOptions
from .alike import Alike
from .box_bounds import WIDEST, BoxBounds
from .closing import CLOSE_ENOUGH
from .dual import DualSearch
from .incumbent import Incumbent
from .pricing import Groups

# The first pass has this many boxes, times the years, times the years again or 20. With fewer, the
# errors of merging feed on one another, and the later passes have nothing to build on.
WIDTH, LEAST_WIDTH = 1.1, 16
WORK = 80.0  # No pass starts after this much work on a section, times the width and the years.
PRICE = 3e-9  # What a unit of work must stand to gain, as a share of a usual section's cost.
# The work that wider passes over the loosest sections may then take; more for a gap asked for.
DEFAULT_WORK, ASKED_WORK = 4e6, 6e8
SLICES = 16
OVERTIME = 1.5  # The seconds by which a time limit may be passed, to finish the bound.


class LongBound:
    def __init__(self, best: Incumbent, search: DualSearch, alike: Alike) -> None:
        """`search` is of the averaged budgets. The bound is that of its present duals."""
        self._best, self._alike, path, duals = best, alike, search.pricer, search.duals
        problem = best.pricer.linking.problem
        self._weight, self._years = problem.neutral_weights.sum(), problem.tree.n_years
        known = path.price(Groups.singles(np.arange(problem.n_sections)), duals)
        self._known = known.cost + (known.activity * duals).sum(axis=1)
        self._refund = float((duals * path.linking.limit).sum())
        self._boxes = BoxBounds(path, duals)
        self._width, self._work_each = (
            max(LEAST_WIDTH, WIDTH * self._years * max(20, self._years)),
            0.0,
        )
        self._price = PRICE * float(np.abs(self._known).mean())

    @property
    def policy(self) -> Ints:
        """(section, year): the relaxation's best sequences."""
        return self._boxes.policy[self._alike.example]

    @property
    def looseness(self) -> float:
        """The share of the best that it could be by which the bound falls short."""
        ceiling = float(self._known.sum()) - self._refund
        short = (self._known - self._alike.spread(self._boxes.bounds)).sum()
        return float(short / max(abs(ceiling), 1e-300))

    def prove(self) -> None:
        """Bound every section, unless a time limit would pass first: the plan then has that time.

        Fewer boxes would be no way out. Half as many lose some 7% of the bound.
        """
        deadline, sections = self._best.pricer.deadline, self._alike.examples
        most_work = WORK * self._width * self._years
        slices, began = int(np.clip(len(sections) // 10, 1, SLICES)), deadline.seconds
        for number in range(slices):
            self._best.report("Proving the bound", 0.3 + 0.4 * number / slices)
            part = sections[number::slices]
            work = self._boxes.improve(part, int(self._width), self._known, most_work, self._price)
            self._work_each += work / len(sections)
            needed = (deadline.seconds - began) * (slices / (number + 1) - 1)
            if needed > max(0.0, deadline.seconds_left + OVERTIME):
                deadline.hurried = True
                return
        self._announce()

    def tighten(self, options: SolveOptions) -> None:
        """Use more and more boxes, while they can still close a fair part of the gap."""
        best, default = self._best, options.gap is None
        enough = CLOSE_ENOUGH if options.gap is None else options.gap
        work = DEFAULT_WORK if default else ASKED_WORK if options.time_limit is None else math.inf
        ceiling = self._weight * (float(self._known.sum()) - self._refund)
        while enough < best.gap < math.inf and self._width < WIDEST:
            if default and best.gap - best.gap_to(ceiling) < max(enough, best.gap / 5):
                return
            self._width, self._work_each, self._price = (
                2.5 * self._width,
                2.5 * self._work_each,
                self._price / 6,
            )
            loose = self._loose()
            loose = loose[: int(np.clip(work / self._work_each, 0, len(loose)))]
            if not len(loose):
                return
            best.report("Proving the bound", None)
            most_work = WORK * self._width * self._years
            try:
                work -= self._boxes.improve(
                    loose, int(self._width), self._known, most_work, self._price
                )
            finally:
                self._announce()

    def _loose(self) -> Ints:
        """The sections that hold nearly all of what can still be gained, the loosest first."""
        open_by = np.maximum(0.0, self._known - self._alike.spread(self._boxes.bounds))
        open_by = np.bincount(self._alike.example, open_by)
        order = np.argsort(-open_by, kind="stable")
        return order[np.cumsum(open_by[order]) - open_by[order] < 0.93 * open_by.sum()]

    def _announce(self) -> None:
        total = float(self._alike.spread(self._boxes.bounds).sum())
        self._best.raise_bound(self._weight * (total - self._refund))
