"""A map of some packages over the road network."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeedback,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsMemoryProviderUtils,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QRectF, QThreadPool
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ..run import Run
from ..threads import stop_if_cancelled
from .labels import package_labels, street_names
from .map_marks import draw_north_arrow, draw_ring, draw_scale_bar
from .paper import DOTS, DPI, GREY, RULE, Paper, in_dots

LEAST_VIEW = 450.0  # Metres, so that a short package shows the streets around it.
MOST_NAMED = 3000  # Sections in view. Among more, names are slow to place and too dense to read.
LOCATOR_SHARE = 0.33


class Ground:
    """The layers of a book's maps, and a projection in which they are true to scale."""

    def __init__(
        self, roads: QgsVectorLayer, packages: QgsVectorLayer, us_units: bool, run: Run
    ) -> None:
        self.roads, self.packages, self.us_units = roads, packages, us_units
        self.feedback, self.datums = run.feedback, run.context.transformContext()
        self.background: Sequence[QgsMapLayer] = ()
        self.crs = roads.crs()
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        self.to_degrees = QgsCoordinateTransform(roads.crs(), degrees, self.datums)
        centre = self.to_degrees.transform(roads.extent().center())
        # A GeoPackage with no CRS has an "undefined" one, which QGIS takes for valid.
        self.is_on_earth = bool(self.crs.ellipsoidAcronym()) and abs(centre.y()) <= 90
        if self.is_on_earth:
            self.crs = QgsCoordinateReferenceSystem.fromProj(
                f"+proj=tmerc +lat_0={centre.y():.4f} +lon_0={centre.x():.4f} +datum=WGS84"
            )
        self.to_map = QgsCoordinateTransform(roads.crs(), self.crs, self.datums)
        self._network: QImage | None = None

    def view_of(self, features: Sequence[QgsFeature], margin: float = 0.06) -> QgsRectangle:
        """Around these features, or the whole network if none has a shape."""
        boxes = [each.geometry().boundingBox() for each in features if each.hasGeometry()]
        view = QgsRectangle(boxes[0]) if boxes else self.roads.extent()
        for box in boxes:
            view.combineExtentWith(box)
        view = self.to_map.transformBoundingBox(view)
        view.scale(1 + 2 * margin)
        if self.is_on_earth:
            view.combineExtentWith(QgsRectangle.fromCenterAndSize(view.center(), *[LEAST_VIEW] * 2))
        return view

    def settings(self, area: QRectF, view: QgsRectangle) -> QgsMapSettings:
        settings = QgsMapSettings()
        settings.setOutputSize(in_dots(area).size().toSize())
        settings.setOutputDpi(DPI)
        settings.setTransformContext(self.datums)
        settings.setDestinationCrs(self.crs)
        settings.setExtent(view)
        settings.setBackgroundColor(QColor("white"))
        settings.setFlag(QgsMapSettings.Flag.ForceVectorOutput)
        settings.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        labelling = settings.labelingEngineSettings()
        labelling.setFlag(labelling.Flag.UsePartialCandidates, False)
        settings.setLabelingEngineSettings(labelling)
        return settings

    def draw_locator(self, paper: Paper, area: QRectF, place: QgsPointXY) -> None:
        """The whole network with the place ringed. Every sheet shares its one picture."""
        square = QRectF(0, 0, area.width(), area.width())
        square.moveCenter(area.center())
        settings = self.settings(square, self.view_of([]))
        if self._network is None:
            self._network = QImage(settings.outputSize(), QImage.Format.Format_RGB32)
            self._network.setDotsPerMeterX(round(1000 * DOTS))
            self._network.setDotsPerMeterY(round(1000 * DOTS))
            roads = self.roads.clone()
            roads.setLabelsEnabled(False)
            roads.renderer().symbol().setColor(QColor(GREY))
            settings.setLayers([roads])
            with QPainter(self._network) as painter:
                _render(painter, settings, self.feedback)
        paper.painter.drawImage(in_dots(square), self._network)
        draw_ring(paper, _on_paper(place, square, settings))
        paper.box(area, edge=RULE)


@dataclass(frozen=True)
class Map:
    ground: Ground
    view: QgsRectangle
    packages: Sequence[QgsFeature]
    numbered: bool = False
    ends: Sequence[QgsPointXY] = ()
    """Marked A and B. A map that has any also shows where in the network it lies."""

    def draw(self, paper: Paper, area: QRectF) -> None:
        ground = self.ground
        if self.ends:
            width = LOCATOR_SHARE * area.width()
            locator = area.adjusted(0, 0, width - area.width(), 0)
            ground.draw_locator(paper, locator, self.view.center())
            area = area.adjusted(width + 2, 0, 0, 0)
        settings = ground.settings(area, self.view)
        layers = [self._packages(), self._roads(settings), *ground.background]
        settings.setLayers(layers)
        with paper.within(area) as painter:
            painter.setClipRect(QRectF(QPointF(), in_dots(area).size()))
            _render(painter, settings, ground.feedback)
        if ground.is_on_earth:
            draw_scale_bar(paper, area, settings.mapUnitsPerPixel() * DOTS, ground.us_units)
            draw_north_arrow(paper, area)
        for letter, end in zip("AB", self.ends):
            draw_ring(paper, _on_paper(ground.to_map.transform(end), area, settings), letter)
        paper.box(area, edge=RULE)

    def _packages(self) -> QgsVectorLayer:
        """A copy, so that no name has to go into a filter."""
        every = self.ground.packages
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            "packages", every.fields(), every.wkbType(), every.crs()
        )
        layer.dataProvider().addFeatures(list(self.packages))
        layer.setRenderer(every.renderer().clone())
        layer.setLabeling(package_labels(layer, self.numbered))
        layer.setLabelsEnabled(True)
        return layer

    def _roads(self, settings: QgsMapSettings) -> QgsVectorLayer:
        roads = self.ground.roads
        in_view = QgsFeatureRequest(settings.mapToLayerCoordinates(roads, settings.visibleExtent()))
        in_view.setNoAttributes().setLimit(MOST_NAMED + 1)
        roads.setLabeling(street_names(roads))
        roads.setLabelsEnabled(sum(1 for _ in roads.getFeatures(in_view)) <= MOST_NAMED)
        return roads


def ends_of(package: QgsFeature) -> list[QgsPointXY]:
    """Of all its lines' ends, two that lie far apart. For an area or a point, one place in it."""
    shape = package.geometry()
    if shape.isEmpty():
        return []
    if shape.constGet().dimension() != 1:
        return [shape.pointOnSurface().asPoint()]
    lines = shape.asMultiPolyline() if shape.isMultipart() else [shape.asPolyline()]
    ends = [line[index] for line in lines if line for index in (0, -1)]
    last = max(ends, key=ends[0].distance)
    return sorted([max(ends, key=last.distance), last], key=QgsPointXY.x)


def _on_paper(place: QgsPointXY, area: QRectF, settings: QgsMapSettings) -> QPointF:
    return area.topLeft() + settings.mapToPixel().transform(place).toQPointF() / DOTS


def _render(painter: QPainter, settings: QgsMapSettings, feedback: QgsFeedback) -> None:
    """In the background, so that QGIS can answer a click on Cancel meanwhile."""
    job, pool = QgsMapRendererCustomPainterJob(settings, painter), QThreadPool.globalInstance()
    pool.releaseThread()  # The algorithm's own only waits, and the map needs one.
    try:
        job.start()
        while job.isActive():
            time.sleep(0.002)
            stop_if_cancelled(feedback)
    finally:
        job.cancel()
        pool.reserveThread()
