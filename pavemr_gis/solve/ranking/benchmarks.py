"""Plans by rule. Each keeps budgets, pooled totals, commitments and the rules on single sections.

None looks at other rules. The outcome's `violations` name any that a plan breaks.
"""

from collections.abc import Callable
from dataclasses import replace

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

from . import effectiveness
from .purse import Purse, pools
from .selection import by_incremental_ratio, in_order
from .strategies import Strategies, generate

# The years that a benefit/cost strategy schedules at once. Benefits count to the plan's end.
WINDOW = 3

Planner = Callable[[Problem, State, Floats, Ints | None], Ints]
"""From a state, the budgets now expected for the remaining years and any announced (section,
year) options, to (project, year) options for one or more years from now."""


def benefit_cost(problem: Problem, progress: Progress = silent) -> Outcome:
    """Multi-year incremental benefit/cost, with benefits in the model's own money."""
    return follow(problem, by_benefit_cost, "Ranking by benefit/cost", progress)


def cost_effectiveness(problem: Problem, progress: Progress = silent) -> Outcome:
    """Year by year, the works that add most weighted area under the curve for their cost."""
    years = problem.tree.n_years + effectiveness.LIFE
    far = effectiveness.with_ages(problem, years)
    first = effectiveness.far_sighted_start(far, years)
    outcome = follow(far, by_cost_effectiveness, "Ranking by cost-effectiveness", progress, first)
    return replace(outcome, problem=problem)


def worst_first(problem: Problem, progress: Progress = silent) -> Outcome:
    """Year by year from the worst section up, each getting the work that pays best and fits."""
    return follow(problem, by_worst_first, "Ranking worst first", progress)


def do_nothing(problem: Problem, progress: Progress = silent) -> Outcome:
    """No work but the cheapest that commitments, floors and stop-gap rules demand."""
    return follow(problem, by_doing_nothing, "Costing no work", progress)


def by_benefit_cost(
    problem: Problem, state: State, budgets: Floats, announced: Ints | None
) -> Ints:
    years = min(WINDOW, len(budgets))
    found = generate(problem, state, years, announced)
    options = _steepest_first(found, budgets, problem.discount[state.year : state.year + years])
    return options[:, : years if years == len(budgets) else 1]


def by_cost_effectiveness(
    problem: Problem, state: State, budgets: Floats, announced: Ints | None
) -> Ints:
    found = effectiveness.by_area_under_curve(problem, state, announced)
    return _steepest_first(found, budgets, np.ones(1))


def by_worst_first(problem: Problem, state: State, budgets: Floats, announced: Ints | None) -> Ints:
    found = generate(problem, state, 1, announced)
    chosen = found.least_work()
    order = np.argsort(problem.overall(problem.projects.mean(state.condition)), kind="stable")
    left = budgets[:1] - found.spend[chosen].sum(axis=0)
    in_order(found.bounds, found.spend, order, found.total, chosen, left)
    return found.options[chosen]


def by_doing_nothing(
    problem: Problem, state: State, budgets: Floats, announced: Ints | None
) -> Ints:
    found = generate(problem, state, 1, None)
    return found.options[found.least_work()]


def _steepest_first(found: Strategies, budgets: Floats, discount: Floats) -> Ints:
    chosen = found.least_work()
    left = budgets[: len(discount)] - found.spend[chosen].sum(axis=0)
    outlay = found.spend @ discount
    by_incremental_ratio(found.bounds, found.spend, outlay, found.total, chosen, left)
    return found.options[chosen]


def follow(
    problem: Problem, plan: Planner, message: str, progress: Progress, first: State | None = None
) -> Outcome:
    """A planner's outcome. A pooled total is spent evenly or early, whichever does better."""
    purses = [Purse(problem), Purse(problem, early=True)] if pools(problem) else [Purse(problem)]
    first = first or start(problem)
    outcomes = [_follow(purse, plan, first, message, progress) for purse in purses]
    return min(outcomes, key=lambda outcome: (bool(outcome.violations), outcome.objective))


def _follow(purse: Purse, plan: Planner, first: State, message: str, progress: Progress) -> Outcome:
    """Plan for the announced budgets, and again whenever another arrives or the plan runs out."""
    problem, tree = purse.problem, purse.problem.tree
    choices = np.zeros((problem.n_sections, tree.n_nodes), dtype=np.int64)
    # Depth first with the baseline on top, so that it is complete before any branch needs it.
    root: tuple[State, Ints, float, tuple[float, ...]] = (first, choices[:, :0], 0.0, ())
    pending = [(node, *root) for node in np.flatnonzero(tree.node_parent < 0)[::-1]]
    for done in range(tree.n_nodes):
        progress(message, done / tree.n_nodes)
        node, state, ahead, carried, spent = pending.pop()
        t = state.year
        budgets = np.r_[tree.budgets[tree.node_scenario[node], : t + 1], tree.budgets[0, t + 1 :]]
        if ahead.shape[1] == 0 or carried or budgets[t] != tree.budgets[0, t]:
            on_baseline = tree.node_baseline[node] == node
            announced = None if on_baseline else choices[:, tree.node[0]]
            limits = purse.limits(budgets, spent, carried)
            ahead = plan(problem, state, limits, announced)[problem.projects.number]
        choices[:, node] = ahead[:, 0]
        year = step(problem, state, ahead[:, 0])
        spend = float(year.agency_cost.sum())
        left = max(0.0, tree.node_budget[node] + carried - spend)
        below = (year.state, ahead[:, 1:], problem.carry_over * left, (*spent, spend))
        pending += [(child, *below) for child in np.flatnonzero(tree.node_parent == node)[::-1]]
    return replay(problem, choices)
