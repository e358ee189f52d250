"""Dynamic programming over tree node and history, at given duals."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Flags, Floats, Ints

from .bundles import bundle
from .compiling import inline, inner
from .histories import Histories
from .packing import COST, SPEND, Tree
from .vectors import DOUBLES, Vector, load, store

# Falling short of a minimum is charged more than passing a maximum, so that a repair meets
# minimums first and leaves other sections to make room for them.
SHORTFALL = 1.5


class Terms(NamedTuple):
    """What one section is charged. Arrays are (measure, node)."""

    duals: Floats
    banned: Flags  # (node, option), or empty
    change_size: Floats  # (year, treatment), or empty where every size is 1
    limited: bool  # whether the three arrays below apply
    least: Floats
    most: Floats
    penalty: Floats  # for each unit outside `least` to `most`
    stop: Flags  # as in `Batch`


@bundle
class Values(NamedTuple):
    ahead: Floats  # the least charge for all that lies below each node and history
    offset: Ints  # (year,): see `slot`
    best: Floats  # scratch, one for each node of a year


def new_values(tree: Tree, most_by_year: list[int]) -> Values:
    widths = np.diff(tree.year_start)
    size = int(np.dot(widths[:-1], most_by_year[:-1]))
    scratch = np.zeros(widths.max() + 16)
    return Values(np.zeros(size + 16), np.zeros(len(widths), dtype=np.int64), scratch)


@inline
def slot(tree: Tree, values: Values, t: int, h: int, node: int) -> int:
    """Where a table over nodes and histories keeps history h at a node of year t."""
    return values.offset[t] + h * (tree.year_start[t + 1] - tree.year_start[t]) + node


@inline
def charge(tree: Tree, terms: Terms, node: int, measures: Floats, row: int) -> float:
    """The charge for one row of measures at one node, without the change cost."""
    if measures[row, SPEND] > tree.spend_cap[node]:
        return np.inf
    total = 0.0
    for m in range(measures.shape[1]):
        total += terms.duals[m, node] * measures[row, m]
    if terms.limited:
        for m in range(SPEND, measures.shape[1]):
            if measures[row, m] > terms.most[m, node]:
                total += terms.penalty[m, node] * (measures[row, m] - terms.most[m, node])
            if measures[row, m] < terms.least[m, node]:
                total += (
                    SHORTFALL * terms.penalty[m, node] * (terms.least[m, node] - measures[row, m])
                )
    return total


@inline
def worth(
    tree: Tree, terms: Terms, histories: Histories, values: Values, t: int, h: int, node: int
) -> float:
    """The charge for history h at a node of year t, and the least for all below it."""
    if len(terms.banned) and terms.banned[node, histories.option[h]]:
        return np.inf
    own = charge(tree, terms, node, histories.measures, h)
    if t == len(values.offset) - 1:
        return own
    return own + values.ahead[slot(tree, values, t, h, node)]


@inline
def departure(tree: Tree, sizes: Floats, node: int, option: int, announced: int) -> float:
    """The change cost (eq. 30) of an option. The baseline's node must take the announced one."""
    if option != announced and node == tree.year_start[tree.year[node]]:
        return np.inf
    return change_at(tree, sizes, tree.year[node], tree.change_charge[node], option, announced)


@inline
def change_at(tree: Tree, sizes: Floats, t: int, charge: float, option: int, other: int) -> float:
    """The cost of taking one option where the `other` is announced, at this charge."""
    size = tree.changes[option, other]
    if size == 0.0 or size == np.inf:
        return size
    if len(sizes):
        size = 0.0
        for place in range(tree.members.shape[1] - 1):
            added, dropped = tree.members[option, place], tree.members[other, place]
            if added >= 0 and not tree.includes[other, added]:
                size += sizes[t, added]
            if dropped >= 0 and not tree.includes[option, dropped]:
                size += sizes[t, dropped]
    return charge * size


@inner
def fill_values(
    tree: Tree, terms: Terms, histories: Histories, values: Values, announced: Ints
) -> float:
    """Fill `values.ahead`, last year first, and return the least charge of a whole policy.

    With no `announced` options the change cost is left out, which gives lower bounds.
    """
    years, used = len(values.offset), 0
    for t in range(years):
        width = tree.year_start[t + 1] - tree.year_start[t]
        values.offset[t] = used - histories.year_start[t] * width - tree.year_start[t]
        used += (histories.year_start[t + 1] - histories.year_start[t]) * width
    simple = not terms.limited and len(announced) == 0 and len(terms.banned) == 0
    total = 0.0
    for t in range(years - 1, -1, -1):
        first, last = tree.year_start[t], tree.year_start[t + 1]
        best, width, least_cap = values.best, last - first, np.inf
        for node in range(first, last):
            least_cap = min(least_cap, tree.spend_cap[node])
        for above in range(histories.year_start[t - 1] if t else 0, histories.year_start[t]):
            for j in range(0, width, DOUBLES):
                store(best, j, np.inf)
            for h in range(histories.child_start[above], histories.child_start[above + 1]):
                at_once = simple and histories.measures[h, SPEND] <= least_cap
                together = width - width % DOUBLES if at_once else 0
                for j in range(0, together, DOUBLES):
                    found = _worth_at_nodes(tree, terms, histories, values, t, h, first + j)
                    store(best, j, min(load(best, j), found))
                for node in range(first + together, last):
                    value = worth(tree, terms, histories, values, t, h, node)
                    if len(announced):
                        option = histories.option[h]
                        value += departure(tree, terms.change_size, node, option, announced[t])
                    best[node - first] = min(best[node - first], value)
            if t == 0:
                for j in range(width):
                    total += best[j]
                continue
            row = slot(tree, values, t - 1, above, 0)
            for node in range(tree.year_start[t - 1], first):
                values.ahead[row + node] = 0.0
            for node in range(first, last):
                values.ahead[row + tree.parent[node]] += best[node - first]
    return total


@inline
def _worth_at_nodes(
    tree: Tree, terms: Terms, histories: Histories, values: Values, t: int, h: int, node: int
) -> Vector:
    """The `worth` of h at four nodes side by side, where no limit, ban or budget bears on it."""
    own = load(terms.duals, (COST, node)) * histories.measures[h, COST]
    for m in range(SPEND, histories.measures.shape[1]):
        own = own + load(terms.duals, (m, node)) * histories.measures[h, m]
    if t == len(values.offset) - 1:
        return own
    return own + load(values.ahead, slot(tree, values, t, h, node))
