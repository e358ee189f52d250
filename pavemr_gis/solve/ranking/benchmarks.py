"""Plans by rule. Each keeps commitments and per-section rules, and looks at no others.

The outcome's `violations` name any rule that a plan breaks.
"""

from collections.abc import Callable

import numpy as np

from pavemr_gis.model import (
    Floats,
    Ints,
    Outcome,
    Problem,
    Progress,
    State,
    replay,
    silent,
    start,
    step,
)

from .selection import by_incremental_ratio, in_order
from .strategies import generate

# The years that a benefit/cost strategy schedules at once. Benefits count to the plan's end.
WINDOW = 3

Planner = Callable[[State, Floats, Ints | None], Ints]
"""From a state, the budgets now expected for the remaining years and any announced (section,
year) options, to (project, year) options for one or more years from now."""


def benefit_cost(problem: Problem, progress: Progress = silent) -> Outcome:
    """Multi-year incremental benefit/cost, with benefits in the model's own money."""

    def plan(state: State, budgets: Floats, announced: Ints | None) -> Ints:
        years = min(WINDOW, len(budgets))
        found = generate(problem, state, years, announced)
        chosen = found.least_work()
        outlay = found.spend @ problem.discount[state.year : state.year + years]
        left = budgets[:years] - found.spend[chosen].sum(axis=0)
        by_incremental_ratio(found.bounds, found.spend, outlay, found.total, chosen, left)
        return found.options[chosen, : years if years == len(budgets) else 1]

    return follow(problem, plan, "Ranking by benefit/cost", progress)


def worst_first(problem: Problem, progress: Progress = silent) -> Outcome:
    """Year by year from the worst section up, each getting the work that pays best and fits."""

    def plan(state: State, budgets: Floats, announced: Ints | None) -> Ints:
        found = generate(problem, state, 1, announced)
        chosen = found.least_work()
        order = np.argsort(problem.overall(problem.projects.mean(state.condition)), kind="stable")
        left = budgets[:1] - found.spend[chosen].sum(axis=0)
        in_order(found.bounds, found.spend, order, found.total, chosen, left)
        return found.options[chosen]

    return follow(problem, plan, "Ranking worst first", progress)


def do_nothing(problem: Problem, progress: Progress = silent) -> Outcome:
    """No work but the cheapest that commitments, floors and stop-gap rules demand."""

    def plan(state: State, budgets: Floats, announced: Ints | None) -> Ints:
        found = generate(problem, state, 1, None)
        return found.options[found.least_work()]

    return follow(problem, plan, "Costing no work", progress)


def follow(problem: Problem, plan: Planner, message: str, progress: Progress) -> Outcome:
    """Plan for the announced budgets, and again whenever another arrives or the plan runs out."""
    tree = problem.tree
    choices = np.zeros((problem.n_sections, tree.n_nodes), dtype=np.int64)
    # Depth first with the baseline on top, so that it is complete before any branch needs it.
    root = (start(problem), choices[:, :0], 0.0)
    pending = [(node, *root) for node in np.flatnonzero(tree.node_parent < 0)[::-1]]
    for done in range(tree.n_nodes):
        progress(message, done / tree.n_nodes)
        node, state, ahead, carried = pending.pop()
        budgets = np.append(tree.node_budget[node], tree.budgets[0, state.year + 1 :])
        if ahead.shape[1] == 0 or carried or budgets[0] != tree.budgets[0, state.year]:
            on_baseline = tree.node_baseline[node] == node
            budgets[0] += carried
            announced = None if on_baseline else choices[:, tree.node[0]]
            ahead = plan(state, budgets, announced)[problem.projects.number]
        choices[:, node] = ahead[:, 0]
        year = step(problem, state, ahead[:, 0])
        left = max(0.0, tree.node_budget[node] + carried - year.agency_cost.sum())
        below = (year.state, ahead[:, 1:], problem.carry_over * left)
        pending += [(child, *below) for child in np.flatnonzero(tree.node_parent == node)[::-1]]
    return replay(problem, choices)
