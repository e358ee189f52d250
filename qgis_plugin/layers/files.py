"""Which file and table a layer comes from."""

from __future__ import annotations

import os
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProject, QgsProviderRegistry, QgsVectorLayer


def file_of(layer: QgsVectorLayer) -> Path | None:
    """None for memory layers, databases and services."""
    if layer.providerType() not in ("ogr", "delimitedtext"):
        return None
    path = uri_parts(layer).get("path")
    return Path(path).absolute() if path and Path(path).exists() else None


def is_file_name(value: object) -> bool:
    return isinstance(value, str) and os.path.isfile(value)  # noqa: PTH113 (never raises)


def uri_parts(layer: QgsVectorLayer) -> dict[str, str]:
    """The parts of the layer's source that are set."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {key: value for key, value in parts.items() if value}


def tables_in(path: Path) -> list[str]:
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    return list(dict.fromkeys(table.name() for table in found))


def table_uri(path: Path, table: str) -> str:
    return f"{path}|layername={table}"


def same_file(first: Path | None, second: Path) -> bool:
    return first is not None and first.exists() and second.exists() and first.samefile(second)


def layers_from(path: Path, project: QgsProject | None) -> list[QgsVectorLayer]:
    """The project's layers that read this file. Main thread only."""
    layers = project.mapLayers().values() if project else ()
    return [
        layer
        for layer in layers
        if isinstance(layer, QgsVectorLayer) and same_file(file_of(layer), path)
    ]


def refuse_unsaved_edits(layers: list[QgsVectorLayer], because: str) -> None:
    for layer in layers:
        if layer.isModified():
            raise QgsProcessingException(
                f"The layer “{layer.name()}” has unsaved edits, and {because}: "
                "save or discard them, then run again."
            )
