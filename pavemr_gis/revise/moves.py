"""Changes to one section's work that could save a package, and what each would cost."""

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
    section: Ints
    choices: Ints
    """(move, node): the section's options after it."""
    makes_room: Flags
    """It only frees money for others, and gets no credit for the package that it cancels."""

    def __getitem__(self, rows: Ints | Flags) -> "Moves":
        return Moves(*(getattr(self, part.name)[rows] for part in fields(self)))


def node_weights(problem: Problem) -> Floats:
    """(node,): what one unit of money there adds to the objective, the tail taken as the mean."""
    tree = problem.tree
    weights = problem.neutral_weights
    return tree.through_nodes(weights) * problem.discount[tree.node_year]


def possible_moves(problem: Problem, choices: Ints, links: Ints, sections: Ints) -> Moves:
    """For some sections, each different from what it has. `links` is theirs in both directions."""
    choices = choices.astype(np.int16)
    found = [
        np.column_stack([rows, options, np.full(len(rows), room)])[
            (options != choices[rows]).any(axis=1)
        ]
        for room, kind in enumerate(
            (_joining(problem, choices, links), _making_room(problem, choices, sections))
        )
        for rows, options in kind
    ]
    table = np.unique(np.concatenate(found), axis=0)
    return Moves(table[:, 0], table[:, 1:-1], table[:, -1] == 1)


def _joining(problem: Problem, choices: Ints, links: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Take a neighbour's work in one year, as well as or instead of the same work in another."""
    links = links[(choices[links[:, 1]] != NOTHING).any(axis=1)]
    section, own, theirs = links[:, 0], choices[links[:, 0]], choices[links[:, 1]]
    yield section, theirs
    for t in range(problem.tree.n_years):
        in_year = problem.tree.node_year == t
        joins = (theirs != NOTHING) & in_year
        rows = joins.any(axis=1)
        filled = np.where(joins, theirs, own)
        same_work = own == theirs[np.arange(len(own)), joins.argmax(axis=1), None]
        yield section[rows], filled[rows]
        for displaced in (same_work & ~in_year, ~in_year):
            yield section[rows], np.where(displaced, NOTHING, filled)[rows]


def _making_room(problem: Problem, choices: Ints, sections: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Give up a year's work, or put it off by a year, in every scenario or where it is cut."""
    tree = problem.tree
    for t in range(tree.n_years):
        in_year = tree.node_year == t
        cut = tree.node_budget < tree.budgets[0, t]
        rows = sections[(choices[sections][:, in_year] != NOTHING).any(axis=1)]
        for nodes in (in_year, in_year & cut, in_year & ~cut):
            own = choices[rows]
            dropped, before = np.where(nodes, NOTHING, own), own[:, tree.node_parent]
            follows = (tree.node_year == t + 1) & nodes[tree.node_parent] & (own == NOTHING)
            yield rows, dropped
            yield rows, np.where(follows, before, dropped)


def limited_rows(problem: Problem) -> list[tuple[int, Rule | None]]:
    """Each limit that sections share: a node, with one of its year's rules or its budget."""
    return [
        (node, rule)
        for node, t in enumerate(problem.tree.node_year.tolist())
        for rule in (None, *problem.rules)
        if rule is None or rule.year == t
    ]


def limits(problem: Problem) -> Floats:
    """(row,): the most that the sum of each of `effects`' uses may be."""
    budget = problem.tree.node_budget
    return np.array(
        [
            budget[node] if rule is None else rule.limit_at(budget[node]) * rule.sign
            for node, rule in limited_rows(problem)
        ]
    )


def effects(problem: Problem, sections: Ints, choices: Ints) -> tuple[Flags, Floats, Floats]:
    """For each row of choices: whether it is allowed, its cost, and its use of each limit."""
    part, tree = problem.take(sections), problem.tree
    weights, rows = node_weights(problem), limited_rows(problem)
    allowed, use = np.ones(len(sections), dtype=bool), np.zeros((len(sections), len(rows)))
    changes = problem.catalogue.changes[choices, choices[:, tree.node_baseline]]
    likely = tree.node_probability * problem.discount[tree.node_year]
    cost = problem.change_cost * (changes @ likely)
    for node, state, year in walk(part, choices):
        allowed &= ineligibility(part, state)[np.arange(len(sections)), choices[:, node]] == 0
        cost += weights[node] * year.total
        for column, (at, rule) in enumerate(rows):
            if at == node:
                use[:, column] = (
                    rule.sign * rule.contributions(problem, year, sections)
                    if rule
                    else year.agency_cost
                )
    return allowed, cost, use
