"""Improves a plan by solving a handful of its sections exactly, again and again."""

import numpy as np

from pavemr_gis.model import Floats, Ints

from ..kernels.arcs import SECTION, Arcs
from .core import arc_lister, join_arcs
from .incumbent import Incumbent
from .joint_search import JointSearch
from .pricing import Groups, Pricer

CANDIDATES = 200
ARCS_PER_NODE = 200  # For one section.
STEPS = 200_000  # For one handful.


def improve(
    best: Incumbent, duals: Floats, order: Ints, goal: float, tries: int, seed: int
) -> None:
    """Try so many handfuls, or until the objective is down to `goal`.

    `order` lists the sections, those most likely to be worth changing first.
    """
    assert best.choices is not None  # nosec B101
    pricer, linking, rng = best.pricer, best.pricer.linking, np.random.default_rng(seed)
    choices, hard = best.choices.copy(), slice(linking.n_hard)
    slack = best.offer(choices)
    pool = order[: 20 * CANDIDATES]
    reduced_cost = _priced(pricer, duals, pool, choices)[0] - _priced(pricer, duals, pool, None)[0]
    pool = pool[np.argsort(reduced_cost <= 1e-9 * abs(best.objective), kind="stable")[:CANDIDATES]]
    floor = _priced(pricer, duals, pool, None)[0]
    value, activity = _priced(pricer, duals, pool, choices)
    excess = float((value - floor).sum() + (duals[hard] * slack).sum())
    arcs = _small_core(pricer, duals, pool, 0.7 * excess)
    if not len(arcs.keys):  # Every section has too many choices of equal worth to list.
        return
    joint, size = JointSearch(pricer, duals, arcs), 8.0
    freedom = _freedom(pricer, arcs, pool)
    for _ in range(tries):
        pricer.deadline.check()
        if best.objective <= goal:
            return
        reduced_cost = np.maximum(0.0, value - floor)
        odds = freedom + reduced_cost / max(reduced_cost.sum(), 1e-300) / 2
        few = rng.choice(len(pool), min(len(pool), round(size)), replace=False, p=odds / odds.sum())
        room = slack + activity[few].sum(axis=0)
        cutoff = reduced_cost[few].sum() + (duals[hard] * slack).sum() - 1e-9 * abs(best.objective)
        found = joint.search(pool[few], room, float(cutoff), STEPS)
        size = (
            min(size + 0.25, CANDIDATES)
            if found.least_reduced_cost is not None
            else max(2.0, size - 1.0)
        )
        if found.policy is None:
            continue
        trial, before = choices.copy(), best.objective
        trial[pool[few]] = found.policy
        trial_slack = best.offer(trial)
        if best.objective < before:
            choices, slack = trial, trial_slack
            value[few], activity[few] = _priced(pricer, duals, pool[few], choices)
            best.report("Improving the plan", 0.9)


def _priced(
    pricer: Pricer, duals: Floats, sections: Ints, choices: Ints | None
) -> tuple[Floats, Floats]:
    """Each section's priced cost and hard activity, under `choices` or else its best policy."""
    singles = Groups.singles(sections)
    if choices is None:
        columns = pricer.price(singles, duals)
    else:
        columns = pricer.measure(singles, choices[sections])
    value = columns.cost + (columns.activity * duals).sum(axis=1)
    return value, columns.activity[:, : pricer.linking.n_hard]


def _small_core(pricer: Pricer, duals: Floats, sections: Ints, reach: float) -> Arcs:
    """The sections' arcs, each section's reach cut until they are few enough."""
    arcs_of = arc_lister(pricer, duals, ARCS_PER_NODE * len(pricer.tree.year))
    parts = []
    for section in sections:
        tries = (arcs_of(np.array([section]), reach * 0.5**cuts) for cuts in range(12))
        parts.append(next((arcs for arcs in tries if arcs is not None), None))
    nothing = arcs_of(sections[:0], 0.0)
    return join_arcs(arcs for arcs in (*parts, nothing) if arcs is not None)


def _freedom(pricer: Pricer, arcs: Arcs, sections: Ints) -> Floats:
    """Odds of being picked: higher with more choices, and next to none with one or none."""
    count = np.bincount(arcs.keys[:, SECTION], minlength=pricer.linking.problem.n_sections)[
        sections
    ]
    odds = np.log(np.maximum(1.0001, count / len(pricer.tree.year)))
    return odds / odds.sum()
