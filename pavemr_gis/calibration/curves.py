"""Wear curves, and their fit to pairs of conditions by penalised least squares.

A curve is a pace: one year's loss at evenly spaced conditions from 0 to 1, straight in between.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.optimize import least_squares

from pavemr_gis.model import Flags, Floats, Ints

KNOTS = np.linspace(0.0, 1.0, 11)
"""The conditions at which a fitted curve has its pace."""
LEAST_LOSS = 0.002
"""A flatter curve would all but stop a road's wear for good."""
LEAST_SCATTER = 0.01
"""No survey is trusted to follow a curve more closely than this."""
_BINS = 50
"""Pairs that start within one such part of the scale are fitted through their mean."""


def _departures(level: float, shape: float) -> Floats:
    """A square root of the prior covariance of the logarithm of a curve over its starting curve.

    `level` is the standard deviation of a factor on the whole curve, and `shape` that of a smooth
    change in its shape. Both are assumed.
    """
    nearness = np.exp(-0.5 * ((KNOTS[:, None] - KNOTS) / 0.2) ** 2)
    covariance = level**2 + shape**2 * (nearness + 0.05 * np.eye(len(KNOTS)))
    return np.linalg.cholesky(covariance).astype(float)


# How far the network may stray from the profile, a group from the network, and a kind of road
# from its group.
_DEPARTURES = (_departures(0.7, 0.6), _departures(0.4, 0.3), _departures(0.2, 0.1))


@dataclass(frozen=True, eq=False)
class Pairs:
    """Evidence of wear: a section's condition, and what it was some years later without works."""

    section: Ints
    start: Floats
    end: Floats
    years: Ints
    weight: Floats

    def __len__(self) -> int:
        return len(self.section)

    def take(self, rows: Flags | Ints) -> Self:
        return type(self)(*(getattr(self, part.name)[rows] for part in fields(self)))

    def joined(self, other: Self) -> Self:
        names = (part.name for part in fields(self))
        return type(self)(*(np.append(getattr(self, n), getattr(other, n)) for n in names))


@dataclass(frozen=True, eq=False)
class Kinds:
    """The sections sorted into kinds, each of which gets a curve, and the kinds into groups."""

    of_section: Ints
    group: Ints
    """(kind,)."""


def pace_at(paces: Floats, kind: Ints | int, condition: Floats) -> Floats:
    """One year's loss at each condition, from `paces` by (kind, knot)."""
    knot, share = _between(condition, paces.shape[1])
    return paces[kind, knot] * (1 - share) + paces[kind, knot + 1] * share


def forecast(paces: Floats, kind: Ints | int, start: Floats, years: Ints | int) -> Floats:
    """The condition after so many years without works, by the plan's own yearly step."""
    condition = np.array(start, dtype=float)
    for year in range(int(np.max(years, initial=0))):
        loss = pace_at(paces, kind, condition) * (year < years)
        condition = np.maximum(0.0, condition - loss)
    return condition


def _between(condition: Floats, knots: int) -> tuple[Ints, Floats]:
    """The knot below each condition, and how far the condition is on the way to the next."""
    place = np.clip(condition, 0, 1) * (knots - 1)
    knot = np.minimum(place.astype(np.int64), knots - 2)
    return knot, place - knot


@dataclass(frozen=True, eq=False)
class _Cells:
    """The pairs of one kind, starting condition and length, merged into their mean."""

    kind: Ints
    start: Floats
    end: Floats
    years: Ints
    precision: Floats
    """One over the standard error of `end`."""


def fit_curves(pairs: Pairs, kinds: Kinds, profile: Floats, latest: Floats) -> Floats:
    """(kind, knot): the profile's curves, moved as far towards the pairs as their number warrants.

    All kinds move together first, then each group, then each kind, so that a kind with few pairs
    takes after its group. The scatter of the pairs is measured about the `latest` curves.
    """
    # A curve that is nearly flat at some condition could not be scaled up to any data there.
    paces = np.maximum(profile, np.maximum(LEAST_LOSS, profile.mean(axis=1, keepdims=True) / 4))
    if not pairs.weight.sum() > 0:
        return paces
    cells = _cells(pairs, kinds, latest)
    every = np.arange(len(paces))
    moved = set()
    for sets, departures in zip((every * 0, kinds.group, every), _DEPARTURES, strict=True):
        for label in np.unique(sets[cells.kind]):
            members = sets == label
            if members.tobytes() in moved:  # The only group, or a group's only kind.
                continue
            moved.add(members.tobytes())
            own = _Cells(*(column[members[cells.kind]] for column in vars(cells).values()))
            paces[members] *= _best_factors(own, paces, departures)
    return np.clip(paces, LEAST_LOSS, 0.5)


def _cells(pairs: Pairs, kinds: Kinds, latest: Floats) -> _Cells:
    kind = kinds.of_section[pairs.section]
    shape = (len(latest), _BINS + 1, pairs.years.max() + 1)
    key = np.ravel_multi_index((kind, np.rint(pairs.start * _BINS).astype(int), pairs.years), shape)
    total = np.bincount(key, pairs.weight)
    used = np.flatnonzero(total > 0)
    weight = total[used]
    start, end, square = (
        np.bincount(key, pairs.weight * values)[used] / weight
        for values in (pairs.start, pairs.end, (pairs.start - pairs.end) ** 2)
    )
    cell_kind, _, years = np.unravel_index(used, shape)
    off = forecast(latest, cell_kind, start, years) - end
    variance = np.average(square - (start - end) ** 2 + off**2, weights=weight)
    # The pairs of one section overlap and share its errors, so they count as their cube root.
    each = np.bincount(pairs.section, pairs.weight * pairs.years)
    count = weight * np.minimum(each, np.cbrt(each)).sum() / weight.sum()
    return _Cells(cell_kind, start, end, years, np.sqrt(count / max(variance, LEAST_SCATTER**2)))


def _best_factors(cells: _Cells, paces: Floats, departures: Floats) -> Floats:
    """(knot,): the likeliest factors on `paces`, given the cells and the prior `departures`."""

    def scaled(departure: Floats) -> Floats:
        return paces * np.exp(np.clip(departures @ departure, -8, 8))

    def misses(departure: Floats) -> Floats:
        end = forecast(scaled(departure), cells.kind, cells.start, cells.years)
        return np.append((end - cells.end) * cells.precision, departure)

    def slopes(departure: Floats) -> Floats:
        by_knot = _sensitivity(scaled(departure), cells) * cells.precision[:, None]
        return np.vstack([by_knot @ departures, np.eye(len(KNOTS))])

    best = least_squares(misses, np.zeros(len(KNOTS)), slopes, ftol=1e-4, max_nfev=40)
    return np.exp(departures @ best.x)


def _sensitivity(paces: Floats, cells: _Cells) -> Floats:
    """(cell, knot): the derivative of each forecast by the logarithm of each knot's pace."""
    condition, slopes = cells.start.copy(), np.zeros((len(cells.start), len(KNOTS)))
    for year in range(cells.years.max()):
        rows = np.flatnonzero(year < cells.years)
        knot, share = _between(condition[rows], len(KNOTS))
        low, high = paces[cells.kind[rows], knot], paces[cells.kind[rows], knot + 1]
        slopes[rows] *= (1 - (high - low) * (len(KNOTS) - 1))[:, None]
        slopes[rows, knot] -= low * (1 - share)
        slopes[rows, knot + 1] -= high * share
        condition[rows] -= low * (1 - share) + high * share
        slopes[condition <= 0] = 0.0
    return slopes
