"""Which column of which table plays each role: as the user said, or by its name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..findings import Findings
from .field import Field, is_stored, missing_column
from .guessing import recognised, stored_fields, street_columns
from .keys import numbered_within
from .naming import named_fields
from .roles import KEYS, MEASURES, RATINGS, RIDE, ROLES
from .table import Table
from .words import Words

__all__ = ["Field", "is_stored", "missing_column", "resolve"]


def resolve(
    tables: Sequence[Table],
    given: Mapping[str, str],
    findings: Findings,
    words: Words | None = None,
) -> list[Field]:
    """The fields of the sections, `tables[0]`, and of the joined tables, which come first."""
    given = {role.strip().lower(): str(text) for role, text in given.items() if text}
    off = {role for role, text in given.items() if text.lower() == "none" and role in ROLES}
    off.add("geometry")  # It is taken out of the table before its other columns are read.
    fields = named_fields({role: given[role] for role in given if role not in off}, tables)
    for table in [*tables[1:], tables[0]]:
        stored = table is tables[0] and is_stored(table)
        for field in stored_fields(table) if stored else recognised(table, words or Words()):
            if field.role not in off and not _is_settled(field, fields, tables[0]):
                fields.append(field)
    fields = [_in_context(field, fields, tables) for field in fields]
    return _without_rivals(fields, tables[0], findings)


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


def _in_context(field: Field, fields: list[Field], tables: Sequence[Table]) -> Field:
    """The field with what the other columns and tables show of it."""
    if field.role == "id" and field.origin == "name":
        streets = street_columns(field.table, [f for f in fields if f.table is field.table])
        return replace(field, within=numbered_within(field.table, field.column, streets))
    elsewhere = any(table is not field.table and table.find(field.column) for table in tables)
    return replace(field, needs_file=elsewhere and field.role not in KEYS)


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
        if rivals or (apart and field.table is sections and not field.table.data_item):
            unused.append(field)
            findings.note(
                f"Not used: {field.column} of {field.table.name}. To use it: {field.as_option()}"
            )
    return [field for field in fields if field not in unused]
