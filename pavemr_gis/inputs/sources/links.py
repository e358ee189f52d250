"""The columns on which a joined table meets the sections: as given, or as their ids suggest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError, Ints
from pavemr_gis.remedies import option

from ..cells import texts
from ..wording import some
from .field import missing_column
from .guessing import street_columns
from .ids import digits_only, match_ids
from .keys import branch_column, key_columns, key_texts
from .mileposts import Spans
from .readings import Readings, column_numbers
from .table import Table

DIGITS = ":digits"
_TRIED = 20_000  # Rows of a table that are enough to tell which columns match.


@dataclass(frozen=True, eq=False)
class Side:
    """One table's side of a join."""

    columns: tuple[str, ...]
    shown: np.ndarray
    """The ids as they are written."""
    keys: np.ndarray
    spans: Spans | None
    spans_named: bool
    unit: str | None
    """Of the mileposts, where it is known."""

    @property
    def column(self) -> str:
        return "+".join(self.columns)


def sides(on: str | None, main: Readings, rows: Ints, other: Readings) -> tuple[Side, Side]:
    """The side of the sections, which are these `rows` of their table, and that of the other."""
    if on:
        left, equals, right = on.partition("=")
        ours, theirs = _given(main, left, rows), _given(other, right if equals else left, None)
    else:
        left_key, right_key = _inferred(main, other)
        ours, theirs = _side(main, left_key, rows), _side(other, right_key, None)
    key = main.fields.get("id")
    if key and key.within and ours.columns == (key.column,):
        raise InputError(_needs_whole_key(key.columns, main.table, other.table))
    return ours, theirs


def _inferred(main: Readings, other: Readings) -> tuple[tuple[str, ...], tuple[str, ...]]:
    for role in ("id", "route"):
        if role not in main.fields:
            continue
        ours = main.fields[role]
        same = other.table.find(ours.column)
        if not same and role not in other.fields:
            continue
        theirs = same or other.fields[role].column
        if role == "route":
            return (ours.column,), (theirs,)
        lefts, rights = _keys(main, ours.column), _keys(other, theirs)
        # A key of two columns can also meet one in which they are written together.
        pairs = [(a, b) for a in lefts for b in rights if len(a) == len(b) or 1 in (len(a), len(b))]
        pairs.sort(key=lambda pair: len(pair[0]) != len(pair[1]))
        if len(pairs) == 1 and not ours.within:
            return pairs[0]
        scores = [_matches(main.table, other.table, *pair) for pair in pairs[:1]]
        if pairs and 2 * scores[0] >= min(len(other.table), _TRIED):
            return pairs[0]
        scores += [_matches(main.table, other.table, *pair) for pair in pairs[1:]]
        if pairs and (any(scores) or not ours.within):
            return next(p for p, n in zip(pairs, scores, strict=True) if 2 * n >= max(scores))
        raise InputError(_needs_whole_key(ours.columns, main.table, other.table))
    raise InputError(
        f"Say which columns link {main.table.name} to {other.table.name}, as "
        f"{option('on', 'LEFT=RIGHT')}. {other.table.name} has {some(other.table.columns, 20)}."
    )


def _keys(readings: Readings, column: str) -> list[tuple[str, ...]]:
    """The keys that end in this id and could name a section, the surest first."""
    item, fields = readings.fields.get("id"), readings.fields
    within = item.within if item and item.column == column else ()
    branch = branch_column(readings.table)
    streets = street_columns(readings.table, fields.values())
    keys = [(*within, column)] * bool(within) + [(branch or "", column)] * bool(branch)
    keys += [(column,)] * (not within) + [(street, column) for street in streets]
    stored = item is not None and item.origin == "stored"
    return [(column,)] if stored else [k for k in dict.fromkeys(keys) if len(set(k)) == len(k)]


def _matches(main: Table, other: Table, left: tuple[str, ...], right: tuple[str, ...]) -> int:
    found = match_ids(key_texts(other, right, _TRIED), key_texts(main, left))
    return int((found >= 0).sum())


def fuller_key(main: Table, rows: Ints, left: Side, other: Table, right: Side) -> str | None:
    """The option that adds a column of both tables to a key that repeats in both, if one helps."""
    if not all(pd.Series(side.keys).dropna().duplicated().any() for side in (left, right)):
        return None
    found = {}
    for column in (name for name in main.frame if name not in left.columns):
        twin = other.find(column)
        if twin is None or twin in right.columns or main.frame[column].dtype.kind == "f":
            continue
        ours = key_texts(main, (column, *left.columns))[rows]
        matched = match_ids(key_texts(other, (twin, *right.columns)), ours)
        if 2 * (matched >= 0).sum() > len(matched):
            found[column, twin] = len(set(matched[matched >= 0]))
    best = max(found, key=lambda pair: found[pair], default=None)
    if best is None or found[best] <= len(set(left.keys)):
        return None
    return option("on", "+".join((best[0], *left.columns)) + f"={best[1]}+{right.column}")


