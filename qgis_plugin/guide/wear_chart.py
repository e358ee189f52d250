"""Condition against age for each kind of road, with one treatment's effect on one of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..review.charts import INK, PAPER

OTHERS = QColor("#b4b4b4")
YEARS_BETWEEN_TICKS = 5
Points = Sequence[Sequence[float]]
"""Pairs of an age and a condition from 0 to 1."""


class WearChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.axes: dict[str, Any] = {}
        self.lines: list[tuple[Points, QPen]] = []
        self.setMinimumSize(300, 200)

    def plot(
        self,
        axes: dict[str, Any],
        others: list[Points],
        chosen: Points,
        treated: Points,
        colour: str,
    ) -> None:
        """`axes` has the last age, the ticks of the survey's scale, and the bands of condition."""
        self.axes = axes
        self.lines = [
            *((points, QPen(OTHERS, 1)) for points in others),
            (treated, QPen(QColor(colour), 3)),
            (chosen, QPen(INK, 2)),
        ]
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        try:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), PAPER)
            if self.axes:
                self._draw(painter)
        finally:
            painter.end()

    def _draw(self, painter: QPainter) -> None:
        line, axes = self.fontMetrics().height(), self.axes
        area = QRectF(self.rect()).adjusted(2.6 * line, 2 * line, -line, -2.8 * line)

        def at(age: float, condition: float) -> QPointF:
            across = area.width() * age / axes["years"]
            return QPointF(area.left() + across, area.bottom() - area.height() * condition)

        def write(middle: QPointF, text: str) -> None:
            box = QRectF(middle.x() - 20 * line, middle.y() - line, 40 * line, 2 * line)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

        for low, high, colour in axes["bands"]:
            tint = QColor(colour)
            tint.setAlpha(40)
            painter.fillRect(QRectF(at(0, high), at(axes["years"], low)), tint)
        painter.setPen(INK)
        for condition, text in axes["ticks"]:
            write(at(0, condition) - QPointF(1.2 * line, 0), text)
        for age in range(0, axes["years"] + 1, YEARS_BETWEEN_TICKS):
            write(at(age, 0) + QPointF(0, 0.8 * line), str(age))
        write(at(axes["years"] / 2, 0) + QPointF(0, 2 * line), "Years since it was new")
        painter.drawText(QPointF(0.5 * line, 1.2 * line), axes["name"])
        for points, pen in self.lines:
            painter.setPen(pen)
            painter.drawPolyline(QPolygonF([at(*point) for point in points]))
