"""Reads a plan's file without the project, so on any thread."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import NULL, QgsFeature, QgsProcessingException, QgsVectorLayer

from .files import table_uri

Row = dict[str, Any]


class StoredPlan:
    def __init__(self, path: Path) -> None:
        self.path = path

    @cached_property
    def summary(self) -> Row:
        return {row["key"]: row["value"] for row in self.rows("summary")}

    @cached_property
    def settings(self) -> Row:
        return {row["key"]: row["value"] for row in self.rows("settings")}

    @cached_property
    def scenarios(self) -> dict[int, str]:
        """Each one's words, by its number."""
        return {row["scenario"]: row["name"] for row in self.rows("scenarios")}

    def rows(self, table: str) -> list[Row]:
        return [row_of(feature) for feature in self.layer(table).getFeatures()]

    def layer(self, table: str) -> QgsVectorLayer:
        layer = private_layer(self.path, table)
        if not layer.isValid():
            raise QgsProcessingException(
                f"{self.path.name} is not a plan, as it has no table {table}: "
                "choose the result of Plan works, or any layer of it."
            )
        return layer


def private_layer(path: Path, table: str, *, styled: bool = False) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=styled)
    options.skipCrsValidation = True
    return QgsVectorLayer(table_uri(path, table), table, "ogr", options)


def row_of(feature: QgsFeature) -> Row:
    """With None for NULL."""
    values = (None if value == NULL else value for value in feature.attributes())
    return dict(zip(feature.fields().names(), values))
