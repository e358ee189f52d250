"""Takes back the changes that a second search made for no gain.

Many plans are almost equally good, so a new search moves streets that the new rules never touched.
"""

from dataclasses import replace

import numpy as np

from pavemr_gis.model import Ints, Plan, replay
from pavemr_gis.solve.highs import select

from .moves import effects, limits

SECONDS = 3.0


def with_fewest_changes(plan: Plan, earlier: Ints) -> Plan:
    """Give as many sections as can be their `earlier` choices, within the plan's target gap."""
    unused = 0.0 if plan.gap is None else plan.target_gap - plan.gap
    allowed = max(0.0, unused * abs(plan.objective))
    problem, announced = plan.problem, plan.problem.tree.node[0]
    projects = problem.projects
    now, earlier = plan.choices[projects.lead], earlier[projects.lead]
    changed = np.flatnonzero((now != earlier).any(axis=1))
    if not len(changed):
        return plan
    valid, cost, use = effects(problem, changed, earlier[changed])
    _, cost_now, use_now = effects(problem, changed, now[changed])
    _, _, used = effects(problem, np.arange(len(projects)), now)
    room = limits(problem) - used.sum(axis=0)
    # What was announced matters far more than what would follow a cut.
    worth = 1 + 10 * (now != earlier)[changed][:, announced].any(axis=1)
    added = np.c_[use - use_now, cost - cost_now][valid].T
    most = np.r_[room.clip(0), allowed]
    found = select(-worth[valid], added, most, whole=True, seconds=SECONDS)
    if found is None:
        return plan
    choices, back = now.copy(), changed[valid][found.share > 0.5]
    choices[back] = earlier[back]
    outcome = replay(problem, choices[projects.number])
    if outcome.violations or outcome.objective > plan.objective + allowed:
        return plan
    return replace(plan, outcome=outcome)
