"""Runs the per-section kernels over a network, on all cores."""

import itertools
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from pavemr_gis.model import FREE, Flags, Floats, Ints

from ..deadline import Deadline, Stopped
from ..kernels.batches import Batch
from ..kernels.packing import CHOICE, Roads, Tree, pack_roads, pack_tree
from ..kernels.passes import LIST_HISTORIES, MEASURE, PRICE, Pass, pass_over
from ..kernels.workspace import Workspace, new_workspace
from .linking import LinkingConstraints

Part = TypeVar("Part")
Result = TypeVar("Result")

PARTS = 16  # Pieces of one pass: enough to keep the cores busy.
QUICK = 200_000  # A pass over so few histories is not worth handing to another thread.


@dataclass(frozen=True, eq=False)
class Groups:
    """Sections in runs, each within one zone. The master sees only a run's totals."""

    sections: Ints
    start: Ints  # (group + 1,)

    @classmethod
    def of(cls, sections: Ints, zone: Ints, about: int) -> "Groups":
        ordered = sections[np.argsort(zone[sections], kind="stable")]
        even = np.arange(0, len(ordered), -(-len(ordered) // about))
        zone_starts = np.flatnonzero(np.diff(zone[ordered])) + 1
        return cls(ordered, np.unique(np.r_[even, zone_starts, len(ordered)]))

    @classmethod
    def singles(cls, sections: Ints) -> "Groups":
        return cls(sections, np.arange(len(sections) + 1))

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def group(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.start))


@dataclass(frozen=True, eq=False)
class Columns:
    """A policy for each section of some groups, and each group's totals."""

    policy: Ints  # (place in `Groups.sections`, node)
    cost: Floats  # (group,); infinite where a section has no valid policy
    activity: Floats  # (group, row)

    def dual_value(self, duals: Floats, limit: Floats) -> float:
        """The Lagrangian. A lower bound if these are the best policies at the duals."""
        return float(self.cost.sum() + (duals * (self.activity.sum(axis=0) - limit)).sum())


class Pricer:
    """Results never depend on the number of threads: each group is summed by one, in order."""

    def __init__(
        self,
        linking: LinkingConstraints,
        executor: Executor,
        deadline: Deadline,
        roads: Roads | None = None,
    ) -> None:
        self.linking, self.executor, self.deadline = linking, executor, deadline
        self.roads = roads or pack_roads(linking.source, linking.extra_measures)
        self.tree = pack_tree(linking.source)
        # (section, place, year): the only sequences to try. Empty for all that are allowed.
        self.shortlists: Ints = np.empty((0, 0, 0), dtype=CHOICE)
        self.bans: dict[int, Flags] = {}
        """By section: the (node, option) pairs that a branch of the search rules out."""
        self.section_work = 1.0
        """About how many histories it takes to price one section, where all are listed."""
        self._free_years = np.cumsum((self.roads.committed == FREE).any(axis=0)).tolist()
        self._local = threading.local()
        self._stop = np.zeros(1, dtype=bool)

    @property
    def exact(self) -> bool:
        return self.shortlists.size == 0

    @property
    def most_by_year(self) -> list[int]:
        options, years = len(self.roads.members), len(self.roads.discount)
        if not self.exact:
            return [self.shortlists.shape[1]] * years
        return [options**count for count in self._free_years]

    def workspace(self, *, histories: bool = True) -> Workspace:
        """The calling thread's own, with room to list histories unless none is needed."""
        most = self.most_by_year if histories else [1] * len(self.roads.discount)
        known = self._local.__dict__.setdefault("workspaces", {})
        if most[-1] not in known:
            known[most[-1]] = new_workspace(self.roads, self.tree, most)
        return known[most[-1]]

    def each(
        self, job: Callable[[Part], Result], parts: Sequence[Part], work: float
    ) -> list[Result]:
        """Run a job on each part, on the workers. Raises `Stopped` if the search ends first.

        This thread only watches, since signals reach no other. `work` is about the most steps of a
        year that all parts take; if they are few, this thread does them itself.
        """
        self.deadline.check()
        self._stop[0] = False
        if work < QUICK:
            return [job(part) for part in parts]
        running = [self.executor.submit(job, part) for part in parts]
        try:
            while wait(running, timeout=0.05).not_done:
                self._stop[0] |= self.deadline.over()
        except BaseException:
            self._stop[0] = True
            raise
        if self._stop[0]:
            self._stop[0] = False
            raise Stopped
        return [part.result() for part in running]

    def run(self, job: Pass, batches: Sequence[Batch], tree: Tree | None = None) -> int:
        """Make a pass over the batches. Returns what the kernel does for the first."""

        def run_one(batch: Batch) -> int:
            work = self.workspace(histories=job.kind != MEASURE)
            return pass_over(self.roads, tree or self.tree, self.shortlists, job, batch, work)

        sections = sum(len(batch.sections) for batch in batches)
        return self.each(run_one, batches, self._work(job, sections))[0]

    def _work(self, job: Pass, sections: int) -> int:
        """The most histories that a pass over so many sections can go through."""
        nodes = len(self.tree.year)
        each = nodes if job.kind == MEASURE else sum(self.most_by_year) * (1 + nodes // 32)
        return sections * each * len(self.roads.area) // len(self.linking.zone)

    def price(
        self, groups: Groups, duals: Floats, *, with_costs: bool = True, capped: bool = True
    ) -> Columns:
        """Each section's best policy at the duals. `capped`: each within the budgets."""
        paid = self.linking.section_duals(duals, with_costs=with_costs)
        tree = self.tree
        if not with_costs:
            free = np.zeros_like(tree.change_charge)
            tree = tree._replace(change_charge=free, path_change_charge=free)
        if not capped:
            tree = tree._replace(spend_cap=np.full_like(tree.spend_cap, np.inf))
        policy = np.zeros((len(groups.sections), len(tree.year)), dtype=CHOICE)
        return self._total(groups, policy, Pass(PRICE, paid), tree)

    def count_histories(self, section: int) -> int:
        def count(section: int) -> int:
            batch, work = self.batch(np.array([section])), self.workspace()
            pass_over(self.roads, self.tree, self.shortlists, Pass(LIST_HISTORIES), batch, work)
            return int(work.histories.year_start[-1])

        return self.each(count, [section], self._work(Pass(PRICE), 1))[0]

    def measure(self, groups: Groups, policy: Ints) -> Columns:
        """The totals of given policies."""
        job = Pass(MEASURE)
        return self._total(groups, np.ascontiguousarray(policy, dtype=CHOICE), job, self.tree)

    def batch(self, sections: Ints, policy: Ints | None = None) -> Batch:
        """For the kernels that keep no totals."""
        if policy is None:
            policy = np.empty((len(sections), 0), dtype=CHOICE)
        zone = self.linking.zone[sections]
        ban, bans = self._bans(sections)
        return Batch(
            sections, zone, zone, ban, bans, policy, np.empty((0, 0, 0)), np.empty(0), self._stop
        )

    def _bans(self, sections: Ints) -> tuple[Ints, Flags]:
        ban = np.full(len(sections), -1)
        for entry, section in enumerate(self.bans):
            ban[sections == section] = entry
        none = np.zeros((len(self.tree.year), len(self.roads.members)), dtype=bool)
        return ban, np.array([*self.bans.values(), none])

    def _total(self, groups: Groups, policy: Ints, job: Pass, tree: Tree) -> Columns:
        linking, zone = self.linking, self.linking.zone[groups.sections]
        measures = np.zeros((len(groups), len(self.tree.year), linking.n_measures))
        change_cost = np.zeros(len(groups))
        parts = min(len(groups), PARTS, 1 + self._work(job, len(zone)) // QUICK)
        edges = groups.start[np.linspace(0, len(groups), parts + 1).astype(int)]
        ban, bans = self._bans(groups.sections)
        runs = [slice(*ends) for ends in itertools.pairwise(edges)]
        batches = [
            Batch(
                groups.sections[r],
                zone[r],
                groups.group[r],
                ban[r],
                bans,
                policy[r],
                measures,
                change_cost,
                self._stop,
            )
            for r in runs
        ]
        self.run(job, batches, tree)
        activity = linking.activity(measures, zone[groups.start[:-1]])
        return Columns(policy, linking.cost(measures, change_cost), activity)
