"""Tells wear from survey noise and from unrecorded works, by a hidden Markov model.

A section's true condition is hidden. Each year it either wears, by a gamma-distributed amount whose
mean is its curve's pace, or jumps up through works. A survey reads it with noise, and rounds it to
the steps of its scale. The noise, the unevenness of wear and the chance of works are learnt from
the surveys by expectation-maximisation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize_scalar
from scipy.sparse import csr_array
from scipy.special import gammainc, ndtr

from pavemr_gis.model import TOLERANCE, Floats, Ints

from .curves import pace_at

STATES = np.linspace(0.0, 1.0, 51)
"""The true conditions that the model tells apart."""
LEAST_RISE = 0.05
"""A smaller true rise is never taken for works: 5 PCI points, or 12 to 14 in/mi of IRI."""
MOST_STEPS = 15
"""A scale with more usual readings than this is taken as continuous."""
_WILD_SHARE, _WILD_FACTOR = 0.07, 3.0
"""This share of readings is assumed to be so many times as noisy as the rest."""
_LANDING = np.exp((STATES - 1) / 0.1) / np.exp((STATES - 1) / 0.1).sum()
"""Where works are first guessed to leave a road: near the top."""
_BATCH = 1000


@dataclass(frozen=True, eq=False)
class Series:
    """Readings in order of series and year. A series is a section's life between known works."""

    series: Ints
    """Counted from 0, without gaps."""
    kind: Ints
    year: Ints
    value: Floats


@dataclass(frozen=True, eq=False)
class Track:
    """What the model makes of each reading."""

    before: Floats
    """The expected true condition, from this reading and the earlier ones alone."""
    reading: Floats
    """The reading, less the bias that rounding and the ends of the scale give it."""
    works: Floats
    """The expected number of unrecorded works since the series' previous reading."""


@dataclass(eq=False)
class _Counts:
    """How often the model expects each thing to have happened, given the readings."""

    worn: Floats
    """(kind, state, next state)."""
    worked: Floats
    """(state, next state)."""
    read: Floats
    """(level, state)."""
    first: Floats
    """(kind, state)."""


@dataclass(frozen=True, eq=False)
class SurveyModel:
    """All that the hidden Markov model needs beside the wear curves."""

    levels: Floats
    """The readings that a survey can give."""
    first: Floats
    """(kind, state): the chance of each true condition at a series' first reading."""
    works: Floats
    """(state, next state): the yearly chance of works with that result, small rises included."""
    noise: float = 0.03
    """The standard deviation of an ordinary reading."""
    unevenness: float = 0.02
    """The variance of a year's loss, over its mean."""

    @classmethod
    def guess(cls, values: Floats, kinds: int, hidden_works: bool) -> Self:
        """A starting point for `follow` to improve."""
        works = np.tile(0.1 * hidden_works * _LANDING, (len(STATES), 1))
        return cls(_levels(values), np.full((kinds, len(STATES)), 1 / len(STATES)), works)

    @property
    def step(self) -> float:
        """The usual distance between two readings of the scale."""
        return float(np.median(np.diff(self.levels)))

    @cached_property
    def jumps(self) -> Floats:
        """`works`, without the rises that noise or one step of the scale could explain."""
        least = max(LEAST_RISE, 1.5 * self.step, 2 * self.noise)
        return self.works * (STATES - STATES[:, None] >= least)

    @cached_property
    def edges(self) -> Floats:
        return np.concatenate([[-np.inf], (self.levels[1:] + self.levels[:-1]) / 2, [np.inf]])

    def reads(self, noise: float) -> Floats:
        """(level, state): the chance of each reading."""
        score = (self.edges[:, None] - STATES) / noise
        below = (1 - _WILD_SHARE) * ndtr(score) + _WILD_SHARE * ndtr(score / _WILD_FACTOR)
        return np.diff(below, axis=0) + 1e-5


def is_coarse(values: Floats) -> bool:
    """Whether these readings are on a scale with a few steps, as 1 to 10."""
    return _levels(values) is not STATES


def _levels(values: Floats) -> Floats:
    """The steps of a coarse scale, continued to both its ends; else `STATES`."""
    seen, counts = np.unique(values.round(6), return_counts=True)
    order = np.argsort(-counts, kind="stable")
    usual = np.sort(seen[order[: np.searchsorted(counts[order].cumsum(), 0.97 * len(values)) + 1]])
    if not 2 <= len(usual) <= MOST_STEPS or len(values) < 3 * len(usual):
        return STATES
    step = float(np.median(np.diff(usual)))
    if step < 2 * STATES[1]:
        return STATES
    lower = np.arange(usual[0] - step, -step / 2, -step)[::-1]
    upper = np.arange(usual[-1] + step, 1 + step / 2, step)
    return np.concatenate([lower, usual, upper]).clip(0, 1)


def _wear(paces: Floats, unevenness: float) -> Floats:
    """(kind, state, next state) in a year without works. Each loss is shared between the two
    nearest states, so that the mean loss is the pace exactly.
    """
    size, spacing = len(STATES), STATES[1]
    mean = pace_at(paces, np.arange(len(paces))[:, None], STATES)[:, :, None] + TOLERANCE
    shape, loss = mean / unevenness, np.maximum(np.arange(-1, size + 1) * spacing, 0)
    # The second difference of the integral of the gamma distribution function does that sharing.
    scaled = loss / unevenness
    integral = loss * gammainc(shape, scaled) - mean * gammainc(shape + 1, scaled)
    by_loss = np.maximum(np.diff(integral, 2) / spacing, 0)
    state = np.arange(size)[:, None]
    fall = state - np.arange(size)
    moves = by_loss[:, state, np.maximum(fall, 0)] * (fall >= 0)
    moves[:, :, 0] += np.maximum(0, 1 - moves.sum(axis=2))
    return moves


