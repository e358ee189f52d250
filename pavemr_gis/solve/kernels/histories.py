"""A section's treatment sequences as a tree, each replayed once."""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Floats, Ints

from .bundles import bundle
from .compiling import inner, whole
from .packing import Roads
from .year import EVERY_OPTION, Moves, accumulate, advance, copy_first_state, expand, new_states


@bundle
class Histories(NamedTuple):
    """Entry 0 is the start. The rest follow year by year, each entry's children side by side."""

    year_start: Ints  # (year + 1,): the first entry decided in each year
    parent: Ints
    option: Ints
    child_start: Ints  # the children of h end where those of h + 1 start
    measures: Floats  # (entry, measure)
    states: Floats  # (entry, column), for all but the last year
    listed: Ints  # (entry, 2): the run of the shortlist that starts with this history


def new_histories(roads: Roads, most_by_year: list[int]) -> Histories:
    entries, inner_entries = 2 + sum(most_by_year), 2 + sum(most_by_year[:-1])
    return Histories(
        np.zeros(len(most_by_year) + 1, dtype=np.int64),
        np.zeros(entries, dtype=np.int32),
        np.zeros(entries, dtype=np.int32),
        np.zeros(inner_entries, dtype=np.int32),
        np.zeros((entries, 2 + len(roads.measure_kind))),
        new_states(roads, inner_entries),
        np.zeros((inner_entries, 2), dtype=np.int32),
    )


@inner
def list_histories(roads: Roads, n: int, shortlists: Ints, moves: Moves, out: Histories) -> None:
    """List every allowed sequence of section n, or just those of its shortlist.

    `shortlists` is (section, place, year) with each section's sequences sorted, or is empty.
    """
    years, everything = len(roads.discount), shortlists.size == 0
    copy_first_state(roads, n, out.states[0])
    out.listed[0, 0], out.listed[0, 1] = 0, shortlists.shape[1]
    first, count = whole(0), whole(1)
    for t in range(years):
        out.year_start[t] = count
        for h in range(first, out.year_start[t]):
            out.child_start[h] = count
            state, place = out.states[h], whole(out.listed[h, 0])
            if everything:
                expand(roads, n, t, state, whole(EVERY_OPTION), moves)
            option = whole(-1)
            while option + 1 < len(roads.members) if everything else place < out.listed[h, 1]:
                option, begin = option + 1 if everything else whole(shortlists[n, place, t]), place
                while place < out.listed[h, 1] and shortlists[n, place, t] == option:
                    place += 1
                if not everything:
                    expand(roads, n, t, state, option, moves)
                if not moves.open[option]:
                    continue
                out.parent[count], out.option[count] = h, option
                accumulate(roads, moves, option, t, out.measures, h, count)
                if t < years - 1:
                    out.listed[count, 0], out.listed[count, 1] = begin, place
                    advance(roads, n, t, state, moves, option, out.states[count])
                count += 1
        first = out.year_start[t]
    out.child_start[first] = count
    out.year_start[years] = count
