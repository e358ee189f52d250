"""Which column of which table plays each role: as the user said, or by its name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from ..cells import texts
from ..findings import Findings
from ..schema import CONDITIONS
from ..wording import nearest, some
from .columns import NETWORK_COLUMNS, OWN_PREFIX
from .roles import KEYS, MEASURES, RATINGS, RIDE, ROLES, Role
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


@dataclass(frozen=True, eq=False)
class Field:
    role: str
    table: Table
    column: str
    unit: str | None = None
    origin: str = "name"
    """Named by the `user`, `stored` in a file that PaveMR wrote, or recognised by its `name`."""

    @property
    def where(self) -> str:
        return f"{self.table.name}, column {self.column}"

    @property
    def place(self) -> tuple[str, str]:
        return self.table.name, self.column

    def as_option(self, unit: str | None = None, role: str | None = None) -> str:
        return option("fields", f"{role or self.role}={self.column}" + (f":{unit}" if unit else ""))


def is_stored(table: Table) -> bool:
    """Whether these are sections that PaveMR wrote."""
    return all(table.find(column) for column in ("section_id", "planned", "area_m2", *CONDITIONS))


def resolve(
    tables: Sequence[Table],
    given: Mapping[str, str],
    findings: Findings,
    words: Words | None = None,
) -> list[Field]:
    """The fields of the sections, `tables[0]`, and of the joined tables, which come first."""
    given = {role.strip().lower(): str(text) for role, text in given.items() if text}
    off = {role for role, text in given.items() if text.lower() == "none" and role in ROLES}
    named = [f for role in given if role not in off for f in _named(role, given[role], tables)]
    stored = is_stored(tables[0])
    fields = list(named)
    for table in [*tables[1:], tables[0]]:
        found = (
            _stored(table)
            if stored and table is tables[0]
            else _recognised(table, words or Words())
        )
        for field in found:
            if field.role not in off and not _is_settled(field, fields, tables[0]):
                fields.append(field)
    return _without_rivals(fields, tables[0], findings)


def _named(role: str, text: str, tables: Sequence[Table]) -> list[Field]:
    if role not in ROLES:
        raise InputError(
            f"{option('fields', f'{role}={text}')}: '{role}' is not a role. Use {', '.join(ROLES)}."
        )
    column, unit = text, None
    if ":" in text and not any(text in table.columns for table in tables):
        column, _, unit = text.rpartition(":")
        unit = _unit(role, unit.strip(), text)
    found = [
        (table, name)
        for table in tables
        if (name := (is_stored(table) and table.find(OWN_PREFIX + column)) or table.find(column))
    ]
    if not found:
        raise InputError(missing_column(column, tables, option("fields", f"{role}={text}")))
    if role == "surveyed" or role not in KEYS:
        found = [pair for pair in found if pair[1] == column] or found
    if role not in KEYS:
        found = [pair for pair in found if pair[0] is not tables[0]] or found
    return [
        Field(role, table, name, unit or _unit_in_name(ROLES[role], name), "user")
        for table, name in found
    ]


def missing_column(column: str, tables: Sequence[Table], asked_by: str) -> str:
    columns = list(dict.fromkeys(name for table in tables for name in table.columns))
    hint = f"Did you mean {close}? " if (close := nearest(column, columns)) else ""
    files = " or ".join(table.name for table in tables)
    return (
        f"{asked_by}: there is no column '{column}' in {files}. {hint}"
        f"The columns are {some(columns, 60)}."
    )


def _unit(role: str, unit: str, text: str) -> str:
    if role == "rating":
        return unit
    units = ROLES[role].units
    if known := ROLES[role].unit_spelt(unit):
        return known
    remedy = f"Use {', '.join(units)}." if units else f"Leave it out: {role} has no unit."
    if role in RATINGS:
        remedy += " For another scale use the role rating, as rating=COLUMN:1-10."
    raise InputError(
        f"{option('fields', f'{role}={text}')}: '{unit}' is not a unit of {role}. {remedy}"
    )


def _unit_in_name(role: Role, column: str) -> str | None:
    """As in `Length (ft)` or `SEG_MILES`."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.replace("%", " pct")))
    endings = [squash("".join(words[k:])) for k in range(len(words))]
    units = filter(None, map(role.unit_spelt, endings))
    return _conventional(role).get(squash(column)) or next(units, None)


