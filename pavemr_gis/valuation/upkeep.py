"""The best upkeep of one section of each kind, for ever, at a given price of money.

It is a dynamic program over overall condition and cover, solved by policy iteration on the model's
own yearly step. All four indicators are taken to be equal, and the first year's prices to hold.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pavemr_gis.model import (
    FREE,
    N_INDICATORS,
    NOTHING,
    Floats,
    Ints,
    PastWorks,
    Problem,
    ScenarioTree,
    State,
    ineligibility,
)
from pavemr_gis.model.aims import Covers, between_knots
from pavemr_gis.model.arrays import SKID
from pavemr_gis.model.step import condition_cost_at, treatment_costs, vehicle_cost_at, worn

from .kinds import TYPICAL_BAND, Kinds, usual_rates

CONDITION, WORKS = 0, 1  # The parts of `Continuation.table`.
MOST_ROUNDS = 40
# Values are settled once another round changes none by more than this share of the largest.
TOLERANCE = 3e-3


class Upkeep:
    """A state is a row, which is a kind and a cover that it can have, and a knot of condition."""

    def __init__(
        self, problem: Problem, kinds: Kinds, covers: Covers, factor: float, knots: int
    ) -> None:
        self._factor, self._knots, self._scale = factor, knots, kinds.typical_scale
        examples = _first_year(problem.take(kinds.example))
        possible = np.c_[np.ones(len(kinds.example), dtype=bool), ~examples.forbidden[:, 0]]
        has = possible[:, covers.treatment + 1]
        kind, cover = np.nonzero(has)
        self.n_rows = len(kind)
        # A cover that a kind cannot get from the plan's own choices counts as none.
        row = has.cumsum().reshape(has.shape) - 1
        self._row = np.where(has, row, row[:, :1])
        kind, cover = kind.repeat(knots), cover.repeat(knots)
        view = examples.take(kind)
        state = _state(view, covers, cover, np.tile(np.linspace(0, 1, knots), self.n_rows))
        is_open = ineligibility(view, state) == 0
        is_open[:, NOTHING] |= ~is_open.any(axis=1)

        # Each open option of each state is one move.
        self._state, option = np.nonzero(is_open)
        self._first = np.flatnonzero(np.diff(self._state, prepend=-1))
        self._costs, end = _year(view, state, self._state, option)
        following = covers.following(problem.catalogue.includes)[cover[self._state], option]
        knot, self._beyond = between_knots(end, knots)
        self._low = self._row[kind[self._state], following] * knots + knot
        self._values = np.zeros((self.n_rows * knots, 2))

    def solve(self, price: float, like: "Upkeep | None" = None) -> Floats:
        """`Continuation.table` from a year's start, with the works at their own cost.

        It starts from the last solution, or from that of `like`, which may have other knots.
        """
        self._price = price
        if like is not None:
            knot, beyond = between_knots(np.linspace(0, 1, self._knots), like._knots)
            coarse, share = like._values.reshape(self.n_rows, -1, 2), beyond[:, None]
            self._values = ((1 - share) * coarse[:, knot] + share * coarse[:, knot + 1]).reshape(
                -1, 2
            )
        weights = np.array([1.0, price])
        now, values = self._costs @ weights, self._values
        for _ in range(MOST_ROUNDS):
            before = values
            values = self._follow(self._best_moves(now, values @ weights), values)
            if (np.abs(values - before).max(axis=0) <= TOLERANCE * values.max(axis=0)).all():
                break
        self._values = values
        return self._table(values)

    def before(self, markups: Floats, counted: Floats | None = None) -> Floats:
        """The last solution's table, after some first years in which money has these markups.

        The works are at their marked-up cost. With `counted`, they are instead those of the first
        years alone, each year's times its share in that.
        """
        values, spent = self._values, np.zeros(len(self._values))
        weights = np.array([1.0, self._price])
        for year in reversed(range(len(markups))):
            dearer = np.array([1.0, markups[year]])
            moves = self._best_moves(self._costs @ (weights * dearer), values @ weights)
            ahead, costs = self._ahead(moves), self._costs[moves]
            values = costs * dearer + ahead @ values
            if counted is not None:
                spent = counted[year] * costs[:, WORKS] + ahead @ spent
        return self._table(values if counted is None else np.c_[values[:, CONDITION], spent])

    def _table(self, values: Floats) -> Floats:
        return values.reshape(self.n_rows, -1, 2)[self._row] / self._scale[:, None, None]

    def _best_moves(self, now: Floats, later: Floats) -> Ints:
        low = later[self._low]
        total = now + self._factor * (low + self._beyond * (later[self._low + 1] - low))
        best = np.flatnonzero(total <= np.minimum.reduceat(total, self._first)[self._state])
        return best[np.diff(self._state[best], prepend=-1) > 0]

    def _ahead(self, moves: Ints) -> sparse.csr_array:
        """(state, state): the discounted weights of the two knots that each move ends between."""
        low, beyond, size = self._low[moves], self._beyond[moves], len(moves)
        weights = self._factor * np.c_[1 - beyond, beyond].ravel()
        places = np.c_[low, low + 1].ravel(), 2 * np.arange(size + 1)
        return sparse.csr_array((weights, *places), (size, size))

    def _follow(self, moves: Ints, values: Floats) -> Floats:
        """The values after making these moves for as many years as shrink any error fivefold."""
        ahead, costs = self._ahead(moves), self._costs[moves]
        for _ in range(int(-1.6 / np.log(self._factor)) + 1):
            values = ahead @ values
            values += costs
        return values


def _first_year(problem: Problem) -> Problem:
    """With only what holds for good: no commitment, floor or closure of particular years."""
    n, yearly = problem.n_sections, ("cost", "delay_cost", "vehicle_cost", "crash_cost")
    return replace(
        problem,
        tree=ScenarioTree.certain(problem.tree.first_year, [0.0]),
        **{name: getattr(problem, name)[:, :1] for name in yearly},
        forbidden=problem.forbidden.min(axis=1, keepdims=True),
        committed=np.full((n, 1), FREE),
        floor=np.full((n, 1), -np.inf),
        past_works=PastWorks(),
        surcharge=None,
        continuation=None,
    )


def _state(view: Problem, covers: Covers, cover: Ints, overall: Floats) -> State:
    level = ((overall - view.overall_constant) / max(view.weights.sum(), 1e-9)).clip(0, 1)
    state = State.bare(view, 0, level[:, None].repeat(N_INDICATORS, axis=1))
    k, age, covered = covers.treatment[cover], covers.age[cover], np.flatnonzero(cover)
    state.last_applied[covered, k[covered]] = -1 - age[covered]
    rates = view.deterioration_rates
    slowed = rates[view.family, k, TYPICAL_BAND, :, age.clip(max=rates.shape[-1] - 1)]
    own = ((cover > 0) & view.sets_curve[k])[:, None]
    losses = view.wear[:, None] * np.where(own, slowed, usual_rates(view)[view.family])
    return replace(state, losses=losses[:, :, None])


def _year(view: Problem, state: State, rows: Ints, option: Ints) -> tuple[Floats, Floats]:
    """Each move's two parts of cost, and the overall condition in which it ends the year."""
    before, includes = worn(view, state.condition, state.losses[:, :, 0]), view.catalogue.includes
    end = view.overall(view.catalogue.repaired(before[rows], option))
    driving = vehicle_cost_at(view, 0, view.overall(state.condition))
    driving += view.crash_cost[:, 0] * (1.0 - state.condition[:, SKID])
    users = driving[rows] + (view.delay_cost[:, 0] @ includes.T)[rows, option]
    shortfall = condition_cost_at(view, 0, np.zeros(len(before)))[rows] * (1.0 - end)
    spend = (treatment_costs(view, state) @ includes.T)[rows, option]
    return np.column_stack([view.aim.user_weight * users + shortfall, spend]), end
