"""The pieces that the templates lay out. All their text is escaped there."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """The columns after these hold figures, and are set to the right."""
    total: Sequence[str] = ()
    colours: Sequence[str] = ()
    """A swatch for each row."""
    note: str = ""


@dataclass(frozen=True)
class Panel:
    title: str
    text: Sequence[str] = ()
    charts: Sequence[Markup] = ()
    table: Table | None = None


@dataclass(frozen=True)
class Card:
    label: str
    figure: str
    detail: str
