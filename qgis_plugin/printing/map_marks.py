"""What is drawn over a map or beside it: scale bar, north arrow, marks and legend symbols."""

from __future__ import annotations

import math

from qgis.core import QgsRenderContext, QgsSymbol
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QPen, QPolygonF

from ..words import FOOT, MILE
from .paper import BOLD, DOTS, INK, SMALL, Paper, in_dots

RED = "#d73027"


def draw_scale_bar(paper: Paper, area: QRectF, metres_a_mm: float, us_units: bool) -> None:
    most = 45 * metres_a_mm
    small, large = (("ft", FOOT), ("mi", MILE)) if us_units else (("m", 1.0), ("km", 1000.0))
    unit, size = large if most >= large[1] else small
    power = 10 ** math.floor(math.log10(most / size))
    amount = max(step * power for step in (1, 2, 5) if step * power <= most / size)
    length, words = amount * size / metres_a_mm, f"{amount:,g} {unit}"
    x, y = area.left() + 3, area.bottom() - 4
    paper.box(QRectF(x - 2, y - 4.5, length + 4, 7.5), "white")
    paper.box(QRectF(x, y, length, 1.3), "white", INK)
    paper.box(QRectF(x, y, length / 2, 1.3), INK)
    paper.write(["0"], x, y - 4, SMALL)
    paper.write([words], x + length, y - 4, SMALL, right=True)


def draw_north_arrow(paper: Paper, area: QRectF) -> None:
    x, y = area.right() - 5, area.top() + 2
    paper.box(QRectF(x - 3, y - 1, 6, 12), "white")
    paper.write(["N"], x - paper.width_of("N", BOLD) / 2, y, BOLD)
    corners = ((0, 4), (1.8, 10), (0, 8.6), (-1.8, 10))
    paper.painter.setBrush(QColor(INK))
    paper.painter.drawPolygon(QPolygonF([QPointF(x + dx, y + dy) * DOTS for dx, dy in corners]))


def draw_ring(paper: Paper, centre: QPointF, letter: str = "") -> None:
    """With a letter, it stands beside the place and points at it, so as to hide no work."""
    painter = paper.painter
    ring = centre + QPointF(5 if letter == "B" else -5, -4) if letter else centre
    paper.rule(centre.x(), centre.y(), ring.x(), ring.y(), INK)
    painter.setPen(QPen(QColor(INK), 0.4 * DOTS) if letter else QPen(QColor(RED), 0.9 * DOTS))
    painter.setBrush(QColor("white" if letter else "transparent"))
    painter.drawEllipse(ring * DOTS, 2.3 * DOTS, 2.3 * DOTS)
    painter.setBrush(QColor(INK))
    painter.drawEllipse(centre * DOTS, 0.3 * DOTS, 0.3 * DOTS)
    paper.write([letter], ring.x() - paper.width_of(letter, BOLD) / 2, ring.y() - 1.9, BOLD)


def draw_symbol(paper: Paper, symbol: QgsSymbol, area: QRectF) -> None:
    with paper.within(area) as painter:
        context = QgsRenderContext.fromQPainter(painter)
        context.setScaleFactor(DOTS)  # Newer QGIS would take the 1,200 dpi that any PDF claims.
        symbol.drawPreviewIcon(painter, in_dots(area).size().toSize(), context)
