"""Wear by present condition: the `wear_curves` table as each section's pace (`Problem.pace`)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import INDICATORS, POOR, Flags, Floats, InputError, Ints
from pavemr_gis.model.arrays import number_rows

from .profiles import Profile
from .roads import Roads
from .table import Table, name_key, position

KNOTS = np.linspace(0, 1, 101)
POINTS = 100  # `yearly_loss` is in points, of which a new road has this many.
LEAST_LOSS = 0.001  # A curve that went flat would keep a road at that condition for ever.
# What a curve can be for. Of two that fit a section, the one that names the earlier column wins.
KEYS = ("indicator", "family", "surface", "road_class")


@dataclass(frozen=True, eq=False)
class Curve:
    """The rows that have the same `KEYS`. They give a shape, a service life, or both."""

    key: dict[str, str]
    rows: list[int]
    pace: Floats | None
    """One year's loss at each of `KNOTS`."""
    life: tuple[float, float] | None
    """The years that a new road takes to fall to a condition, and that condition."""

    @property
    def rank(self) -> tuple[bool, ...]:
        return tuple(column in self.key for column in KEYS)


def with_profile(table: Table, profile: Profile) -> Table:
    """The user's curves, and each of the profile's for which they have not given one as wide."""
    own = [curve.key for curve in read_curves(table) if curve.pace is not None]
    defaults = Table("wear_curves", profile.tables.get("wear_curves"), profile.origin)
    wanted = [
        c for c in read_curves(defaults) if not any(key.items() <= c.key.items() for key in own)
    ]
    if not wanted:
        return table
    added = defaults.frame.iloc[[row for curve in wanted for row in curve.rows]]
    rows = pd.concat([table.frame, added], ignore_index=True) if len(table) else added
    return Table("wear_curves", rows, table.origin if len(table) else profile.origin)


def make_pace(table: Table, roads: Roads) -> tuple[Ints, Floats]:
    """`Problem.family` and `Problem.pace`. Sections that the same curves fit are one family."""
    curves = sorted(read_curves(table), key=lambda curve: curve.rank, reverse=True)
    fits = np.array([_sections_of(curve, table, roads) for curve in curves])
    family = number_rows(fits.T)
    example = np.unique(family, return_index=True)[1]
    pace = np.empty((len(example), len(INDICATORS), len(KNOTS)))
    for f, section in enumerate(example):
        own = [curve for curve, fit in zip(curves, fits[:, section], strict=True) if fit]
        for i, indicator in enumerate(INDICATORS):
            fitting = [curve for curve in own if curve.key.get("indicator", indicator) == indicator]
            pace[f, i] = _pace(
                fitting, f"{table.place()}: no curve fits section {roads.ids[section]}"
            )
    return family, pace


def years_to(pace: Floats, condition: float) -> float:
    """How long a new road takes to wear down to a condition."""
    now, years = 1.0, 0
    while (after := now - float(np.interp(now, KNOTS, pace))) > condition:
        now, years = after, years + 1
    return years + (now - condition) / (now - after)


def read_curves(table: Table) -> list[Curve]:
    groups: dict[tuple[tuple[str, str], ...], list[int]] = {}
    for row, cells in table.records():
        key = {column: name_key(cells[column]) for column in KEYS if column in cells}
        if key.get("indicator") == "overall":
            del key["indicator"]
        with table.at(row, "indicator"):
            position(key.get("indicator", INDICATORS[0]), INDICATORS, "indicator")
        groups.setdefault(tuple(key.items()), []).append(row)
    given = np.column_stack([~table.blank(c) for c in ("age", "yearly_loss", "service_life")])
    table.refuse(
        given.sum(axis=1) != 1,
        None,
        "give one of age, yearly_loss and service_life. The first two go with a condition.",
    )
    table.refuse(~given[:, 2] & table.blank("condition"), "condition", "it is empty. Fill it in.")
    return [_curve(table, dict(key), np.array(rows), given) for key, rows in groups.items()]


