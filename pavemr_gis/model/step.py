"""One year in the life of every section: what is allowed, what it does and what it costs."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from .arrays import BANDS, N_INDICATORS, SKID, TOLERANCE, Flags, Floats, Ints
from .catalogue import NOTHING
from .problem import FREE, UNTREATED, Problem

NEVER = -10_000  # In `State.last_applied`.


class Ineligibility(IntEnum):
    """Why an option is not open to a section in a year."""

    NONE = 0
    CONDITION_TOO_LOW = 1
    CONDITION_TOO_HIGH = 2
    DEARER_THAN_REHABILITATION = 3
    TOO_SOON = 4
    FORBIDDEN = 5
    STOP_GAP = 6
    COMMITTED_OTHERWISE = 7
    BELOW_FLOOR = 8


@dataclass(frozen=True, eq=False)
class State:
    """Every section at the start of a year."""

    year: int
    condition: Floats
    """(section, indicator)."""
    losses: Floats
    """(section, indicator, years left): each year's loss if no more work is done."""
    treated: Flags
    """(section,): whether it has left the untreated curve."""
    last_applied: Ints
    """(section, treatment): the year, negative before the plan."""


@dataclass(frozen=True, eq=False)
class Year:
    """What one year's options do to every section. Money is undiscounted."""

    state: State
    """At the year's end."""
    bands: Ints
    """(section, indicator): where the work was applied, counted from 0."""
    spend: Floats
    """(section, treatment): agency cost."""
    delay_cost: Floats
    vehicle_cost: Floats
    crash_cost: Floats
    salvage_loss: Floats
    """Zero but in the last year."""

    @property
    def agency_cost(self) -> Floats:
        return self.spend.sum(axis=1)

    @property
    def total(self) -> Floats:
        users = self.delay_cost + self.vehicle_cost + self.crash_cost
        return self.agency_cost + users + self.salvage_loss


def start(problem: Problem) -> State:
    """The sections as the plan finds them, past works included."""
    n, years, past = problem.n_sections, problem.tree.n_years, problem.past_works
    everyone, no_band = np.arange(n), np.zeros((n, N_INDICATORS), dtype=np.int64)
    untreated = _curve(problem, everyone, UNTREATED, no_band, problem.untreated_age, years)
    never = np.full((n, len(problem.catalogue.codes)), NEVER)
    state = State(0, np.array(problem.condition), untreated, np.zeros(n, dtype=bool), never)
    for ago in np.unique(past.years_ago)[::-1]:
        entries = past.years_ago == ago
        applied, bands = np.zeros(never.shape, dtype=bool), no_band.copy()
        applied[past.section[entries], past.treatment[entries]] = True
        bands[past.section[entries]] = past.bands[entries]
        state = _remember(problem, state, applied, bands, -int(ago))
    return state


def band_of(worn: Floats) -> Ints:
    """The band (eq. 2-7), counted from 0."""
    return np.clip(np.ceil(BANDS * (worn - TOLERANCE)).astype(np.int64), 1, BANDS) - 1


def treatment_costs(problem: Problem, state: State) -> Floats:
    """(section, treatment): the agency cost of each treatment this year (eq. 14-16)."""
    distress = 1.0 - problem.overall(state.condition)
    return problem.cost[:, state.year] * np.where(problem.catalogue.scaled, distress[:, None], 1.0)


def step(problem: Problem, state: State, options: Ints) -> Year:
    """Apply one option to each section, allowed or not."""
    t, catalogue = state.year, problem.catalogue
    applied = catalogue.includes[options]
    worn = _worn(state)
    bands = band_of(worn)
    condition = problem.catalogue.repaired(worn, options)
    aged = State(t + 1, condition, state.losses[:, :, 1:], state.treated, state.last_applied)
    last = t == problem.tree.n_years - 1
    return Year(
        state=_remember(problem, aged, applied, bands, t),
        bands=bands,
        spend=treatment_costs(problem, state) * applied,
        delay_cost=(problem.delay_cost[:, t] * applied).sum(axis=1),
        vehicle_cost=vehicle_cost_at(problem, t, problem.overall(state.condition)),
        crash_cost=problem.crash_cost[:, t] * (1.0 - state.condition[:, SKID]),
        salvage_loss=problem.asset_value * (1.0 - problem.overall(condition)) * last,
    )


