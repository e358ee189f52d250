"""One layer, sheet or frame as it was found."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from pavemr_gis.model import InputError, Ints
from pavemr_gis.remedies import option

from ..cells import texts
from ..wording import some
from .columns import free_name

SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class FileOptions:
    """The settings that say how files are written, where the files do not."""

    encoding: str | None = None
    decimal_mark: str | None = None
    io_engine: str = "pyogrio"
    header_row: int | None = None
    """The header's row in a sheet or text file of sections, counted from 1."""

    @classmethod
    def from_settings(cls, settings: Mapping[str, object] | None) -> "FileOptions":
        given = {key: str(value).strip().lower() for key, value in (settings or {}).items()}
        mark = given.get("decimal_mark") or None
        marks = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}
        if mark not in marks:
            raise InputError(f"The setting decimal_mark is '{mark}'. Use point or comma.")
        engine = given.get("io_engine") or "pyogrio"
        if engine not in ("pyogrio", "fiona"):
            raise InputError(f"The setting io_engine is '{engine}'. Use pyogrio or fiona.")
        encoding = given.get("encoding") or None
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"The setting encoding is '{encoding}', which is not known. "
                "Use a name such as utf-8, cp1252 or cp1250."
            ) from None
        row = given.get("header_row")
        if row and not (row.isdecimal() and int(row)):
            raise InputError(f"The setting header_row is '{row}'. Give the row's number, from 1.")
        return cls(encoding, marks[mark], engine, int(row) if row else None)


class Doubt(NamedTuple):
    """Something that had to be assumed or left out to read a table."""

    kind: str
    problem: str
    action: str


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """For messages."""
    frame: pd.DataFrame
    """The attributes, typed, indexed from 0."""
    rows: Ints
    """The number by which the user knows each row."""
    geometry: pd.Series | None = None
    """A GeoSeries."""
    raw: dict[str, pd.Series] = field(default_factory=dict)
    """Cells as they were written, where `frame` has them otherwise, and the feature id."""
    decimal_mark: str | None = None
    """What the file's other numbers show; `?` where a point may well group thousands."""
    doubts: tuple[Doubt, ...] = ()
    units: dict[str, str] = field(default_factory=dict)
    """What a row of units under the header says of each column."""
    domains: dict[str, dict[str | None, str]] = field(default_factory=dict)
    """The words that the file gives for a column's codes."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*self.frame.columns, *self.raw]))

    @property
    def has_cut_names(self) -> bool:
        return max(map(len, self.frame.columns), default=0) == SHAPEFILE_NAME_LENGTH

    def cells(self, column: str) -> pd.Series:
        return self.raw[column] if column in self.raw else self.frame[column]

    @cached_property
    def data_item(self) -> str | None:
        """What an HPMS file's column VALUE_NUMERIC holds. Refuses one that holds several items."""
        column = self.find("value_numeric") and self.find("data_item")
        items = self.words(column).dropna().unique() if column else []
        if len(items) > 1:
            raise InputError(
                f"{self.name} holds several items in one column: {some(items)}. Save the rows of "
                f"each {column} as a file of its own, and add the others with {option('join')}."
            )
        return next(iter(items), None)

    def words(self, column: str, most: int | None = None) -> pd.Series:
        """The cells as text, with the file's own word in place of each code that has one."""
        domain = self.domains.get(column, {})
        codes = pd.Series(texts(self.cells(column)[:most]), dtype=object)
        return codes.map(lambda code: domain.get(code, code)) if domain else codes

    def find(self, wanted: str) -> str | None:
        """The column that the user means, whatever its case or spacing, even if cut short."""
        if unnamed := re.fullmatch(r"(?:Unnamed: (\d+))?", wanted.strip()):
            wanted = wanted if wanted in self.columns else unnamed_column(int(unnamed[1] or 0))
        spellings = [wanted]
        if self.has_cut_names:
            spellings.append(wanted[:SHAPEFILE_NAME_LENGTH])
        for spelling in spellings:
            for tidy in (str, str.lower, squash):
                for column in self.columns:
                    if tidy(column) == tidy(spelling):
                        return column
        return None


def squash(name: str) -> str:
    """Lower case, with letters and digits only."""
    return re.sub(r"[\W_]+", "", name.lower().replace("²", "2").replace("%", "pct")) or name


def unnamed_column(position: int) -> str:
    """The name that QGIS shows for a column with no header."""
    return f"field_{position + 1}"


def column_names(header: Iterable[object]) -> list[str]:
    """A distinct, trimmed name for each column."""
    names: list[str] = []
    for position, cell in enumerate(header):
        name = "" if cell is None else " ".join(str(cell).replace("\ufeff", "").split())
        name = name or unnamed_column(position)
        names.append(free_name(name, {n.lower() for n in names}) if name in names else name)
    return names
