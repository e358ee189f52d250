"""The columns that the user names, as `[FILE#]COLUMN[:UNIT]`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from .columns import OWN_PREFIX
from .field import Field, is_stored, missing_column
from .guessing import data_item_field
from .keys import key_columns
from .roles import KEYS, MEASURES, RATINGS, ROLES
from .table import Table, squash


def named_fields(given: Mapping[str, str], tables: Sequence[Table]) -> list[Field]:
    """`tables` starts with the sections. A column that a joined table also has is taken there."""
    fields = [field for role, text in given.items() for field in _named(role, text, tables)]
    measures: dict[tuple[int, str], Field] = {}
    for field in (field for field in fields if field.role in MEASURES):
        first = measures.setdefault((id(field.table), field.column), field)
        if first is not field:
            raise InputError(_in_two_roles(first, field, tables))
    return fields


def _named(role: str, text: str, tables: Sequence[Table]) -> list[Field]:
    asked_by = option("fields", f"{role}={text}")
    if role not in ROLES:
        raise InputError(f"{asked_by}: '{role}' is not a role. Use {', '.join(ROLES)}.")
    sections, unit = tables[0], None
    tables, column = _in_file(text, tables)
    if ":" in column and not any(column in table.columns for table in tables):
        column, _, unit = column.rpartition(":")
        unit = _unit(role, unit.strip(), asked_by)
    found = [field for table in tables if (field := _found(role, column, table))]
    if not found:
        parts = re.split("[,+]", column) if role == "id" else []
        absent = (part for part in parts if not any(table.find(part) for table in tables))
        raise InputError(missing_column(next(absent, column).strip(), tables, asked_by))
    items = [item for table in tables if (item := data_item_field(table)) and item.role == role]
    if meant := [
        i for i in items if any(i.table is f.table and i.column == f.column for f in found)
    ]:
        return [replace(item, unit=unit or item.unit, origin="user") for item in meant]
    if role == "surveyed" or role not in KEYS:
        found = [field for field in found if field.column == column] or found
    if role not in KEYS:
        found = [field for field in found if field.table is not sections] or found
    return [replace(f, unit=unit or ROLES[role].unit_in_name(f.column)) for f in found]


def _in_file(text: str, tables: Sequence[Table]) -> tuple[Sequence[Table], str]:
    """The tables that the text may mean, and the text without the name of any."""
    if any(name in table.columns for table in tables for name in (text, text.rpartition(":")[0])):
        return tables, text
    for mark in reversed(list(re.finditer("[#:.]", text))):
        file, column = text[: mark.start()].strip().lower(), text[mark.end() :].strip()
        meant = [table for table in tables if file.replace("\\", "/") in _names_of(table, file)]
        if meant and any(t.find(column) or t.find(column.rpartition(":")[0] or "?") for t in meant):
            return meant, column
        if meant and mark[0] == "#":
            return meant, column
    return tables, text


def _names_of(table: Table, typed: str) -> set[str]:
    """The ways to name a table: by its file, with or without folder and ending, or its sheet."""
    name = table.name.lower()
    file, _, layer = name.removesuffix(")").rpartition(" (") if name[-1] == ")" else (name, "", "")
    folder = "".join(typed.replace("\\", "/").rpartition("/")[:2])
    return {
        name,
        folder + file,
        PurePath(file).stem,
        *([layer, f"{file}#{layer}"] if layer else []),
    }


def _found(role: str, text: str, table: Table) -> Field | None:
    if is_stored(table) and (renamed := table.find(OWN_PREFIX + text)):
        return Field(role, table, renamed, None, "user")
    wanted = key_columns(table, text) if role == "id" else [table.find(text)]
    columns = [column for column in wanted if column]
    if len(columns) < len(wanted):
        return None
    return Field(role, table, columns[-1], None, "user", tuple(columns[:-1]))


def _unit(role: str, unit: str, asked_by: str) -> str:
    if role == "rating":
        return unit
    units = ROLES[role].units
    if known := ROLES[role].unit_spelt(unit):
        return known
    remedy = f"Use {', '.join(units)}." if units else f"Leave it out: {role} has no unit."
    if role in RATINGS:
        remedy += " For another scale use the role rating, as rating=COLUMN:1-10."
    raise InputError(f"{asked_by}: '{unit}' is not a unit of {role}. {remedy}")


def _in_two_roles(first: Field, second: Field, tables: Sequence[Table]) -> str:
    wrong = f"{first.where} cannot be both {first.role} and {second.role}."
    holders = [table.name for table in tables if table.find(first.column)]
    if len(holders) == 1:
        return f"{wrong} Name another column for one of them."
    flags = []
    for field in (first, second):
        files = [name for name in holders if field.role[:3] in squash(name)]
        column = f"{files[0] if len(files) == 1 else 'FILE'}#{field.column}"
        flags.append(replace(field, column=column).as_option(field.unit))
    return f"{wrong} It is in {' and '.join(holders)}, so put the file first: {' '.join(flags)}"
