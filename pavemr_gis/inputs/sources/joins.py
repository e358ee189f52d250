"""Ratings kept in another table, brought onto the sections by id or by milepost."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError, Ints
from pavemr_gis.remedies import option
from pavemr_gis.units import METRES

from ..findings import Findings
from ..wording import counted, some
from .identity import Sections
from .ids import match_ids
from .links import Side, fuller_key, no_match, sides
from .mileposts import Spans, overlay
from .readings import Readings
from .repeats import choose_surveys
from .roles import KEYS, LABELS
from .table import Table


@dataclass(frozen=True, eq=False)
class Aligned:
    """A table's readings and own columns, with a row for each section."""

    readings: Readings
    values: pd.DataFrame
    own: pd.DataFrame

    def leave_out(self, role: str) -> None:
        del self.values[role], self.readings.fields[role]
        self.readings.scales.pop(role, None)


def join(
    main: Readings,
    sections: Sections,
    other: Readings,
    on: str | None,
    rule: str | None,
    findings: Findings,
) -> Aligned:
    left, right = sides(on, main, sections.rows, other)
    home = match_ids(left.keys, left.keys)
    found = match_ids(right.keys, left.keys)
    if not (found >= 0).any():
        raise InputError(no_match(main, left, other.table, right))
    owners = np.append(sections.ids, np.array([None]))[found]
    if stretches := _stretches(main, left, home, other, right, found):
        rows, values, owners = overlay(other, *stretches, sections.ids, rule, findings)
        how = f"{left.column} = {right.column} and milepost, weighted by length"
    else:
        if better := fuller_key(main.table, sections.rows, left, other.table, right):
            wrong = (
                f"{left.column} repeats both in {main.table.name} and in {other.table.name}, so "
                "sections would take each other's rows."
            )
            if not on:
                raise InputError(f"{wrong} Tell them apart with {better}")
            findings.problem("unlike_rows", wrong, f"To tell them apart, give {better}")
        _check_alike(other, found, right, rule, findings)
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
    return Aligned(other, values, _own(other, right.columns, rows, values))


def _stretches(
    main: Readings, left: Side, home: Ints, other: Readings, right: Side, found: Ints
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


def _check_alike(
    other: Readings, found: Ints, right: Side, rule: str | None, findings: Findings
) -> None:
    """Rows that differ in name or size are not surveys of one section, unless the user says so."""
    rows = np.flatnonzero(pd.Series(found).duplicated(keep=False).to_numpy() & (found >= 0))
    parts, columns = other.unlike(found, rows) if len(rows) else (rows, [])
    if not columns:
        return
    mixed = rows[pd.Series(parts).groupby(found[rows]).transform("nunique").to_numpy() > 1]
    wrong = (
        f"In {other.table.name}, rows with the same {right.column} differ in "
        f"{' and '.join(columns)}: {some(dict.fromkeys(right.shown[mixed]))} (the first on rows "
        f"{some(other.table.rows[mixed[found[mixed] == found[mixed[0]]]])})."
    )
    remedy = f"join on all that tells them apart, as {option('on', 'STREET,SECTION')}"
    if rule is None:
        raise InputError(
            f"{wrong} If they are different sections, {remedy}. If they are the same, "
            f"{option('duplicates')} worst, mean or first reduces these {len(mixed):,} rows to "
            f"{len(set(found[mixed])):,}."
        )
    findings.problem("unlike_rows", wrong, f"They are taken as one section's. If not, {remedy}.")


def _report(
    table: Table, right: Side, owners: np.ndarray, unmatched: np.ndarray, findings: Findings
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


def _own(other: Readings, key: tuple[str, ...], rows: Ints, values: pd.DataFrame) -> pd.DataFrame:
    """The joined table's columns, showing the mean where a mean is what is used."""
    frame = other.table.frame.drop(columns=list(key), errors="ignore")
    whole = {name: "Int64" for name, kind in frame.dtypes.items() if kind.kind in "iu"}
    flags = {name: "boolean" for name, kind in frame.dtypes.items() if kind.kind == "b"}
    own = frame.astype(whole | flags).reindex(rows).reset_index(drop=True)
    for role, item in other.fields.items():
        if (
            role not in (*KEYS, *LABELS, "grade")
            and item.column in own
            and item.unit != "share"
            and item.table is other.table
        ):
            as_read = other.values[role].reindex(rows).to_numpy()
            if not np.array_equal(as_read, values[role].to_numpy(), equal_nan=True):
                own[item.column] = values[role]
    return own
