"""Branch and price: raises the bound where it rests on splitting a large section."""

import heapq
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from pavemr_gis.model import Flags, Floats

from .dual import DualSearch, NoPolicy
from .incumbent import Incumbent
from .infeasibility import refutes
from .neighbourhoods import improve
from .rounding import round_solution
from .splits import Split, nearest_to_indifference, split_solution

ROUND_EVERY = 4  # Branches between attempts at a better plan.


@dataclass(order=True)
class Branch:
    bound: float
    number: int
    duals: Floats = field(compare=False)
    bans: dict[int, Flags] = field(compare=False)


class Branching:
    """The open branches cover every plan that could beat the best, so their least bound holds."""

    def __init__(self, best: Incumbent, root: DualSearch, tolerance: float) -> None:
        self._best, self._tolerance = best, tolerance
        self._numbers = itertools.count()
        self._open: list[Branch] = []
        self._unresolved = math.inf  # The least bound of branches that could not be split.
        self._searched = 0
        self._latest: tuple[DualSearch, dict[int, Flags]] | None = None
        self._divide(root, root.value, {})

    @property
    def done(self) -> bool:
        return not self._open

    @property
    def bound(self) -> float:
        least = self._open[0].bound if self._open else math.inf
        return min(least, self._unresolved, self._best.objective)

    def explore(self, branches: int, target: float) -> None:
        """Search so many branches, the lowest bound first, or until the gap is `target`."""
        best = self._best
        for _ in range(branches):
            if self.done or best.gap <= target:
                return
            branch = heapq.heappop(self._open)
            if branch.bound < best.objective:
                self._search(branch)
            best.raise_bound(self.bound)
            best.report("Raising the bound", 0.9)

    def plan_afresh(self, goal: float, tries: int, seed: int) -> None:
        """Make and improve a plan within the branch last searched, which was the most promising.

        Deciding a large section moves the duals, so this finds plans that lie far from the best.
        """
        if self._latest is None:
            return
        pricer, own = self._best.pricer, Incumbent(self._best.pricer, quiet=True)
        (search, pricer.bans), self._latest = self._latest, None
        try:
            round_solution(search, own, 0.0)
            if own.choices is not None:
                improve(own, search.duals, nearest_to_indifference(search), goal, tries, seed)
        finally:
            pricer.bans = {}
        if own.choices is not None:
            self._best.offer(own.choices)

    def _search(self, branch: Branch) -> None:
        best, pricer = self._best, self._best.pricer
        everyone = np.arange(pricer.linking.problem.n_sections)
        pricer.bans = branch.bans
        try:
            search = DualSearch(pricer, pricer.linking, everyone, branch.duals, 0.1)
            search.run(self._tolerance, 40, best.objective)
            if search.value >= best.objective or (search.runaway and refutes(pricer, search.duals)):
                return
        except NoPolicy:
            return
        finally:
            pricer.bans = {}
        self._searched += 1
        self._latest = search, branch.bans
        if best.choices is None or self._searched % ROUND_EVERY == 0:
            round_solution(search, best, 0.0)
        self._divide(search, max(search.value, branch.bound), branch.bans)

    def _divide(self, search: DualSearch, bound: float, bans: dict[int, Flags]) -> None:
        split = split_solution(search)
        if len(split.sections) == 0:
            self._best.offer(split.main)
            self._unresolved = min(self._unresolved, bound)
            return
        section, node, cheaper = _widest_split(search, split)
        nothing = np.zeros((split.main.shape[1], len(cheaper)), dtype=bool)
        for side in (cheaper, ~cheaper):
            banned = bans.get(section, nothing).copy()
            banned[node] |= side
            child = Branch(bound, next(self._numbers), search.duals, bans | {section: banned})
            heapq.heappush(self._open, child)


def _widest_split(search: DualSearch, split: Split) -> tuple[int, int, Flags]:
    """The section and node with most money undecided, and the options on the cheaper side."""
    linking = search.linking
    problem, tree = linking.problem, linking.problem.tree
    # (split section, node, option); the small ramp parts options of equal cost.
    cost = problem.cost[split.sections][:, tree.node_year] @ problem.catalogue.includes.T
    cost = cost + 1e-9 * max(cost.max(), 1.0) * np.arange(cost.shape[2])
    taken = np.take_along_axis(cost[None], split.policies[..., None].astype(int), axis=3)[..., 0]
    shares = split.shares[:, :, None] / split.shares.sum(axis=0)[:, None]
    mean = (shares * taken).sum(axis=0)
    low, high = taken.min(axis=0), taken.max(axis=0)
    spread = (shares * np.abs(taken - mean)).sum(axis=0)
    score = np.where(high > low, spread * (linking.weight + search.duals)[: tree.n_nodes], -1.0)
    place, node = np.unravel_index(score.argmax(), score.shape)
    edge = np.clip(mean[place, node], low[place, node], np.nextafter(high[place, node], -np.inf))
    return int(split.sections[place]), int(node), cost[place, node] <= edge
