"""Generates each section's strategies: sequences of options over the next few years."""

import itertools
from dataclasses import dataclass, fields

import numpy as np

from pavemr_gis.model import (
    Flags,
    Floats,
    Ineligibility,
    Ints,
    Problem,
    State,
    ineligibility,
    step,
)
from pavemr_gis.model.arrays import SKID
from pavemr_gis.model.step import vehicle_cost_at

# Sections expanded at once, which bounds the memory.
BATCH = 1000
# Up to this many sections, every allowed strategy is kept.
KEEP_ALL = 200
# Beyond that, a strategy is kept if it is the best at some mix of these surcharges on each year's
# spend, from free money to none.
SURCHARGES = (0.0, 1.0, 3.0, 9.0, 27.0, 1e9)


@dataclass(frozen=True, eq=False)
class Strategies:
    """One row for each strategy, in section order."""

    section: Ints
    options: Ints
    """(row, year of the window)."""
    spend: Floats
    """(row, year of the window), undiscounted."""
    total: Floats
    """Every cost to the plan's end, discounted, with no work after the window."""

    def take(self, rows: Ints | Flags) -> "Strategies":
        return Strategies(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def bounds(self) -> Ints:
        """Each section's first row, and then the number of rows."""
        return np.flatnonzero(np.diff(self.section, prepend=-1, append=-1))

    def least_work(self) -> Ints:
        """Each section's row that spends least this year, then least in all."""
        works = (self.options > 0).sum(axis=1)
        keys = (self.total, works, self.spend.sum(axis=1), self.spend[:, 0], self.section)
        return np.lexsort(keys)[self.bounds[:-1]]


def generate(problem: Problem, state: State, years: int, announced: Ints | None) -> Strategies:
    """Strategies for `years` years from `state`, paying for changes to any announced options."""
    everyone = np.arange(problem.n_sections)
    batches = [
        _generate(problem, state, everyone[first : first + BATCH], years, announced)
        for first in everyone[::BATCH]
    ]
    columns = ([getattr(batch, field.name) for batch in batches] for field in fields(Strategies))
    return Strategies(*map(np.concatenate, columns))


def _generate(
    problem: Problem, state: State, sections: Ints, years: int, announced: Ints | None
) -> Strategies:
    n, state = len(sections), _take(state, sections)
    found = Strategies(sections, np.empty((n, 0), dtype=np.int64), np.empty((n, 0)), np.zeros(n))
    so_far = np.zeros(n)
    for ahead in range(years):
        t = state.year
        parent, option = np.nonzero(_open(problem.take(found.section), state, found.section))
        found = found.take(parent)
        view = problem.take(found.section)
        year = step(view, _take(state, parent), option)
        cost = year.total
        if announced is not None:
            changes = problem.catalogue.changes[option, announced[found.section, t]]
            cost = cost + problem.change_cost * changes
        state, so_far = year.state, so_far[parent] + problem.discount[t] * cost
        found = Strategies(
            found.section,
            np.column_stack([found.options, option]),
            np.column_stack([found.spend, year.agency_cost]),
            so_far + _left_alone(view, state),
        )
        if ahead > 0 and problem.n_sections > KEEP_ALL:
            kept = _shortlist(found)
            found, state, so_far = found.take(kept), _take(state, kept), so_far[kept]
    return found


def _open(view: Problem, state: State, section: Ints) -> Flags:
    """(row, option). A section with no way to keep its floor or stop-gap rule goes without it."""
    barred = ineligibility(view, state)
    is_open = barred == Ineligibility.NONE
    stuck = ~np.isin(section, section[is_open.any(axis=1)])
    is_open[stuck] = np.isin(barred[stuck], (Ineligibility.BELOW_FLOOR, Ineligibility.STOP_GAP))
    return is_open


def _left_alone(view: Problem, state: State) -> Floats:
    """The discounted cost of the remaining years with no work."""
    total, condition = np.zeros(len(state.condition)), state.condition
    later = range(state.year, view.tree.n_years)
    for ahead, t in enumerate(later):
        crashes = view.crash_cost[:, t] * (1.0 - condition[:, SKID])
        overall = view.overall_constant + condition @ view.weights
        total += view.discount[t] * (vehicle_cost_at(view, t, overall) + crashes)
        condition = np.maximum(0.0, condition - state.losses[:, :, ahead])
    if later:
        total += view.discount[-1] * view.asset_value * (1.0 - view.overall(condition))
    return total


def _shortlist(found: Strategies) -> Ints:
    starts, sizes = found.bounds[:-1], np.diff(found.bounds)
    kept = np.zeros(len(found.section), dtype=bool)
    for mix in itertools.product(SURCHARGES, repeat=found.spend.shape[1]):
        charged = found.total + found.spend @ mix
        kept |= charged == np.repeat(np.minimum.reduceat(charged, starts), sizes)
    return np.flatnonzero(kept)


def _take(state: State, rows: Ints) -> State:
    return State(
        state.year,
        state.condition[rows],
        state.losses[rows],
        state.treated[rows],
        state.last_applied[rows],
    )
