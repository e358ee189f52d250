"""Tables with a column for each year, such as PCI_2019 and PCI_2022."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from pavemr_gis.inputs.cells import is_blank
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.sources.fields import Field, resolve
from pavemr_gis.inputs.sources.naming import named_fields
from pavemr_gis.inputs.sources.roles import MEASURES
from pavemr_gis.inputs.sources.table import Table, squash
from pavemr_gis.inputs.sources.words import Words
from pavemr_gis.model import InputError

YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_SHORT_YEAR = re.compile(r"(?<=\D)\d\d$")
_BARE = "each year"
"""The stem of a column whose whole name is a year."""


def _stem_and_year(column: str) -> tuple[str, int | None]:
    """`PCI_2019` and `PCI_19` both give `PCI` and 2019."""
    if len(years := YEAR_IN_NAME.findall(column)) == 1:
        return YEAR_IN_NAME.sub("", column).strip(" _-.()") or _BARE, int(years[0])
    if (short := _SHORT_YEAR.search(column)) and int(short[0]) <= datetime.date.today().year % 100:
        return column[:-2].strip(" _-.'"), 2000 + int(short[0])
    return column, None


def _dated_columns(table: Table) -> dict[str, dict[int, str]]:
    """For each stem, its column of each year. One short year alone may be any other number."""
    stems: dict[str, dict[int, str]] = {}
    spelled: dict[str, str] = {}
    for column in table.frame:
        stem, year = _stem_and_year(column)
        if year and not is_blank(table.cells(column)).all():
            stems.setdefault(spelled.setdefault(squash(stem), stem), {}).setdefault(year, column)
    return {
        stem: columns
        for stem, columns in stems.items()
        if len(columns) > 1 or any(map(YEAR_IN_NAME.search, columns.values()))
    }


def named_in(table: Table, given: Mapping[str, str]) -> dict[str, str]:
    """Those of the user's fields that name columns of this table."""
    own: dict[str, str] = {}
    for role, text in given.items():
        # A field that fits no table at all is refused when they are resolved together.
        with suppress(InputError):
            own |= {role: text} if text and named_fields({role: text}, [table]) else {}
    return own


def yearly_fields(table: Table, given: Mapping[str, str], words: Words) -> dict[int, list[Field]]:
    """The measures that have a year in their names, by that year.

    The user may name such a measure by any one of its columns, or by what their names share.
    """
    stems = _dated_columns(table)
    if not stems:
        return {}
    examples = {stem: table.cells(columns[max(columns)]) for stem, columns in stems.items()}
    view = replace(table, frame=pd.DataFrame(examples), raw={}, units={})
    asked = {}
    for role, text in given.items():
        column, mark, unit = text.rpartition(":") if ":" in text else (text, "", "")
        asked[role] = _stem_and_year(column)[0] + mark + unit
    asked = {role: text for role, text in named_in(view, asked).items() if role in MEASURES}
    fields: dict[int, list[Field]] = {}
    for field in resolve([view], asked, Findings(), words):
        if field.role in asked or (field.role in MEASURES and field.role not in given):
            for year, column in stems[field.column].items():
                fields.setdefault(year, []).append(replace(field, table=table, column=column))
    return dict(sorted(fields.items()))


def empty_years(table: Table, yearly: Mapping[int, list[Field]]) -> list[str]:
    """The columns that wait for a survey of one of these measures, and hold nothing yet."""
    stems = {squash(_stem_and_year(f.column)[0]) for fields in yearly.values() for f in fields}
    dated = ((column, *_stem_and_year(column)) for column in table.frame)
    return [
        column
        for column, stem, year in dated
        if year and squash(stem) in stems and is_blank(table.cells(column)).all()
    ]


def without(table: Table, columns: set[str]) -> Table:
    kept = [column for column in table.frame if column not in columns]
    raw = {column: cells for column, cells in table.raw.items() if column not in columns}
    return replace(table, frame=table.frame[kept], raw=raw)