def follow(readings: Series, paces: Floats, model: SurveyModel) -> tuple[Track, SurveyModel]:
    """Follow every series under `model`, and give a model that explains them better."""
    size, reads = len(STATES), model.reads(model.noise)
    wear = _wear(paces, model.unevenness) * (1 - model.jumps.sum(axis=1))[:, None]
    counts = _Counts(*map(np.zeros_like, (wear, model.works, reads, model.first)))
    level = np.searchsorted(model.edges, readings.value) - 1
    found = np.zeros((3, len(level)))
    for kind, rows, place in _batches(readings):
        seen = np.full((place[0].max() + 1, place[1].max() + 1), len(reads))
        seen[place] = level[rows]
        chances = np.vstack([reads, np.ones(size)])
        found[:, rows] = _smooth(seen, chances, wear[kind], model, kind, counts)[:, *place]
    before, true, works_so_far = found
    bias = model.levels @ reads / reads.sum(axis=0) - STATES
    works = np.diff(works_so_far, prepend=0.0) * (np.diff(readings.series, prepend=-1) == 0)
    track = Track(before, readings.value - np.interp(true, STATES, bias), works)
    return track, _improved(model, counts, paces)


def _batches(readings: Series) -> Iterator[tuple[int, Ints, tuple[Ints, Ints]]]:
    """Series of one kind and like length: their rows, and each row's (year, series) among them."""
    starts = np.flatnonzero(np.diff(readings.series, prepend=-1))
    since = readings.year - readings.year[starts][readings.series]
    length, kinds = np.maximum.reduceat(since, starts), readings.kind[starts]
    for kind in np.unique(kinds).tolist():
        own = np.flatnonzero(kinds == kind)
        own = own[np.argsort(length[own], kind="stable")]
        for batch in np.array_split(own, 1 + len(own) // _BATCH):
            column = np.full(len(starts), -1)
            column[batch] = np.arange(len(batch))
            rows = np.flatnonzero(column[readings.series] >= 0)
            yield kind, rows, (since[rows], column[readings.series[rows]])


def _smooth(
    seen: Ints, chances: Floats, wear: Floats, model: SurveyModel, kind: int, counts: _Counts
) -> Floats:
    """The forward-backward algorithm on `seen` by (year, series), which adds to `counts`.

    It gives, by (year, series), the true condition from the readings so far, the same from all
    readings, and the works so far. The last row of `chances` stands for a year with no survey.
    """
    (years, n), moves = seen.shape, wear + model.jumps
    forward = np.empty((years, n, len(STATES)))
    for year in range(years):
        expected = forward[year - 1] @ moves if year else model.first[kind]
        forward[year] = expected * chances[seen[year]]
        forward[year] /= forward[year].sum(axis=1, keepdims=True)
    backward, unfinished = np.ones((n, len(STATES))), np.zeros(n, dtype=bool)
    true, works, steps = np.zeros((years, n)), np.zeros((years, n)), np.zeros_like(moves)
    for year in reversed(range(years)):
        belief = forward[year] * backward
        true[year] = belief @ STATES
        by_level = csr_array((np.ones(n), (seen[year], np.arange(n))), shape=(len(chances), n))
        counts.read += (by_level @ belief)[:-1]
        if year:
            unfinished |= seen[year] < len(chances) - 1
            ahead = backward * chances[seen[year]]
            backward = ahead @ moves.T
            total = (forward[year - 1] * backward).sum(axis=1, keepdims=True)
            ahead, backward = ahead / total, backward / total
            works[year] = (forward[year - 1] @ model.jumps * ahead).sum(axis=1)
            steps += forward[year - 1, unfinished].T @ ahead[unfinished]
    counts.first[kind] += belief.sum(axis=0)
    counts.worn[kind] += steps * wear
    counts.worked += steps * model.jumps
    return np.stack([forward @ STATES, true, works.cumsum(axis=0)])


def _improved(model: SurveyModel, counts: _Counts, paces: Floats) -> SurveyModel:
    """The maximisation step. Counts are smoothed, so that small surveys give no ragged chances."""
    noise = minimize_scalar(
        lambda noise: -(counts.read * np.log(model.reads(noise))).sum(),
        bounds=(0.008, 0.2),
        options={"xatol": 3e-4},
    ).x
    # The commonest kind is enough to settle one number, and each kind takes time.
    main = [counts.worn.sum(axis=(1, 2)).argmax()]
    log_unevenness = minimize_scalar(
        lambda log: -(counts.worn[main] * np.log(_wear(paces[main], np.exp(log)) + 1e-9)).sum(),
        bounds=np.log([0.002, 0.2]),
        options={"xatol": 0.15},
    ).x
    visits = counts.worn.sum(axis=(0, 2)) + counts.worked.sum(axis=1)
    worked = gaussian_filter1d(counts.worked, 2, axis=0) + 0.1 * _LANDING * model.works.any()
    works = worked / (gaussian_filter1d(visits, 2) + 1)[:, None]
    first = gaussian_filter1d(counts.first, 1, axis=1) + 0.01
    first += 10 * first.sum(axis=0) / first.sum()
    first /= first.sum(axis=1, keepdims=True)
    return replace(model, first=first, works=works, noise=noise, unevenness=np.exp(log_unevenness))
