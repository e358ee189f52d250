"""Layers that GDAL reads, through pyogrio or Fiona, and frames that are already in memory."""

import re
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.database import quoted
from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from . import domains
from .completeness import damaged, download_doubts, refuse_skipped_features
from .delimited import western_guess
from .markup import with_popup_attributes
from .table import FileOptions, Table, column_names

_ONE_LAYER = (".shp", ".dbf", ".geojson", ".json", ".geojsonl", ".fgb")
_WITH_FEATURE_IDS = (".gpkg", ".gdb", ".sqlite")
_DAMAGE = re.compile(
    "malformed|Unterminated|no element found|unclosed token|Unexpected I/O|Fatal error pars"
)
_EXACT_BELOW = 2**53  # A float holds no larger whole number exactly.


@contextmanager
def _gdal(path: Path, name: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except (UnicodeDecodeError, InputError):
            raise
        except (RuntimeError, ValueError, OSError, sqlite3.Error) as error:  # From both engines.
            if _DAMAGE.search(str(error)):
                raise damaged(name) from error
            reason = re.split(r"[.;]+ It might", str(error).replace(str(path), path.name))[0]
            raise InputError(
                f"{name} cannot be read: {reason.rstrip('.')}. Check that it opens in QGIS, and "
                "save it from there as a GeoPackage, or from a spreadsheet as .xlsx or CSV."
            ) from error


def layer_shapes(path: Path, name: str) -> dict[str, str | None]:
    """Each layer's geometry type; None for a plain table."""
    if path.suffix.lower() in _ONE_LAYER:
        return {path.stem: "Unknown"}
    import pyogrio

    with _gdal(path, name):
        return dict(pyogrio.list_layers(path).tolist())


def read_layer(path: Path, name: str, layer: str | None, options: FileOptions) -> Table:
    read = _with_fiona if options.io_engine == "fiona" else _with_pyogrio
    layer = None if path.suffix.lower() in _ONE_LAYER else layer
    unmarked = path.suffix.lower() in (".shp", ".dbf") and _lacks_encoding(path, name)
    try:
        with _gdal(path, name):
            table = read(path, name, layer, "utf-8" if unmarked else None)
    except UnicodeDecodeError:
        table = _in_code_page(path, name, layer, options.encoding)
    with _gdal(path, name):
        table = _with_what_gdal_omits(table, path, layer)
    return with_popup_attributes(replace(table, decimal_mark=options.decimal_mark))


def _with_what_gdal_omits(table: Table, path: Path, layer: str | None) -> Table:
    """The table with its domains, and with any sign that features are missing."""
    match path.suffix.lower():
        case ".geojson" | ".json":
            content = path.read_bytes()
            refuse_skipped_features(content, table.name, len(table))
            doubts = (*download_doubts(content, table.name, len(table)), *table.doubts)
            return replace(table, doubts=doubts, domains=domains.in_arcgis_json(content))
        case ".gpkg" if layer:
            return replace(table, domains=domains.in_geopackage(path, layer))
        case ".gdb" if layer:
            return replace(table, domains=domains.in_geodatabase(path, layer))
        case ".fgb":
            import pyogrio

            if pyogrio.read_info(path)["features"] > len(table):
                raise damaged(table.name)
    return table


def _in_code_page(path: Path, name: str, layer: str | None, encoding: str | None) -> Table:
    try:
        with _gdal(path, name):
            table = _with_pyogrio(path, name, layer, encoding or "cp1252")
    except UnicodeDecodeError:
        raise InputError(
            f"{name}: the text is not in {encoding or 'UTF-8 or cp1252'}. "
            f"Name its encoding, as {option('settings', 'encoding=cp1250')}."
        ) from None
    text = " ".join(map(str, table.frame.select_dtypes(exclude="number").to_numpy().ravel()))
    return table if encoding else replace(table, doubts=(western_guess(name, text),))


def _lacks_encoding(path: Path, name: str) -> bool:
    """Whether a shapefile leaves its encoding unsaid. Refuses one that is not whole."""
    parts = {p.suffix.lower(): p for p in path.parent.iterdir() if p.stem == path.stem}
    for suffix in (".dbf", ".shx") if path.suffix.lower() == ".shp" else ():
        if suffix not in parts:
            raise InputError(
                f"{name} has no {path.stem}{suffix} beside it. A shapefile is several files of "
                "one name: copy them all."
            )
    with parts[".dbf"].open("rb") as file:
        language = file.read(30)[29:]
    return ".cpg" not in parts and language in (b"\x00", b"\x57")


def _with_pyogrio(path: Path, name: str, layer: str | None, encoding: str | None) -> Table:
    import pyogrio

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        meta, ids, shapes, fields = pyogrio.raw.read(
            path, layer=layer, encoding=encoding, return_fids=True
        )
    has_m = any("Measured (M)" in str(warning.message) for warning in caught)
    if has_m and meta["geometry_type"] and len(ids):
        shapes = _with_m_values(path, layer, shapes, ids)
    columns = zip(column_names(meta["fields"]), fields, meta["dtypes"], strict=True)
    index = pd.RangeIndex(len(ids))
    frame = pd.DataFrame({column: _as_stored(*rest) for column, *rest in columns}, index=index)
    for column, field, stored in zip(frame, meta["fields"], meta["dtypes"], strict=True):
        if stored == "int64" and frame[column].hasnans and _is_rounded(frame[column]):
            frame[column] = _exact_integers(path, layer, encoding, field, frame[column])
    geometry = None
    if shapes is not None:
        import geopandas as gpd

        geometry = gpd.GeoSeries.from_wkb(shapes, crs=meta["crs"], on_invalid="ignore")
    raw = {}
    if path.suffix.lower() in _WITH_FEATURE_IDS:
        key = pyogrio.read_info(path, layer=layer)["fid_column"]
        raw = {key: pd.Series(ids)} if key and key not in frame else {}
    return Table(name, frame, np.arange(len(frame)) + 1, _if_any(geometry), raw)


def _with_m_values(
    path: Path, layer: str | None, shapes: np.ndarray, ids: np.ndarray
) -> np.ndarray:
    """pyogrio drops M values, but GDAL's SQL hands them over."""
    import pyogrio

    info = pyogrio.read_info(path, layer=layer)
    column, table = quoted(info["geometry_name"] or "geometry"), quoted(info["layer_name"])
    key = quoted(info["fid_column"]) if info["fid_column"] else "rowid"
    sql = f"SELECT {key} + 0 AS feature, hex(ST_AsBinary({column})) AS shape_hex FROM {table}"  # nosec B608
    dialect = "INDIRECT_SQLITE" if info["driver"] == "GPKG" else "SQLITE"
    features, texts = pyogrio.raw.read(path, sql=sql, sql_dialect=dialect, read_geometry=False)[3]
    whole = pd.Series(texts, index=features, dtype=object).reindex(ids)
    binary = np.array([bytes.fromhex(text) if text else None for text in whole], dtype=object)
    # Curves are not read by Shapely, and stay as the straight pieces that pyogrio made of them.
    straight = np.array(
        [bool(wkb) and int.from_bytes(wkb[1:5], "little") % 1000 < 7 for wkb in binary]
    )
    return np.where(straight, binary, shapes)


def _as_stored(values: np.ndarray, stored: str) -> Any:
    """Whole numbers and flags with nulls among them arrive as floats."""
    was_whole = values.dtype.kind == "f" and stored.startswith(("int", "bool"))
    if was_whole and not _is_rounded(pd.Series(values)):
        return pd.array(values.astype(float), dtype="boolean" if stored == "bool" else "Int64")
    return values


def _is_rounded(cells: pd.Series) -> bool:
    return cells.dtype.kind == "f" and bool((cells.abs() >= _EXACT_BELOW).any())


def _exact_integers(
    path: Path, layer: str | None, encoding: str | None, field: str, rounded: pd.Series
) -> pd.Series:
    """Without its nulls, a column of large whole numbers arrives as it is stored."""
    import pyogrio

    only = {"columns": [field], "where": f"{quoted(field)} IS NOT NULL", "read_geometry": False}
    (values,) = pyogrio.raw.read(path, layer=layer, encoding=encoding, **only)[3]
    return pd.Series(values, rounded.dropna().index, "Int64").reindex(rounded.index)


def _with_fiona(path: Path, name: str, layer: str | None, encoding: str | None) -> Table:
    import geopandas as gpd

    try:
        import fiona  # noqa: F401
    except ImportError:
        raise InputError("Fiona is not installed. Leave out the setting io_engine.") from None
    if encoding:  # Fiona replaces the bytes that it cannot decode; pyogrio refuses them.
        _with_pyogrio(path, name, layer, encoding)
    table = from_frame(gpd.read_file(path, layer=layer, encoding=encoding, engine="fiona"), name)
    if rounded := [column for column in table.frame if _is_rounded(table.frame[column])]:
        table.frame[rounded] = _with_pyogrio(path, name, layer, encoding).frame[rounded]
    return table


def from_frame(frame: pd.DataFrame, name: str) -> Table:
    """The frame itself is left as it is. A named index becomes a column."""
    named = all(level is not None and level not in frame.columns for level in frame.index.names)
    frame = frame.reset_index(drop=not named)
    shaped = [column for column, kind in frame.dtypes.items() if kind.name == "geometry"]
    active = getattr(frame, "active_geometry_name", None) or next(iter(shaped), None)
    geometry = None
    if active in shaped:
        import geopandas as gpd

        geometry = gpd.GeoSeries(frame[active])
    attributes = pd.DataFrame(frame.drop(columns=[active] if active in shaped else []))
    for column in set(shaped) - {active}:
        attributes[column] = frame[column].to_wkt()
    attributes.columns = column_names(attributes.columns)
    return Table(name, attributes, np.arange(len(frame)) + 1, _if_any(geometry))


def _if_any(geometry: pd.Series | None) -> pd.Series | None:
    return None if geometry is None or (len(geometry) and geometry.isna().all()) else geometry
