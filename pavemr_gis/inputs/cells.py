"""Cells to text and numbers, however they were typed. Each distinct cell is read once."""

import re
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, InputError
from pavemr_gis.remedies import option

# What a QGIS drop-down holds for its empty choice. QField can store it in place of NULL.
QGIS_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
_EMPTY = frozenset(("", "NULL", QGIS_NULL))
MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "<null>", "none", "-", "--", "–", "—", "\\n")
) | {QGIS_NULL.lower()}


def _style(mark: str, group: str) -> re.Pattern[str]:
    whole = (
        rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
    )
    return re.compile(rf"[-+]?(?:{whole}(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_STYLES = {".": _style(r"\.", ","), ",": _style(",", r"\.")}
_PLAIN = {
    ".": str.maketrans("", "", ", '’"),
    ",": str.maketrans(",", ".", ". '’"),
}
_TIDY = str.maketrans("\u00a0\u202f\u2009\u2212", "   -", "\u200b\ufeff")
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # East Asian full-width forms.


class UnclearNumberError(InputError):
    """A number that reads one way with a decimal point and another with a decimal comma."""

    def __init__(self, cell: str, where: str) -> None:
        digits = re.split("[.,]", cell)
        super().__init__(
            f"{where}: '{cell}' could mean {''.join(digits)} or about {digits[0]}. Say which mark "
            f"the decimals have, with {option('settings', 'decimal_mark=point')} or "
            f"{option('settings', 'decimal_mark=comma')}."
        )
        self.cell = cell


def distinct(cells: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Each cell's position among the distinct cells, -1 for null, and those cells."""
    try:
        codes, values = pd.factorize(cells)
    except TypeError:  # Lists, as GeoJSON allows.
        codes, values = pd.factorize(cells.map(str, na_action="ignore"))
    return codes, values.tolist()


def by_distinct(cells: pd.Series, read: Callable[[Any], Any], missing: Any = None) -> np.ndarray:
    """`read` of each cell, and `missing` for each null."""
    codes, values = distinct(cells)
    kind = object if missing is None else type(missing)
    return np.array([*map(read, values), missing], dtype=kind)[codes]


def tidy(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_TIDY)).strip()


def as_text(cell: object) -> str | None:
    """A cell as trimmed text, with 6.0 as `6`. None where it is empty or NULL."""
    if isinstance(cell, str):
        return None if (text := tidy(cell)) in _EMPTY else text
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return None if pd.isna(cell) is True else tidy(str(cell)) or None


def texts(cells: pd.Series) -> np.ndarray:
    """`as_text` of each cell. Plain text and whole numbers, which most ids are, go faster."""
    codes, values = distinct(cells)
    if pd.api.types.is_integer_dtype(cells):
        return np.array([*map(str, values), None], dtype=object)[codes]
    found = [
        text
        if type(cell) is str and cell.isascii() and (text := cell.strip()) not in _EMPTY
        else as_text(cell)
        for cell in values
    ]
    return np.array([*found, None], dtype=object)[codes]


def is_blank(cells: pd.Series) -> np.ndarray:
    """Null, empty, or a word for it such as `N/A`."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.isna().to_numpy()
    return by_distinct(cells, lambda cell: tidy(str(cell)).lower() in MISSING, True)


def plain_numbers(text: str) -> dict[str, str]:
    """For each decimal mark with which the text is a number, that number as Python writes it."""
    fits = (mark for mark, style in _STYLES.items() if style.fullmatch(text))
    return {mark: text.translate(_PLAIN[mark]) for mark in fits}


def is_number(text: str) -> bool:
    return bool(_STYLES["."].fullmatch(text) or _STYLES[","].fullmatch(text))


def marks_shown(words: list[str]) -> set[str]:
    """The decimal marks of those numbers that can be read in one way only."""
    shown = set()
    for text in words:
        if "." in text or "," in text:
            fits = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
            if len(fits) == 1:
                shown.add(fits[0])
    return shown


def numbers(
    cells: pd.Series, *, decimal_mark: str | None = None, whole: bool = False, where: str = ""
) -> Floats:
    """Each cell as a number; NaN where it is blank or no number.

    `1,234` is read as the column's other cells show, else by `decimal_mark`, else as thousands
    where the column holds `whole` numbers. Otherwise it is refused.
    """
    if pd.api.types.is_bool_dtype(cells) or pd.api.types.is_numeric_dtype(cells):
        result = cells.to_numpy(dtype=float, na_value=np.nan)
    else:
        codes, values = distinct(cells)
        values = [_figure(value) if isinstance(value, str) else value for value in values]
        shown = marks_shown([value for value in values if isinstance(value, str)])
        mark = shown.pop() if len(shown) == 1 else "?" if shown else decimal_mark
        where = where or f"Column {cells.name}"
        result = np.array([*(_number(v, mark, whole, where) for v in values), np.nan])[codes]
    return np.where(np.isfinite(result), result, np.nan)


def _figure(cell: str) -> str:
    return tidy(cell if cell.isascii() else cell.translate(_NARROW)).removesuffix("%").rstrip()


def _number(cell: object, mark: str | None, whole: bool, where: str) -> float:
    if not isinstance(cell, str):
        is_real = isinstance(cell, Real) or type(cell).__name__ == "Decimal"
        return float(str(cell)) if is_real and not isinstance(cell, bool) else np.nan
    if cell.isascii() and cell.isdigit():
        return float(cell)
    readings = {style: float(plain) for style, plain in plain_numbers(cell).items()}
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), np.nan)
    if mark in readings:
        return readings[mark]
    if mark is None and "." in cell:
        return readings["."]
    if whole:
        return max(readings.values(), key=abs)
    raise UnclearNumberError(cell, where)
