"""A table as strips that pages can take one by one, so that it runs on and is never cut."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import NamedTuple

from qgis.PyQt.QtCore import QRectF

from .paper import BODY, BOLD, SHADE, Paper, Type

PADDING = 1.5
MOST_LINES = 12
"""A longer cell goes on in another strip, so that every strip fits a page."""


class Column(NamedTuple):
    heading: str
    share: float
    """Of the table's spare width, against the other columns' shares."""
    is_number: bool = False


class Strip(NamedTuple):
    height: float
    draw: Callable[[float, float], None]
    """Given its left and its top."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    total: Sequence[str] = ()
    is_form: bool = False
    """Ruled, and with room to write in."""

    def heading(self, paper: Paper, width: float) -> Strip:
        headings = [column.heading for column in self.columns]
        return next(self._strips(paper, self._widths(paper, width), headings, BOLD, SHADE))

    def body(self, paper: Paper, width: float) -> Iterator[Strip]:
        widths = self._widths(paper, width)
        for row in self.rows:
            yield from self._strips(paper, widths, row, BODY)
        if self.total:
            yield from self._strips(paper, widths, self.total, BOLD)

    def _widths(self, paper: Paper, width: float) -> list[float]:
        """Each column has room for its heading and its total, and a share of what is left."""
        least = [
            max(paper.width_of(text, BOLD) for text in (column.heading, total)) + 2 * PADDING + 0.1
            for column, total in zip(self.columns, self.total or repeat(""))
        ]
        spare, shares = width - sum(least), sum(column.share for column in self.columns)
        if spare < 0:
            return [room * width / sum(least) for room in least]
        return [room + spare * column.share / shares for room, column in zip(least, self.columns)]

    def _strips(
        self, paper: Paper, widths: list[float], row: Sequence[str], style: Type, fill: str = ""
    ) -> Iterator[Strip]:
        width = sum(widths)
        cells = [paper.wrap(text, room - 2 * PADDING, style) for text, room in zip(row, widths)]
        margin = 1.9 if self.is_form and not fill else 0.6

        def draw(cells: list[list[str]], height: float, x: float, y: float) -> None:
            if fill:
                paper.box(QRectF(x, y, width, height), fill)
            paper.rule(x, y + height, x + width, y + height)
            for lines, room, column in zip(cells, widths, self.columns):
                edge = x + room - PADDING if column.is_number else x + PADDING
                paper.write(lines, edge, y + margin, style, column.is_number)
                if self.is_form:
                    for side in (x, x + room):
                        paper.rule(side, y, side, y + height)
                x += room

        for first in range(0, max(map(len, cells)), MOST_LINES):
            shown = [lines[first : first + MOST_LINES] for lines in cells]
            height = max(map(len, shown)) * style.line + 2 * margin
            yield Strip(height, partial(draw, shown, height))
