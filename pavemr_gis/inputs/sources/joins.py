"""Ratings kept in another table, brought onto the sections by id or by milepost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError, Ints
from pavemr_gis.remedies import option
from pavemr_gis.units import METRES

from ..cells import texts
from ..findings import Findings
from ..wording import counted, some
from .fields import missing_column
from .identity import Sections
from .ids import digits_only, match_ids
from .mileposts import Spans, overlay
from .readings import Readings, column_numbers
from .repeats import choose_surveys
from .roles import KEYS, LABELS
from .table import Table

DIGITS = ":digits"


@dataclass(frozen=True, eq=False)
class Aligned:
    """A table's readings and own columns, with a row for each section."""

    readings: Readings
    values: pd.DataFrame
    own: pd.DataFrame


@dataclass(frozen=True, eq=False)
class _Side:
    column: str
    shown: np.ndarray
    """The ids as they are written."""
    keys: np.ndarray
    spans: Spans | None
    spans_named: bool
    unit: str | None
    """Of the mileposts, where it is known."""


def join(
    main: Readings,
    sections: Sections,
    other: Readings,
    on: str | None,
    rule: str | None,
    findings: Findings,
) -> Aligned:
    left_text, right_text = _sides(on, main, other)
    left, right = _side(main, left_text, sections.rows), _side(other, right_text, None)
    home = match_ids(left.keys, left.keys)
    found = match_ids(right.keys, left.keys)
    if not (found >= 0).any():
        raise InputError(_no_match(main.table, left, other.table, right))
    owners = np.append(sections.ids, np.array([None]))[found]
    if stretches := _stretches(main, left, home, other, right, found):
        rows, values, owners = overlay(other, *stretches, sections.ids, rule, findings)
        how = f"{left.column} = {right.column} and milepost, weighted by length"
    else:
        chosen = choose_surveys(other, found, owners, rule, findings, right.shown)
        by_home = np.full(len(home) + 1, -1)
        by_home[found[chosen.rows]] = chosen.rows
        rows = by_home[home]
        values = chosen.values.reindex(rows).reset_index(drop=True)
        how = f"{left.column} = {right.column}"
    other.report_faults(owners, findings)
    _report(other.table, right, owners, sections.ids[rows < 0], findings)
    findings.note(
        f"Joined {other.table.name} on {how}: {(rows >= 0).sum():,} of "
        f"{counted(len(rows), 'section')} and {pd.notna(owners).sum():,} of "
        f"{counted(len(owners), 'row')} match."
    )
    return Aligned(other, values, _own(other, right.column, rows, values))


def _stretches(
    main: Readings, left: _Side, home: Ints, other: Readings, right: _Side, found: Ints
) -> tuple[Spans, Spans] | None:
    """The spans of the rows and of the sections, where the join is by milepost."""
    if right.spans is None:
        if left.spans_named:
            raise InputError(_no_mileposts(other.table))
        return None
    pieces = right.spans.on(found)
    rows = pd.DataFrame(vars(pieces))[pieces.route >= 0]
    cut_up = rows.drop_duplicates()["route"].duplicated().any()
    shared = pd.Series(home[home >= 0]).duplicated().any()
    if left.spans is not None:
        if not (cut_up or shared or left.spans_named or right.spans_named):
            return None
        factor = METRES[left.unit] / METRES[right.unit] if left.unit and right.unit else 1.0
        return pieces, Spans(home, left.spans.start * factor, left.spans.end * factor).on(home)
    if not cut_up:
        return None
    if shared:
        raise InputError(_no_mileposts(main.table))
    whole = rows.groupby("route").agg({"start": "min", "end": "max"}).reindex(home)
    return pieces, Spans(home, whole["start"].to_numpy(), whole["end"].to_numpy()).on(home)


def _no_mileposts(table: Table) -> str:
    return (
        f"The join is by milepost, but none were recognised in {table.name}. Name the columns of "
        f"both tables, as {option('on', 'ROUTE,FROM,TO=ROUTE,FROM,TO')}. It has "
        f"{some(table.columns, 20)}."
    )


def _sides(on: str | None, main: Readings, other: Readings) -> tuple[str, str]:
    if on:
        left, equals, right = on.partition("=")
        return left.strip(), (right if equals else left).strip()
    for role in ("id", "route"):
        if role in main.fields:
            column = main.fields[role].column
            if same := other.table.find(column):
                return column, same
            if role in other.fields:
                return column, other.fields[role].column
    raise InputError(
        f"Say which columns link {main.table.name} to {other.table.name}, as "
        f"{option('on', 'LEFT=RIGHT')}. {other.table.name} has {some(other.table.columns, 20)}."
    )


