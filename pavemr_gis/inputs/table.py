"""One planning table, with its cells read and checked against the schema."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError, Ints

from .amounts import read_number, read_rate, read_share, read_switch
from .cells import as_text
from .findings import Findings
from .scales import GRADES, Scale, scale
from .schema import ALIASES, TABLES, Column
from .wording import about, nearest, suggestion

BLANK = -1  # In place of an index, for an empty cell.
UNKNOWN = -2  # In place of an index, for a name that is not in the list.

_REMARKS = re.compile(
    r"fid|objectid|geom(etry)?|(note|comment|remark|reason|source|name|description)s?|"
)
_ON_A_SCALE = re.compile(r"([a-z]+)\s*([\d.]+)\s*([a-z/]*)")
_DTYPES = {"text": "string", "whole": "Int64", "switch": "boolean"}


def name_key(name: str) -> str:
    """What is compared of a code or a name, so that `north` is `North` and `06` is `6.0`."""
    number = re.fullmatch(r"0*(\d+)(\.0*)?", name.strip())
    return number[1] if number else " ".join(name.casefold().split())


def read_condition(value: object, given_in: Scale) -> float:
    """0 to 1 as it stands; a larger number on the survey's scale; or `PCI 70`, `IRI 95 in/mi`."""
    text = str(value).strip().lower()
    if text.capitalize() in GRADES:
        return GRADES[text.capitalize()]
    if match := _ON_A_SCALE.fullmatch(text):
        if match[3] or not given_in.key.startswith(match[1]):
            named = scale(f"{match[1]}:{match[3]}".rstrip(":"))
            given_in = given_in if named.key == given_in.key else named
        reading = read_number(match[2])
    elif 0 <= (reading := read_rate(text)) <= 1:
        return reading
    if not given_in.valid[0] <= reading <= given_in.valid[1]:
        raise InputError(
            f"'{value}' is not a condition. Give it from 0 (worst) to 1 (best), or with its "
            "scale, as PCI 70 or IRI 95 in/mi."
        )
    return round(float(given_in.to_condition(reading)), 12)


