"""Good treatment sequences for a long horizon, by beam search. They prove nothing."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS

from .bundles import bundle
from .compiling import inner, whole
from .cost_to_go import (
    MARKUP,
    cell_of,
    continuation,
    estimate_cost_to_go,
    wear_ahead,
    worth_of_condition,
)
from .packing import COST, COVER, SPEND, Roads
from .vectors import DOUBLES, load, store, total
from .year import EVERY_OPTION, Moves, advance, copy_first_state, expand, new_moves, new_states


class Route(NamedTuple):
    """The terms along one run of years."""

    duals: Floats  # (year, measure)
    spend_cap: Floats  # (year,)
    surcharge: Floats  # (year, option): a change cost, or infinity to rule the option out


@bundle
class Beam(NamedTuple):
    moves: Moves
    markup: float
    cost_to_go: Floats
    states: Floats  # (year's parity, place, column); the last place is scratch
    cost: Floats  # (year's parity, place)
    estimate: Floats  # (place,): cost so far and estimated cost ahead
    cell: Ints  # (place,)
    parent: Ints  # (year, place)
    option: Ints  # (year, place)
    surcharge: Floats  # scratch for a `Route`
    sequence: Ints  # scratch for `take_best`


def new_beam(roads: Roads, width: int, markup: float = MARKUP) -> Beam:
    years = len(roads.discount)
    return Beam(
        new_moves(roads),
        markup,
        np.zeros((years, N_INDICATORS)),
        new_states(roads, 2, width + 1),
        np.zeros((2, width)),
        np.zeros(width),
        np.zeros(width, dtype=np.int64),
        np.zeros((years, width), dtype=np.int64),
        np.zeros((years, width), dtype=np.int64),
        np.zeros((years, len(roads.members))),
        np.zeros(years, dtype=np.int64),
    )


@inner
def search_beam(roads: Roads, n: int, route: Route, beam: Beam) -> int:
    """Returns how many sequences were found; `beam.estimate` then holds their priced costs."""
    years, width, moves, cost_to_go = (
        len(roads.discount),
        len(beam.estimate),
        beam.moves,
        beam.cost_to_go,
    )
    estimate_cost_to_go(roads, n, route.duals, beam.markup, cost_to_go)
    copy_first_state(roads, n, beam.states[1, 0])
    columns = (roads.first_member[n + 1] - roads.first_member[n]) * roads.columns
    beam.cost[1, 0], count = 0.0, 1
    for t in range(years):
        now, last = t % 2, t == years - 1
        after, parents, count, worst = beam.states[now, width], count, 0, 0
        # States this close are taken for one, so that the beam does not fill with near copies.
        size = 0.008 * worth_of_condition(cost_to_go, t)
        for parent in range(parents):
            state = beam.states[1 - now, parent]
            expand(roads, n, t, state, whole(EVERY_OPTION), moves)
            for option in range(len(roads.members)):
                if not moves.open[option] or moves.measures[option, SPEND] > route.spend_cap[t]:
                    continue
                cost = beam.cost[1 - now, parent] + route.surcharge[t, option]
                for m in range(route.duals.shape[1]):
                    cost += route.duals[t, m] * moves.measures[option, m]
                condition = load(moves.condition, option)
                distress = load(cost_to_go, t) * (1.0 - condition)
                cover, estimate, wear = roads.next_cover[int(state[COVER]), option], cost, 0.0
                if not last and len(roads.end_table):
                    estimate += route.duals[t, COST] * continuation(roads, n, t, cover, condition)
                    estimate += 0.1 * (beam.markup - MARKUP) * total(distress)
                elif not last:
                    estimate += total(distress)
                if estimate >= (beam.estimate[worst] if count == width else np.inf):
                    continue
                advance(roads, n, t, state, moves, option, after)
                if len(roads.end_table) == 0:
                    wear = wear_ahead(roads, n, cost_to_go, t, after)
                    estimate += wear
                cell = cell_of(distress, wear, size, cover)
                place = count if count < width else worst
                for other in range(count):
                    if beam.cell[other] == cell:
                        place = other
                if place < count and estimate >= beam.estimate[place]:
                    continue
                count = max(count, place + 1)
                beam.cost[now, place], beam.estimate[place], beam.cell[place] = cost, estimate, cell
                beam.parent[t, place], beam.option[t, place] = parent, option
                for column in range(0, columns, DOUBLES):
                    store(beam.states, (now, place, column), load(after, column))
                if count == width:
                    for other in range(count):
                        if beam.estimate[other] > beam.estimate[worst]:
                            worst = other
    return count


@inner
def take_best(beam: Beam, count: int, sequence: Ints) -> float:
    """Write the best sequence not yet taken, and return its priced cost: infinity for none."""
    place, best = -1, np.inf
    for other in range(count):
        if beam.estimate[other] < best:
            place, best = other, beam.estimate[other]
    if place >= 0:
        beam.estimate[place] = np.inf
        for t in range(len(sequence) - 1, -1, -1):
            sequence[t], place = beam.option[t, place], beam.parent[t, place]
    return best
