"""Says why money is left while poor roads go untreated, and what to do about it."""

import numpy as np

from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import (
    NOTHING,
    TOLERANCE,
    Flags,
    Floats,
    Plan,
    Problem,
    State,
    ineligibility,
    short_money,
    start,
    step,
)
from pavemr_gis.remedies import command, option
from pavemr_gis.solve.ranking.purse import pools

from .answer import is_money, percent
from .network import repairs

# Less than this share of a year's money is the small change that whole works always leave.
WORTH_A_WARNING = 0.05


def unspent_warning(plan: Plan, poor_below: float) -> str | None:
    """For the announced budgets, in the year that loses most money while poor roads wait."""
    problem, outcome, nodes = plan.problem, plan.outcome, plan.problem.tree.node[0]
    money, spent = outcome.available[nodes], outcome.agency_cost[:, nodes].sum(axis=0)
    left = money - spent
    for rule in pools(problem):
        along = rule.along(problem.tree, nodes[rule.year]).items()
        used = sum(weight * outcome.agency_cost[:, node].sum() for node, weight in along)
        years = slice(rule.first_year, rule.year + 1)
        left[years] = np.minimum(left[years], rule.limit_at(problem.tree, nodes[rule.year]) - used)
    lost = np.r_[(1 - problem.carry_over) * left[:-1], left[-1]]
    poor = outcome.overall[:, nodes] < poor_below - TOLERANCE
    waiting = poor & (plan.choices[:, nodes] == NOTHING)
    worrying = waiting.any(axis=0) & (lost > WORTH_A_WARNING * money)
    if not worrying.any():
        return None
    t = int((lost * worrying).argmax())
    others, sections = int(worrying.sum()) - 1, counted(int(waiting[:, t].sum()), "poor section")
    return (
        f"{short_money(left[t])} ({percent(left[t] / money[t])}) is left unspent in "
        f"{problem.tree.years[t]}, with no work on {sections}"
        + (f"; money is left in {counted(others, 'other year')} too. " if others else ". ")
        + _cause(plan, t, waiting[:, t], float(left[t]), poor_below)
    )


def _cause(plan: Plan, t: int, waiting: Flags, left: float, poor_below: float) -> str:
    problem = plan.problem
    state = start(problem)
    for node in problem.tree.node[0, :t]:
        state = step(problem, state, plan.choices[:, node]).state
    cheapest = float(_cheapest_repairs(problem, state, poor_below)[waiting].min())
    if cheapest == np.inf:
        return (
            "No treatment that would lift them out of poor is allowed then: triggers, waits, bans "
            "or commitments bar each one. Widen a trigger or add a treatment, in the file that "
            f"{command('init')} writes."
        )
    if cheapest > left:
        saving = f"Let money carry over with {option('settings', 'carry_over=1')}, or split"
        return (
            f"The cheapest repair of one costs {short_money(cheapest)}, which is more than is "
            f"left. {saving if problem.carry_over < 1 else 'Split'} the largest of them."
        )
    capped = [
        r for r in problem.rules if r.measure == "spend" and not r.at_least and r.counts_in(t)
    ]
    if limits := [r.label for r in capped if r not in pools(problem) and r.sections[waiting].any()]:
        return f"A spend limit on {limits[0]} may hold their work back. Ease it to use the money."
    if plan.stop_reason in ("time_limit", "interrupted") and plan.status == "feasible":
        return f"The search was ended early. Let it run on, with a longer {option('time_limit')}."
    if is_money(problem):
        return (
            "The plan aims at the least total cost, and at these prices their repair costs more "
            "than it saves. For the best condition that the money can buy, give "
            f"{option('settings', 'objective=condition')}."
        )
    if problem.tree.n_scenarios > 1 and (problem.change_cost or problem.change_share > 0.1):
        return (
            "Work that a cut would cancel is dear to announce. To use the money, give "
            f"{option('settings', 'change_cost=0')} and "
            f"{option('settings', 'change_cost_share=0')}."
        )
    return (
        "Repairing them in that year would not raise the network's weighted condition over the "
        f"years. To have them repaired anyway, set a floor or a poor share in the file that "
        f"{command('init')} writes."
    )


def _cheapest_repairs(problem: Problem, state: State, poor_below: float) -> Floats:
    """(section,): what its project pays for the cheapest open option that lifts it out of poor."""
    (cost, after), projects = repairs(problem, state), problem.projects
    helps = (ineligibility(problem, state) == 0) & (after >= poor_below - TOLERANCE)
    return np.where(helps, projects.total(cost)[projects.number], np.inf).min(axis=1)
