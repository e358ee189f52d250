"""Copies a GeoPackage with some of its tables taken from another, and all else as it was."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from pavemr_gis.database import quoted, read_only

from .files import whole_file

# The standard's and GDAL's lists of tables. A row is removed in this order, and added in reverse.
_REGISTERS = ("gpkg_extensions", "gpkg_ogr_contents", "gpkg_geometry_columns", "gpkg_contents")


def transplant(original: Path, donor: Path, tables: Iterable[str], output: Path) -> None:
    """Write `original` to `output`, with these tables and their styles as `donor` has them.

    The user's other layers, rasters, saved projects and styles come through untouched.
    """
    with whole_file(output, overwrite=False) as draft, closing(sqlite3.connect(draft)) as database:
        with read_only(original) as source:
            source.backup(database)
        database.execute("PRAGMA journal_mode = DELETE")
        database.execute("ATTACH ? AS donor", [str(donor)])
        _copy_rows(database, "gpkg_spatial_ref_sys", "OR IGNORE")
        for table in tables:
            _drop(database, table)
            _add(database, table)
        database.commit()


def _drop(database: sqlite3.Connection, table: str) -> None:
    if _has(database, "gpkg_geometry_columns"):
        query = "SELECT column_name FROM main.gpkg_geometry_columns WHERE lower(table_name) = ?"
        for (column,) in database.execute(query, [table]).fetchall():
            database.execute(f"DROP TABLE IF EXISTS main.{quoted(f'rtree_{table}_{column}')}")
    database.execute(f"DROP TABLE IF EXISTS main.{quoted(table)}")
    for register in (name for name in _REGISTERS if _has(database, name)):
        database.execute(f"DELETE FROM main.{register} WHERE lower(table_name) = ?", [table])  # nosec B608


def _add(database: sqlite3.Connection, table: str) -> None:
    index = f"rtree_{table}_geom"
    query = "SELECT type, name, sql FROM donor.sqlite_master WHERE tbl_name IN (?, ?) AND sql > ''"
    parts = database.execute(query, [table, index]).fetchall()
    for _, name, _ in (part for part in parts if part[0] == "table"):
        _create(database, name)
        _copy_rows(database, name)
    for register in (name for name in reversed(_REGISTERS) if _has(database, name, "donor")):
        _create(database, register)
        _copy_rows(database, register, where=("table_name", table))
    # Last, since a spatial index's triggers call functions that only GDAL has.
    for _, _, sql in (part for part in parts if part[0] != "table"):
        database.execute(sql)
    _add_style(database, table)


def _add_style(database: sqlite3.Connection, table: str) -> None:
    """PaveMR's style takes the place of its earlier one, and leaves the user's default first."""
    if not _has(database, "layer_styles"):
        _create(database, "layer_styles")
        _copy_rows(database, "gpkg_contents", where=("table_name", "layer_styles"))
    database.execute(
        "DELETE FROM main.layer_styles WHERE f_table_name = :table AND styleName IN "
        "(SELECT styleName FROM donor.layer_styles WHERE f_table_name = :table)",
        {"table": table},
    )
    database.execute(
        "INSERT INTO main.layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column, styleName, styleQML, styleSLD, description, update_time, useAsDefault) "
        "SELECT '', '', f_table_name, f_geometry_column, styleName, styleQML, '', description, "
        "update_time, useAsDefault AND NOT EXISTS "
        "(SELECT 1 FROM main.layer_styles WHERE f_table_name = :table AND useAsDefault) "
        "FROM donor.layer_styles WHERE f_table_name = :table",
        {"table": table},
    )


def _has(database: sqlite3.Connection, table: str, schema: str = "main") -> bool:
    found = database.execute("SELECT 1 FROM pragma_table_info(?, ?)", [table, schema])
    return bool(found.fetchall())


def _create(database: sqlite3.Connection, table: str) -> None:
    if not _has(database, table):
        query = "SELECT sql FROM donor.sqlite_master WHERE name = ?"
        database.execute(database.execute(query, [table]).fetchall()[0][0])


def _copy_rows(
    database: sqlite3.Connection, table: str, clash: str = "", where: tuple[str, str] = ("''", "")
) -> None:
    """Copy the columns that both files have, of the rows whose column has the value in `where`."""
    shared = database.execute(
        "SELECT name FROM pragma_table_info(:table, 'main') "
        "INTERSECT SELECT name FROM pragma_table_info(:table, 'donor')",
        {"table": table},
    )
    columns, name = ", ".join(quoted(column) for (column,) in shared.fetchall()), quoted(table)
    rows = f"SELECT {columns} FROM donor.{name} WHERE {where[0]} = ?"  # nosec B608
    database.execute(f"INSERT {clash} INTO main.{name} ({columns}) {rows}", where[1:])
