"""Lower bounds for sections whose histories are too many to list."""

import threading

import numpy as np

from pavemr_gis.model import Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS

from ..kernels.boxes import new_boxes, pack_curves
from ..kernels.measures import CONDITION_AREA, GOOD_AREA
from ..kernels.merging import new_candidates
from ..kernels.packing import CHOICE
from ..kernels.relaxation import Diagram, Relaxation, Task, bound_sections
from ..kernels.vectors import SINGLES
from .pricing import PARTS, Pricer

WIDEST = 16_384  # The most boxes in one year.
MOST_SLOTS = 2 * WIDEST  # The same, counting each section of a project.
MOST_ARCS = 6_000_000  # In one project's diagram.


class BoxBounds:
    """At the duals, each section's least priced cost is at least its entry in `bounds`."""

    def __init__(self, path: Pricer, duals: Floats, *, with_costs: bool = True) -> None:
        """`path` has one scenario."""
        self._path, self._curves, self._local = path, pack_curves(path.roads), threading.local()
        paid = path.linking.section_duals(duals, with_costs=with_costs, yearly=True)
        self._duals = np.ascontiguousarray(paid.transpose(0, 2, 1))
        rises = np.r_[False, False, np.isin(path.roads.measure_kind, (CONDITION_AREA, GOOD_AREA))]
        self._both_corners = bool((np.where(rises, -self._duals, self._duals) < 0).any())
        self.bounds = np.full(len(path.linking.zone), -np.inf)
        self.policy = np.zeros((len(self.bounds), len(path.tree.year)), dtype=CHOICE)
        """The relaxation's best sequence. It is often a real one, and then a good one."""

    def improve(
        self, sections: Ints, width: int, known: Floats, most_work: float = 0, price: float = 0
    ) -> int:
        """Raise these sections' bounds, and return the work done. The rest is as in `Task`."""
        path, effort = self._path, (max(2, int(width)), float(most_work), float(price))

        def run(own: Ints) -> int:
            batch = path.batch(own, self.policy[own])
            task = Task(self._duals, path.tree.spend_cap, *effort, known[own], self.bounds[own])
            work = bound_sections(path.roads, task, batch, self._scratch())
            self.bounds[own], self.policy[own] = task.bounds, batch.policy
            return work

        parts = min(len(sections), PARTS)
        work = (
            len(sections) * (width * path.roads.cost[0].size + most_work) * path.roads.most_members
        )
        return sum(path.each(run, [sections[first::parts] for first in range(parts)], work))

    def _scratch(self) -> Relaxation:
        """The calling thread's own. The system lends only as much of it as is used."""
        if not hasattr(self._local, "scratch"):
            roads = self._path.roads
            years, options, members = len(roads.discount), len(roads.members), roads.most_members
            places = min(WIDEST, MOST_ARCS // (options * years))
            slots = 2 * max(2 * members, min(MOST_SLOTS, places * members))
            self._local.scratch = Relaxation(
                new_boxes(roads, self._curves, slots, self._both_corners),
                _new_diagram(years, MOST_ARCS),
                new_candidates(places * options, places),
                np.zeros((years, N_INDICATORS)),
                np.zeros((N_INDICATORS, SINGLES), dtype=np.float32),
                np.zeros(options + 16, dtype=np.int64),
            )
        return self._local.scratch


def _new_diagram(years: int, arcs: int) -> Diagram:
    boxes = 2 * arcs  # Each box has an arc that leads to it, or is a root and has one that leaves.
    return Diagram(
        used=np.zeros(16, dtype=np.int64),
        layers=np.zeros(years + 16, dtype=np.int64),
        arcs_of=np.zeros((boxes, 2), dtype=np.int32),
        origin=np.zeros(boxes, dtype=np.int32),
        value=np.zeros(boxes),
        so_far=np.zeros(boxes),
        option=np.zeros(arcs, dtype=CHOICE),
        target=np.zeros(arcs, dtype=np.int32),
        cost=np.zeros(arcs),
    )
