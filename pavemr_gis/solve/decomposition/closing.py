"""Narrows the gap that rounding leaves, with more effort at each turn.

Effort is counted in steps and never in seconds, so that the plan does not depend on the machine.
"""

import itertools
import math

import numpy as np

from pavemr_gis.model import NoPlanError
from pavemr_gis.model.plan import OPTIMAL_GAP

from ..options import SolveOptions
from .branching import Branching
from .core import arc_lister
from .core_milp import solve_core
from .dual import DualSearch
from .incumbent import Incumbent
from .joint_search import JointSearch
from .neighbourhoods import improve
from .splits import nearest_to_indifference

CLOSE_ENOUGH = 5e-4  # Below this gap, the default stopping rule gives one brief turn only.
DEFAULT_TURNS, LAST_GAP = 3, 1e-3  # It gives so many turns, and no other once within that gap.
ASKED_TURNS = 7  # For a gap that was asked for with no time limit.
FIRST_TRIES, FEW_TRIES = 250, 40
JOINT_SECTIONS = 30
MILP_SECTIONS, MILP_COLUMNS, MILP_NODES = 150, 1500, 300
JOINT_ARCS = 5_000_000


def close_gap(best: Incumbent, search: DualSearch, options: SolveOptions, work: float) -> None:
    """`work` is the number of histories that one round of pricing goes through."""
    target = max(options.target_gap, OPTIMAL_GAP / 2)
    if best.gap <= target:
        return
    order, exact = nearest_to_indifference(search), best.pricer.exact
    proof = Proof(best, search) if len(order) <= JOINT_SECTIONS else None
    branching = Branching(best, search, target / 10) if exact else None
    brief = options.gap is None and (
        best.gap <= CLOSE_ENOUGH or (not exact and len(order) > JOINT_SECTIONS)
    )
    tries, gap = FEW_TRIES if brief else FIRST_TRIES, math.inf
    for turn in itertools.count():
        effort = 2**turn
        if proof:
            proof.deepen(20_000_000 * effort, target)
        # Shortlists give no bound here, and nothing can beat their own dual value.
        floor = best.bound if exact else search.value
        if best.choices is not None and best.gap_to(floor) > target:
            before = best.objective
            improve(best, search.duals, order, floor + target * abs(floor), tries, turn)
            tries += tries if best.objective < before else FIRST_TRIES
        aim = max(target, CLOSE_ENOUGH if options.gap is None else 1e-7)
        if exact and len(order) <= MILP_SECTIONS and aim < best.gap < math.inf:
            solve_core(best, search, aim, MILP_COLUMNS * effort, MILP_NODES * effort)
        if branching:
            branching.explore(int(min(8, 2e6 / work) * effort), target)
            if best.gap > max(target, CLOSE_ENOUGH):
                branching.plan_afresh(best.bound + target * abs(best.bound), tries, turn)
        if best.bound == math.inf:
            raise NoPlanError(
                "No plan keeps every rule. Each could be kept if work could be split, but no "
                "choice of whole sections fits them all. Ease a spending limit or a target.",
                proved=True,
            )
        last_gap, gap = gap, best.gap if exact else best.gap_to(search.value)
        if brief or gap <= target or turn + 1 >= _turns(options, gap, last_gap, exact):
            return


def _turns(options: SolveOptions, gap: float, last_gap: float, exact: bool) -> int:
    if options.gap is None or not exact:
        near = gap <= (LAST_GAP if options.gap is None else CLOSE_ENOUGH)
        return 1 if near or gap > 0.9 * last_gap else DEFAULT_TURNS
    return ASKED_TURNS if options.time_limit is None else 30


class Proof:
    """Searches all of a small network at once, a little further above the dual bound each time."""

    def __init__(self, best: Incumbent, search: DualSearch) -> None:
        self._best, self._duals, self._floor = best, search.duals, search.value
        self._cleared = 0.0  # No plan has a smaller reduced cost.
        self._stuck = False

    def deepen(self, steps: int, target: float) -> None:
        best, pricer = self._best, self._best.pricer
        linking = pricer.linking
        everyone = np.arange(linking.problem.n_sections)
        arcs_of = arc_lister(pricer, self._duals, JOINT_ARCS)
        room = linking.slack(np.zeros_like(linking.limit))
        # The allowance on each limit would otherwise count as a reduced cost.
        spare = float((self._duals[: linking.n_hard] * linking.allowance).sum()) / 2
        while not self._stuck and best.gap > target:
            whole = best.objective - self._floor
            reach = min(whole, max(0.4 * whole, 1.4 * self._cleared))
            arcs = arcs_of(everyone, reach)
            if arcs is None:
                self._stuck = True
                return
            best.report("Searching every plan that could be better", 0.8)
            found = JointSearch(pricer, self._duals, arcs).search(
                everyone, room, reach + spare, steps
            )
            if found.policy is not None:
                best.offer(found.policy)
            if found.least_reduced_cost is None:
                return
            self._cleared = found.least_reduced_cost - spare
            if pricer.exact:
                best.raise_bound(self._floor + self._cleared)
            # The least reduced cost gives the optimum, unless risk adds more to the objective.
            self._stuck = found.policy is not None or reach >= whole
            steps -= found.steps
