"""Data frames as SQLite tables, in the column types that GeoPackage allows."""

import json
import sqlite3
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pavemr_gis.database import quoted

Cells = NDArray[Any]

# The most values that every SQLite binds to one statement.
MOST_VALUES = 999
STATEMENTS_PER_BATCH = 200
_NUMBER_TYPES = {
    "boolean": ("BOOLEAN", "Int64"),
    "integer": ("INTEGER", "Int64"),
    "floating": ("REAL", "float64"),
    "mixed-integer-float": ("REAL", "float64"),
    "decimal": ("REAL", "float64"),
}


def typed(column: pd.Series) -> tuple[str, Cells]:
    """A column's GeoPackage type, and its cells as SQLite takes them."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind in _NUMBER_TYPES:
        return _numbers(column, *_NUMBER_TYPES[kind])
    if kind in ("datetime", "datetime64", "date"):
        return _moments(column, dates_only=kind == "date")
    if kind not in ("string", "bytes"):
        column = column.astype(object).map(_text, na_action="ignore")
    return "BLOB" if kind == "bytes" else "TEXT", _cells(column)


def insert(
    database: sqlite3.Connection, table: str, names: Sequence[str], columns: Sequence[Cells]
) -> None:
    """Add rows, many to a statement: that is several times faster than one each."""
    head = f"INSERT INTO {quoted(table)} ({', '.join(map(quoted, names))}) VALUES "  # nosec B608
    row = f"({', '.join('?' * len(names))})"
    many = max(1, MOST_VALUES // len(names))
    batch = many * STATEMENTS_PER_BATCH
    for first in range(0, len(columns[0]), batch):
        cells = np.column_stack([c[first : first + batch].astype(object) for c in columns])
        whole = len(cells) - len(cells) % many
        grouped = cells[:whole].reshape(-1, many * len(names))
        database.executemany(head + ", ".join([row] * many), grouped.tolist())
        database.executemany(head + row, cells[whole:].tolist())


def _cells(column: pd.Series) -> Cells:
    return np.where(column.isna(), np.array(None), column.to_numpy(dtype=object))


def _numbers(column: pd.Series, sql_type: str, dtype: str) -> tuple[str, Cells]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "if":
        return sql_type, column.to_numpy()  # SQLite stores NaN as NULL.
    try:
        return sql_type, _cells(column.astype(object).where(column.notna()).astype(dtype))
    except (OverflowError, TypeError):
        return "TEXT", _cells(column.astype(object).map(str, na_action="ignore"))


def _moments(column: pd.Series, dates_only: bool) -> tuple[str, Cells]:
    """GeoPackage has only UTC. A time without a zone keeps its reading."""
    moments = pd.to_datetime(column, utc=True, errors="coerce").dt.tz_localize(None)
    if (moments.isna() & column.notna()).any():
        return "TEXT", _cells(column.astype(object).map(str, na_action="ignore"))
    dates_only = dates_only or (moments.dropna() == moments.dropna().dt.normalize()).all()
    text = np.datetime_as_string(moments.to_numpy(), unit="D" if dates_only else "ms")
    cells = _cells(pd.Series(text if dates_only else np.char.add(text, "Z")).mask(text == "NaT"))
    return "DATE" if dates_only else "DATETIME", cells


def _text(value: object) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)
