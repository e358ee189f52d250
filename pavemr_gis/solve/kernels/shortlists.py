"""Keeps a short list of promising sequences for each section, renewed by beam search."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Flags, Floats, Ints

from .batches import Batch
from .beam import Beam, Route, search_beam, take_best
from .bundles import bundle
from .compiling import inner, kernel
from .packing import Roads, Tree
from .values import change_at


@bundle
class Routes(NamedTuple):
    """Runs of years through the tree, to search along. Arrays are (route, year)."""

    duals: Floats  # (zone, route, year, measure)
    spend_cap: Floats
    change_charge: Floats  # for departing from the section's present baseline; negative on it
    node: Ints
    fixed: Flags  # the section's present policy stands at this node
    take: Ints  # (route,): how many of the best sequences to list


@bundle
class Shortlists(NamedTuple):
    sequences: Ints  # (section, place, year), sorted; repeats fill unused places
    stamps: Ints  # (section, place): when it was last wanted; the oldest makes way


@inner
def _insert(sequences: Ints, stamps: Ints, sequence: Ints, stamp: int) -> None:
    places, years = sequences.shape
    before, oldest = 0, 0
    for place in range(places):
        t = 0
        while t < years and sequences[place, t] == sequence[t]:
            t += 1
        if t == years:
            stamps[place] = max(stamps[place], stamp)
            return
        before += sequences[place, t] < sequence[t]
        if stamps[place] < stamps[oldest]:
            oldest = place
    target = before - 1 if oldest < before else before
    shift = 1 if oldest < target else -1
    for place in range(oldest, target, shift):
        stamps[place] = stamps[place + shift]
        for t in range(years):
            sequences[place, t] = sequences[place + shift, t]
    stamps[target] = stamp
    for t in range(years):
        sequences[target, t] = sequence[t]


@kernel
def renew_shortlists(
    roads: Roads,
    tree: Tree,
    scenario_nodes: Ints,
    routes: Routes,
    batch: Batch,
    lists: Shortlists,
    stamp: int,
    beam: Beam,
) -> None:
    """List the best sequences along each route, and keep those of the batch's present policies."""
    years, sequence, surcharge = len(roads.discount), beam.sequence, beam.surcharge
    for i in range(len(batch.sections)):
        if batch.stop[0]:
            return
        n, policy = batch.sections[i], batch.policy[i]
        sizes = tree.change_size[n]
        for nodes in scenario_nodes:
            for t in range(years):
                sequence[t] = policy[nodes[t]]
            _insert(lists.sequences[n], lists.stamps[n], sequence, stamp + 1)
        for r in range(len(routes.take)):
            for t in range(years):
                announced, charge = policy[tree.year_start[t]], routes.change_charge[r, t]
                for option in range(len(roads.members)):
                    surcharge[t, option] = (
                        change_at(tree, sizes, t, charge, option, announced) if charge >= 0 else 0.0
                    )
                    if routes.fixed[r, t] and option != policy[routes.node[r, t]]:
                        surcharge[t, option] = np.inf
            route = Route(routes.duals[batch.zone[i], r], routes.spend_cap[r], surcharge)
            count = search_beam(roads, n, route, beam)
            for _ in range(min(count, routes.take[r])):
                take_best(beam, count, sequence)
                _insert(lists.sequences[n], lists.stamps[n], sequence, stamp)


@kernel
def weigh_alternatives(
    roads: Roads, duals: Floats, spend_cap: Floats, batch: Batch, beam: Beam, out: Floats
) -> None:
    """(section, year, option): the priced cost of the policy's years so far, then that option.

    `batch.policy` has one option for each year. Later years are searched afresh.
    """
    years, surcharge = len(roads.discount), beam.surcharge
    for i in range(len(batch.sections)):
        n, route = batch.sections[i], Route(duals[batch.zone[i]], spend_cap, surcharge)
        for t in range(years):
            for option in range(len(roads.members)):
                surcharge[t, option] = 0.0
        for t in range(years):
            for option in range(len(roads.members)):
                surcharge[t, option] = np.inf
            for option in range(len(roads.members)):
                if out[n, t, option] == 0.0 and not batch.stop[0]:
                    surcharge[t, option] = 0.0
                    count = search_beam(roads, n, route, beam)
                    out[n, t, option] = take_best(beam, count, beam.sequence)
                    surcharge[t, option] = np.inf
            surcharge[t, batch.policy[i, t]] = 0.0
