"""The words on a printed map. Each label is a field's value, never an expression."""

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
    if _has_lines(roads):
        settings.placement = QgsPalLayerSettings.Placement.Line
        settings.dist = 1.0
        lines = settings.lineSettings()
        lines.setMergeLines(True)
        settings.setLineSettings(lines)
    return QgsVectorLayerSimpleLabeling(settings)


def visit_numbers(packages: QgsVectorLayer) -> QgsVectorLayerSimpleLabeling:
    settings = _settings("visit", Type(7, bold=True), priority=9)
    if _has_lines(packages):
        settings.placement = QgsPalLayerSettings.Placement.Horizontal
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
