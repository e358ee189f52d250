"""A GeoPackage's plain tables, straight from SQLite: they can have millions of rows."""

import sqlite3
from pathlib import Path

import pandas as pd

from pavemr_gis.database import quoted, read_only
from pavemr_gis.model import InputError

from .completeness import damaged

_CHUNK = 20_000


def read_plain_table(path: Path, name: str, table: str) -> pd.DataFrame:
    """Every column but the feature id."""
    try:
        with read_only(path) as db:
            fields = db.execute(f"PRAGMA table_info({quoted(table)})").fetchall()
            kinds = {
                f[1]: f[2] for f in fields if not (f[5] and f[1].lower() in ("fid", "ogc_fid"))
            }
            if not kinds:
                return pd.DataFrame()
            rows = db.execute(f"SELECT {', '.join(map(quoted, kinds))} FROM {quoted(table)}")  # nosec B608
            chunks = []
            while chunk := rows.fetchmany(_CHUNK):
                chunks.append(_frame(chunk, kinds))
    except sqlite3.Error as error:
        if "malformed" in str(error):
            raise damaged(name) from error
        raise InputError(
            f"{name}: the table {table} cannot be read ({error}). Close any program that is "
            "writing to the file, or save a fresh copy from QGIS."
        ) from error
    return pd.concat(chunks or [_frame([], kinds)], ignore_index=True).infer_objects()


def _frame(rows: list[tuple], kinds: dict[str, str]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(kinds))
    for position, (column, kind) in enumerate(kinds.items()):
        cells = frame[column]
        if "INT" in kind.upper() and cells.dtype.kind == "f" and (cells.abs() >= 2**53).any():
            frame[column] = pd.array([row[position] for row in rows])  # A null made them floats.
        elif pd.api.types.is_numeric_dtype(cells):
            continue
        elif kind.upper().startswith(("TEXT", "DATE", "VARCHAR")):
            codes, values = pd.factorize(cells)  # Equal texts then share their memory.
            frame[column] = values.array.take(codes, allow_fill=True)
        elif cells.isna().all():
            frame[column] = cells.astype(float)
    return frame
