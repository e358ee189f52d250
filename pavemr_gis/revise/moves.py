"""Changes to one project's work that could save a package, and what each would cost."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from pavemr_gis.model import (
    NOTHING,
    Flags,
    Floats,
    Ints,
    Problem,
    Rule,
    ineligibility,
    walk,
)


@dataclass(frozen=True, eq=False)
class Moves:
    project: Ints
    choices: Ints
    """(move, node): the project's options after it."""
    makes_room: Flags
    """It only frees money for others, and gets no credit for the package that it cancels."""

    def __getitem__(self, rows: Ints | Flags) -> "Moves":
        return Moves(*(getattr(self, part.name)[rows] for part in fields(self)))


def node_weights(problem: Problem) -> Floats:
    """(node,): what one unit of money there adds to the objective, the tail taken as the mean."""
    tree = problem.tree
    weights = problem.neutral_weights
    return tree.through_nodes(weights) * problem.discount[tree.node_year]


def possible_moves(problem: Problem, choices: Ints, links: Ints, projects: Ints) -> Moves:
    """For some projects, each different from what it has. `links` is theirs in both directions."""
    choices = choices.astype(np.int16)
    found = [
        np.column_stack([rows, options, np.full(len(rows), room)])[
            (options != choices[rows]).any(axis=1)
        ]
        for room, kind in enumerate(
            (_joining(problem, choices, links), _making_room(problem, choices, projects))
        )
        for rows, options in kind
    ]
    table = np.unique(np.concatenate(found), axis=0)
    return Moves(table[:, 0], table[:, 1:-1], table[:, -1] == 1)


def _joining(problem: Problem, choices: Ints, links: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Take a neighbour's work in one year, as well as or instead of the same work in another."""
    links = links[(choices[links[:, 1]] != NOTHING).any(axis=1)]
    project, own, theirs = links[:, 0], choices[links[:, 0]], choices[links[:, 1]]
    yield project, theirs
    for t in range(problem.tree.n_years):
        in_year = problem.tree.node_year == t
        joins = (theirs != NOTHING) & in_year
        rows = joins.any(axis=1)
        filled = np.where(joins, theirs, own)
        same_work = own == theirs[np.arange(len(own)), joins.argmax(axis=1), None]
        yield project[rows], filled[rows]
        for displaced in (same_work & ~in_year, ~in_year):
            yield project[rows], np.where(displaced, NOTHING, filled)[rows]


def _making_room(problem: Problem, choices: Ints, projects: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Give up a year's work, or put it off by a year, in every scenario or where it is cut."""
    tree = problem.tree
    for t in range(tree.n_years):
        in_year = tree.node_year == t
        cut = tree.node_budget < tree.budgets[0, t]
        rows = projects[(choices[projects][:, in_year] != NOTHING).any(axis=1)]
        for nodes in (in_year, in_year & cut, in_year & ~cut):
            own = choices[rows]
            dropped, before = np.where(nodes, NOTHING, own), own[:, tree.node_parent]
            follows = (tree.node_year == t + 1) & nodes[tree.node_parent] & (own == NOTHING)
            yield rows, dropped
            yield rows, np.where(follows, before, dropped)


def limited_rows(problem: Problem) -> list[tuple[int, Rule]]:
    """Each limit that sections share: a node, with its budget or one of its year's rules."""
    return [
        (node, rule)
        for node, t in enumerate(problem.tree.node_year.tolist())
        for rule in (problem.budget_rules[t], *problem.rules)
        if rule.year == t
    ]


def limits(problem: Problem) -> Floats:
    """(row,): the most that the sum of each of `effects`' uses may be."""
    rows = limited_rows(problem)
    return np.array([rule.sign * rule.limit_at(problem.tree, node) for node, rule in rows])


def effects(problem: Problem, projects: Ints, choices: Ints) -> tuple[Flags, Floats, Floats]:
    """For each project and its row of choices: whether it is allowed, its cost, and its uses."""
    (part, sections), tree = problem.take_projects(projects), problem.tree
    weights, rows = node_weights(problem), limited_rows(problem)
    along = [rule.along(tree, node) for node, rule in rows]
    choices, own = choices[part.projects.number], np.arange(len(sections))
    announced = choices[:, tree.node_baseline]
    barred = problem.catalogue.unannounced[choices, announced].any(axis=1)
    cost, use = np.zeros(len(sections)), np.zeros((len(sections), len(rows)))
    likely = tree.node_probability * problem.discount[tree.node_year]
    for node, state, year in walk(part, choices):
        barred |= ineligibility(part, state)[own, choices[:, node]] > 0
        changed = part.charge_for_changes(state.year, choices[:, node], announced[:, node])
        cost += weights[node] * year.total(part) + likely[node] * changed
        for column, (_, rule) in enumerate(rows):
            if weight := along[column].get(node):
                use[:, column] += weight * rule.sign * rule.contributions(problem, year, sections)
    total = part.projects.total
    return ~total(barred, np.logical_or), total(cost), total(use)
