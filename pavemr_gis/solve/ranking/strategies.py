"""Generates each section's strategies: sequences of options over the next few years."""

import itertools
from dataclasses import dataclass, fields, replace

import numpy as np

from pavemr_gis.model import (
    NOTHING,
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
from pavemr_gis.model.step import condition_cost_at, salvage_loss, vehicle_cost_at, worn

# Sections expanded at once, which bounds the memory.
BATCH = 1000
# Up to this many sections, every allowed strategy is kept.
KEEP_ALL = 200
# Beyond that, a strategy is kept if it is the best at some mix of these surcharges on each year's
# spend, from free money to none.
SURCHARGES = (0.0, 1.0, 3.0, 9.0, 27.0, 1e9)


@dataclass(frozen=True, eq=False)
class Strategies:
    """One row for each strategy, project by project."""

    section: Ints
    """The project, which is a section where none are grouped."""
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
    everyone = np.arange(len(problem.projects))
    batches = [
        _generate(problem, state, everyone[first : first + BATCH], years, announced)
        for first in everyone[::BATCH]
    ]
    columns = ([getattr(batch, field.name) for batch in batches] for field in fields(Strategies))
    return Strategies(*map(np.concatenate, columns))


def _generate(
    problem: Problem, state: State, projects: Ints, years: int, announced: Ints | None
) -> Strategies:
    """`view` and `state` have a copy of a project's sections for each of its strategies."""
    n, (view, sections) = len(projects), problem.take_projects(projects)
    found = Strategies(projects, np.empty((n, 0), dtype=np.int64), np.empty((n, 0)), np.zeros(n))
    state, so_far = state.take(sections), np.zeros(n)
    for ahead in range(years):
        t = state.year
        listed = None if announced is None else announced[sections, t]
        parent, option = np.nonzero(open_options(view, state, found.section, listed))
        found, (view, rows) = found.take(parent), view.take_projects(parent)
        sections, options = sections[rows], option[view.projects.number]
        year = step(view, state.take(rows), options)
        cost = year.total(view)
        if announced is not None:
            cost = cost + view.charge_for_changes(t, options, announced[sections, t])
        state, so_far = year.state, so_far[parent] + problem.discount[t] * view.projects.total(cost)
        found = Strategies(
            found.section,
            np.column_stack([found.options, option]),
            np.column_stack([found.spend, view.projects.total(year.agency_cost)]),
            so_far + view.projects.total(_left_alone(view, state)),
        )
        if ahead > 0 and len(problem.projects) > KEEP_ALL:
            kept = _shortlist(found)
            view, rows = view.take_projects(kept)
            found, so_far = found.take(kept), so_far[kept]
            state, sections = state.take(rows), sections[rows]
    return found


def open_options(view: Problem, state: State, project: Ints, listed: Ints | None) -> Flags:
    """(row, option): what each row's `project` may do this year, given any options `listed` for it.

    A project with no way to keep its floor or stop-gap rule goes without it.
    """
    barred = ineligibility(view, state)[view.projects.lead]
    is_open = barred == Ineligibility.NONE
    stuck = ~np.isin(project, project[is_open.any(axis=1)])
    is_open[stuck] = np.isin(barred[stuck], (Ineligibility.BELOW_FLOOR, Ineligibility.STOP_GAP))
    if listed is not None:
        is_open &= ~view.catalogue.unannounced.T[listed[view.projects.lead]]
        is_open[:, NOTHING] |= ~np.isin(project, project[is_open.any(axis=1)])
    return is_open


def _left_alone(view: Problem, state: State) -> Floats:
    """(section,): the discounted cost of the remaining years with no work."""
    total, condition = np.zeros(len(state.condition)), state.condition
    later = range(state.year, view.tree.n_years)
    for ahead, t in enumerate(later):
        users = view.crash_cost[:, t] * (1.0 - condition[:, SKID])
        users += vehicle_cost_at(view, t, view.overall_constant + condition @ view.weights)
        condition = worn(view, condition, state.losses[:, :, ahead])
        shortfall = condition_cost_at(view, t, view.overall_constant + condition @ view.weights)
        total += view.discount[t] * (view.aim.user_weight * users + shortfall)
    if later:
        end = replace(state, year=view.tree.n_years, condition=condition)
        total += view.discount[-1] * salvage_loss(view, end)
    return total


def _shortlist(found: Strategies) -> Ints:
    starts, sizes = found.bounds[:-1], np.diff(found.bounds)
    kept = np.zeros(len(found.section), dtype=bool)
    for mix in itertools.product(SURCHARGES, repeat=found.spend.shape[1]):
        charged = found.total + found.spend @ mix
        kept |= charged == np.repeat(np.minimum.reduceat(charged, starts), sizes)
    return np.flatnonzero(kept)
