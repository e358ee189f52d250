"""Rows of cells, from a text file or a sheet, to a `Table`: its header, types and geometry."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError

from ..cells import MISSING, UnclearNumberError, distinct, is_number, marks_shown, numbers, tidy
from .roles import ROLES
from .table import Doubt, Table, column_names, squash, unnamed_column

Row = Sequence[Any]

LOOK_AHEAD = 60
_GEOMETRY_NAMES = ("wkt", "geometry", "geom", "the_geom", "wkt_geom", "shape")
_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "average")
_UNITS = {
    word for role in ROLES.values() for words in role.units.values() for word in words.split()
}
_CODE = re.compile(r"0\d.*|\d{16,}|\d+[eE]\d+|\+.*|.*%")  # As a number it would lose something.


def filled(row: Row) -> list[int]:
    """The positions of the cells that are not empty."""
    return [k for k, cell in enumerate(row) if cell is not None and str(cell).strip()]


def find_header(rows: Sequence[Row]) -> int | None:
    """The position of the header, below any title and empty rows."""
    places = {k: cells for k, row in enumerate(rows[:LOOK_AHEAD]) if (cells := filled(row))}
    if not places:
        return None
    sizes = Counter(len(cells) for cells in places.values() if len(cells) > 1)
    usual = max(sizes, key=lambda size: (sizes[size], size), default=1)
    left = min(cells[0] for cells in places.values())
    # The id column may have no header.
    full = [k for k, cells in places.items() if len(cells) + (cells[0] > left) >= usual]
    in_words = [k for k in places if not any(_is_figure(rows[k][c]) for c in places[k])]
    above = [k for k in in_words if k < full[0] and len(places[k]) > 1]
    if full[0] in in_words:
        return full[0]
    # Figures: either data under a header with gaps, or a dated title, or years as headings.
    if len(full) > 2 and [k for k in full if k in in_words] == [full[1]]:
        return full[1]
    return above[-1] if above and 2 * len(places[above[-1]]) >= usual else full[0]


def _is_figure(cell: object) -> bool:
    return not isinstance(cell, str) or bool(re.fullmatch(r"[-+\d.,/: ]+", cell))


def to_table(name: str, rows: Sequence[Row], mark: str | None, usual_mark: str | None) -> Table:
    """`mark` is the decimal mark that the user gave, and `usual_mark` the format's own."""
    top = find_header(rows)
    if top is None:
        raise InputError(f"{name} is empty. Give a file with a header row and the rows below it.")
    header = list(rows[top])
    kept = [k for k in range(top + 1, len(rows)) if _has_data(rows[k]) and rows[k] != rows[top]]
    totals = {k for k in kept if _is_total(rows[k])}
    unit_row = kept[0] if len(kept) > 1 and _is_units(rows[kept[0]]) else None
    kept = [k for k in kept if k not in totals and k != unit_row]
    cells = pd.DataFrame([rows[k] for k in kept], dtype=object)
    width = max(len(header), cells.shape[1])
    cells = cells.reindex(columns=range(width))
    cells.columns = column_names(header + [None] * (width - len(header)))
    raw = {
        column: cells[column]
        for k, column in enumerate(cells)
        if column != unnamed_column(k) or filled(cells[column].dropna().unique())
    }
    geometry = _take_geometry(raw)
    mark = mark or _mark_shown(raw) or usual_mark
    frame = pd.DataFrame({column: _typed(raw[column], mark) for column in raw}, index=cells.index)
    doubts = tuple(
        Doubt("total_row", f"{name}, row {k + 1} is a total.", "The row is not used.")
        for k in sorted(totals)
    )
    under = () if unit_row is None else rows[unit_row]
    units = {cells.columns[k]: str(under[k]) for k in filled(under)}
    return Table(name, frame, np.array(kept, dtype=int) + 1, geometry, raw, mark, doubts, units)


def _is_total(row: Row) -> bool:
    first = next(cell for cell in row if cell is not None and str(cell).strip())
    return isinstance(first, str) and first.strip(" :").lower() in _TOTALS


def _is_units(row: Row) -> bool:
    """Whether a row holds nothing but units, as `m` or `(ft)`, and dashes."""
    words = [str(row[k]).strip() for k in filled(row)]
    units = [word for word in words if word.lower() not in MISSING]
    return bool(units) and all(
        squash(w) in _UNITS or re.fullmatch(r"[(\[].*[)\]]", w) for w in units
    )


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


def _typed(cells: pd.Series, mark: str | None) -> pd.Series:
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


def _take_geometry(raw: dict[str, pd.Series]) -> pd.Series | None:
    """Remove a column of well-known text, and return its shapes."""
    for column in [column for column in raw if column.lower() in _GEOMETRY_NAMES]:
        text = raw[column].map(lambda cell: tidy(cell) or None if isinstance(cell, str) else None)
        first = text.dropna().head(1).tolist()
        if first and re.match(r"(MULTI)?(LINESTRING|POLYGON)\b", first[0], re.IGNORECASE):
            import geopandas as gpd

            del raw[column]
            return gpd.GeoSeries.from_wkt(text, on_invalid="ignore")
    return None
