"""Units that are written in the table: under the header, in a column, or in the cells."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.units import IN_MI_PER_M_KM, METRES, MM_PER_INCH, SQUARE_METRES

from ..cells import as_text, by_distinct, distinct, numbers, tidy
from .field import Field
from .roles import LABELS, ROLES, Role

# The size of each unit that can be converted, among those of its kind.
_SIZES = METRES | SQUARE_METRES | {"in/mi": 1, "m/km": IN_MI_PER_M_KM, "mm": 1, "in": MM_PER_INCH}
_WITH_UNIT = re.compile(r"(\d[\d., ]*?|[.,]\d+)\s*([^\d\s.,].*)")
_FEET_AND_INCHES = re.compile(
    r"""(\d+) ?(?:'|ft\.?|feet)[ -]*(\d+(?:\.\d+)?) ?(?:"|''|in\.?|inch|inches)?""", re.IGNORECASE
)
# As 1+250 for 1,250 metres, or 12+50 for 1,250 feet.
_STATION = re.compile(r"(\d+)\+(\d{2,3})(\.\d+)?")
_POSTS = (ROLES["from"], ROLES["to"])
# Curly quotation marks and primes, as typed for feet and inches.
_MARKS = str.maketrans("\u2019\u2032\u2018\u00b4\u201d\u2033\u201c", "''''\"\"\"")


def with_written_unit(item: Field) -> Field:
    """The field with the unit that its table states, and with every cell converted to that unit.

    Where the cells have several units and the column has none, a cell without one cannot be read.
    """
    table, role = item.table, ROLES[item.role]
    if not role.units or item.role in LABELS or item.origin == "stored":
        return item
    item = replace(item, unit=item.unit or role.unit_spelt(table.units.get(item.column, "")))
    figures, units = _split(item, role)
    known = pd.notna(units)
    if not known.any():
        return item
    written = pd.Series(units[known]).value_counts().index
    unit = item.unit or written[0]
    if set(written) <= {unit}:
        cells = pd.Series(figures)
    else:
        factors = by_distinct(pd.Series(units), lambda its: _factor(its, unit), 1.0)
        values = numbers(pd.Series(figures), decimal_mark=table.decimal_mark, where=item.where)
        usable = np.isfinite(values * factors) & (known | bool(item.unit))
        unusable = table.cells(item.column).astype(object).map(_without_unit, na_action="ignore")
        cells = pd.Series(values * factors, dtype=object).where(usable, unusable)
    frame, raw = table.frame.drop(columns=item.column), table.raw | {item.column: cells}
    return replace(item, table=replace(table, frame=frame, raw=raw), unit=unit)


def _factor(unit: str, into: str) -> float:
    return 1.0 if unit == into else _SIZES.get(unit, np.nan) / _SIZES.get(into, np.nan)


def _without_unit(cell: object) -> object:
    text = as_text(cell) or ""
    return f"{text} (of no known unit)" if text[-1:].isdigit() else cell


def _split(item: Field, role: Role) -> tuple[np.ndarray, np.ndarray]:
    """Each cell without its unit, and that unit or None."""
    table, cells = item.table, item.table.cells(item.column)
    figures, units = cells.to_numpy(dtype=object), np.full(len(cells), None, dtype=object)
    if item.column not in table.frame:
        return figures, units
    if not pd.api.types.is_numeric_dtype(table.frame[item.column]):
        codes, values = distinct(cells)
        parts = [*(_parts(value, role) for value in values), (None, None)]
        figures, units = np.array(parts, dtype=object)[codes].T
    beside = (table.find(f"{item.column} {word}") for word in ("unit", "units", "uom"))
    if column := next((name for name in beside if name not in (None, item.column)), None):
        stated = by_distinct(table.cells(column), lambda word: role.unit_spelt(str(word)))
        units = np.where(pd.notna(units), units, stated)
    return figures, units


def _parts(cell: object, role: Role) -> tuple[object, str | None]:
    text = tidy(cell).translate(_MARKS) if isinstance(cell, str) else ""
    if "ft" in role.units and (match := _FEET_AND_INCHES.fullmatch(text)) and float(match[2]) < 12:
        return int(match[1]) + float(match[2]) / 12, "ft"
    if role in _POSTS and (match := _STATION.fullmatch(text)):
        return float(match[1] + match[2] + (match[3] or "")), "m" if len(match[2]) == 3 else "ft"
    if (match := _WITH_UNIT.fullmatch(text)) and (unit := role.unit_spelt(match[2])):
        return match[1], unit
    return cell, None
