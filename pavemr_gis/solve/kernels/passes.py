"""Passes over many sections: price them, measure their policies, or fit them into what is left."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Flags, Floats, Ints

from .compiling import inline, inner, kernel
from .histories import list_histories
from .packing import Roads, Tree
from .policy import best_policy, change_cost_of
from .values import Terms, charge
from .workspace import Workspace
from .year import accumulate, advance, copy_first_state, expand


class Batch(NamedTuple):
    """Sections, and where the results for each go."""

    sections: Ints
    zone: Ints  # which duals it pays
    group: Ints  # which totals it adds to
    ban: Ints  # its entry in `bans`, or -1
    bans: Flags  # (entry, node, option); never empty
    policy: Ints  # (place in the batch, node)
    measures: Floats  # (group, node, measure)
    change_cost: Floats  # (group,); infinite if a section of the group has no valid policy


class Limits(NamedTuple):
    """The linking constraints that limit one measure at one node."""

    node: Ints
    measure: Ints
    sign: Floats  # 1 for a maximum, -1 for a minimum
    covers: Flags  # (zone, row)
    slack: Floats  # negative while the row is broken; kept up to date
    penalty: Floats  # (measure, node)


@inline
def terms_for(
    tree: Tree, batch: Batch, i: int, duals: Floats, penalty: Floats, work: Workspace
) -> Terms:
    """The terms of the batch's section i. An empty `penalty` sets no limits."""
    banned = batch.bans[batch.ban[i]] if batch.ban[i] >= 0 else batch.bans[0][:0]
    sizes = tree.change_size[batch.sections[i]]
    return Terms(
        duals[batch.zone[i]], banned, sizes, len(penalty) > 0, work.least, work.most, penalty
    )


@inner
def _choose(
    roads: Roads, tree: Tree, n: int, terms: Terms, shortlists: Ints, work: Workspace
) -> float:
    list_histories(roads, n, shortlists, work.moves, work.histories)
    free, reduced_cost = best_policy(tree, terms, work.histories, work.values, work.search)
    return free + reduced_cost


@inner
def follow(roads: Roads, tree: Tree, n: int, policy: Ints, work: Workspace) -> bool:
    """Set `work.node_measures` for a policy. False if it takes an option that is barred."""
    first = work.histories.states[0]
    copy_first_state(roads, n, first)
    for node in range(len(tree.year)):
        t, option = tree.year[node], policy[node]
        state = work.node_states[tree.parent[node]] if t else first
        expand(roads, n, t, state, work.moves)
        if not work.moves.open[option]:
            return False
        advance(roads, n, t, state, work.moves, option, work.node_states[node])
        before = work.node_measures[tree.parent[node]]
        accumulate(roads, work.moves.measures[option], before, t, work.node_measures[node])
    return True


@kernel
def price_sections(
    roads: Roads, tree: Tree, duals: Floats, shortlists: Ints, batch: Batch, work: Workspace
) -> None:
    """Give each section its best policy at the (zone, measure, node) duals."""
    hs = work.histories
    for i in range(len(batch.sections)):
        group = batch.group[i]
        terms = terms_for(tree, batch, i, duals, work.most[:0], work)
        if _choose(roads, tree, batch.sections[i], terms, shortlists, work) == np.inf:
            batch.change_cost[group] = np.inf
            continue
        for node in range(len(tree.year)):
            h = work.search.chosen[node]
            batch.policy[i, node] = hs.option[h]
            for m in range(hs.measures.shape[1]):
                batch.measures[group, node, m] += hs.measures[h, m]
        batch.change_cost[group] += change_cost_of(
            tree, tree.change_size[batch.sections[i]], batch.policy[i]
        )


@kernel
def measure_sections(roads: Roads, tree: Tree, batch: Batch, work: Workspace) -> None:
    """Total the policies that the batch already holds."""
    for i in range(len(batch.sections)):
        group = batch.group[i]
        if not follow(roads, tree, batch.sections[i], batch.policy[i], work):
            batch.change_cost[group] = np.inf
            continue
        for node in range(len(tree.year)):
            for m in range(work.node_measures.shape[1]):
                batch.measures[group, node, m] += work.node_measures[node, m]
        batch.change_cost[group] += change_cost_of(
            tree, tree.change_size[batch.sections[i]], batch.policy[i]
        )


@inner
def _set_window(limits: Limits, zone: int, work: Workspace) -> None:
    """What the section just followed may use, with every other section left as it is."""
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


@kernel
def refit_sections(
    roads: Roads,
    tree: Tree,
    duals: Floats,
    shortlists: Ints,
    batch: Batch,
    limits: Limits,
    until_valid: bool,
    work: Workspace,
) -> None:
    """Give each section in turn its best policy, with a penalty on breaking the limits."""
    hs = work.histories
    for i in range(len(batch.sections)):
        if until_valid:
            broken = False
            for row in range(len(limits.slack)):
                broken |= limits.slack[row] < 0.0
            if not broken:
                return
        n, zone = batch.sections[i], batch.zone[i]
        follow(roads, tree, n, batch.policy[i], work)
        _set_window(limits, zone, work)
        terms = terms_for(tree, batch, i, duals, limits.penalty, work)
        now = change_cost_of(tree, tree.change_size[batch.sections[i]], batch.policy[i])
        for node in range(len(tree.year)):
            now += charge(tree, terms, node, work.node_measures[node])
        best = _choose(roads, tree, n, terms, shortlists, work)
        if not best + 1e-12 * abs(best) < now:
            continue
        for node in range(len(tree.year)):
            batch.policy[i, node] = hs.option[work.search.chosen[node]]
        for row in range(len(limits.node)):
            if limits.covers[zone, row]:
                node, m = limits.node[row], limits.measure[row]
                added = hs.measures[work.search.chosen[node], m] - work.node_measures[node, m]
                limits.slack[row] -= limits.sign[row] * added