def _curve(table: Table, key: dict[str, str], rows: Ints, given: Flags) -> Curve:
    by_age, by_loss, lives = (rows[given[rows, form]] for form in range(3))
    if len(by_age) and len(by_loss):
        raise InputError(
            f"{table.place(max(by_age[0], by_loss[0]))}: this curve has rows with an age and rows "
            "with a yearly_loss. Keep one form."
        )
    if len(lives) > 1:
        raise InputError(f"{table.place(lives[1])}: this curve has two service lives. Keep one.")
    pace = (
        _by_age(table, by_age)
        if len(by_age)
        else _by_loss(table, by_loss)
        if len(by_loss)
        else None
    )
    life = None
    for row in lives:
        life = table.numbers("service_life")[row], table.numbers("condition", POOR)[row]
        if life[1] > 0.95:
            raise InputError(
                f"{table.place(row, 'condition')}: a service life ends in a worn condition, as "
                "PCI 40. Give that, or leave it empty for the edge of poor."
            )
    return Curve(key, rows.tolist(), pace, life)


def _by_age(table: Table, rows: Ints) -> Floats:
    """Straight lines between the points, from new at age 0, and on at the last one's slope."""
    rows = rows[np.argsort(table.numbers("age")[rows], kind="stable")]
    age, condition = table.numbers("age")[rows], table.numbers("condition")[rows]
    for row in rows[1:][np.diff(age) == 0]:
        raise InputError(f"{table.place(row, 'age')}: this curve has that age twice. Keep one row.")
    for row in rows[1:][np.diff(condition) > 0]:
        raise InputError(
            f"{table.place(row, 'condition')}: it is better than at an earlier age. A curve is for "
            "a road that gets no work, so it can only fall."
        )
    if age[0] > 0:
        age, condition = np.r_[0.0, age], np.r_[1.0, condition]
    if condition[-1] == condition[0]:
        raise InputError(
            f"{table.place(rows[-1])}: this curve never falls. Add a later, worse point."
        )
    slope = np.maximum(LEAST_LOSS, -np.diff(condition) / np.diff(age))
    # One more point at each end, so that the curve covers every condition.
    age = np.r_[age[0] - 1 / slope[0], age, age[-1] + 1 / slope[-1] + 1]
    condition = (
        condition[0] + 1 - np.r_[0.0, np.cumsum(np.diff(age) * np.r_[slope[0], slope, slope[-1]])]
    )
    return KNOTS - np.interp(np.interp(-KNOTS, -condition, age) + 1, age, condition)


def _by_loss(table: Table, rows: Ints) -> Floats:
    rows = rows[np.argsort(table.numbers("condition")[rows], kind="stable")]
    condition, loss = table.numbers("condition")[rows], table.numbers("yearly_loss")[rows]
    for row in rows[1:][np.diff(condition) == 0]:
        raise InputError(f"{table.place(row)}: this curve has that condition twice. Keep one row.")
    if loss.max() < LEAST_LOSS * POINTS:
        raise InputError(
            f"{table.place(rows[loss.argmax()], 'yearly_loss')}: {loss.max():g} is next to no "
            "wear. Give points out of 100, as 2.5 for 2.5 PCI points a year."
        )
    return np.maximum(LEAST_LOSS, np.interp(KNOTS, condition, loss / POINTS))


def _sections_of(curve: Curve, table: Table, roads: Roads) -> Flags:
    fits = np.ones(len(roads), dtype=bool)
    for column in curve.key.keys() - {"indicator"}:
        place = table.place(curve.rows[0], column)
        fits &= roads.having(column, [curve.key[column]], place, "The curve fits no section.")
    return fits


def _pace(fitting: list[Curve], lack: str) -> Floats:
    """The closest fitting shape, stretched to the closest service life that is meant for it."""
    shape = next((curve for curve in fitting if curve.pace is not None), None)
    if shape is None or shape.pace is None:
        raise InputError(f"{lack}. Add one with an empty family, surface and class.")
    # A life for all roads, or for a class, is not meant for a family or surface with its own curve.
    meant = (c.life for c in fitting if c.life and c.rank[1:3] >= shape.rank[1:3])
    pace, life = shape.pace, next(meant, None)
    for _ in range(6 if life else 0):
        assert life is not None  # nosec B101
        pace = pace * years_to(pace, life[1]) / life[0]
    return pace
