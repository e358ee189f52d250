"""Passes over many sections: price them, measure or refit their policies, or list their arcs.

All are one kernel, so that the search which they share is compiled once.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Flags, Floats, Ints

from .arcs import Arcs, list_arcs
from .batches import Batch
from .bundles import bundle
from .compiling import inner, kernel, whole
from .histories import list_histories
from .packing import Roads, Tree
from .policy import best_policy, change_cost_of
from .values import Terms, charge
from .workspace import Workspace
from .year import accumulate, advance, copy_first_state, expand

# The kinds of pass. `FILL` gives each section in turn its best policy, with a penalty on breaking
# the limits, and `REPAIR` does the same until none is broken.
PRICE, MEASURE, FILL, REPAIR, LIST_HISTORIES, LIST_ARCS = range(6)


@bundle
class Limits(NamedTuple):
    """The linking constraints that limit one measure at one node."""

    node: Ints
    measure: Ints
    sign: Floats  # 1 for a maximum, -1 for a minimum
    covers: Flags  # (zone, row)
    slack: Floats  # negative while the row is broken; kept up to date
    penalty: Floats  # (measure, node)


_WHOLE = np.empty(0, dtype=np.int64)
NO_LIMITS = Limits(
    _WHOLE, _WHOLE, np.empty(0), np.empty((0, 0), dtype=bool), np.empty(0), np.empty((0, 0))
)
NO_ARCS = Arcs(np.empty((0, 0), dtype=np.int32), np.empty(0), np.empty((0, 0)))


@bundle
class Pass(NamedTuple):
    kind: int
    duals: Floats = np.empty((0, 0, 0))  # (zone, measure, node)
    limits: Limits = NO_LIMITS
    arcs: Arcs = NO_ARCS
    reach: float = 0.0  # the greatest reduced cost of an arc to list


@kernel
def pass_over(
    roads: Roads, tree: Tree, shortlists: Ints, job: Pass, batch: Batch, work: Workspace
) -> int:
    """Returns the number of arcs listed, which is -1 if they are too many."""
    hs, limits, count = work.histories, job.limits, whole(0)
    refitting = job.kind == FILL or job.kind == REPAIR
    for i in range(len(batch.sections)):
        if batch.stop[0] or count < 0 or (job.kind == REPAIR and _all_kept(limits)):
            break
        n, zone, policy = batch.sections[i], batch.zone[i], batch.policy[i]
        valid = (refitting or job.kind == MEASURE) and _follow(roads, tree, n, policy, work)
        if job.kind != MEASURE:
            list_histories(roads, n, shortlists, work.moves, hs)
            if job.kind == LIST_HISTORIES:
                continue
            banned = batch.bans[batch.ban[i]] if batch.ban[i] >= 0 else batch.bans[0][:0]
            duals, sizes, now = job.duals[zone], tree.change_size[n], np.inf
            terms = Terms(
                duals, banned, sizes, refitting, work.least, work.most, limits.penalty, batch.stop
            )
            if refitting:
                _set_window(limits, zone, work)
                now = change_cost_of(tree, sizes, policy)
                for node in range(len(tree.year)):
                    now += charge(tree, terms, node, work.node_measures, node)
            free, reduced_cost = best_policy(tree, terms, hs, work.values, work.search)
            if job.kind == LIST_ARCS:
                count = list_arcs(
                    tree, terms, work, n, free, reduced_cost, job.reach, job.arcs, count
                )
                continue
            valid = free + reduced_cost + 1e-12 * abs(free + reduced_cost) < now
            if valid:
                _take_chosen(limits, zone, work, policy)
        if not refitting:
            _add_to_totals(tree, batch, i, valid, work)
    return count


@inner
def _follow(roads: Roads, tree: Tree, n: int, policy: Ints, work: Workspace) -> bool:
    """Set `work.node_measures` for a policy. False if it takes an option that is barred."""
    first = work.histories.states[0]
    copy_first_state(roads, n, first)
    for node in range(len(tree.year)):
        t, option, parent = tree.year[node], whole(policy[node]), tree.parent[node]
        state = work.node_states[parent] if t else first
        expand(roads, n, t, state, option, work.moves)
        if not work.moves.open[option]:
            return False
        advance(roads, n, t, state, work.moves, option, work.node_states[node])
        accumulate(roads, work.moves, option, t, work.node_measures, parent, node)
    return True


@inner
def _all_kept(limits: Limits) -> bool:
    broken = False
    for row in range(len(limits.slack)):
        broken |= limits.slack[row] < 0.0
    return not broken


@inner
def _set_window(limits: Limits, zone: int, work: Workspace) -> None:
    """Note what the section just followed may use, with every other section left as it is."""
    for m in range(work.least.shape[0]):
        for node in range(work.least.shape[1]):
            work.least[m, node], work.most[m, node] = -np.inf, np.inf
    for row in range(len(limits.node)):
        if limits.covers[zone, row]:
            node, m = limits.node[row], limits.measure[row]
            edge = work.node_measures[node, m] + limits.sign[row] * limits.slack[row]
            if limits.sign[row] > 0:
                work.most[m, node] = min(work.most[m, node], edge)
            else:
                work.least[m, node] = max(work.least[m, node], edge)


@inner
def _take_chosen(limits: Limits, zone: int, work: Workspace, policy: Ints) -> None:
    """Replace a policy and its `work.node_measures` by the best, and keep the slack up to date."""
    hs, chosen = work.histories, work.search.chosen
    for row in range(len(limits.node)):
        if limits.covers[zone, row]:
            node, m = limits.node[row], limits.measure[row]
            added = hs.measures[chosen[node], m] - work.node_measures[node, m]
            limits.slack[row] -= limits.sign[row] * added
    for node in range(len(policy)):
        policy[node] = hs.option[chosen[node]]
        for m in range(hs.measures.shape[1]):
            work.node_measures[node, m] = hs.measures[chosen[node], m]


@inner
def _add_to_totals(tree: Tree, batch: Batch, i: int, valid: bool, work: Workspace) -> None:
    group, sizes = batch.group[i], tree.change_size[batch.sections[i]]
    batch.change_cost[group] += change_cost_of(tree, sizes, batch.policy[i]) if valid else np.inf
    for node in range(len(tree.year) if valid else 0):
        for m in range(work.node_measures.shape[1]):
            batch.measures[group, node, m] += work.node_measures[node, m]
