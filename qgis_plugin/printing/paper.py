"""A PDF to draw on, in millimetres. Text is drawn as it is, never as markup or an expression."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QLineF, QMarginsF, QRectF, Qt
from qgis.PyQt.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QPen,
    QTextLayout,
    QTextOption,
)

PAPER_SIZES = {
    "A4": QPageSize.PageSizeId.A4,
    "Letter": QPageSize.PageSizeId.Letter,
    "A3": QPageSize.PageSizeId.A3,
    "Tabloid": QPageSize.PageSizeId.Tabloid,
}
DPI = 300
DOTS = DPI / 25.4  # In a millimetre.
INK, GREY, RULE, SHADE = "#1a1a1a", "#595959", "#b5b5b5", "#ededed"


class Type(NamedTuple):
    points: float
    bold: bool = False
    colour: str = INK

    @property
    def line(self) -> float:
        """From one line of text to the next."""
        return self.points * 0.45

    def font(self) -> QFont:
        font = QFont("Arial")
        font.setStyleHint(QFont.StyleHint.SansSerif)
        font.setPointSizeF(self.points)
        font.setBold(self.bold)
        return font


BODY, BOLD, SMALL = Type(8.5), Type(8.5, bold=True), Type(7.5, colour=GREY)


class Paper:
    """Landscape pages. `close` completes the file."""

    def __init__(self, path: Path, size: str, title: str) -> None:
        self.writer = QPdfWriter(str(path))
        self.writer.setTitle(title)
        self.writer.setCreator("PaveMR")
        self.writer.setResolution(DPI)
        landscape = QPageLayout.Orientation.Landscape
        layout = QPageLayout(QPageSize(PAPER_SIZES[size]), landscape, QMarginsF())
        self.writer.setPageLayout(layout)
        self.width, self.height = self.writer.width() / DOTS, self.writer.height() / DOTS
        self.painter = QPainter()
        if not self.painter.begin(self.writer):
            raise QgsProcessingException(f"Cannot write {path.name}: choose another folder.")
        self._fonts: dict[Type, tuple[QFont, QFontMetricsF]] = {}

    def close(self) -> None:
        self.painter.end()

    @contextmanager
    def within(self, area: QRectF) -> Iterator[QPainter]:
        """The painter, in dots from the area's corner."""
        self.painter.save()
        self.painter.translate(in_dots(area).topLeft())
        try:
            yield self.painter
        finally:
            self.painter.restore()

    def width_of(self, text: str, style: Type) -> float:
        return float(self._font(style)[1].horizontalAdvance(text) / DOTS)

    def wrap(self, text: str, width: float, style: Type) -> list[str]:
        """The text in lines that fit. A word that is too long is broken, never cut."""
        text = " ".join(text.split())
        if self.width_of(text, style) <= width:
            return [text]
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout = QTextLayout(text, self._font(style)[0], self.writer)
        layout.setTextOption(option)
        layout.beginLayout()
        units, lines = text.encode("utf-16-le"), []  # Qt counts in these.
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width * DOTS)
            start = 2 * line.textStart()
            lines.append(units[start : start + 2 * line.textLength()].decode("utf-16-le").strip())
        layout.endLayout()
        return lines

    def write(self, lines: list[str], x: float, y: float, style: Type, right: bool = False) -> None:
        """Below `y`. With `right`, the lines end at `x`."""
        self.painter.setFont(self._font(style)[0])
        self.painter.setPen(QColor(style.colour))
        for number, text in enumerate(lines):
            left = x - self.width_of(text, style) if right else x
            base = y + (number + 0.78) * style.line
            self.painter.drawText(round(left * DOTS), round(base * DOTS), text)

    def rule(self, x: float, y: float, to_x: float, to_y: float, colour: str = RULE) -> None:
        self.painter.setPen(QPen(QColor(colour), 0.15 * DOTS))
        self.painter.drawLine(QLineF(x * DOTS, y * DOTS, to_x * DOTS, to_y * DOTS))

    def box(self, area: QRectF, fill: str = "", edge: str = "") -> None:
        self.painter.setPen(QPen(QColor(edge), 0.2 * DOTS) if edge else Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
        self.painter.drawRect(in_dots(area))

    def _font(self, style: Type) -> tuple[QFont, QFontMetricsF]:
        if style not in self._fonts:
            font = QFont(style.font(), self.writer)
            self._fonts[style] = font, QFontMetricsF(font, self.writer)
        return self._fonts[style]


def in_dots(area: QRectF) -> QRectF:
    return QRectF(area.topLeft() * DOTS, area.size() * DOTS)
