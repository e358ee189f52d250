"""Searches the core of a few sections exhaustively."""

from concurrent.futures import wait
from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import Floats, Ints, ScenarioTree

from ..kernels.arcs import BASELINE, HISTORY, NODE, OPTION, PARENT, SECTION, Arcs
from ..kernels.joint import FOUND, STEPS_LEFT, STOP, Stack, Stages, search_jointly
from ..kernels.packing import CHOICE
from .linking import LinkingConstraints
from .pricing import Pricer

QUICK_STEPS = 3_000_000  # A search this short need not be watched for Ctrl-C.


@dataclass(frozen=True, eq=False)
class Finding:
    policy: Ints | None
    """(section searched, node): the best found below the cutoff."""
    least_reduced_cost: float | None
    """Nothing in the core has a smaller reduced cost. None if the search was cut short."""
    steps: int


class JointSearch:
    """A core laid out for `search_jointly`, to search any of its sections together."""

    def __init__(self, pricer: Pricer, duals: Floats, arcs: Arcs) -> None:
        self._pricer, linking = pricer, pricer.linking
        problem = linking.problem
        self._node, end, self._sibling = _search_order(problem.tree)
        self._size = problem.cost[:, 0].sum(axis=1)
        sibling = self._sibling[np.argsort(self._node)]
        arc, run, reduced_cost = _items(problem.tree, problem.n_sections, arcs, sibling)
        self._option = arcs.keys[arc, OPTION].astype(CHOICE)
        row_of = _constraints_by_node(linking)
        row = row_of[arcs.keys[arc, NODE]]
        counts = (row >= 0) & linking.covers[linking.zone[arcs.keys[arc, SECTION]][:, None], row]
        use = counts * linking.sign[row] * arcs.measures[arc[:, None], linking.measure[row]]
        self._row = row_of[self._node]
        dual = np.where(self._row >= 0, duals[self._row], 0.0)
        step = dual[:, :1] + 0.5 * linking.weight[self._node, None]
        perturbation = np.c_[dual[:, :1] * [-1, -0.6, -0.3, -0.1], step * [0.08, 0.25, 0.6, 1.5]]
        self._stages = Stages(end, dual, dual, perturbation, end, run, reduced_cost, use)

    def search(self, sections: Ints, room: Floats, cutoff: float, steps: int) -> Finding:
        """Find the sections' least reduced cost below `cutoff`, within the hard constraints'
        `room`.
        """
        by_size = np.argsort(-self._size[sections], kind="stable")
        stages = self._stages._replace(
            limit=np.where(self._row >= 0, room[self._row], 0.0),
            roots=len(self._option) + sections[by_size],
        )
        stack = _new_stack(stages, self._sibling, 2 * len(self._pricer.roads.discount) + 1, steps)
        if steps <= QUICK_STEPS:
            complete = search_jointly(stages, stack, cutoff)
        else:
            running = self._pricer.executor.submit(search_jointly, stages, stack, cutoff)
            try:
                while wait([running], timeout=0.05).not_done and not self._pricer.deadline.over():
                    pass
            finally:
                stack.control[STOP] = 1
            complete = running.result()
        policy = None
        if stack.frames[0, FOUND]:
            policy = np.empty((len(sections), len(self._node)), dtype=CHOICE)
            policy[by_size[None], self._node[:, None]] = self._option[stack.kept[0]]
        least = float(stack.best[0]) if complete else None
        return Finding(policy, least, steps - int(stack.control[STEPS_LEFT]))


def _search_order(tree: ScenarioTree) -> tuple[Ints, Ints, Ints]:
    """Each stage's node, `Stages.end`, and its position among its parent's children."""
    baseline = tree.node[0]
    on_baseline = tree.node_baseline == np.arange(tree.n_nodes)
    parent = tree.node_parent.copy()
    parent[~on_baseline & ((parent < 0) | on_baseline[parent])] = baseline[-1]
    node: list[int] = []
    end, sibling = np.zeros(tree.n_nodes, dtype=np.int64), np.zeros(tree.n_nodes, dtype=np.int64)

    def visit(here: int, position: int) -> None:
        stage = len(node)
        node.append(here)
        children = np.flatnonzero(parent == here)
        # Short and likely branches first: they are the quickest to rule a choice out.
        order = np.lexsort((-tree.node_probability[children], -tree.node_year[children]))
        for place, child in enumerate(children[order]):
            visit(child, place)
        end[stage], sibling[stage] = len(node), position

    visit(baseline[0], 0)
    return np.array(node), end, sibling


def _items(
    tree: ScenarioTree, sections: int, arcs: Arcs, sibling: Ints
) -> tuple[Ints, Ints, Floats]:
    """Each item's arc, `Stages.run` and `Stages.reduced_cost`.

    One root for each section follows them.

    The baseline is not yet known while its own stages are searched, so there the arcs of one
    history are one item, at their least reduced cost.
    """
    keys, reduced = arcs.keys.astype(np.int64), arcs.reduced_cost
    node, section, above = keys[:, NODE], keys[:, SECTION], keys[:, PARENT]
    on_baseline = tree.node_baseline[node] == node
    span = keys[:, [BASELINE, HISTORY]].max() + 1
    shared = np.flatnonzero(on_baseline)
    shared = shared[np.argsort(reduced[shared], kind="stable")]
    names, first, same = np.unique(
        section[shared] * span + keys[shared, HISTORY], return_index=True, return_inverse=True
    )
    stands_for = np.arange(len(keys))
    stands_for[shared] = shared[first][same]
    parent = np.where(above >= 0, stands_for[above], len(keys) + section)
    forks = ~on_baseline & ((above < 0) | on_baseline[above])
    parent[forks] = shared[first][
        np.searchsorted(names, (section * span + keys[:, BASELINE])[forks])
    ]
    reduced_cost = np.maximum(0.0, reduced - np.r_[reduced, np.zeros(sections)][parent])
    arc = np.flatnonzero(stands_for == np.arange(len(keys)))
    width = sibling.max() + 2
    slot = parent * width + sibling[node]
    arc = arc[np.lexsort((reduced_cost[arc], slot[arc]))]
    owners = np.r_[arc, len(keys) + np.arange(sections)]
    starts = np.r_[0, np.cumsum(np.bincount(slot[arc], minlength=(len(keys) + sections) * width))]
    return arc, starts[:-1].reshape(-1, width)[owners], reduced_cost[arc]


def _constraints_by_node(linking: LinkingConstraints) -> Ints:
    """(node, place): the hard linking constraints at each node, its budget first, then -1."""
    table = np.full((linking.problem.tree.n_nodes, np.bincount(linking.node).max()), -1)
    for node, places in enumerate(table):
        here = np.flatnonzero(linking.node == node)
        places[: len(here)] = here
    return table


def _new_stack(stages: Stages, sibling: Ints, depth: int, steps: int) -> Stack:
    places, (count, rows) = len(stages.roots), stages.limit.shape

    def whole(*shape: int) -> Ints:
        return np.zeros((depth, *shape), dtype=np.int64)

    def real(*shape: int) -> Floats:
        return np.zeros((depth, *shape))

    return Stack(
        frames=whole(4),
        best=real(),
        so_far=real(),
        sibling=sibling,
        begin=whole(places),
        end=whole(places),
        item=whole(places),
        reduced_cost=real(places + 1),
        left=real(places + 1, rows),
        least_use=real(places + 1, rows),
        least_perturbed=real(places + 1, stages.perturbation.shape[1]),
        trial=whole(count, places),
        kept=whole(count, places),
        control=np.array([steps, 0]),
    )
