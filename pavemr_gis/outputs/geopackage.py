"""Writes a GeoPackage of tables, map layers and views, with QGIS styles inside.

GDAL lays out the file, its coordinate systems and its spatial indexes. The rows go in through
SQLite, which is several times faster and keeps Z and M values.
"""

import sqlite3
import struct
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from pavemr_gis.database import quoted
from pavemr_gis.inputs.data import geometry_of

from .files import FilePath, whole_file
from .legends import Shape
from .qml import Style, shape_of
from .sql import Cells, insert, typed

VERSION = "1.2"  # QGIS 3.22 warns about 1.4.
KEY, GEOMETRY = "fid", "geom"
_STYLE_COLUMNS = (
    "f_table_schema TEXT",
    "f_table_name TEXT",
    "f_geometry_column TEXT",
    "styleName TEXT",
    "styleQML TEXT",
    "styleSLD TEXT",
    "useAsDefault BOOLEAN",
    "description TEXT",
    "owner TEXT",
    "ui TEXT",
    "update_time DATETIME",
)


@dataclass(frozen=True, eq=False)
class Layer:
    """A table, or a map layer with a spatial index where `rows` is a GeoDataFrame.

    Rows get a `fid` from 1. An empty geometry is stored as none.
    """

    name: str
    rows: pd.DataFrame
    styles: Mapping[str, Style] = field(default_factory=dict)
    """By name. The first is the default."""
    description: str = ""
    indexes: Sequence[str] = ()
    """Columns to index, each on its own."""
    listed: bool = True
    """False keeps a table that only serves views out of the list of layers."""


@dataclass(frozen=True, eq=False)
class View:
    """A stored query. Each column must be a table's own, and the first a unique `fid`."""

    name: str
    select: str
    styles: Mapping[str, Style] = field(default_factory=dict)
    description: str = ""
    geometry_of: str | None = None
    """The layer whose `geom` it selects. Select its `fid` too, and GDAL uses its spatial index."""


def write_geopackage(
    path: FilePath, layers: Sequence[Layer | View], *, overwrite: bool = False
) -> None:
    """Write the file whole or not at all. A view comes after the layers that it reads."""
    with whole_file(path, overwrite=overwrite) as draft:
        try:
            _write(draft, layers)
        except pyogrio.errors.DataSourceError as error:
            raise OSError(str(error)) from error
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise OSError(str(error)) from error
            raise


def _write(draft: Path, layers: Sequence[Layer | View]) -> None:
    found = {layer.name: geometry_of(layer.rows) for layer in layers if isinstance(layer, Layer)}
    mapped = {name: geometry for name, geometry in found.items() if geometry is not None}
    shapes: dict[str | None, Shape] = {name: shape_of(mapped[name]) for name in mapped}
    draft.write_bytes(_empty_file(mapped))
    with closing(sqlite3.connect(draft)) as database:
        # A draft that fails is thrown away, so it needs no journal.
        database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")
        _add_columns(database, "layer_styles", _STYLE_COLUMNS)
        for layer in layers:
            if isinstance(layer, View):
                _add_view(database, layer)
                _add_styles(database, layer, shapes.get(layer.geometry_of))
            else:
                _add_layer(database, layer)
                _add_styles(database, layer, shapes.get(layer.name))
        # Without statistics, SQLite can take quadratic time to filter or join a view.
        database.execute("ANALYZE")
        database.commit()


def _empty_file(mapped: Mapping[str, gpd.GeoSeries]) -> bytes:
    """Made away from the output's folder, since pyogrio cuts a path at any `!` or `;`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "empty.gpkg")
        for name, geometry in mapped.items():
            _lay_out(path, name, gpd.GeoDataFrame(geometry=geometry[:0]), _type(geometry))
        styles = pd.DataFrame(columns=["f_table_catalog"], dtype=object)
        _lay_out(path, "layer_styles", styles, None)
        return path.read_bytes()


def _lay_out(path: Path, name: str, empty: pd.DataFrame, geometry_type: str | None) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.write_dataframe(
            empty,
            path,
            layer=name,
            driver="GPKG",
            geometry_type=geometry_type,
            dataset_options={"VERSION": VERSION},
            layer_options={"FID": KEY if geometry_type else "id", "GEOMETRY_NAME": GEOMETRY},
        )


def _type(geometry: gpd.GeoSeries) -> str:
    """One type where there is one. Single parts among multiple ones are stored as multiple."""
    found = set(geometry.geom_type[~geometry.is_empty].dropna().unique()) or {"LineString"}
    kinds = {name.removeprefix("Multi") for name in found}
    if len(kinds) > 1 or not kinds <= {"Point", "LineString", "Polygon"}:
        return "Unknown"
    return max(found, key=len)


def _add_columns(database: sqlite3.Connection, table: str, definitions: Sequence[str]) -> None:
    for definition in definitions:
        database.execute(f"ALTER TABLE {quoted(table)} ADD COLUMN {definition}")


def _add_layer(database: sqlite3.Connection, layer: Layer) -> None:
    geometry, table = geometry_of(layer.rows), quoted(layer.name)
    rows = layer.rows if geometry is None else layer.rows.drop(columns=geometry.name)
    names = _free_names(rows.columns)
    columns = [typed(column) for _, column in rows.items()]
    definitions = [f"{quoted(name)} {kind}" for name, (kind, _) in zip(names, columns, strict=True)]
    cells = [values for _, values in columns]
    if geometry is None:
        key = f"{KEY} INTEGER PRIMARY KEY NOT NULL"
        database.execute(f"CREATE TABLE {table} ({', '.join([key, *definitions])})")
        if names:
            insert(database, layer.name, names, cells)
    else:
        _add_columns(database, layer.name, definitions)
        _add_features(database, layer.name, geometry, names, cells)
    if layer.listed:
        _register(database, layer)
    for column in layer.indexes:
        index = quoted(f"index_{layer.name}_{column}")
        database.execute(f"CREATE INDEX {index} ON {table} ({quoted(column)})")


def _free_names(columns: pd.Index) -> list[str]:
    """SQLite ignores case in names, and two are the file's own. A clash gets a number."""
    taken, names = {KEY, GEOMETRY}, []
    for column in map(str, columns):
        name, number = column, 0
        while name.lower() in taken:
            number += 1
            name = f"{column}_{number}"
        taken.add(name.lower())
        names.append(name)
    return names


