"""Decides which of a year's arcs share a box: those that lead to the same cell of a grid.

A cell's size doubles each time that its distance behind the most promising arc doubles.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS

from .bundles import bundle
from .compiling import inner, whole
from .cost_to_go import cell_of
from .vectors import load

# Cells may be this fine. Past the second coarseness covers are merged, and past the last all else.
FINEST, COARSE, COARSEST = 1e-4, 30.0, 1e4
FULLNESS = 0.8  # The share of the boxes allowed that a year aims to use.
LEVELS = np.log2(np.arange(1, 1025)).astype(np.int64)  # Of each whole distance.


@bundle
class Candidates(NamedTuple):
    """The arcs of one year that need a box to lead to."""

    arc: Ints
    slot: Ints  # of the box that it leaves
    origin: Ints  # only those of one origin may share a box
    cover: Ints
    level: Ints
    place: Ints  # the answer: its box among the year's, or -1 to stay with its origin
    cost: Floats  # of getting there
    promise: Floats  # that cost, and the least or the estimated cost ahead
    wear: Floats  # this and the next are in money
    distress: Floats  # (candidate, indicator)
    first_in: Ints  # (place,): its first candidate
    cell: Ints  # (place,)
    table: Ints  # from hashed cell to place


def new_candidates(count: int, places: int) -> Candidates:
    arc, slot, origin, cover, level, place = np.zeros((6, count), dtype=np.int64)
    cost, promise, wear = np.zeros((3, count))
    first_in, cell = np.zeros((2, places), dtype=np.int64)
    distress, table = np.zeros((count, N_INDICATORS)), np.zeros(8 * places, dtype=np.int32)
    return Candidates(
        arc, slot, origin, cover, level, place, cost, promise, wear, distress, first_in, cell, table
    )


@inner
def merge(
    c: Candidates, count: int, span: float, width: int, coarseness: float
) -> tuple[int, float]:
    """Give each candidate one of `width` places at most. `span` is the unit of distance.

    Returns how many are used, and the coarseness to try next year.
    """
    front = np.inf
    for candidate in range(count):
        front = min(front, c.promise[candidate])
    for candidate in range(count):
        distance = (c.promise[candidate] - front) / span
        c.level[candidate] = LEVELS[int(distance) if distance < len(LEVELS) else len(LEVELS) - 1]
    if count <= width:
        return _place(c, count, width, span, FINEST), coarseness
    while True:
        places = _place(c, count, width, span, coarseness)
        if places >= 0:
            aimed = min(COARSE, coarseness) * (places / (FULLNESS * width)) ** 0.6
            return places, max(FINEST, aimed)
        coarseness *= 1.5 if coarseness < COARSE else 20.0


@inner
def _place(c: Candidates, count: int, width: int, span: float, coarseness: float) -> int:
    """Returns the number of places used, or -1 if cells so coarse are too many."""
    entries, places = whole(4), whole(0)
    while entries < 4 * min(width, count):
        entries *= 2
    for entry in range(entries):
        c.table[entry] = -1
    for candidate in range(count):
        origin, level, cell = c.origin[candidate], c.level[candidate], 0
        if coarseness <= COARSEST:
            salt = level + 16 * c.cover[candidate] * (coarseness <= COARSE)
            size = coarseness * span * (1 << level)
            cell = cell_of(load(c.distress, candidate), c.wear[candidate], size, salt)
        cell = (cell + 15_485_863 * origin) * 6364136223846793005
        entry = (cell >> 32) & (entries - 1)
        place = whole(c.table[entry])
        while place >= 0 and (c.cell[place] != cell or c.origin[c.first_in[place]] != origin):
            entry = (entry + 1) & (entries - 1)
            place = whole(c.table[entry])
        if place < 0 and places < width:
            c.table[entry], c.cell[places], c.first_in[places] = places, cell, candidate
            place, places = places, places + 1
        elif place < 0 and coarseness <= COARSEST:
            return -1
        c.place[candidate] = place
    return places