def _side(readings: Readings, text: str, rows: Ints | None) -> _Side:
    """From `COLUMN`, `COLUMN:digits` or `ROUTE,FROM,TO`."""
    table = readings.table
    names = text.split(",") if text.count(",") == 2 and text not in table.columns else [text]
    columns = []
    for name in names:
        column = table.find(name.removesuffix(DIGITS))
        if column is None:
            raise InputError(missing_column(name, [table], option("on")))
        columns.append(column)
    keep = slice(None) if rows is None else rows
    keys = shown = texts(table.cells(columns[0]))[keep]
    ends = [column_numbers(table, column)[keep] for column in columns[1:]]
    if not ends and "from" in readings.values and "to" in readings.values:
        ends = [readings.values[role].to_numpy()[keep] for role in ("from", "to")]
    spans = Spans(np.zeros(len(keys), int), np.minimum(*ends), np.maximum(*ends)) if ends else None
    keys = digits_only(keys) if names[0].endswith(DIGITS) else keys
    start = readings.fields.get("from")
    unit = start.unit if start and columns[1:2] in ([], [start.column]) else None
    return _Side(columns[0], shown, keys, spans, len(names) > 1, unit)


def _no_match(sections: Table, left: _Side, table: Table, right: _Side) -> str:
    def examples(keys: np.ndarray) -> str:
        return ", ".join(pd.Series(keys).dropna().unique()[:3]) or "nothing"

    return (
        f"No row of {table.name} matches a section of {sections.name}: {left.column} holds "
        f"{examples(left.keys)}, but {right.column} holds {examples(right.keys)}. "
        + _remedy(sections, left, right)
    )


def _remedy(sections: Table, left: _Side, right: _Side) -> str:
    """The `--on` that matches the most rows, with another column or with digits alone."""
    wanted = {"": right.keys[:20_000], DIGITS: digits_only(right.keys[:20_000])}
    trials = [(left.column + DIGITS, digits_only(left.keys))]
    for column in dict.fromkeys([left.column, *sections.columns]):
        if sections.cells(column).dtype.kind != "f" or column == left.column:
            trials.insert(-1, (column, texts(sections.cells(column))))
    scores = {}
    for name, known in trials:
        for suffix, keys in wanted.items():
            matched = match_ids(keys, known)
            scores[name, suffix] = len(set(matched[matched >= 0]))
    name, suffix = max(scores, key=lambda trial: scores[trial])
    if 3 * scores[name, suffix] < min(len(set(wanted[""])), len(set(left.keys))) or not any(
        scores.values()
    ):
        return f"Name two columns that hold the same ids, as {option('on', 'LEFT=RIGHT')}."
    why = (
        "They match without their prefix" if suffix or name.endswith(DIGITS) else f"{name} matches"
    )
    return f"{why}: use {option('on', f'{name}={right.column}{suffix}')}"


def _report(
    table: Table, right: _Side, owners: np.ndarray, unmatched: np.ndarray, findings: Findings
) -> None:
    stray = np.flatnonzero(pd.isna(owners))
    findings.each(
        "unmatched_row",
        [None] * len(stray),
        [
            f"{table.name}, row {table.rows[k]}: {right.column} '{right.shown[k] or ''}' "
            "matches no section."
            for k in stray
        ],
        "The row is not used.",
    )
    findings.each(
        "unmatched_section",
        unmatched,
        f"No row of {table.name} matches it.",
        "It takes nothing from that table.",
    )


def _own(other: Readings, key: str, rows: Ints, values: pd.DataFrame) -> pd.DataFrame:
    """The joined table's columns, showing the mean where a mean is what is used."""
    frame = other.table.frame.drop(columns=key, errors="ignore")
    whole = {name: "Int64" for name, kind in frame.dtypes.items() if kind.kind in "iu"}
    flags = {name: "boolean" for name, kind in frame.dtypes.items() if kind.kind == "b"}
    own = frame.astype(whole | flags).reindex(rows).reset_index(drop=True)
    for role, item in other.fields.items():
        if role not in (*KEYS, *LABELS, "grade") and item.column in own and item.unit != "share":
            as_read = other.values[role].reindex(rows).to_numpy()
            if not np.array_equal(as_read, values[role].to_numpy(), equal_nan=True):
                own[item.column] = values[role]
    return own
