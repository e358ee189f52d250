"""Lays the parts of a book out on pages, and then draws them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsSymbol
from qgis.PyQt.QtCore import QRectF

from ..threads import stop_if_cancelled
from .map_marks import draw_symbol
from .maps import Map
from .paper import BODY, BOLD, GREY, SMALL, Paper, Type
from .tables import Strip, Table

MARGIN, GAP, PANEL, SWATCH = 12.0, 5.0, 72.0, 12.0
HEADING, BANNER = Type(16, bold=True), Type(9.5, colour=GREY)
LONGEST_HEADING = 300

Page = list[Callable[[], None]]


class Key(NamedTuple):
    """An entry of the legend."""

    symbol: QgsSymbol | None
    name: str
    detail: str = ""


@dataclass(frozen=True)
class Part:
    """Starts a page, with its map beside its facts and legend. Its table follows."""

    heading: str
    scenario: str
    facts: Sequence[tuple[str, str]]
    legend: Sequence[Key]
    map: Map | None
    table: Table | None
    map_share: float = 1.0
    """Of the page's height. The table starts in what is left."""


def write_pdf(
    path: Path,
    parts: Iterable[Part],
    size: str,
    title: str,
    footer: str,
    feedback: QgsProcessingFeedback,
) -> int:
    """Write the book, and return its number of pages."""
    with closing(Paper(path, size, title)) as paper:
        pages = [page for part in parts for page in _Layout(paper, title, part, feedback).pages]
        feedback.setProgressText(f"Drawing {len(pages):,} page{'s' * (len(pages) > 1)}")
        foot = paper.height - MARGIN
        for number, page in enumerate(pages, 1):
            if number > 1:
                paper.writer.newPage()
            for draw in page:
                stop_if_cancelled(feedback)
                draw()
            paper.write(paper.wrap(footer, paper.width - 60, SMALL), MARGIN, foot, SMALL)
            count = f"Page {number} of {len(pages)}"
            paper.write([count], paper.width - MARGIN, foot, SMALL, right=True)
            feedback.setProgress(100 * number / len(pages))
    _check_whole(path)
    return len(pages)


def _check_whole(path: Path) -> None:
    """Qt says nothing when the disk fills up."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        if b"%%EOF" not in file.read():
            raise QgsProcessingException(
                f"Cannot finish {path.name}: check that the disk has room."
            )


class _Layout:
    """One part's pages."""

    def __init__(
        self, paper: Paper, title: str, part: Part, feedback: QgsProcessingFeedback
    ) -> None:
        self.paper, self.title, self.part, self.feedback = paper, title, part, feedback
        self.width, self.bottom = paper.width - 2 * MARGIN, paper.height - MARGIN - 2
        self.pages: list[Page] = []
        self.y = 0.0
        self._turn_page()
        top, left = self.y, MARGIN
        if part.map:
            area = QRectF(MARGIN, top, self.width - PANEL - GAP, self.bottom - top)
            area.setHeight(area.height() * part.map_share)
            self.pages[0].append(partial(part.map.draw, paper, area))
            top, left = area.bottom(), area.right() + GAP
        self._flow(self._panel(), left)
        self.y = (max(self.y, top) if len(self.pages) == 1 else self.y) + GAP
        if part.table:
            heading = part.table.heading(paper, self.width)
            self._flow(part.table.body(paper, self.width), MARGIN, heading)

    def _turn_page(self) -> None:
        heading = _shortened(self.part.heading) + (" (continued)" if self.pages else "")
        self.pages.append([])
        self.y = MARGIN - 2
        for text, style in ((_shortened(self.title), BANNER), (heading, HEADING)):
            self._place(self._text(text, self.width, style), MARGIN)
        self._place(self._text(self.part.scenario, self.width, BANNER), MARGIN)
        self.y += 3

    def _flow(self, strips: Iterable[Strip], left: float, heading: Strip | None = None) -> None:
        """`heading` stands above the first strip of each page."""
        due = heading
        for strip in strips:
            stop_if_cancelled(self.feedback)
            if self.y + strip.height + (due.height if due else 0) > self.bottom:
                self._turn_page()
                due = heading
            if due:
                self._place(due, left)
                due = None
            self._place(strip, left)

    def _place(self, strip: Strip, left: float) -> None:
        self.pages[-1].append(partial(strip.draw, left, self.y))
        self.y += strip.height

    def _text(self, text: str, width: float, style: Type) -> Strip:
        lines = self.paper.wrap(text, width, style)
        return Strip(len(lines) * style.line, partial(self.paper.write, lines, style=style))

    def _panel(self) -> Iterator[Strip]:
        for label, value in self.part.facts:
            yield self._fact(label, _shortened(value))
        if self.part.legend:
            yield Strip(4, lambda x, y: None)
            yield self._text("Legend" if self.part.map else "Treatments", PANEL, BOLD)
        yield from map(self._key, self.part.legend)

    def _fact(self, label: str, value: str) -> Strip:
        paper, indent = self.paper, 0.4 * PANEL
        labels = paper.wrap(label, indent - 2, BODY)
        values = paper.wrap(value, PANEL - indent, BOLD)
        height = max(len(labels), len(values)) * BODY.line + 1.6

        def draw(x: float, y: float) -> None:
            paper.write(labels, x, y + 0.8, BODY._replace(colour=GREY))
            paper.write(values, x + indent, y + 0.8, BOLD)
            paper.rule(x, y + height, x + PANEL, y + height)

        return Strip(height, draw)

    def _key(self, key: Key) -> Strip:
        paper, indent = self.paper, SWATCH + 2 if self.part.map else 0
        names = paper.wrap(_shortened(key.name), PANEL - indent, BODY)
        below = 1.4 + len(names) * BODY.line

        def draw(x: float, y: float) -> None:
            if indent:
                draw_symbol(paper, key.symbol, QRectF(x, y + 1.4, SWATCH, BODY.line))
            paper.write(names, x + indent, y + 1.4, BODY)
            paper.write([key.detail], x + indent, y + below, SMALL)

        return Strip(below + SMALL.line * bool(key.detail), draw)


def _shortened(text: str) -> str:
    """What repeats on every page must leave room for the rest."""
    return text if len(text) <= LONGEST_HEADING else f"{text[:LONGEST_HEADING]}…"
