"""From the master solution of policies to one policy for each section, within every limit."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..deadline import Stopped
from ..kernels.packing import COST
from ..kernels.passes import FILL, REPAIR, Limits, Pass
from .dual import DualSearch
from .incumbent import Incumbent
from .pricing import Pricer
from .splits import nearest_to_indifference, split_solution

GRACE_SECONDS = 3.0
# The first sweeps try to change this many sections, or fewer if they have this many histories.
CANDIDATES, CANDIDATE_WORK = 1000, 6e6
PENALTIES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0, 1e4, 1e6, 1e6)
RETRIES = 3
CREDITS = (0.9, 0.7, 0.4, 0.0)


def round_solution(search: DualSearch, best: Incumbent, target: float, retries: int = 0) -> None:
    """Offer plans made from the search's last master solution, until one is within `target` of its
    value.

    Rows that pull against each other, as a target and a budget do, can leave no single change that
    mends one without breaking the other. Each retry rounds a solution that keeps clear of those
    constraints.
    """
    linking, order = search.linking, nearest_to_indifference(search)
    few = int(np.clip(CANDIDATE_WORK / search.pricer.section_work, 100, CANDIDATES))
    # The gentlest penalties gain too little to matter to a loose target.
    penalties = PENALTIES[2 if target * len(order) > 5 else 0 :]
    relaxed, margin = search, np.zeros(len(linking.limit))
    for retry in range(retries + 1):
        choices = split_solution(relaxed).main
        slack = best.offer(choices)
        unmended = slack.copy()
        fitter = Fitter(search.pricer, search.duals, choices, slack)
        if fitter.repair(order[:few], penalties):
            break
        if retry == retries:
            if len(order) > few and fitter.repair(order, penalties[3:]):
                break
            return
        broken = np.flatnonzero(slack < 0)
        margin[broken] = 2 * margin[broken] + 3 * np.maximum(-slack, np.abs(unmended))[broken]
        tighter = replace(linking, limit=linking.limit - margin)
        relaxed = DualSearch(search.pricer, tighter, np.sort(order), relaxed.duals, 0.05)
        relaxed.run(min(1e-3, max(1e-5, target / 2)), 12)
    best.offer(choices)
    for count in (few, 4 * few) if len(order) > 4 * few else (few,):
        if best.gap_to(search.value) > target:
            fitter.fill(order[:count])
            best.offer(choices)


@contextmanager
def rounded_if_stopped(latest: Callable[[], DualSearch], best: Incumbent) -> Iterator[None]:
    """If stopped, spend a moment more on making a plan of what the `latest` search has."""
    try:
        yield
    except Stopped:
        best.pricer.deadline.allow(GRACE_SECONDS)
        round_solution(latest(), best, math.inf)
        raise


def tend_ignored_scenarios(best: Incumbent) -> None:
    """Spend well where the objective does not care, as off the worst case when it alone counts."""
    linking = best.pricer.linking
    if best.choices is None or best.duals is None or (linking.cost_weights > 0).all():
        return
    choices = best.choices.copy()
    Fitter(best.pricer, best.duals, choices, best.offer(choices)).fill(np.arange(len(choices)))
    best.offer(choices, ties=True)


class Fitter:
    """Changes one section's policy at a time, in `choices`, against what the others leave."""

    def __init__(self, pricer: Pricer, duals: Floats, choices: Ints, slack: Floats) -> None:
        self._pricer, self._duals, self._choices, self._slack = pricer, duals, choices, slack

    def repair(self, sections: Ints, penalties: tuple[float, ...]) -> bool:
        """Mend broken constraints, the cheapest changes first, by raising the penalty on them."""
        linking = self._pricer.linking
        size = np.maximum(linking.usual_duals, self._duals)[: linking.n_hard]
        unit = np.zeros((linking.n_measures, linking.problem.tree.n_nodes))
        np.maximum.at(unit, (linking.measure, linking.node), size)
        for penalty in penalties:
            if (self._slack >= 0).all():
                break
            self._sweep(sections, self._duals, penalty * unit, REPAIR)
        return bool((self._slack >= 0).all())

    def fill(self, sections: Ints) -> None:
        """Use what is left of the limits, the best uses first, by lowering their duals to zero."""
        linking = self._pricer.linking
        never = np.full((linking.n_measures, linking.problem.tree.n_nodes), np.inf)
        for credit in CREDITS:
            duals = self._duals.copy()
            duals[: linking.n_hard] *= credit
            self._sweep(sections, duals, never, FILL)

    def _sweep(self, sections: Ints, duals: Floats, penalty: Floats, kind: int) -> None:
        pricer, linking = self._pricer, self._pricer.linking
        paid = linking.section_duals(duals)
        # A scenario that the objective ignores should still get a sensible plan.
        paid[:, COST] = np.maximum(paid[:, COST], 1e-9)
        limits = Limits(
            linking.node, linking.measure, linking.sign, linking.covers, self._slack, penalty
        )
        batch = pricer.batch(sections, self._choices[sections])
        try:
            pricer.run(Pass(kind, paid, limits), [batch])
        finally:
            self._choices[sections] = batch.policy
