"""Describes how each column was read, for a person to confirm or correct."""

from collections.abc import Iterator

import pandas as pd

from ..cells import texts
from ..findings import Findings
from ..recognition import ColumnSeen, Recognition, RoleRead
from .condition import Condition
from .field import Field, is_stored
from .readings import Readings
from .roles import ROLES

SAMPLES = 5


def say_recognised(read: list[Readings]) -> Iterator[str]:
    """A note on each table's columns that were used. `read` starts with the sections."""
    for readings in read:
        table, is_main = readings.table, readings is read[0]
        if is_main and is_stored(table):
            yield f"{table.name} was written by PaveMR; its values are used as they stand."
        silent = ("route", "from", "to", *(() if is_main else ("id",)))
        if found := [
            f"{item.role} = {' + '.join(item.columns)}" + _unit_said(item)
            for item in readings.fields.values()
            if item.origin == "user" or (item.origin == "name" and item.role not in silent)
        ]:
            yield f"Columns of {table.name}: {', '.join(found)}."


def _unit_said(item: Field) -> str:
    return f" ({item.unit})" if item.unit and not item.column.endswith(f"({item.unit})") else ""


def describe(
    read: list[Readings], fields: list[Field], found: Condition, findings: Findings
) -> Recognition:
    """`fields` holds every column that was given a role, whether or not it was then used."""
    used = {(item.role, item.place): item for each in read for item in each.fields.values()}
    roles = [
        RoleRead(
            item.role,
            item.table.name,
            ",".join(item.columns),
            item.unit or _scale_unit(item, read),
            tuple(ROLES[item.role].units),
            item.origin,
            key in used,
            samples(item.table.cells(item.column)),
            tuple(findings.doubts.get(item.place, ())),
        )
        for key, item in ({(item.role, item.place): item for item in fields} | used).items()
    ]
    columns = [
        ColumnSeen(each.table.name, column, samples(each.table.cells(column)))
        for each in read
        for column in each.table.columns
    ]
    words = tuple(findings.unknown_words)
    return Recognition(tuple(roles), tuple(columns), words, found.survey, found.q)


def _scale_unit(item: Field, read: list[Readings]) -> str | None:
    """The unit that a measure's values showed."""
    scales = next(each.scales for each in read if each.table.name == item.table.name)
    return scales[item.role].key.partition(":")[2] or None if item.role in scales else None


def samples(cells: pd.Series) -> tuple[str, ...]:
    """The first few different values, without the noise in a stored number's last digits."""
    first = cells.head(200)
    if pd.api.types.is_float_dtype(first):
        first = first.round(10)
    different = dict.fromkeys(filter(None, texts(first)))
    return tuple(text[:60] for text in different)[:SAMPLES]
