"""The synthetic town that comes with the plugin."""

from __future__ import annotations

import shutil

from qgis.core import QgsProject, QgsVectorLayer

from .. import about
from .files import layers_from, table_uri, uri_parts

TOWN = about.FOLDER / "sample_layers" / "town.gpkg"


def sample_town(project: QgsProject) -> QgsVectorLayer:
    """Add the town's streets to the project, from a copy that the user is free to edit."""
    copy = about.profile_folder() / TOWN.name
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(TOWN, copy.with_suffix(".part")).replace(copy)
    for layer in layers_from(copy, project):
        if uri_parts(layer).get("layerName") == "sections":
            return layer
    layer = QgsVectorLayer(table_uri(copy, "sections"), "Sample town (synthetic)", "ogr")
    project.addMapLayer(layer)
    return layer
