"""Good treatment sequences for a long horizon, by beam search. They prove nothing."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints

from .compiling import inner
from .outlook import MARKUP, cell_of, distress_ahead, fill_outlook, wear_ahead, worth_of_condition
from .packing import SPEND, Roads
from .year import Moves, advance, expand, new_moves


class Route(NamedTuple):
    """The terms along one run of years."""

    price: Floats  # (year, measure)
    spend_cap: Floats  # (year,)
    surcharge: Floats  # (year, option): a change cost, or infinity to rule the option out


class Beam(NamedTuple):
    moves: Moves
    markup: float
    outlook: Floats
    states: Floats  # (year's parity, place, column); the last place is scratch
    cost: Floats  # (year's parity, place)
    promise: Floats  # (place,): cost so far and guessed cost ahead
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
        np.zeros((years, 4)),
        np.zeros((2, width + 1, roads.first_state.shape[1])),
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
    """Returns how many sequences were found; `beam.promise` then holds their priced costs."""
    years, width, moves, outlook = len(roads.discount), len(beam.promise), beam.moves, beam.outlook
    fill_outlook(roads, n, route.price, beam.markup, outlook)
    for column in range(roads.first_state.shape[1]):
        beam.states[1, 0, column] = roads.first_state[n, column]
    beam.cost[1, 0], count = 0.0, 1
    for t in range(years):
        now, last = t % 2, t == years - 1
        after, parents, count, worst = beam.states[now, width], count, 0, 0
        # States this close are taken for one, so that the beam does not fill with near copies.
        size = 0.008 * worth_of_condition(outlook, t)
        for parent in range(parents):
            state = beam.states[1 - now, parent]
            expand(roads, n, t, state, moves)
            for option in range(len(roads.members)):
                if not moves.open[option] or moves.measures[option, SPEND] > route.spend_cap[t]:
                    continue
                cost = beam.cost[1 - now, parent] + route.surcharge[t, option]
                for m in range(route.price.shape[1]):
                    cost += route.price[t, m] * moves.measures[option, m]
                promise = (
                    cost if last else cost + distress_ahead(outlook, t, moves.condition[option])
                )
                if promise >= (beam.promise[worst] if count == width else np.inf):
                    continue
                advance(roads, n, t, state, moves, option, after)
                wear = wear_ahead(outlook, t, after)
                promise += wear
                cell = cell_of(outlook, t, after, wear, size, 0)
                place = count if count < width else worst
                for other in range(count):
                    if beam.cell[other] == cell:
                        place = other
                if place < count and promise >= beam.promise[place]:
                    continue
                count = max(count, place + 1)
                beam.cost[now, place], beam.promise[place], beam.cell[place] = cost, promise, cell
                beam.parent[t, place], beam.option[t, place] = parent, option
                for column in range(len(after)):
                    beam.states[now, place, column] = after[column]
                if count == width:
                    for other in range(count):
                        if beam.promise[other] > beam.promise[worst]:
                            worst = other
    return count


@inner
def take_best(beam: Beam, count: int, sequence: Ints) -> float:
    """Write the best sequence not yet taken, and return its priced cost: infinity for none."""
    place, best = -1, np.inf
    for other in range(count):
        if beam.promise[other] < best:
            place, best = other, beam.promise[other]
    if place >= 0:
        beam.promise[place] = np.inf
        for t in range(len(sequence) - 1, -1, -1):
            sequence[t], place = beam.option[t, place], beam.parent[t, place]
    return best
