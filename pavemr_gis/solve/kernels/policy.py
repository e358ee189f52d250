"""One section's best policy, change cost included, by branch and bound.

`fill_values` gives the least charge were changes free. A choice's reduced cost is what it adds to
that, its change cost included; reduced costs are never negative and add up over the tree. Each
baseline is tried only while its reduced cost so far can still beat the best found.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints

from .bundles import bundle
from .compiling import inline, inner, whole
from .histories import Histories
from .packing import SPEND, Tree
from .values import Terms, Values, departure, fill_values, worth

# The columns of `Search.frames`. The stack is explicit because Numba cannot cache recursion.
NODE, FIRST, COUNT, CURRENT, WINNER, NEXT_CHILD = range(6)


@bundle
class Search(NamedTuple):
    frames: Ints  # (year, column)
    reduced_costs: Floats  # (year, option): of the choices not yet tried
    best: Floats  # (year,)
    so_far: Floats  # (year,)
    path: Ints  # (year,): the baseline's histories
    announced: Ints  # (year,): the baseline's options
    along: Floats  # (entry,): a sum along each history
    summed_duals: Floats  # (measure,)
    chosen: Ints  # (node,): the answer, as histories


def new_search(tree: Tree, histories: Histories) -> Search:
    years = len(tree.year_start) - 1
    return Search(
        np.zeros((years + 4, 6), dtype=np.int64),
        np.zeros((years + 4, len(tree.changes))),
        np.zeros(years + 16),
        np.zeros(years + 16),
        np.zeros(years + 16, dtype=np.int64),
        np.zeros(years + 16, dtype=np.int64)[:years],
        np.zeros(len(histories.parent)),
        np.zeros(histories.measures.shape[1] + 16),
        np.zeros(len(tree.year) + 16, dtype=np.int64),
    )


@inline
def fill_reduced_costs(
    tree: Tree, terms: Terms, hs: Histories, values: Values, node: int, above: int, out: Floats
) -> None:
    """The reduced cost, change cost apart, of each child of history `above` at a node."""
    first, count = hs.child_start[above], hs.child_start[above + 1] - hs.child_start[above]
    least = np.inf
    for i in range(count):
        out[i] = worth(tree, terms, hs, values, tree.year[node], first + i, node)
        least = min(least, out[i])
    if least < np.inf:
        for i in range(count):
            out[i] -= least


@inner
def _branch(
    tree: Tree,
    terms: Terms,
    hs: Histories,
    values: Values,
    s: Search,
    node: int,
    above: int,
    cutoff: float,
) -> tuple[float, int]:
    """The least reduced cost below `cutoff` from a node off the baseline down, and the history
    there.
    """
    top = t = tree.year[node]
    entering = True
    while True:
        frame = s.frames[t]
        if entering:
            entering = False
            first = hs.child_start[above]
            frame[NODE], frame[FIRST], frame[COUNT] = node, first, hs.child_start[above + 1] - first
            frame[CURRENT], frame[WINNER], s.best[t] = -1, -1, cutoff
            fill_reduced_costs(tree, terms, hs, values, node, above, s.reduced_costs[t])
            for i in range(frame[COUNT]):
                option, announced = hs.option[first + i], s.announced[t]
                s.reduced_costs[t, i] += departure(tree, terms.change_size, node, option, announced)
        if frame[CURRENT] < 0:
            pick, least = -1, s.best[t]
            for i in range(frame[COUNT]):
                if s.reduced_costs[t, i] < least:
                    pick, least = i, s.reduced_costs[t, i]
            if pick < 0:
                found = s.best[t] if frame[WINNER] >= 0 else np.inf
                if t == top:
                    return found, frame[WINNER]
                t -= 1
                s.so_far[t] += found
                if s.so_far[t] >= s.best[t]:
                    s.frames[t, CURRENT] = -1
                continue
            frame[CURRENT], frame[NEXT_CHILD] = frame[FIRST] + pick, tree.child_start[frame[NODE]]
            s.so_far[t], s.reduced_costs[t, pick] = least, np.inf
        if frame[NEXT_CHILD] < tree.child_start[frame[NODE] + 1]:
            node, above = tree.children[frame[NEXT_CHILD]], frame[CURRENT]
            frame[NEXT_CHILD] += 1
            cutoff, entering = s.best[t] - s.so_far[t], True
            t += 1
        else:
            s.best[t], frame[WINNER], frame[CURRENT] = s.so_far[t], frame[CURRENT], -1


@inline
def announce(hs: Histories, s: Search, leaf: int) -> None:
    """Make the sequence that ends in `leaf` the baseline."""
    for t in range(len(s.announced) - 1, -1, -1):
        s.path[t], s.announced[t] = leaf, hs.option[leaf]
        leaf = hs.parent[leaf]


@inner
def reduced_cost_of(
    tree: Tree, terms: Terms, hs: Histories, values: Values, s: Search, leaf: int, cutoff: float
) -> float:
    """The least reduced cost of a policy with this baseline; `cutoff` or more if it is not below
    that.
    """
    announce(hs, s, leaf)
    total = 0.0
    for t in range(len(s.announced)):
        above = s.path[t - 1] if t else 0
        fill_reduced_costs(tree, terms, hs, values, tree.year_start[t], above, s.reduced_costs[0])
        total += s.reduced_costs[0, s.path[t] - hs.child_start[above]]
    for t in range(len(s.announced)):
        above = s.path[t - 1] if t else 0
        begin = tree.child_start[tree.year_start[t - 1]] if t else 0
        end = tree.child_start[tree.year_start[t - 1] + 1] if t else tree.first_year_nodes
        for place in range(begin + 1, end):
            if total >= cutoff:
                return np.inf
            node = tree.children[place]
            total += _branch(tree, terms, hs, values, s, node, above, cutoff - total)[0]
    return total


@inner
def rank_baselines(
    tree: Tree, terms: Terms, hs: Histories, values: Values, s: Search, cutoff: float
) -> None:
    """Set `s.along` to a least reduced cost of any policy below `cutoff` with each history as
    baseline.

    It counts the baseline's nodes, and those where one change alone would pass the cutoff.
    """
    s.along[0], reduced_costs = 0.0, s.reduced_costs[0]
    least = np.inf if len(terms.change_size) else 1.0
    for sizes in terms.change_size:
        for size in sizes:
            least = min(least, size)
    for t in range(len(s.announced)):
        for above in range(hs.year_start[t - 1] if t else 0, hs.year_start[t]):
            out = s.along[hs.child_start[above] : hs.child_start[above + 1]]
            for i in range(len(out)):
                out[i] = s.along[above]
            if s.along[above] > cutoff:
                continue
            for node in range(tree.year_start[t], tree.year_start[t + 1]):
                if node == tree.year_start[t] or tree.path_change_charge[node] * least > cutoff:
                    fill_reduced_costs(tree, terms, hs, values, node, above, reduced_costs)
                    for i in range(len(out)):
                        out[i] += reduced_costs[i]


@inner
def _freest_baseline(tree: Tree, terms: Terms, hs: Histories, values: Values, s: Search) -> int:
    """The best baseline were changes free."""
    h = whole(0)
    for t in range(len(s.announced)):
        fill_reduced_costs(tree, terms, hs, values, tree.year_start[t], h, s.reduced_costs[t])
        pick = 0
        while s.reduced_costs[t, pick] > 0.0:
            pick += 1
        h = hs.child_start[h] + pick
    return h


@inner
def _steadiest_baseline(tree: Tree, terms: Terms, hs: Histories, s: Search) -> int:
    """The best sequence to follow in every scenario alike: a strong first rival."""
    s.along[0] = 0.0
    years = len(s.announced)
    for t in range(years):
        cap = np.inf
        for m in range(hs.measures.shape[1]):
            s.summed_duals[m] = 0.0
            for node in range(tree.year_start[t], tree.year_start[t + 1]):
                s.summed_duals[m] += terms.duals[m, node]
                cap = min(cap, tree.spend_cap[node])
        for h in range(hs.year_start[t], hs.year_start[t + 1]):
            total = s.along[hs.parent[h]] if hs.measures[h, SPEND] <= cap else np.inf
            for m in range(hs.measures.shape[1]):
                total += s.summed_duals[m] * hs.measures[h, m]
            s.along[h] = total
    best = hs.year_start[years - 1]
    for h in range(best, hs.year_start[years]):
        if s.along[h] < s.along[best]:
            best = h
    return best


@inner
def best_policy(
    tree: Tree, terms: Terms, hs: Histories, values: Values, s: Search
) -> tuple[float, float]:
    """Set `s.chosen`. Returns the least charge were changes free, and the policy's reduced cost.

    The first is infinite, and nothing is chosen, where the section has no valid policy.
    """
    free = fill_values(tree, terms, hs, values, s.announced[:0])
    if free == np.inf:
        return free, 0.0
    years = len(s.announced)
    winner = _freest_baseline(tree, terms, hs, values, s)
    best = reduced_cost_of(tree, terms, hs, values, s, winner, np.inf)
    if best > 0.0:
        first, challenger = winner, _steadiest_baseline(tree, terms, hs, s)
        reduced_cost = (
            reduced_cost_of(tree, terms, hs, values, s, challenger, best)
            if challenger != first
            else best
        )
        if reduced_cost < best:
            winner, best = challenger, reduced_cost
        rank_baselines(tree, terms, hs, values, s, best)
        for leaf in range(hs.year_start[years - 1], hs.year_start[years]):
            if s.along[leaf] < best and leaf != first and leaf != challenger and not terms.stop[0]:
                reduced_cost = reduced_cost_of(tree, terms, hs, values, s, leaf, best)
                if reduced_cost < best:
                    winner, best = leaf, reduced_cost
    if best == np.inf:  # Each baseline lacks a work that some scenario needs announced.
        return best, 0.0
    announce(hs, s, winner)
    for node in range(len(tree.year)):
        t, above = tree.year[node], s.chosen[tree.parent[node]] if tree.year[node] else 0
        if node == tree.year_start[t]:
            s.chosen[node] = s.path[t]
        else:
            s.chosen[node] = _branch(tree, terms, hs, values, s, node, above, np.inf)[1]
    return free, best


@inline
def change_cost_of(tree: Tree, sizes: Floats, policy: Ints) -> float:
    """The objective's charge for the changes in a policy, given as an option for each node."""
    total = 0.0
    for node in range(len(tree.year)):
        total += departure(
            tree, sizes, node, policy[node], policy[tree.year_start[tree.year[node]]]
        )
    return total
