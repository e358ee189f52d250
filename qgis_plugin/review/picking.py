"""Choosing a street on the map, and marking it there."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapToolPan, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

REACH_PIXELS, DRAG_PIXELS = 10, 4


class StreetTool(QgsMapToolPan):
    """Pans like the hand, but a click picks where the hand would recentre the map."""

    picked = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.pressed_at, self.dragging = QPoint(), False

    def activate(self) -> None:
        super().activate()
        self.canvas().setCursor(Qt.CursorShape.PointingHandCursor)

    def canvasPressEvent(self, event: Any) -> None:
        self.pressed_at, self.dragging = event.pos(), False
        super().canvasPressEvent(event)

    def canvasMoveEvent(self, event: Any) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.dragging |= (event.pos() - self.pressed_at).manhattanLength() > DRAG_PIXELS
        if self.dragging:
            super().canvasMoveEvent(event)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self.dragging:
            super().canvasReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(event.mapPoint())
        self.dragging = False
        self.canvas().setCursor(Qt.CursorShape.PointingHandCursor)


def section_at(canvas: QgsMapCanvas, layer: QgsVectorLayer, point: QgsPointXY) -> str:
    """The id of the nearest section within reach of a click, or nothing."""
    settings, side = canvas.mapSettings(), 2 * REACH_PIXELS * canvas.mapUnitsPerPixel()
    try:
        box = settings.mapToLayerCoordinates(
            layer, QgsRectangle.fromCenterAndSize(point, side, side)
        )
        spot = QgsGeometry.fromPointXY(settings.mapToLayerCoordinates(layer, point))
    except QgsCsException:
        return ""
    request = QgsFeatureRequest(box).setFlags(QgsFeatureRequest.Flag.ExactIntersect)
    near = [(f.geometry().distance(spot), f["section_id"]) for f in layer.getFeatures(request)]
    return str(min(near)[1]) if near else ""


class Marker:
    """A yellow glow along the chosen street, and a ring that shows however short it is."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.canvas, self.band = canvas, QgsRubberBand(canvas)
        self.band.setColor(QColor(255, 221, 0, 100))
        self.band.setWidth(14)
        self.ring = QgsVertexMarker(canvas)
        self.ring.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.ring.setIconSize(34)
        self.ring.setPenWidth(2)
        self.ring.setColor(QColor("#222222"))
        self.ring.hide()

    def mark(self, layer: QgsVectorLayer | None, fid: int | None) -> None:
        self.band.reset()
        if (
            layer is not None
            and fid is not None
            and (street := layer.getFeature(fid)).hasGeometry()
        ):
            self.band.setToGeometry(street.geometry(), layer)
        self.ring.setVisible(bool(self.band.numberOfVertices()))
        if self.ring.isVisible():
            self.ring.setCenter(self.band.asGeometry().boundingBox().center())

    def bring_into_view(self) -> None:
        if self.band.numberOfVertices():
            box = self.band.asGeometry().boundingBox()
            if not self.canvas.extent().contains(box):
                self.canvas.setCenter(box.center())
                self.canvas.refresh()

    def remove(self) -> None:
        for item in (self.band, self.ring):
            self.canvas.scene().removeItem(item)
