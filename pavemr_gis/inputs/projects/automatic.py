"""Makes projects of the sections that the user has put in none, and says why any is short."""

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, Ints, Problem

from ..streets import Streets, group_numbers
from .chains import find_chains
from .naming import project_names
from .segmentation import Pieces, project_starts

LIKELY_WEAR = 0.15
"""Work that a section could have after this much more wear counts in its project's size."""
_ROAD_ENDS = "the road ends or changes its name"
_UNLIKE = "the next stretch is in too different a condition"
_TOO_DEAR = "with the next stretch it could cost more than a year's budget"
_TAKEN = "the next section is not planned, or is in a project of yours"


def row_numbers(*arrays: np.ndarray) -> Ints:
    """(section,): a number that is the same for sections whose rows agree in all these arrays."""
    numbers = np.zeros(len(arrays[0]), dtype=np.int64)
    for array in (array for array in arrays if array.strides[0]):  # A broadcast is one row.
        table = array.reshape(len(array), -1)
        for column in table.T[(table != table[:1]).any(axis=0)]:
            codes, values = pd.factorize(column)
            numbers = pd.factorize(numbers * len(values) + codes)[0]
    return numbers


def ties(problem: Problem) -> dict[str, Ints]:
    """What the model needs a project's sections to share, under the words for a change in it."""
    covered = {rule.sections.tobytes(): rule.sections for rule in problem.rules}
    return {
        "the commitments differ": row_numbers(problem.committed),
        "a spend limit or a target ends": row_numbers(problem.area * 0, *covered.values()),
    }


def always_barred(problem: Problem) -> Flags:
    """(section, treatment): whether it is forbidden in every year."""
    return np.min(problem.forbidden, axis=1)


def make_projects(
    sections: pd.DataFrame, problem: Problem, free: Flags, least_length: float
) -> pd.DataFrame:
    """The `name` and `note` of each project, with a row for each `free` section of the problem.

    The index counts the problem's sections, and `number` the projects.
    """
    streets, planned = Streets(sections), sections["planned"].to_numpy(dtype=bool)
    chains, index = find_chains(streets), np.where(planned, planned.cumsum() - 1, -1)
    kept = np.append(free, False)[index[chains.rows]]
    rows, member = chains.rows[kept], index[chains.rows[kept]]
    before, after = _breaks(chains.continues, kept, member, _barriers(sections[planned], problem))
    length = np.nan_to_num(sections["length_m"].to_numpy(dtype=float)[rows])
    limits = (problem.floor, problem.stop_gap_below, problem.trigger_low, problem.trigger_high)
    held = row_numbers(problem.forbidden, *limits)[member]
    pieces = Pieces(
        starts_run=before != "",
        seam=held != np.roll(held, 1),
        length=length,
        area=problem.area[member],
        condition=problem.condition[member] * np.sqrt(problem.weights),
        budget_share=_budget_shares(problem)[member],
    )
    starts = project_starts(pieces, least_length) if least_length else np.ones(len(rows), bool)
    names = np.array(project_names(streets, rows, starts, chains.backwards[kept]), dtype=object)
    notes, number = _why_short(pieces, starts, before, after, least_length), starts.cumsum() - 1
    return pd.DataFrame({"number": number, "name": names[number], "note": notes[number]}, member)


def _barriers(sections: pd.DataFrame, problem: Problem) -> dict[str, Ints]:
    """What no project of PaveMR's own making may cross."""
    labels = sections.reindex(columns=["district", "family", "surface"])
    district, *surface = (group_numbers(cells) for _, cells in labels.items())
    return {
        "the district changes": district,
        "the surface changes": row_numbers(*surface),
        **ties(problem),
        "the treatments allowed differ": row_numbers(always_barred(problem)),
    }


def _breaks(
    continues: Flags, kept: Flags, member: Ints, barriers: dict[str, Ints]
) -> tuple[np.ndarray, np.ndarray]:
    """Why a run starts at each kept section, and why one ends there; empty where none does."""
    inside = np.full(len(member), "", dtype=object)
    for words, numbers in reversed(barriers.items()):
        inside[numbers[member] != np.roll(numbers[member], 1)] = words

    def side(joined: Flags, beside_kept: Flags, otherwise: np.ndarray) -> np.ndarray:
        return np.where(joined[kept], np.where(beside_kept[kept], otherwise, _TAKEN), _ROAD_ENDS)

    return (
        side(continues, np.roll(kept, 1), inside),
        side(np.roll(continues, -1), np.roll(kept, -1), np.roll(inside, -1)),
    )


def _budget_shares(problem: Problem) -> Floats:
    """(section,): the share of the best announced budget that its dearest likely work takes."""
    budget = problem.tree.budgets[0].max()
    now = np.column_stack([problem.condition, problem.overall(problem.condition)])
    too_good = (now[:, None] - LIKELY_WEAR > problem.trigger_high).any(axis=2)
    barred = always_barred(problem) | (too_good & problem.technical_constraints)
    dearest = np.where(barred, 0.0, problem.cost[:, 0]).max(axis=1)
    return np.minimum(dearest / budget, 2.0) if budget > 0 else np.zeros(len(dearest))


def _why_short(
    pieces: Pieces, starts: Flags, before: np.ndarray, after: np.ndarray, least_length: float
) -> np.ndarray:
    """(project,): a sentence on each that is under the least length, and None for the others."""
    first = np.flatnonzero(starts)
    last = np.append(first[1:], len(starts)) - 1
    length, share = (
        np.add.reduceat(a, first) for a in (pieces.length.round(1), pieces.budget_share)
    )
    notes = np.full(len(first), None, dtype=object)
    for k in np.flatnonzero(length.round(1) < least_length):
        reasons = (
            reason or (_TOO_DEAR if share[k] + share[k + step] > 1 else _UNLIKE)
            for reason, step in ((before[first[k]], -1), (after[last[k]], 1))
        )
        one, *other = dict.fromkeys(reasons)
        where = f"at one end {one}, and at the other {other[0]}" if other else f"at both ends {one}"
        notes[k] = f"Shorter than the least length: {where}."
    return notes
