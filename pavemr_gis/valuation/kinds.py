"""Sorts sections into kinds: those that, but for their size, are best kept up in the same way."""

from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import UNTREATED, Floats, Ints, Problem
from pavemr_gis.model.aims import Covers
from pavemr_gis.model.arrays import number_rows

MOST_KINDS = 32
# Sections of a kind differ by less than this share in price or pace, if kinds are few enough.
FIRST_WIDTH = 0.15
LONGEST_COVER = 15
AGES = LONGEST_COVER + 1
"""How many years of `Problem.deterioration_rates` a valuation reads."""
TYPICAL_BAND = 6


@dataclass(frozen=True, eq=False)
class Kinds:
    kind: Ints
    """(section,)."""
    example: Ints
    """(kind,): its most typical section."""
    scale: Floats
    """(section, part): the size of its cost of condition, and of its works."""

    @property
    def typical_scale(self) -> Floats:
        return self.scale[self.example]

    @property
    def typical_price(self) -> float:
        """A first guess at the price of money: a few years of condition for a usual work."""
        return 5 * float(self.scale[:, 0].sum() / self.scale[:, 1].sum())


def sort_into_kinds(problem: Problem) -> Kinds:
    """Sections of a kind have one family and the same treatments, and like prices and triggers."""
    allowed: np.ndarray = (~problem.forbidden).max(axis=1)
    cost = problem.cost[:, 0] * allowed
    users = problem.vehicle_cost[:, 0, 0] - problem.vehicle_cost[:, 0, 2] + problem.crash_cost[:, 0]
    benefit = problem.condition_price * problem.condition_weight + problem.aim.user_weight * users
    scale = np.column_stack([benefit, cost.mean(axis=1)])
    scale = np.maximum(scale, 1e-9 * scale.mean(axis=0) + 1e-100)
    limits = np.concatenate([problem.trigger_low, problem.trigger_high], axis=2)
    features = [
        np.log(np.column_stack([scale[:, 0] / scale[:, 1], problem.wear + 1e-3])),
        np.log(np.maximum(cost / scale[:, 1:], 1e-3)),
        4 * _varying(limits).clip(0, 1),
        4 * problem.stop_gap_below.clip(0, 1)[:, None],
    ]
    measured = np.column_stack([_varying(part) for part in features])
    fixed = number_rows(np.column_stack([problem.family, _varying(allowed)]))
    measured, width = measured - np.median(measured, axis=0), FIRST_WIDTH
    while True:
        kind = number_rows(np.column_stack([fixed, np.round(measured / width)]))
        if kind.max() < max(MOST_KINDS, 3 * (fixed.max() + 1)):
            return Kinds(kind, _most_typical(kind, measured, problem.area + 1e-9), scale)
        width *= 1.3


def covers_of(problem: Problem) -> Covers:
    """A treatment covers a section while it changes the pace of wear, or bars other work."""
    rates = problem.deterioration_rates[:, :, TYPICAL_BAND, :, :LONGEST_COVER]
    usual = usual_rates(problem)[:, None, :, None]
    differs = (np.abs(rates[:, :UNTREATED] - usual) > 0.02 * usual).any(axis=(0, 2))
    slowed = (differs * np.arange(1, differs.shape[1] + 1)).max(axis=1) * problem.sets_curve
    return Covers(
        np.maximum(slowed, problem.catalogue.waits.max(axis=1) - 1).clip(0, LONGEST_COVER)
    )


def usual_rates(problem: Problem) -> Floats:
    """(family, indicator): the yearly loss with no cover, which is the untreated curve's mean."""
    return problem.deterioration_rates[:, UNTREATED, 0, :, :AGES].mean(axis=2)


def _varying(values: np.ndarray) -> np.ndarray:
    """The columns that are not the same for every section."""
    if values.strides[0] == 0:
        return np.empty((len(values), 0))
    values = values.reshape(len(values), -1)
    return values[:, (values != values[0]).any(axis=0)]


def _most_typical(kind: Ints, measured: Floats, weight: Floats) -> Ints:
    distance = np.zeros(len(kind))
    for column in measured.T:
        mean = np.bincount(kind, weight * column) / np.bincount(kind, weight)
        distance += np.abs(column - mean[kind])
    order = np.lexsort((distance.round(9), kind))
    return order[np.flatnonzero(np.diff(kind[order], prepend=-1))]