class Table:
    """Rows are counted from 0. Messages count from 1, or follow an index that is named `row`."""

    def __init__(
        self,
        name: str,
        frame: pd.DataFrame | None = None,
        origin: str = "the defaults",
        given_in: str = "index",
        columns: Mapping[str, Column] | None = None,
    ) -> None:
        self.name, self.origin, self.scale = name, origin, scale(given_in)
        self.columns = columns or TABLES[name]
        self.guesses = () if frame is None else frame.attrs.get("guesses", ())
        self._coded: dict[str, tuple[Ints, list[str]]] = {}
        self.others: list[str] = []
        self._numbering = np.arange(0)
        if frame is None:
            self.frame = _no_rows(tuple(self.columns.items())).copy(deep=False)
            return
        raw = self._headed(frame)
        self.others = [heading for heading in raw if heading not in self.columns]
        self._numbering = (
            raw.index.to_numpy() if raw.index.name == "row" else np.arange(len(raw)) + 1
        )
        cells = {h: self._read(h, raw[h]) if h in self.columns else raw[h] for h in raw}
        self.frame = pd.DataFrame(cells, copy=False).reset_index(drop=True)
        """The cells as they are to be stored, the user's other columns among them."""
        empty = np.all([self.blank(h) for h in self.columns if h in self] or False, axis=0)
        if columns is None and empty.any():
            self.take(np.flatnonzero(~empty))
        self._check_required()

    def __len__(self) -> int:
        return len(self._numbering)

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    @property
    def row_numbers(self) -> Ints:
        """The number by which the user knows each row."""
        return self._numbering

    def take(self, rows: Ints) -> None:
        """Keep these rows, in this order. Messages still count rows as the user sees them."""
        self.frame = self.frame.iloc[rows].reset_index(drop=True)
        self._numbering = self._numbering[rows]
        self._coded = {h: (codes[rows], texts) for h, (codes, texts) in self._coded.items()}

    def place(self, row: int | None = None, column: str | None = None) -> str:
        at_row = "" if row is None else f", row {self._numbering[row]}"
        at_column = "" if column is None else f", column {column}"
        return f"{self.origin}, table {self.name}{at_row}{at_column}"

    def at(self, row: int, column: str | None = None) -> AbstractContextManager[None]:
        """Name this cell in any `InputError` that is raised inside."""
        return about(self.place(row, column))

    def refuse(self, wrong: Flags, column: str | None, why: str | Callable[[int], str]) -> None:
        """Raise for the first of the `wrong` rows, if there is one."""
        if wrong.any():
            row, count = int(wrong.argmax()), int(wrong.sum())
            more = f" The same goes for {count - 1:,} more of its rows." if count > 1 else ""
            message = why if isinstance(why, str) else why(row)
            raise InputError(f"{self.place(row, column)}: {message}{more}")

    def refuse_repeats(self, keys: Ints, values: Floats | Ints, what: str) -> None:
        """Rows with one key must agree. A missing value or a negative key agrees with any."""
        rows = np.flatnonzero(~np.isnan(values) & (keys >= 0))
        first = np.empty(keys.max(initial=0) + 1, dtype=np.int64)
        first[keys[rows[::-1]]] = rows[::-1]
        wrong = np.zeros(len(self), dtype=bool)
        wrong[rows] = values[first[keys[rows]]] != values[rows]
        self.refuse(
            wrong,
            None,
            lambda row: f"row {self._numbering[first[keys[row]]]} gives another {what}. Keep one.",
        )

    def blank(self, column: str) -> Flags:
        if column in self._coded:
            return self._coded[column][0] == BLANK
        return self.frame[column].isna().to_numpy() if column in self else np.ones(len(self), bool)

    def numbers(self, column: str, blank: float = np.nan) -> Floats:
        if column not in self:
            return np.full(len(self), blank)
        return self.frame[column].to_numpy(dtype=float, na_value=blank)

    def coded(self, column: str) -> tuple[Ints, list[str]]:
        """Each row's index into the column's different texts, or `BLANK`; and those texts."""
        return self._coded.get(column) or (np.full(len(self), BLANK), [])

    def positions(self, column: str, known: Sequence[str], what: str | None = None) -> Ints:
        """Each row's index in `known`, `BLANK` or `UNKNOWN`. Naming `what` refuses the unknown."""
        codes, texts = self.coded(column)
        index = {name_key(name): position for position, name in enumerate(known)}
        found = np.array([*(index.get(name_key(text), UNKNOWN) for text in texts), BLANK])[codes]
        if what:
            self.refuse(found == UNKNOWN, column, lambda r: unknown(texts[codes[r]], known, what))
        return found

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number, and its cells that are not empty."""
        if not len(self):
            return
        headings = list(map(str, self.frame))
        for row, cells in enumerate(self.frame.to_numpy(dtype=object, na_value=None).tolist()):
            yield (
                row,
                {h: cell for h, cell in zip(headings, cells, strict=True) if cell is not None},
            )

    def report_doubts(self, findings: Findings) -> None:
        """A guessed encoding, and columns that are not in the schema."""
        for guess in self.guesses:
            findings.problem("assumed_encoding", guess, "The text is used as it was read.")
        for heading in self.others:
            if _REMARKS.fullmatch(_heading(heading)) or self.frame[heading].isna().all():
                continue
            wrong = f"{self.place()} has a column '{heading}' that PaveMR does not know."
            if "district" in self.columns:  # Ignoring it could turn one ward's rule into all's.
                raise InputError(
                    f"{wrong} Use {', '.join(self.columns)}; or, for a remark, call it note."
                )
            findings.problem("unknown_column", wrong, "Kept, but not used.")

    def _headed(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The frame under the schema's headings. A heading that looks misspelt is refused."""
        plain = {label: _heading(label) for label in frame}
        headings: dict[Any, str] = {}
        for label, heading in plain.items():
            if heading not in self.columns and ALIASES.get(heading) not in plain.values():
                heading = ALIASES.get(heading, heading)
            if heading in self.columns and heading in headings.values():
                raise InputError(f"{self.place()}: the column {heading} is there twice. Keep one.")
            if heading not in ("fid", "geometry", "geom"):
                headings[label] = heading if heading in self.columns else str(label)
        absent = [c for c in self.columns if c not in headings.values() and "default_" not in c]
        for heading in headings.values():
            if heading not in self.columns and (meant := nearest(_heading(heading), absent, 0.85)):
                raise InputError(
                    f"{self.place()}: there is no column '{heading}'. Did you mean '{meant}'? "
                    "If not, give it a name less like that."
                )
        return pd.DataFrame(frame[list(headings)]).rename(columns=headings)

    def _check_required(self) -> None:
        for heading, column in self.columns.items():
            if column.required and heading not in self and (len(self) or self.others):
                found = ", ".join(map(str, self.frame))
                raise InputError(f"{self.place()}: it needs a column {heading}. It has {found}.")
            if column.required:
                self.refuse(self.blank(heading), heading, "it is empty. Fill it in.")

    def _read(self, heading: str, cells: pd.Series) -> pd.Series:
        column = self.columns[heading]
        if column.kind == "text":
            return self._read_texts(heading, cells)
        if column.kind in ("number", "whole") and cells.dtype.kind in "iuf":
            values = cells.to_numpy(dtype=float, na_value=np.nan)
        else:
            values = self._read_each(heading, cells)
        outside = (values < column.low) | (values > column.high) | np.isinf(values)
        self.refuse(outside, heading, lambda row: _out_of_range(values[row], column))
        if column.kind == "whole":
            broken = np.floor(values) < values
            self.refuse(broken, heading, lambda row: f"{values[row]:g} is not a whole number.")
        return pd.Series(values, index=cells.index).astype(_DTYPES.get(column.kind, "float64"))

    def _read_texts(self, heading: str, cells: pd.Series) -> pd.Series:
        codes, found = pd.factorize(np.asarray(cells.array))
        tidy, texts = pd.factorize(np.array([*map(as_text, found.tolist()), None], dtype=object))
        self._coded[heading] = tidy[codes], texts.tolist()
        distinct = pd.array(texts, dtype="string")
        return pd.Series(distinct.take(tidy[codes], allow_fill=True), index=cells.index)

    def _read_each(self, heading: str, cells: pd.Series) -> Floats:
        """Read each different cell once."""
        readers: dict[str, Callable[[str], float]] = {
            "share": read_share,
            "switch": read_switch,
            "condition": lambda text: read_condition(text, self.scale),
        }
        read = readers.get(self.columns[heading].kind, read_number)
        codes, found = pd.factorize(cells)
        values = np.full(len(found) + 1, np.nan)
        for code, text in enumerate(map(as_text, found.tolist())):
            try:
                values[code] = np.nan if text is None else read(text)
            except InputError as error:
                self.refuse(codes == code, heading, str(error))
        return values[codes]


