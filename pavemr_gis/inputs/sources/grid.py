"""Rows of cells, from a text file or a sheet, to a `Table` with typed columns."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from ..cells import MISSING, UnclearNumberError, distinct, is_number, marks_shown, numbers, tidy
from .headers import Row, filled, find_header
from .table import Doubt, FileOptions, Table, column_names, unnamed_column
from .wkt import GEOMETRY_NAMES, holds_shapes, shapes_of

_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "average")
_CODE = re.compile(r"0\d.*|-?\d{16,}|\d+[eE]\d+|\+.*|.*%")  # As a number it would lose something.


def to_table(
    name: str,
    rows: Sequence[list[Any]],
    options: FileOptions,
    usual_mark: str | None,
    merged: Sequence[tuple[int, int, int, int]] = (),
) -> Table:
    """`usual_mark` is the format's own decimal mark, and `merged` holds a sheet's merged cells."""
    header = find_header(rows, options.header_row)
    if header is None:
        where = f" from its {option('settings', 'header_row')} on" if options.header_row else ""
        raise InputError(
            f"{name} is empty{where}. Give a file with a header row and the rows below it."
        )
    repeated = rows[header.first : header.last + 1]
    body = range(header.last + 1, len(rows))
    kept = [k for k in body if _has_data(rows[k]) and rows[k] not in repeated]
    totals = {k for k in kept if _is_total(rows[k])}
    kept = [k for k in kept if k not in totals]
    _fill_down(rows, [cells for cells in merged if cells[0] > header.last])
    found = [header.names, *(rows[k] for k in kept)]
    width = max(map(len, found))
    names, *found = (
        row if len(row) == width else row + [None] * (width - len(row)) for row in found
    )
    cells = pd.DataFrame(found, columns=column_names(names), dtype=object)
    raw = {
        column: cells[column]
        for k, column in enumerate(cells)
        if column != unnamed_column(k) or filled(cells[column].dropna().unique())
    }
    drawn = [column for column in raw if column.lower() in GEOMETRY_NAMES]
    geometry = next((shapes_of(raw.pop(c)) for c in drawn if holds_shapes(raw[c])), None)
    mark = options.decimal_mark or _mark_shown(raw) or usual_mark
    frame = pd.DataFrame({column: typed(raw[column], mark) for column in raw}, index=cells.index)
    doubts = tuple(
        Doubt("total_row", f"{name}, row {k + 1} is a total.", "The row is not used.")
        for k in sorted(totals)
    )
    units = {cells.columns[k]: unit for k, unit in header.units.items()}
    return Table(name, frame, np.array(kept, dtype=int) + 1, geometry, raw, mark, doubts, units)


def _fill_down(rows: Sequence[list[Any]], merged: Sequence[tuple[int, int, int, int]]) -> None:
    """A cell that is merged over several rows belongs to each of them."""
    for top, past, column, _ in merged:
        for row in rows[top + 1 : past] if column < len(rows[top]) else ():
            row += [None] * (column + 1 - len(row))
            row[column] = rows[top][column]


def _is_total(row: Row) -> bool:
    first = next(cell for cell in row if cell is not None and str(cell).strip())
    return isinstance(first, str) and first.strip(" :").lower() in _TOTALS


def _has_data(row: Row) -> bool:
    return any(cell is not None and str(cell).strip() for cell in row)


def _words(values: list[Any]) -> list[str]:
    words = (tidy(value) for value in values if isinstance(value, str))
    return [word for word in words if word.lower() not in MISSING]


def _mark_shown(raw: dict[str, pd.Series]) -> str | None:
    """The decimal mark that the columns of numbers agree on."""
    shown: set[str] = set()
    for cells in raw.values():
        words = _words(cells.head(2000).unique().tolist())
        if 2 * sum(map(is_number, words)) > len(words):
            shown |= marks_shown(words)
    return shown.pop() if len(shown) == 1 else "?" if shown else None


def typed(cells: pd.Series, mark: str | None) -> pd.Series:
    """Numbers or dates where every cell is one, and otherwise text."""
    codes, values = distinct(cells)
    others = {type(value) for value in values} - {str, int, float}
    words = _words(values)
    if others and not words:
        converted = cells.where(cells.map(type).isin(others)).infer_objects()
        if converted.dtype != object and converted.count() == cells.count():
            return converted
    has_values = bool(words) or any(not isinstance(value, str) for value in values)
    if has_values and not others and all(is_number(w) and not _CODE.fullmatch(w) for w in words):
        try:
            found = pd.Series(numbers(cells, decimal_mark=mark))
        except UnclearNumberError:
            pass
        else:
            whole = (found.dropna() % 1 == 0).all() and found.abs().max() < 2**53
            return found.astype("Int64" if found.hasnans else "int64") if whole else found
    text = np.array([*(tidy(str(value)) or None for value in values), None], dtype=object)
    return pd.Series(text[codes])
