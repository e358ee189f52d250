"""One year in the life of every section: what is allowed, what it does and what it costs."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from .aims import between_knots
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
    TOO_MANY_SEALS = 9


@dataclass(frozen=True, eq=False)
class State:
    """Every section at the start of a year."""

    year: int
    condition: Floats
    """(section, indicator)."""
    losses: Floats
    """(section, indicator, years left): each year's loss if no more work is done, before the pace.
    """
    treated: Flags
    """(section,): whether it has left the untreated curve."""
    last_applied: Ints
    """(section, treatment): the year, negative before the plan."""
    seals: Ints
    """(section,): how many it has had since its curve was last reset."""

    def take(self, sections: Ints) -> "State":
        rows = (values[sections] for values in list(vars(self).values())[1:])
        return State(self.year, *rows)

    @classmethod
    def bare(cls, problem: Problem, year: int, condition: Floats) -> "State":
        """Sections in this condition that have had no work, and do not wear."""
        n, zeros = len(condition), np.zeros(len(condition), dtype=np.int64)
        never = np.full((n, len(problem.catalogue.codes)), NEVER)
        return cls(year, condition, np.zeros((n, N_INDICATORS, 1)), zeros > 0, never, zeros)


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
    condition_cost: Floats
    """The shortfall from the best condition at the year's end, in money, and any surcharge."""
    salvage_loss: Floats
    """Zero but in the last year."""

    @property
    def agency_cost(self) -> Floats:
        return self.spend.sum(axis=1)

    def total(self, problem: Problem) -> Floats:
        """(section,): the year's part of the objective, undiscounted."""
        aim, users = problem.aim, self.delay_cost + self.vehicle_cost + self.crash_cost
        money = aim.spend_weight * self.agency_cost + aim.user_weight * users
        return money + self.condition_cost + self.salvage_loss


def start(problem: Problem) -> State:
    """The sections as the plan finds them, past works included."""
    n, years, past = problem.n_sections, problem.tree.n_years, problem.past_works
    everyone, no_band = np.arange(n), np.zeros((n, N_INDICATORS), dtype=np.int64)
    untreated = _curve(problem, everyone, UNTREATED, no_band, problem.untreated_age, years)
    state = replace(State.bare(problem, 0, np.array(problem.condition)), losses=untreated)
    for ago in np.unique(past.years_ago)[::-1]:
        entries = past.years_ago == ago
        applied, bands = np.zeros(state.last_applied.shape, dtype=bool), no_band.copy()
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
    before = worn(problem, state.condition, state.losses[:, :, 0])
    bands, condition = band_of(before), catalogue.repaired(before, options)
    aged = replace(state, year=t + 1, condition=condition, losses=state.losses[:, :, 1:])
    after, last = _remember(problem, aged, applied, bands, t), t == problem.tree.n_years - 1
    surcharge = (
        0.0 if problem.surcharge is None else (problem.surcharge[:, t] * applied).sum(axis=1)
    )
    return Year(
        state=after,
        bands=bands,
        spend=treatment_costs(problem, state) * applied,
        delay_cost=(problem.delay_cost[:, t] * applied).sum(axis=1),
        vehicle_cost=vehicle_cost_at(problem, t, problem.overall(state.condition)),
        crash_cost=problem.crash_cost[:, t] * (1.0 - state.condition[:, SKID]),
        condition_cost=condition_cost_at(problem, t, problem.overall(condition)) + surcharge,
        salvage_loss=salvage_loss(problem, after) if last else np.zeros(len(condition)),
    )


def worn(problem: Problem, condition: Floats, losses: Floats) -> Floats:
    """(section, indicator): the condition after one year's `State.losses`, at its present pace."""
    if problem.pace is not None:
        knot, beyond = between_knots(condition, problem.pace.shape[2])
        place = problem.family[:, None], np.arange(N_INDICATORS)
        low, high = problem.pace[*place, knot], problem.pace[*place, knot + 1]
        losses = losses * (low + beyond * (high - low))
    return np.maximum(0.0, condition - losses)


def condition_cost_at(problem: Problem, t: int, overall: Floats) -> Floats:
    """(section,): the cost of ending year t in this condition. It is zero under the paper's aim."""
    return problem.condition_prices[t] * problem.condition_weight * (1.0 - overall)


def salvage_loss(problem: Problem, end: State) -> Floats:
    """(section,): the cost of the state in which the plan ends."""
    overall, later = problem.overall(end.condition), problem.continuation
    if later is None:
        return problem.asset_value * (1.0 - overall)
    return later.parts(later.covers.of(end.year - 1 - end.last_applied), overall).sum(axis=1)


def first_allowed(problem: Problem, last_applied: Ints) -> Ints:
    """(section, treatment): the first year in which earlier works no longer bar it."""
    waits, first = problem.catalogue.waits, np.full(last_applied.shape, NEVER)
    for k in np.flatnonzero(waits.any(axis=1)):
        first = np.maximum(
            first, np.where(waits[k] > 0, last_applied[:, k, None] + waits[k], NEVER)
        )
    return first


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
    before = worn(problem, state.condition, state.losses[:, :, 0])
    held = np.flatnonzero(np.isfinite(problem.floor[:, t]))
    after = problem.catalogue.repaired(before[held, None], np.arange(len(options)))
    low = problem.overall(after) < problem.floor[held, t, None] - TOLERANCE
    result[held] = np.where(
        low & (result[held] == Ineligibility.NONE), Ineligibility.BELOW_FLOOR, result[held]
    )
    # What bars one section bars its whole project.
    return problem.projects.total(result, np.maximum)[problem.projects.number]


def _treatment_ineligibility(problem: Problem, state: State) -> Ints:
    t, catalogue = state.year, problem.catalogue
    result = np.zeros(state.last_applied.shape, dtype=np.int8)
    cost = treatment_costs(problem, state)
    for k in np.flatnonzero(catalogue.cost_caps.any(axis=1)):
        cap = problem.cost[:, t, catalogue.cost_caps[k]].min(axis=1)
        result[cost[:, k] > cap + TOLERANCE, k] = Ineligibility.DEARER_THAN_REHABILITATION
    if problem.technical_constraints:
        mean = problem.projects.mean(state.condition)[problem.projects.number]
        values = np.column_stack([mean, problem.overall(mean)])[:, None]
        result[(values > problem.trigger_high + TOLERANCE).any(axis=2)] = (
            Ineligibility.CONDITION_TOO_HIGH
        )
        result[(problem.trigger_low > values + TOLERANCE).any(axis=2)] = (
            Ineligibility.CONDITION_TOO_LOW
        )
    sealed_out = state.seals >= (catalogue.most_seals or 0)
    result[sealed_out[:, None] & catalogue.seals] = Ineligibility.TOO_MANY_SEALS
    result[t < first_allowed(problem, state.last_applied)] = Ineligibility.TOO_SOON
    result[problem.forbidden[:, t]] = Ineligibility.FORBIDDEN
    return result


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
    cleared, sealed = (
        applied @ flags for flags in (problem.catalogue.clears_seals, problem.catalogue.seals)
    )
    seals = np.where(cleared, 0, state.seals) + sealed
    return State(state.year, state.condition, losses, state.treated | renewed, last_applied, seals)