@cache
def _no_rows(columns: tuple[tuple[str, Column], ...]) -> pd.DataFrame:
    return pd.DataFrame({h: pd.array([], _DTYPES.get(c.kind, "float64")) for h, c in columns})


def unknown(name: str, known: Sequence[str], what: str) -> str:
    return f"there is no {what} '{name}'. {suggestion(name, known)}"


def position(name: str, known: Sequence[str], what: str) -> int:
    """The index of a name in `known`."""
    keys = [name_key(other) for other in known]
    if name_key(name) not in keys:
        raise InputError(unknown(name, known, what))
    return keys.index(name_key(name))


def listed(text: str | None, marks: str = ",;") -> list[str]:
    """The names in a cell such as `3, 4, 5`."""
    names = [name.strip() for name in re.split(f"[{marks}]", text or "")]
    return [name for name in names if name and name.lower() != "none"]


def _heading(label: object) -> str:
    return re.sub(r"\W+", "_", str(label).casefold()).strip("_")


def _out_of_range(value: float, column: Column) -> str:
    if value < 0 and column.low == 0:
        return f"{value:,.10g} is negative. Give zero or more."
    if column.high == np.inf:
        return f"{value:.10g} is out of range. Give a finite number from {column.low:g} up."
    return f"{value:.10g} is out of range. Give a value from {column.low:g} to {column.high:g}."
