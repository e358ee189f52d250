"""The optimum of a tiny problem by trying every plan, on the model's own yearly step."""

import itertools
import math

import numpy as np

from pavemr_gis.model import bars, replay, start, step
from pavemr_gis.model.replay import allowance, measure


def best_outcome(problem):
    """The replayed optimum, or None where no plan keeps the rules."""
    tree = problem.tree
    moves = {}

    def joint_moves(node, path, state):
        """Every set of options open to all sections at once, with the year that it leads to."""
        if (node, path) not in moves:
            open_options = [np.flatnonzero(row == 0) for row in bars(problem, state)]
            years = (
                (options, step(problem, state, np.array(options)))
                for options in itertools.product(*open_options)
            )
            moves[node, path] = [(o, y) for o, y in years if _keeps_limits(problem, node, y)]
        return moves[node, path]

    def baselines(t, path, state):
        if t == tree.n_years:
            yield path
            return
        for options, year in joint_moves(tree.node[0, t], path, state):
            yield from baselines(t + 1, (*path, options), year.state)

    def below(above, path, state, announced):
        """Each (cost, costs by node, choices by node) that may be best for the nodes below."""
        found = [(0.0, np.zeros(tree.n_nodes), {})]
        for node in np.flatnonzero(tree.node_parent == above):
            t, here = tree.node_year[node], []
            for options, year in joint_moves(node, path, state):
                if tree.node_baseline[node] == node and options != announced[t]:
                    continue
                own = np.zeros(tree.n_nodes)
                own[node] = problem.discount[t] * year.total.sum()
                changes = problem.catalogue.changes[options, announced[t]].sum()
                change = tree.node_probability[node] * problem.discount[t] * changes
                value = weights[node] * own[node] + problem.change_cost * change
                for v, costs, rest in below(node, (*path, options), year.state, announced):
                    here.append((value + v, own + costs, {node: options} | rest))
            found = keep([(a + b, c + d, x | y) for a, c, x in found for b, d, y in here])
        return found

    def keep(candidates):
        """The cheapest; under risk, all that no other beats in every scenario as well."""
        kept = []
        for candidate in sorted(candidates, key=lambda c: c[0]):
            costs = candidate[1][tree.node].sum(axis=1)
            if not any(
                not problem.risk.weight or (other[1][tree.node].sum(axis=1) <= costs).all()
                for other in kept
            ):
                kept.append(candidate)
        return kept

    weights, first = tree.through_nodes(problem.scenario_weights), start(problem)
    best, best_value = None, math.inf
    for announced in baselines(0, (), first):
        for value, costs, choices in below(-1, (), first, announced):
            tail = problem.risk.tail_cost(costs[tree.node].sum(axis=1), tree.probability)
            if value + problem.risk.weight * tail < best_value:
                best, best_value = choices, value + problem.risk.weight * tail
    if best is None:
        return None
    outcome = replay(problem, np.array([best[node] for node in range(tree.n_nodes)]).T)
    assert not outcome.violations
    assert math.isclose(outcome.objective, best_value, rel_tol=1e-9)
    return outcome


def _keeps_limits(problem, node, year):
    budget = problem.tree.node_budget[node]
    for rule in problem.rules:
        if rule.year == problem.tree.node_year[node]:
            limit = rule.limit_at(budget)
            excess = measure(problem, rule, year) - limit
            if (-excess if rule.at_least else excess) > allowance(limit):
                return False
    return year.agency_cost.sum() <= budget + allowance(budget)
