"""The columns whose names say what they are. Their values are checked when they are read."""

import datetime as dt
from collections.abc import Collection

from .columns import NETWORK_COLUMNS
from .field import Field
from .roles import MEASURES, ROLES, split_year
from .table import SHAPEFILE_NAME_LENGTH, Table, squash, unnamed_column
from .words import Words

_STORED = {
    "id": ("section_id", None),
    "name": ("name", None),
    "surveyed": ("surveyed", None),
    "length": ("length_m", "m"),
    "width": ("width_m", "m"),
    "area": ("area_m2", "m2"),
    "lanes": ("lanes", None),
    "aadt": ("aadt", None),
    "trucks": ("truck_share", "share"),
    "family": ("family", None),
    "surface": ("surface", None),
    "class": ("road_class", None),
    "district": ("district", None),
}


def stored_fields(table: Table) -> list[Field]:
    """The fields of sections that PaveMR wrote."""
    columns = {role: (table.find(column), unit) for role, (column, unit) in _STORED.items()}
    return [Field(role, table, c, unit, "stored") for role, (c, unit) in columns.items() if c]


def recognised(table: Table, words: Words) -> list[Field]:
    found = [data_item_field(table), *(_by_name(role, table, words) for role in ROLES)]
    return [field for field in found if field is not None]


def data_item_field(table: Table) -> Field | None:
    """In an HPMS file the values are in VALUE_NUMERIC, and DATA_ITEM says what they are."""
    item = squash(table.data_item or "")
    for role in (role for role in ROLES if item in ROLES[role].spellings and role != "family"):
        unit = "hpms" if role == "surface" else ROLES[role].spellings[item]
        return Field(role, table, table.find("value_numeric") or "", unit)
    return None


def candidates(role: str, table: Table) -> list[Field]:
    """Every column that has a name for this role and any value, the likeliest first.

    Of the columns of several years the latest comes first, but a forecast last.
    """
    names = ROLES[role].spellings
    matches = []
    for column in table.columns:
        name, year = split_year(column) if role in (*MEASURES, "aadt") else (squash(column), None)
        if name not in names and table.has_cut_names and len(column) == SHAPEFILE_NAME_LENGTH:
            whole = [*ROLES[role].names.split(), *ROLES[role].implied]
            name = next((other for other in whole if other.startswith(name)), name)
        if name in names and table.cells(column).notna().any():
            is_forecast = role != "aadt" and (year or 0) > dt.date.today().year
            by_year = (is_forecast, year is not None, (year or 0) * (1 if is_forecast else -1))
            order = (column not in NETWORK_COLUMNS, *by_year, list(names).index(name))
            matches.append((order, Field(role, table, column, names[name])))
    return [field for _, field in sorted(matches, key=lambda match: match[0])]


def street_columns(table: Table, fields: Collection[Field]) -> list[str]:
    """The table's columns for a route and a name, even where another table's are the ones used."""
    found = (
        [field for field in fields if field.role == role] or candidates(role, table)
        for role in ("route", "name")
    )
    return [choices[0].column for choices in found if choices]


def _by_name(role: str, table: Table, words: Words) -> Field | None:
    for field in candidates(role, table):
        if role != "grade" or holds_words(role, table, field.column, words):
            return field
    if role == "id" and (first := table.find(unnamed_column(0)) or table.find("Unnamed: 0")):
        return Field(role, table, first)
    return None


def holds_words(role: str, table: Table, column: str, words: Words) -> bool:
    """Whether at least half of a column's first words have a meaning in this role."""
    cells = table.words(column, 1000).dropna()
    return 2 * words.meanings(role, cells).count() >= max(len(cells), 1)
