"""A map of some packages over the road network, with its scale bar and north arrow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeedback,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsMemoryProviderUtils,
    QgsRectangle,
    QgsRenderContext,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPolygonF

from ..threads import stop_if_cancelled
from .labels import street_names, visit_numbers
from .paper import BOLD, DOTS, DPI, INK, RULE, SMALL, Paper, in_dots
from .words import FOOT, MILE

LEAST_VIEW = 350.0  # Metres, so that a short package shows the streets around it.
MOST_NAMED = 3000  # Sections in view. Among more, names are slow to place and too dense to read.
MOST_NUMBERED = 150


class Ground:
    """The layers of a book's maps, and a projection in which they are true to scale."""

    def __init__(self, roads: QgsVectorLayer, packages: QgsVectorLayer, us_units: bool) -> None:
        self.roads, self.packages, self.us_units = roads, packages, us_units
        self.is_on_earth = roads.crs().isValid()
        self.crs = _local_projection(roads) if self.is_on_earth else roads.crs()
        self.to_map = QgsCoordinateTransform(roads.crs(), self.crs, QgsCoordinateTransformContext())

    def view_of(self, features: Sequence[QgsFeature]) -> QgsRectangle:
        """Around these features, or the whole network if none has a shape."""
        boxes = [each.geometry().boundingBox() for each in features if each.hasGeometry()]
        view = QgsRectangle(boxes[0]) if boxes else self.roads.extent()
        for box in boxes:
            view.combineExtentWith(box)
        view = self.to_map.transformBoundingBox(view)
        view.scale(1.14)
        if self.is_on_earth:
            view.combineExtentWith(QgsRectangle.fromCenterAndSize(view.center(), *[LEAST_VIEW] * 2))
        return view


@dataclass(frozen=True)
class Map:
    ground: Ground
    view: QgsRectangle
    packages: Sequence[QgsFeature]
    numbered: bool

    def draw(self, paper: Paper, area: QRectF, feedback: QgsFeedback) -> None:
        settings = QgsMapSettings()
        settings.setOutputSize(in_dots(area).size().toSize())
        settings.setOutputDpi(DPI)
        settings.setDestinationCrs(self.ground.crs)
        settings.setExtent(self.view)
        settings.setBackgroundColor(QColor("white"))
        settings.setFlag(QgsMapSettings.Flag.ForceVectorOutput)
        settings.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        labelling = settings.labelingEngineSettings()
        labelling.setFlag(labelling.Flag.UsePartialCandidates, False)
        settings.setLabelingEngineSettings(labelling)
        layers = [self._packages(), self._roads(settings)]
        settings.setLayers(layers)
        _render(paper, area, settings, feedback)
        if self.ground.is_on_earth:
            _scale_bar(paper, area, settings.mapUnitsPerPixel() * DOTS, self.ground.us_units)
            _north_arrow(paper, area)
        paper.box(area, edge=RULE)

    def _packages(self) -> QgsVectorLayer:
        """A copy, so that no name has to go into a filter."""
        every = self.ground.packages
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            "packages", every.fields(), every.wkbType(), every.crs()
        )
        layer.dataProvider().addFeatures(list(self.packages))
        layer.setRenderer(every.renderer().clone())
        layer.setLabeling(visit_numbers(layer))
        layer.setLabelsEnabled(self.numbered)
        return layer

    def _roads(self, settings: QgsMapSettings) -> QgsVectorLayer:
        roads = self.ground.roads
        in_view = QgsFeatureRequest(settings.mapToLayerCoordinates(roads, settings.visibleExtent()))
        in_view.setNoAttributes().setLimit(MOST_NAMED + 1)
        roads.setLabeling(street_names(roads))
        roads.setLabelsEnabled(sum(1 for _ in roads.getFeatures(in_view)) <= MOST_NAMED)
        return roads


def draw_symbol(paper: Paper, symbol: QgsSymbol, area: QRectF) -> None:
    paper.painter.save()
    paper.painter.translate(in_dots(area).topLeft())
    context = QgsRenderContext.fromQPainter(paper.painter)
    symbol.drawPreviewIcon(paper.painter, in_dots(area).size().toSize(), context)
    paper.painter.restore()


def _local_projection(roads: QgsVectorLayer) -> QgsCoordinateReferenceSystem:
    """North is up and a metre is a metre, whatever the plan's own CRS."""
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    to_degrees = QgsCoordinateTransform(roads.crs(), degrees, QgsCoordinateTransformContext())
    centre = to_degrees.transform(roads.extent().center())
    return QgsCoordinateReferenceSystem.fromProj(
        f"+proj=tmerc +lat_0={centre.y():.4f} +lon_0={centre.x():.4f} +datum=WGS84 +units=m"
    )


def _render(paper: Paper, area: QRectF, settings: QgsMapSettings, feedback: QgsFeedback) -> None:
    painter = paper.painter
    painter.save()
    painter.setClipRect(in_dots(area))
    painter.translate(in_dots(area).topLeft())
    job = QgsMapRendererCustomPainterJob(settings, painter)
    cancel = job.cancelWithoutBlocking
    feedback.canceled.connect(cancel, Qt.ConnectionType.DirectConnection)
    try:
        job.renderSynchronously()
    finally:
        feedback.canceled.disconnect(cancel)
        painter.restore()
    stop_if_cancelled(feedback)


def _scale_bar(paper: Paper, area: QRectF, metres_a_mm: float, us_units: bool) -> None:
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


def _north_arrow(paper: Paper, area: QRectF) -> None:
    x, y = area.right() - 5, area.top() + 2
    paper.box(QRectF(x - 3, y - 1, 6, 12), "white")
    paper.write(["N"], x - paper.width_of("N", BOLD) / 2, y, BOLD)
    corners = ((0, 4), (1.8, 10), (0, 8.6), (-1.8, 10))
    paper.painter.setBrush(QColor(INK))
    paper.painter.drawPolygon(QPolygonF([QPointF(x + dx, y + dy) * DOTS for dx, dy in corners]))