def ineligibility(problem: Problem, state: State) -> Ints:
    """(section, option): the `Ineligibility` against each option this year; `Ineligibility.NONE`
    where it is open.
    """
    t, options = state.year, problem.catalogue.options
    by_treatment = _treatment_ineligibility(problem, state)
    result = np.zeros((problem.n_sections, len(options)), dtype=np.int8)
    for index, option in enumerate(options[1:], start=1):
        result[:, index] = by_treatment[:, option].max(axis=1)
    failed = problem.overall(state.condition) < problem.stop_gap_below - TOLERANCE
    result[failed, NOTHING] = Ineligibility.STOP_GAP
    bound = np.flatnonzero(problem.committed[:, t] != FREE)
    result[bound] = Ineligibility.COMMITTED_OTHERWISE
    result[bound, problem.committed[bound, t]] = Ineligibility.NONE
    held = np.flatnonzero(np.isfinite(problem.floor[:, t]))
    after = problem.catalogue.repaired(_worn(state)[held, None], np.arange(len(options)))
    low = problem.overall(after) < problem.floor[held, t, None] - TOLERANCE
    result[held] = np.where(
        low & (result[held] == Ineligibility.NONE), Ineligibility.BELOW_FLOOR, result[held]
    )
    return result


def _treatment_ineligibility(problem: Problem, state: State) -> Ints:
    t, catalogue = state.year, problem.catalogue
    result = np.zeros(state.last_applied.shape, dtype=np.int8)
    cost = treatment_costs(problem, state)
    for k in np.flatnonzero(catalogue.cost_caps.any(axis=1)):
        cap = problem.cost[:, t, catalogue.cost_caps[k]].min(axis=1)
        result[cost[:, k] > cap + TOLERANCE, k] = Ineligibility.DEARER_THAN_REHABILITATION
    if problem.technical_constraints:
        values = np.column_stack([state.condition, problem.overall(state.condition)])[:, None]
        result[(values > problem.trigger_high + TOLERANCE).any(axis=2)] = (
            Ineligibility.CONDITION_TOO_HIGH
        )
        result[(problem.trigger_low > values + TOLERANCE).any(axis=2)] = (
            Ineligibility.CONDITION_TOO_LOW
        )
    result[t - state.last_applied < catalogue.repeat_after] = Ineligibility.TOO_SOON
    result[problem.forbidden[:, t]] = Ineligibility.FORBIDDEN
    return result


def _worn(state: State) -> Floats:
    return np.maximum(0.0, state.condition - state.losses[:, :, 0])


def vehicle_cost_at(problem: Problem, t: int, overall: Floats) -> Floats:
    """Equations 19-27."""
    worst, critical, best = problem.vehicle_cost[:, t].T
    bend = problem.critical_overall
    below = worst - (worst - critical) * overall / bend - best
    above = (critical - best) * (1.0 - overall) / (1.0 - bend)
    return np.where(overall <= bend, below, above)


def _curve(
    problem: Problem, sections: Ints, treatment: int, bands: Ints, skip: Ints, years: int
) -> Floats:
    """(section, indicator, years): a curve's losses after its first `skip` years."""
    family = problem.family[sections, None, None]
    ages = skip[:, None, None] + np.arange(years)
    rates = problem.deterioration_rates[
        family, treatment, bands[:, :, None], np.arange(N_INDICATORS)[:, None], ages
    ]
    return problem.wear[sections, None, None] * rates


def _remember(problem: Problem, state: State, applied: Flags, bands: Ints, when: int) -> State:
    """Let the treatments applied in year `when` govern later losses (eq. 8-11) and repeats."""
    curves = applied & problem.sets_curve
    renewed = curves.any(axis=1)
    losses = state.losses.copy()
    losses[renewed if problem.curve_rule == "latest" else renewed & ~state.treated] = np.inf
    for k in np.flatnonzero(curves.any(axis=0)):
        rows = np.flatnonzero(curves[:, k])
        skip = np.full(len(rows), state.year - when - 1)
        curve = _curve(problem, rows, int(k), bands[rows], skip, losses.shape[2])
        losses[rows] = np.minimum(losses[rows], curve)
    last_applied = np.where(applied, when, state.last_applied)
    return State(state.year, state.condition, losses, state.treated | renewed, last_applied)