def _conventional(role: Role) -> dict[str, str | None]:
    """Every name for the role, likeliest first, with the unit that it says."""
    with_units = {
        name + spelling: unit
        for name in role.names.split()
        for unit, spellings in role.units.items()
        for spelling in spellings.split()
    }
    plain: dict[str, str | None] = dict.fromkeys(role.names.split())
    return with_units | role.implied | plain


def _stored(table: Table) -> list[Field]:
    columns = {role: (table.find(column), unit) for role, (column, unit) in _STORED.items()}
    return [Field(role, table, c, unit, "stored") for role, (c, unit) in columns.items() if c]


def _recognised(table: Table, words: Words) -> list[Field]:
    found = (_by_name(role, table, words) for role in ROLES)
    return [field for field in found if field is not None]


def _by_name(role: str, table: Table, words: Words) -> Field | None:
    names = _conventional(ROLES[role])
    rank = {name: position for position, name in enumerate(names)}
    matches = []
    for column in table.columns:
        name, year = squash(column), 0
        if dated := role in (*MEASURES, "aadt") and re.fullmatch(r"(.+)((?:19|20)\d\d)", name):
            name, year = dated[1], int(dated[2])
        if name not in names and table.has_cut_names and len(column) == SHAPEFILE_NAME_LENGTH:
            whole = [*ROLES[role].names.split(), *ROLES[role].implied]
            name = next((other for other in whole if other.startswith(name)), name)
        if name in names and table.cells(column).notna().any():
            order = (column not in NETWORK_COLUMNS, year > 0, -year, rank[name])
            matches.append((order, column, names[name]))
    for _, column, unit in sorted(matches, key=lambda match: match[0]):
        if role != "grade" or _holds_grades(table, column, words):
            return Field(role, table, column, unit)
    if role == "id" and (first := table.find(unnamed_column(0)) or table.find("Unnamed: 0")):
        return Field(role, table, first)
    return None


def _holds_grades(table: Table, column: str, words: Words) -> bool:
    cells = pd.Series(texts(table.cells(column).head(5000))).dropna()
    return 2 * words.meanings("grade", cells).count() >= max(len(cells), 1)


def _is_settled(field: Field, fields: list[Field], sections: Table) -> bool:
    """Whether the role is taken, or the column has been given another."""
    for other in fields:
        same_table = other.table is field.table
        roles = {other.role, field.role}
        may_share = "route" in roles or field.role == "name" or roles == {"family", "surface"}
        if same_table and other.column == field.column and not may_share:
            return True
        if other.role == field.role:
            elsewhere = other.origin == "user" or field.table is sections
            if same_table or (elsewhere and field.role not in KEYS):
                return True
    return False


def _without_rivals(fields: list[Field], sections: Table, findings: Findings) -> list[Field]:
    """Leave out recognised measures that say the same as another, or belong to another survey."""
    measures = [field for field in fields if field.role in MEASURES]
    named = [field for field in measures if field.origin == "user"]
    unused = []
    for position, field in enumerate(measures):
        if field.origin == "user":
            continue
        group = next((g for g in (RATINGS, RIDE) if field.role in g), ())
        rivals = [f for f in measures[:position] if f.role in group and f.role != field.role]
        apart = named and all(f.table is not field.table for f in named)
        if rivals or (apart and field.table is sections):
            unused.append(field)
            findings.note(
                f"Not used: {field.column} of {field.table.name}. To use it: {field.as_option()}"
            )
    return [field for field in fields if field not in unused]
