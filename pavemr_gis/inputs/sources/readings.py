"""The values of one table's fields, with every cell that cannot be true set aside."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError
from pavemr_gis.remedies import option

from ..cells import UnclearNumberError, by_distinct, distinct, is_blank, numbers, texts
from ..findings import Findings
from ..scales import Scale
from ..schema import CONDITIONS
from ..wording import counted, some
from .classes import FHWA_CLASSES
from .dates import survey_times
from .fields import Field
from .roles import LABELS, MEASURES, ROLES, SIZES
from .table import Table
from .units import NO_DATA_CODES, UnclearUnitError, measure_scale, truck_unit
from .words import Words

_LIMITS = {"lanes": (0.5, 20), "aadt": (0, 600_000), "from": (-np.inf, np.inf)}
_LIMITS["to"] = _LIMITS["from"]
_TRUCK_LIMITS = {"percent": 100, "share": 1, "count": 100_000}
_WITH_UNIT = re.compile(r"\s*([\d.,]+)\s*([^\d\s.,].*)")
_NOUNS = {
    "surveyed": "a year or date",
    "lanes": "a number of lanes",
    "aadt": "a daily traffic",
    "trucks": "a truck share or count",
    "grade": "a known condition word",
    "from": "a milepost",
    "to": "a milepost",
    "area": "an area",
}


@dataclass(eq=False)
class Readings:
    table: Table
    values: pd.DataFrame
    """A column for each role, in the field's own unit."""
    fields: dict[str, Field] = field(default_factory=dict)
    scales: dict[str, Scale] = field(default_factory=dict)
    """Of the condition measures."""
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The position of each cell set aside, and why."""

    def report_faults(self, ids: np.ndarray, findings: Findings) -> None:
        """`ids` holds the section of each row of the table, or None."""
        owners = [ids[position] for position, _ in self.faults]
        findings.each(
            "bad_value", owners, [why for _, why in self.faults], "The value is not used."
        )


def read_fields(
    table: Table, fields: list[Field], findings: Findings, words: Words | None = None
) -> Readings:
    readings = Readings(table, pd.DataFrame(index=table.frame.index))
    for item in (f for f in fields if f.table is table):
        try:
            _read(item, readings, words or Words(), findings)
        except InputError as error:
            if item.origin != "name":
                raise
            if not _can_do_without(item, fields, error):
                raise InputError(
                    f"{error} To leave it out: {option('fields', f'{item.role}=none')}"
                ) from None
            findings.problem("unclear_unit", str(error), "The column is not used.")
    return readings


def _can_do_without(item: Field, fields: list[Field], error: InputError) -> bool:
    """Whether a column that was only recognised by its name may be passed over."""
    if item.role in MEASURES and all(map(item.table.find, CONDITIONS)):
        return True
    needed = item.role in MEASURES and sum(f.role in MEASURES for f in fields) == 1
    return isinstance(error, UnclearUnitError) and not needed


def column_numbers(table: Table, column: str, *, whole: bool = False) -> Floats:
    """`cells.numbers`, with the file, column and row in its refusal."""
    if column in table.frame and pd.api.types.is_numeric_dtype(table.frame[column]):
        return numbers(table.frame[column])
    cells = table.cells(column)
    try:
        return numbers(cells, decimal_mark=table.decimal_mark, whole=whole)
    except UnclearNumberError as error:
        row = table.rows[cells.astype(str).str.contains(error.cell, regex=False).argmax()]
        raise UnclearNumberError(error.cell, f"{table.name}, row {row}, column {column}") from None


def faults(table: Table, column: str, good: Flags, noun: str) -> list[tuple[int, str]]:
    """The cells that are neither good nor blank."""
    suspect = np.flatnonzero(~good)
    cells = table.cells(column).iloc[suspect]
    wrong = ~is_blank(cells)
    return [
        (k, f"{table.name}, row {table.rows[k]}: {column} is '{text}', which is not {noun}.")
        for k, text in zip(suspect[wrong], texts(cells[wrong]), strict=True)
    ]


def _read(item: Field, readings: Readings, words: Words, findings: Findings) -> None:
    item = _with_written_unit(item)
    role, cells = item.role, item.table.cells(item.column)
    if role in (*LABELS, "id", "route"):
        labels = texts(cells)
        if item.unit == "fhwa":
            labels = by_distinct(pd.Series(labels), lambda code: FHWA_CLASSES.get(code, code))
        readings.values[role], readings.fields[role] = pd.Series(labels, dtype=object), item
        return
    noun = _NOUNS.get(role, f"a {role}")
    if role == "surveyed":
        values = survey_times(cells)
        good = np.isfinite(values)
    elif role in MEASURES:
        values, good, found = _measure(item, words, findings)
        readings.scales[role] = found
        noun = _NOUNS.get(role, f"a possible {found.name}")
    else:
        item, values, good = _quantity(item, findings)
    if role in ("from", "to") and item.origin != "user" and 2 * good.sum() < len(good):
        return  # Cross streets, most likely.
    found_faults = faults(item.table, item.column, good, noun)
    if found_faults and not good.any() and item.origin == "user":
        examples = some(dict.fromkeys(f"'{word}'" for word in texts(cells.head(50)) if word), 3)
        other = " For words such as Good, use the role grade." if role in MEASURES else ""
        raise InputError(
            f"{item.where}: no value is {noun}; it holds {examples}. "
            f"Name another column in {item.as_option()}.{other * (role != 'grade')}"
        )
    readings.values[role], readings.fields[role] = np.where(good, values, np.nan), item
    readings.faults += found_faults


def _with_written_unit(item: Field) -> Field:
    """Takes the unit from a row of units or from cells such as `24 ft`, and strips it off them."""
    table, role = item.table, ROLES[item.role]
    if not role.units or item.role in LABELS:
        return item
    item = replace(item, unit=item.unit or role.unit_spelt(table.units.get(item.column, "")))
    cells = table.cells(item.column)
    if item.column not in table.frame or pd.api.types.is_numeric_dtype(table.frame[item.column]):
        return item
    matches = (_WITH_UNIT.fullmatch(cell) for cell in distinct(cells)[1] if isinstance(cell, str))
    written = {m[0]: (m[1], unit) for m in matches if m and (unit := role.unit_spelt(m[2]))}
    units = {unit for _, unit in written.values()}
    unit = item.unit or (units.pop() if len(units) == 1 else None)
    bare = {cell: figure for cell, (figure, its_unit) in written.items() if its_unit == unit}
    if not bare:
        return item
    raw = table.raw | {item.column: cells.astype(object).map(lambda cell: bare.get(cell, cell))}
    return replace(item, table=replace(table, raw=raw), unit=unit)


def _measure(item: Field, words: Words, findings: Findings) -> tuple[Floats, Flags, Scale]:
    if item.role == "grade":
        values = words.grades(item.table.cells(item.column))
        words.report("grade", item.table.cells(item.column), item.place, findings)
    else:
        values = column_numbers(item.table, item.column) * (100 if item.unit == "share" else 1)
    found = measure_scale(item, values)
    if not item.unit and ":" in found.key:
        findings.note(f"{item.column} is taken as {found.name}: its values fit no other unit.")
    if item.role == "pci" and (zeros := int((values == 0).sum())):
        findings.note(
            f"{item.column} is 0 in {counted(zeros, 'row')}: read as failed, not as unrated."
        )
    low, high = found.valid
    good = (values >= low) & (values <= high)
    return values, good & (item.role == "rating" or ~np.isin(values, NO_DATA_CODES)), found


def _quantity(item: Field, findings: Findings) -> tuple[Field, Floats, Flags]:
    values = column_numbers(item.table, item.column, whole=item.role == "aadt")
    if item.role in SIZES:
        return item, values, values > 0
    if item.role == "trucks":
        unit = truck_unit(item, values)
        if not item.unit:
            findings.note(f"{item.column} is taken as a {unit} of trucks, going by its values.")
        return replace(item, unit=unit), values, (values >= 0) & (values <= _TRUCK_LIMITS[unit])
    low, high = _LIMITS[item.role]
    uncounted = (values == 0) & (item.role == "aadt" and item.origin != "stored")
    return item, values, (values >= low) & (values <= high) & ~uncounted
