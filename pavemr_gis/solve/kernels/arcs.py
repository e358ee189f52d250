"""The choices that a good plan could still contain, by their reduced costs."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints

from .bundles import bundle
from .compiling import inner
from .packing import Tree
from .policy import announce, rank_baselines, reduced_cost_of
from .values import Terms, departure, fill_values, worth
from .workspace import Workspace

# The columns of `Arcs.keys`. Baselines and histories are numbered within their section;
# the parent is an arc, or -1 in the first year.
SECTION, BASELINE, NODE, HISTORY, PARENT, OPTION = range(6)


@bundle
class Arcs(NamedTuple):
    """One for each history that a section may have at a node, given its baseline."""

    keys: Ints  # (arc, column)
    reduced_cost: Floats  # the least that any policy through it adds to the dual bound
    measures: Floats  # (arc, measure)


@inner
def _add_arcs(
    tree: Tree,
    terms: Terms,
    work: Workspace,
    n: int,
    leaf: int,
    extra: float,
    reach: float,
    arcs: Arcs,
    count: int,
) -> int:
    """Add the arcs of one baseline, parents first. Its best policy's reduced cost is `extra`."""
    hs, values, announced = work.histories, work.values, work.search.announced
    cursor = count - 1  # The arc whose children are added next; this one stands for the start.
    at_start = True
    while cursor < count:
        above = 0 if at_start else arcs.keys[cursor, HISTORY]
        before = extra if at_start else arcs.reduced_cost[cursor]
        begin = 0 if at_start else tree.child_start[arcs.keys[cursor, NODE]]
        end = tree.first_year_nodes if at_start else tree.child_start[arcs.keys[cursor, NODE] + 1]
        for place in range(begin, end):
            node = tree.children[place]
            t, first, least = tree.year[node], hs.child_start[above], np.inf
            reduced_costs = work.search.reduced_costs[0, : hs.child_start[above + 1] - first]
            for i in range(len(reduced_costs)):
                reduced_costs[i] = worth(tree, terms, hs, values, t, first + i, node)
                reduced_costs[i] += departure(
                    tree, terms.change_size, node, hs.option[first + i], announced[t]
                )
                least = min(least, reduced_costs[i])
            for i in range(len(reduced_costs)):
                reduced = before + (reduced_costs[i] - least)
                if reduced > reach or reduced == np.inf:
                    continue
                if count == len(arcs.keys):
                    return -1
                key = arcs.keys[count]
                key[SECTION], key[BASELINE], key[NODE] = n, leaf, node
                key[HISTORY], key[OPTION] = first + i, hs.option[first + i]
                key[PARENT], arcs.reduced_cost[count] = -1 if at_start else cursor, reduced
                for m in range(hs.measures.shape[1]):
                    arcs.measures[count, m] = hs.measures[first + i, m]
                count += 1
        cursor += 1
        at_start = False
    return count


@inner
def list_arcs(
    tree: Tree,
    terms: Terms,
    work: Workspace,
    n: int,
    free: float,
    reduced_cost: float,
    reach: float,
    arcs: Arcs,
    count: int,
) -> int:
    """Add each arc of a section whose reduced cost is at most `reach`, after `best_policy`.

    Returns the new number of arcs; -1 if they are too many.
    """
    hs, values, s = work.histories, work.values, work.search
    leaves = range(hs.year_start[len(s.announced) - 1], hs.year_start[len(s.announced)])
    cutoff = reduced_cost + reach + 1e-12 * (abs(free) + reduced_cost) + 1e-300
    rank_baselines(tree, terms, hs, values, s, cutoff)
    for leaf in leaves:
        if s.along[leaf] < cutoff and not terms.stop[0]:
            s.along[leaf] = reduced_cost_of(tree, terms, hs, values, s, leaf, cutoff)
    for leaf in leaves:
        if s.along[leaf] < cutoff and count >= 0 and not terms.stop[0]:
            announce(hs, s, leaf)
            fill_values(tree, terms, hs, values, s.announced)
            extra = min(reach, max(0.0, s.along[leaf] - reduced_cost))
            count = _add_arcs(tree, terms, work, n, leaf, extra, reach, arcs, count)
    return count