def _add_features(
    database: sqlite3.Connection,
    table: str,
    geometry: gpd.GeoSeries,
    names: Sequence[str],
    cells: Sequence[Cells],
) -> None:
    kind, srs = database.execute(
        "SELECT geometry_type_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?", [table]
    ).fetchone()
    shapes = np.array(geometry.array)
    bounds = shapely.bounds(shapes)
    drawn = np.flatnonzero(np.isfinite(bounds).all(axis=1))
    boxes = bounds[drawn][:, [0, 2, 1, 3]]
    blobs = np.full(len(shapes), None)
    blobs[drawn] = _blobs(_as_type(shapes[drawn], kind), boxes, srs)

    # This trigger calls functions that only GDAL has, so the index is filled by hand.
    rtree = f"rtree_{table}_{GEOMETRY}"
    query = "SELECT sql FROM sqlite_master WHERE name = ?"
    (trigger,) = database.execute(query, [f"{rtree}_insert"]).fetchone()
    database.execute(f"DROP TRIGGER {quoted(f'{rtree}_insert')}")
    insert(database, table, [GEOMETRY, *names], [blobs, *cells])
    insert(database, rtree, ["id", "minx", "maxx", "miny", "maxy"], [drawn + 1, *boxes.T])
    database.execute(trigger)

    if len(drawn):
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? "
            "WHERE table_name = ?",
            [*shapely.total_bounds(shapes[drawn]).tolist(), table],
        )
        database.execute(
            "UPDATE gpkg_geometry_columns SET z = ?, m = ? WHERE table_name = ?",
            [_need(shapely.has_z(shapes[drawn])), _need(shapely.has_m(shapes[drawn])), table],
        )


def _need(present: Cells) -> int:
    """The standard's code for Z or M values: 0 never, 1 always, 2 sometimes."""
    return 1 if present.all() else 2 * int(present.any())


def _as_type(shapes: Cells, kind: str) -> Cells:
    gather = {
        "MULTIPOINT": shapely.multipoints,
        "MULTILINESTRING": shapely.multilinestrings,
        "MULTIPOLYGON": shapely.multipolygons,
    }
    single = np.flatnonzero(shapely.get_type_id(shapes) < shapely.GeometryType.MULTIPOINT)
    if kind in gather and len(single):
        shapes[single] = gather[kind](shapes[single], indices=np.arange(len(single)))
    return shapes


def _blobs(shapes: Cells, boxes: Cells, srs: int) -> Cells:
    """GeoPackage geometry: a header for little-endian values and an XY box, the box, and WKB."""
    header, box = struct.pack("<2sBBi", b"GP", 0, 0b11, srs), struct.Struct("<4d")
    bodies = shapely.to_wkb(shapes, byte_order=1, flavor="iso")
    pairs = zip(boxes.tolist(), bodies, strict=True)
    return np.array([header + box.pack(*sides) + body for sides, body in pairs], dtype=object)


def _add_view(database: sqlite3.Connection, view: View) -> None:
    database.execute(f"CREATE VIEW {quoted(view.name)} AS {view.select}")
    if view.geometry_of is not None:
        database.execute(
            "INSERT INTO gpkg_contents "
            "(table_name, identifier, data_type, min_x, min_y, max_x, max_y, srs_id) "
            "SELECT :view, :view, data_type, min_x, min_y, max_x, max_y, srs_id "
            "FROM gpkg_contents WHERE table_name = :layer",
            names := {"view": view.name, "layer": view.geometry_of},
        )
        database.execute(
            "INSERT INTO gpkg_geometry_columns "
            "SELECT :view, column_name, geometry_type_name, srs_id, z, m "
            "FROM gpkg_geometry_columns WHERE table_name = :layer",
            names,
        )
    _register(database, view)


def _register(database: sqlite3.Connection, layer: Layer | View) -> None:
    """List a table among the file's contents, where a map layer already is, and describe it."""
    values = {"name": layer.name, "description": layer.description}
    database.execute(
        "INSERT OR IGNORE INTO gpkg_contents (table_name, identifier, data_type) "
        "VALUES (:name, :name, 'attributes')",
        values,
    )
    database.execute(
        "UPDATE gpkg_contents SET description = :description WHERE table_name = :name", values
    )


def _add_styles(database: sqlite3.Connection, layer: Layer | View, shape: Shape | None) -> None:
    for number, (name, style) in enumerate(layer.styles.items()):
        database.execute(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
            "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, "
            "update_time) "
            "VALUES ('', '', ?, ?, ?, ?, '', ?, ?, strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))",
            [layer.name, GEOMETRY if shape else "", name, style.qml(shape), number == 0, name],
        )
