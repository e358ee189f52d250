"""The words on a printed map. Each label is the value of a field."""

from __future__ import annotations

from qgis.core import (
    QgsPalLayerSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .paper import Type


def street_names(roads: QgsVectorLayer) -> QgsVectorLayerSimpleLabeling:
    settings = _settings("name", Type(6.5, colour="#4d4d4d"), priority=3)
    settings.dist = 1.0
    if _has_lines(roads):
        settings.placement = QgsPalLayerSettings.Placement.Line
        lines = settings.lineSettings()
        lines.setMergeLines(True)
        settings.setLineSettings(lines)
    return QgsVectorLayerSimpleLabeling(settings)


def package_labels(packages: QgsVectorLayer, numbered: bool) -> QgsVectorLayerSimpleLabeling:
    """Each number stands beside its package. Numbered or not, no street name covers one."""
    settings = _settings("visit", Type(7, bold=True), priority=10)
    settings.drawLabels = numbered
    settings.obstacleSettings().setIsObstacle(True)
    settings.obstacleSettings().setFactor(1.9)
    settings.dist = 1.2
    if _has_lines(packages):
        settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
        settings.geometryGeneratorType = QgsWkbTypes.GeometryType.PointGeometry
        settings.geometryGeneratorEnabled = numbered
    return QgsVectorLayerSimpleLabeling(settings)


def _has_lines(layer: QgsVectorLayer) -> bool:
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry)


def _settings(field: str, style: Type, priority: int) -> QgsPalLayerSettings:
    text = QgsTextFormat()
    text.setFont(style.font())
    text.setSize(style.points)
    text.setColor(QColor(style.colour))
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.6)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.priority = field, priority
    settings.setFormat(text)
    settings.obstacleSettings().setIsObstacle(False)
    return settings
