"""The panel's charts, drawn by hand since QGIS comes without Qt Charts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..words import short_money
from .stored_plan import Row, StoredPlan

INK, FAINT, PAPER, SHOWN = map(QColor, ("#222222", "#8c8c8c", "#ffffff", "#0072b2"))
BAR = QColor("#a9c7dc")


class Chart(QWidget):
    """A column for each of `years`, where None is the plan's start. A click chooses that year."""

    year_chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.years: list[int | None] = []
        self.year = 0
        self.setMinimumHeight(7 * self.fontMetrics().height())
        self.setMaximumHeight(12 * self.fontMetrics().height())

    def draw(self, painter: QPainter, area: QRectF) -> None:
        raise NotImplementedError

    def paintEvent(self, event: Any) -> None:
        painter, line = QPainter(self), self.fontMetrics().height()
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), PAPER)
            if self.years:
                self.draw(painter, QRectF(0, 1.4 * line, self.width(), self.height() - 2.8 * line))
                for place, year in enumerate(self.years):
                    self.write(painter, place, self.height() - 3, str(year or "Start"))
        finally:
            painter.end()

    def mousePressEvent(self, event: Any) -> None:
        place = event.pos().x() * len(self.years) // self.width()
        if 0 <= place < len(self.years) and self.years[place] is not None:
            self.year_chosen.emit(self.years[place])

    def middle(self, place: int) -> float:
        return (place + 0.5) * self.width() / len(self.years)

    def write(self, painter: QPainter, place: int, bottom: float, text: str) -> None:
        """Where columns are narrow, only the year shown and every few from it get their text."""
        room = self.fontMetrics().horizontalAdvance("0.00M ")
        every = math.ceil(room * len(self.years) / self.width())
        if (place - self.years.index(self.year)) % every:
            return
        font = self.font()
        font.setBold(self.years[place] == self.year)
        painter.setFont(font)
        painter.setPen(INK)
        width = painter.fontMetrics().horizontalAdvance(text)
        left = min(max(self.middle(place) - width / 2, 0), self.width() - width)
        painter.drawText(QPointF(left, bottom - painter.fontMetrics().descent()), text)


class SpendChart(Chart):
    """Spend as a bar inside the outline of its budget. A cut shows the announced one dashed."""

    def plot(self, rows: Sequence[Row], announced: Sequence[Row], year: int) -> None:
        self.rows, self.announced = rows, announced
        self.years, self.year = [row["year"] for row in rows], year
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        most = max(max(row["budget"], row["spend"]) for row in (*self.rows, *self.announced)) or 1
        width = 0.6 * area.width() / len(self.years)

        def bar(place: int, amount: float) -> QRectF:
            height = area.height() * amount / most
            return QRectF(self.middle(place) - width / 2, area.bottom() - height, width, height)

        for place, (row, full) in enumerate(zip(self.rows, self.announced)):
            painter.fillRect(bar(place, row["spend"]), SHOWN if row["year"] == self.year else BAR)
            painter.setPen(QPen(FAINT, 1, Qt.PenStyle.DashLine))
            painter.drawRect(bar(place, full["budget"]))
            painter.setPen(QPen(INK, 1))
            painter.drawRect(bar(place, row["budget"]))
            top = bar(place, max(row["budget"], row["spend"])).top()  # Money may be carried over.
            self.write(painter, place, top - 1, short_money(row["spend"]))


class ConditionChart(Chart):
    """Condition over bands of poor, fair and good, with better always up.

    The announced plan's curve is dashed beside another scenario's, and works are coloured dots.
    """

    def __init__(self, more_decimals: int = 0) -> None:
        super().__init__()
        self.more_decimals = more_decimals

    def plot(
        self,
        plan: StoredPlan,
        start: float,
        rows: Sequence[Row],
        announced: Sequence[Row],
        year: int,
    ) -> None:
        self.plan, self.years, self.year = plan, [None, *(row["year"] for row in rows)], year
        self.values, self.announced = (
            [start, *(row["condition"] for row in each)] for each in (rows, announced)
        )
        self.works = [None, *(plan.treatments.get(row.get("treatment")) for row in rows)]
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        edges, values = self.plan.scale["edges"], [*self.values, *self.announced]
        # A tenth of the scale at least, so that a flat trend looks flat.
        span = max(1.2 * (max(values) - min(values)), abs(edges[-1] - edges[0]) / 10)
        rise = math.copysign(area.height() / span, edges[-1] - edges[0])

        def height(value: float) -> float:
            return float(area.center().y() - rise * (value - (max(values) + min(values)) / 2))

        floor = area.bottom()
        tops = [*(min(max(height(edge), 0), floor) for edge in edges[1:-1]), 0]
        for colour, bottom, top in zip(self.plan.scale["colours"], [floor, *tops], tops):
            tint = QColor(colour)
            tint.setAlpha(40)
            painter.fillRect(QRectF(0, top, area.width(), bottom - top), tint)
        for series, pen in (
            (self.announced, QPen(FAINT, 1.5, Qt.PenStyle.DashLine)),
            (self.values, QPen(INK, 2)),
        ):
            points = [QPointF(self.middle(k), height(value)) for k, value in enumerate(series)]
            painter.setPen(pen)
            painter.drawPolyline(QPolygonF(points))
        decimals = self.plan.scale["decimals"] + self.more_decimals
        for place, (point, work) in enumerate(zip(points, self.works)):
            radius = 5.0 if work else 2.5
            painter.setPen(QPen(INK, 1))
            painter.setBrush(QColor(work.colour) if work else INK)
            painter.drawEllipse(point, radius, radius)
            self.write(painter, place, point.y() - 5, f"{self.values[place]:.{decimals}f}")
