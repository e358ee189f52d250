"""The scratch memory of one thread."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats

from .bundles import bundle
from .histories import Histories, new_histories
from .packing import Roads, Tree
from .policy import Search, new_search
from .values import Values, new_values
from .year import Moves, new_moves, new_states


@bundle
class Workspace(NamedTuple):
    moves: Moves
    histories: Histories
    values: Values
    search: Search
    node_states: Floats  # (node, column)
    node_measures: Floats  # (node, measure)
    least: Floats  # (measure, node)
    most: Floats


def new_workspace(roads: Roads, tree: Tree, most_by_year: list[int]) -> Workspace:
    """`most_by_year` is the most histories that one section can have in each year."""
    histories = new_histories(roads, most_by_year)
    nodes, measures = len(tree.year), histories.measures.shape[1]
    return Workspace(
        new_moves(roads),
        histories,
        new_values(tree, most_by_year),
        new_search(tree, histories),
        new_states(roads, nodes),
        np.zeros((nodes, measures)),
        np.zeros((measures, nodes)),
        np.zeros((measures, nodes)),
    )