def _needs_whole_key(key: tuple[str, ...], sections: Table, other: Table) -> str:
    theirs = ",".join(other.find(column) or "COLUMN" for column in key)
    return (
        f"In {sections.name}, {key[-1]} starts again for each {key[-2]}, so it takes both to name "
        f"a section. Join on both, as {option('on', ','.join(key) + '=' + theirs)}. "
        f"{other.name} has {some(other.columns, 20)}."
    )


def _given(readings: Readings, text: str, rows: Ints | None) -> Side:
    """From `COLUMN`, `STREET,SECTION`, `ROUTE,FROM,TO` or `A+B+C`, with any `:digits`."""
    table, names = readings.table, text.strip().replace(DIGITS, "")
    found = key_columns(table, names)
    columns = tuple(column for column in found if column)
    if len(columns) < len(found):
        absent = names.replace("+", ",").split(",")[found.index(None)]
        raise InputError(missing_column(absent.strip(), [table], option("on")))
    posts = columns[-2:] if names.count(",") == 2 and len(columns) > 2 else ()
    if not all(np.isfinite(column_numbers(table, post)).any() for post in posts):
        posts = ()
    key = columns[: len(columns) - len(posts)]
    return _side(readings, key, rows, posts, DIGITS in text)


def _side(
    readings: Readings,
    columns: tuple[str, ...],
    rows: Ints | None,
    posts: tuple[str, ...] = (),
    by_digits: bool = False,
) -> Side:
    table, keep = readings.table, slice(None) if rows is None else rows
    shown = key_texts(table, columns)[keep]
    ends = [column_numbers(table, column)[keep] for column in posts]
    if not ends and "from" in readings.values and "to" in readings.values:
        ends = [readings.values[role].to_numpy()[keep] for role in ("from", "to")]
    spans = Spans(np.zeros(len(shown), int), np.minimum(*ends), np.maximum(*ends)) if ends else None
    start = readings.fields.get("from")
    unit = start.unit if start and posts[:1] in ((), (start.column,)) else None
    keys = digits_only(shown) if by_digits else shown
    return Side(columns, shown, keys, spans, bool(posts), unit)


def no_match(main: Readings, left: Side, table: Table, right: Side) -> str:
    def examples(keys: np.ndarray) -> str:
        return ", ".join(pd.Series(keys).dropna().unique()[:3]) or "nothing"

    return (
        f"No row of {table.name} matches a section of {main.table.name}: {left.column} holds "
        f"{examples(left.keys)}, but {right.column} holds {examples(right.keys)}. "
        + _remedy(main, left, right)
    )


def _remedy(main: Readings, left: Side, right: Side) -> str:
    """The link that matches the most rows, with another column or with digits alone."""
    sections, key = main.table, main.fields.get("id")
    wanted = {"": right.keys[:_TRIED]}
    if len(right.columns) == 1:  # The digits of a street and a section are not a key.
        wanted[DIGITS] = digits_only(wanted[""])
    trials = {left.column: left.shown}
    for column in sections.columns:
        is_part = key and key.within and column == key.column
        if sections.cells(column).dtype.kind != "f" and not is_part:
            trials.setdefault(column, texts(sections.cells(column)))
    if len(left.columns) == 1:
        trials[left.column + DIGITS] = digits_only(left.keys)
    scores = {}
    for name, known in trials.items():
        for suffix, keys in wanted.items():
            matched = match_ids(keys, known)
            scores[name, suffix] = len(set(matched[matched >= 0]))
    name, suffix = max(scores, key=lambda trial: scores[trial])
    best = scores[name, suffix]
    if not best or 3 * best < min(len(set(wanted[""])), len(set(left.keys))):
        return f"Name two columns that hold the same ids, as {option('on', 'LEFT=RIGHT')}."
    by_digits = suffix or name.endswith(DIGITS)
    why = "They match without their prefix" if by_digits else f"{name} matches"
    rated = int((match_ids(trials[name], wanted[suffix]) >= 0).sum())
    reach = f", for {rated:,} of {len(trials[name]):,} sections" * (len(right.keys) <= _TRIED)
    return f"{why}{reach}: use {option('on', f'{name}={right.column}{suffix}')}"
