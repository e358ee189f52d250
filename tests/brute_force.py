"""The optimum of a tiny problem by trying every plan, on the model's own yearly step."""

import itertools
import math
from functools import cache

import numpy as np

from pavemr_gis.model import TOLERANCE, ineligibility, replay, start, step
from pavemr_gis.model.replay import allowance


def best_outcome(problem):
    """The replayed optimum, or None where no plan keeps the rules."""
    tree, joint_moves = problem.tree, _joint_moves(problem)
    weights = tree.through_nodes(problem.scenario_weights)

    def baselines(path):
        """Every baseline; with one scenario the last year is left for `below` to choose."""
        if len(path) == tree.n_years - (tree.n_scenarios == 1):
            yield path
            return
        for options in joint_moves(tree.node[0, len(path)], path)[0].tolist():
            yield from baselines((*path, tuple(options)))

    def below(above, path, announced):
        """Each (value, costs by node, choices by node) that may be best for the nodes below."""
        found, t = [(0.0, np.zeros(tree.n_nodes), {})], len(path)
        for node in np.flatnonzero(tree.node_parent == above):
            table, totals = joint_moves(node, path)
            stated = np.array(announced[t]) if t < len(announced) else table
            changes = problem.catalogue.changes[table, stated].sum(axis=1)
            includes, size = problem.catalogue.includes, problem.cost[:, t]
            added, dropped = includes[table] > includes[stated], includes[table] < includes[stated]
            each = problem.change_cost + problem.change_share * size
            charged = tree.node_probability[node] * ((added | dropped) * each).sum(axis=(1, 2))
            too_late = (added & [k.announce_ahead for k in problem.catalogue.treatments]).any(
                (1, 2)
            )
            values = problem.discount[t] * (weights[node] * totals + charged)
            tried = np.flatnonzero((changes == 0) | (tree.node_baseline[node] != node) & ~too_late)
            if t == tree.n_years - 1:
                # Dearer and no less changed than another is no better, whatever the risk.
                tried = tried[np.argsort(values[tried])]
                tried = tried[totals[tried] <= np.minimum.accumulate(totals[tried])]
            here = []
            for i in tried:
                options, own = tuple(table[i].tolist()), np.zeros(tree.n_nodes)
                own[node] = problem.discount[t] * totals[i]
                for value, costs, rest in below(node, (*path, options), announced):
                    here.append((values[i] + value, own + costs, {node: options} | rest))
            found = keep([(a + b, c + d, x | y) for a, c, x in found for b, d, y in keep(here)])
        return found

    def keep(candidates):
        """The cheapest; under risk, all that no other beats in every scenario as well."""
        ranked, kept = sorted(candidates, key=lambda c: c[0]), []
        for candidate in ranked if problem.risk.weight else ranked[:1]:
            costs = candidate[1][tree.node].sum(axis=1)
            if not any((other[1][tree.node].sum(axis=1) <= costs).all() for other in kept):
                kept.append(candidate)
        return kept

    best, best_value = None, math.inf
    for announced in baselines(()):
        for value, costs, choices in below(-1, (), announced):
            tail = problem.risk.tail_cost(costs[tree.node].sum(axis=1), tree.probability)
            if value + problem.risk.weight * tail < best_value:
                best, best_value = choices, value + problem.risk.weight * tail
    if best is None:
        return None
    outcome = replay(problem, np.array([best[node] for node in range(tree.n_nodes)]).T)
    assert not outcome.violations
    assert math.isclose(outcome.objective, best_value, rel_tol=1e-9)
    return outcome


def _joint_moves(problem):
    """A function from a node and the options so far to every valid choice for all sections."""
    tree, project = problem.tree, problem.projects.number
    projects = range(project.max() + 1)
    lead = [project.tolist().index(u) for u in projects]

    @cache
    def year_after(history):
        """The last year of a history, as if every section had it."""
        return step(problem, state_after(history[:-1]), np.full(len(project), history[-1]))

    def state_after(history):
        return year_after(history).state if history else start(problem)

    @cache
    def figures(u, history):
        """A project's total cost, spend and part in each rule, in the history's last year."""
        y, own = year_after(history), np.flatnonzero(project == u)
        parts = (sum(_part(problem, rule, y, n) for n in own) for rule in problem.rules)
        return np.array([y.total(problem)[own].sum(), y.agency_cost[own].sum(), *parts])

    @cache
    def own_moves(u, history):
        options = np.flatnonzero(ineligibility(problem, state_after(history))[lead[u]] == 0)
        found = [figures(u, (*history, option)) for option in options.tolist()]
        return options, np.reshape(found, (-1, 2 + len(problem.rules)))

    @cache
    def joint_moves(node, path):
        histories = [tuple(options[lead[u]] for options in path) for u in projects]
        own = [own_moves(u, histories[u]) for u in projects]
        picks = list(itertools.product(*(range(len(options)) for options, _ in own)))
        picks = np.array(picks, dtype=int).reshape(-1, len(projects))
        table = np.column_stack([own[u][0][picks[:, u]] for u in project])
        sums = sum(own[u][1][picks[:, u]] for u in projects)
        years, budgets = range(len(path)), tree.budgets[tree.node_scenario[node]]
        earlier = [sum(figures(u, histories[u][: t + 1]) for u in projects) for t in years]
        money = budgets[0]
        for t in years:
            money = budgets[t + 1] + problem.carry_over * (money - earlier[t][1])
        valid = sums[:, 1] <= money + allowance(money)
        for column, rule in enumerate(problem.rules, start=2):
            if rule.year == len(path):
                first = rule.year if rule.first_year is None else rule.first_year
                limit = rule.limit * (budgets[first : rule.year + 1].sum() if rule.of_budget else 1)
                excess = sums[:, column] + sum(year[column] for year in earlier[first:]) - limit
                valid &= (-excess if rule.at_least else excess) <= allowance(limit)
        return table[valid], sums[valid, 0]

    return joint_moves


def _part(problem, rule, year, n):
    if not rule.sections[n]:
        return 0.0
    if rule.measure == "spend":
        return year.spend[n, slice(None) if rule.treatments is None else rule.treatments].sum()
    share = problem.area[n] / problem.area[rule.sections].sum()
    overall = problem.overall(year.state.condition[n])
    poor = overall < rule.poor_below - TOLERANCE
    good = overall >= 0.8 - TOLERANCE
    return share * {"mean_condition": overall, "poor_share": poor, "good_share": good}[rule.measure]
