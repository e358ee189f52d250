"""Plans that take one run of budgets for certain (eq. 46)."""

from dataclasses import replace

import numpy as np

from pavemr_gis.model import (
    Floats,
    Ints,
    NoPlanError,
    Outcome,
    Plan,
    Problem,
    Risk,
    ScenarioTree,
    replay,
)
from pavemr_gis.solve import ranking

from .runner import Runner


def with_certain_budgets(problem: Problem, budgets: Floats) -> Problem:
    tree = ScenarioTree.certain(problem.tree.first_year, budgets)
    return replace(problem, tree=tree, risk=Risk())


def replanned(problem: Problem, first: Plan, runner: Runner) -> Outcome:
    """The deterministic plan `first`, made again as each cut arrives and blind to later ones."""
    tree = problem.tree
    announced, ahead = first.choices, {-1: first.choices}
    for node, (parent, t) in enumerate(zip(tree.node_parent, tree.node_year, strict=True)):
        ahead[node] = ahead[parent]
        if tree.node_budget[node] != tree.budgets[0, t]:
            so_far = tree.budgets[tree.node_scenario[node], : t + 1]
            budgets = np.append(so_far, tree.budgets[0, t + 1 :])
            rest = remainder(problem, budgets, ahead[parent][:, :t], announced)
            ahead[node] = _best_effort(rest, first, runner)
    return replay(problem, np.column_stack([ahead[v][:, t] for v, t in enumerate(tree.node_year)]))


def remainder(problem: Problem, budgets: Floats, done: Ints, announced: Ints) -> Problem:
    """The certain problem that is left once the (section, year) options `done` are history.

    Each treatment's change cost becomes its surcharge: added where it was not announced, taken
    off where it was. That shifts the objective by a constant, and leaves the best plan as it is.
    """
    years_done = done.shape[1]
    committed = np.array(problem.committed)
    committed[:, :years_done] = done
    listed, later = problem.catalogue.includes[announced], np.arange(len(budgets)) >= years_done
    charges = np.stack([problem.change_charges(t) for t in range(len(budgets))], axis=1)
    ahead = np.array([treatment.announce_ahead for treatment in problem.catalogue.treatments])
    return replace(
        with_certain_budgets(problem, budgets),
        committed=committed,
        forbidden=problem.forbidden | (ahead & ~listed & later[:, None]),
        surcharge=np.where(listed, -charges, charges) * later[:, None],
        rules=tuple(rule for rule in problem.rules if rule.year >= years_done),
    )


def _best_effort(rest: Problem, start: Plan, runner: Runner) -> Ints:
    """Where the cut leaves no valid plan, give up the rules across sections, and then the proof."""
    for attempt in [rest, replace(rest, rules=())] if rest.rules else [rest]:
        try:
            return runner.solve(attempt, "Planning again as each cut arrives", start).choices
        except NoPlanError:
            continue
    return ranking.benefit_cost(rest).choices
