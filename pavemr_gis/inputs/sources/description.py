"""Describes how each column was read, for a person to confirm or correct."""

import pandas as pd

from ..cells import texts
from ..findings import Findings
from ..recognition import ColumnSeen, Recognition, RoleRead
from .fields import Field
from .joins import Aligned
from .roles import ROLES

SAMPLES = 5


def describe(tables: list[Aligned], fields: list[Field], findings: Findings) -> Recognition:
    """`tables` ends with the sections, and `fields` holds every column that was given a role."""
    read = {(item.role, item.place): item for t in tables for item in t.readings.fields.values()}
    roles = []
    for item in fields:
        used = read.get((item.role, item.place))
        unit, units = (used or item).unit, tuple(ROLES[item.role].units)
        shown = samples(item.table.cells(item.column)), tuple(findings.doubts.get(item.place, ()))
        roles.append(RoleRead(item.role, *item.place, unit, units, item.origin, bool(used), *shown))
    columns = [
        ColumnSeen(table.name, column, samples(table.cells(column)))
        for table in (each.readings.table for each in (tables[-1], *tables[:-1]))
        for column in table.columns
    ]
    return Recognition((), tuple(roles), tuple(columns), tuple(findings.unknown_words))


def samples(cells: pd.Series) -> tuple[str, ...]:
    """The first few different values."""
    different = dict.fromkeys(filter(None, texts(cells.head(200))))
    return tuple(text[:60] for text in different)[:SAMPLES]
