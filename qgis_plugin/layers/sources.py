"""An input layer as a file that the engine can read, holding exactly what the user chose."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFeedback,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..folders import new_folder
from ..run import Run
from ..threads import on_main_thread, stop_if_cancelled
from .files import (
    file_of,
    is_file_name,
    layers_from,
    refuse_unsaved_edits,
    table_uri,
    tables_in,
    uri_parts,
)

PLAN_VIEWS = ("works", "conditions", "problem_sections")


@dataclass(frozen=True)
class LayerFile:
    path: Path
    table: str | None
    """None leaves the choice of table to the engine."""


@dataclass(frozen=True)
class _Origin:
    name: str
    layer_id: str
    is_part: bool
    file: Path | None
    table: str | None
    tables: list[str]
    """All those of the file."""
    as_stored: bool
    features: QgsProcessingFeatureSource


def network_file(run: Run, name: str, planning_tables: tuple[str, ...]) -> LayerFile:
    """The layer's own file if QGIS shows it as stored; else a copy, with its planning tables."""
    origin = _origin(run, name, run.parameters[name], with_siblings=True)
    _refuse_other_table(origin, planning_tables)
    if not origin.is_part:
        run.networks.append(origin.layer_id)
    if origin.file and origin.as_stored:
        return LayerFile(origin.file, origin.table)
    copy = _scratch_file(run, origin)
    table = origin.table or "sections"
    if origin.file and origin.file.suffix.lower() == ".gpkg":
        table = origin.table or origin.tables[0]
        _copy_database(origin.file, copy, run.feedback)
    elif origin.file:
        for sibling in origin.tables:
            if sibling.lower() in planning_tables and sibling != table:
                layer = QgsVectorLayer(table_uri(origin.file, sibling), sibling, "ogr")
                _write(QgsProcessingFeatureSource(layer, run.context), copy, sibling, run.feedback)
    if not _write(origin.features, copy, table, run.feedback):
        raise QgsProcessingException(
            f"No feature of “{origin.name}” is left to use: check its selection and its filter."
        )
    return LayerFile(copy, table)


def table_file(run: Run, name: str, value: Any) -> str:
    """A parameter's value as the engine names a table: `FILE` or `FILE#TABLE`."""
    origin = _origin(run, name, value, with_siblings=False)
    if origin.file and origin.as_stored:
        return f"{origin.file}#{origin.table}" if origin.table else str(origin.file)
    copy = _scratch_file(run, origin)
    _write(origin.features, copy, origin.table or "table", run.feedback)
    return str(copy)


def whole_file(run: Run, name: str) -> Path:
    """The file that the parameter's layer is part of, as it is saved."""
    value = run.parameters[name]
    if is_file_name(value):
        return read_as_saved(run, Path(value).absolute())
    file = _origin(run, name, value, with_siblings=True).file
    if file is None:
        raise QgsProcessingException("That layer has no file: choose a layer of a saved plan.")
    return read_as_saved(run, file)


def read_as_saved(run: Run, file: Path) -> Path:
    """Make the file an input of the run, unless a layer of it has unsaved edits."""
    run.inputs.append(file)
    on_main_thread(
        lambda: _refuse_edits(layers_from(file, run.context.project()), file), run.feedback
    )
    return file


def _origin(run: Run, name: str, value: Any, *, with_siblings: bool) -> _Origin:
    """`with_siblings` says whether the engine also reads the other tables of the layer's file."""
    # On this thread, as a layer that is opened here belongs to the run's context.
    features = run.algorithm.parameterAsSource({name: value}, name, run.context)
    is_part = False
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value, is_part = value.source, _picks_features(value)
    layer = run.algorithm.parameterAsVectorLayer({name: value}, name, run.context)
    if layer is None and is_file_name(value) and not is_part:
        # Such as a CSV in UTF-16, which the engine reads although QGIS cannot.
        run.inputs.append(Path(value).absolute())
        return _Origin(Path(value).name, "", False, run.inputs[-1], None, [], True, features)
    if layer is None or features is None:
        raise QgsProcessingException(run.algorithm.invalidSourceError({name: value}, name))

    def inspect() -> _Origin:
        file = file_of(layer)
        tables = tables_in(file) if file and layer.providerType() == "ogr" else []
        table = _table_of(layer, tables, run)
        if file:
            run.inputs.append(file)
            read = [other for other in layers_from(file, run.context.project()) if other != layer]
            if table and not with_siblings:
                read = [other for other in read if _table_of(other, tables, run) == table]
            _refuse_edits(read, file)
        as_stored = not is_part and _is_as_stored(layer)
        return _Origin(layer.name(), layer.id(), is_part, file, table, tables, as_stored, features)

    return on_main_thread(inspect, run.feedback)


def _refuse_other_table(origin: _Origin, planning_tables: tuple[str, ...]) -> None:
    """After a run, one of its tables is the active layer, and so every dialog's first offer."""
    if origin.table in PLAN_VIEWS and "summary" in origin.tables:
        raise QgsProcessingException(
            f"“{origin.name}” holds the results of a plan, not its road sections: choose that "
            "plan's Road network layer, or the layer that it was made from."
        )
    if origin.table in planning_tables and "sections" in origin.tables:
        raise QgsProcessingException(
            f"“{origin.name}” is a planning table: choose the sections layer of the same file, "
            "and its tables are used with it."
        )


def _refuse_edits(layers: list[QgsVectorLayer], file: Path) -> None:
    refuse_unsaved_edits(layers, f"the engine reads it from {file.name}")


def _picks_features(source: Any) -> bool:
    expression = getattr(source, "filterExpression", "")  # QGIS 3.32 and later
    return bool(source.selectedFeaturesOnly or source.featureLimit >= 0 or expression)


def _table_of(layer: QgsVectorLayer, tables: list[str], run: Run) -> str | None:
    """None for a file of one table, and for one that was given by its path alone."""
    parts = uri_parts(layer)
    if len(tables) < 2:
        return None
    if "layerName" in parts:
        return parts["layerName"]
    project = run.context.project()
    if "layerId" in parts or (project and project.mapLayer(layer.id())):
        return tables[int(parts.get("layerId", 0))]
    return None


def _is_as_stored(layer: QgsVectorLayer) -> bool:
    """No filter, edit, join, virtual field, open option or assigned CRS or encoding."""
    provider = layer.dataProvider()
    if layer.providerType() != "ogr":
        return False
    parts = uri_parts(layer)
    return (
        parts.keys() <= {"path", "layerName", "layerId", "vsiPrefix"}
        and not layer.subsetString()
        and not layer.isModified()
        and layer.fields().names() == provider.fields().names()
        and layer.crs() == provider.crs()
        and provider.encoding() == _default_encoding(layer)
    )


def _default_encoding(layer: QgsVectorLayer) -> str:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    options.skipCrsValidation = True
    fresh = QgsVectorLayer(layer.source(), "", "ogr", options)
    return str(fresh.dataProvider().encoding())


def _scratch_file(run: Run, origin: _Origin) -> Path:
    """Named after the layer, since the engine's messages quote the file's name."""
    folder = new_folder(run.scratch, "")
    run.feedback.setProgressText(f"Reading “{origin.name}”")
    stem = re.sub(r"[^\w -]+", "_", origin.name)[:60].strip() or "layer"
    return folder / f"{stem}.gpkg"


def _copy_database(source: Path, copy: Path, feedback: QgsFeedback) -> None:
    """Through SQLite, because saved edits may still be in the write-ahead log beside the file."""
    # Path.as_uri would make a Windows share's server the URI's host, which SQLite refuses.
    location = quote(("/" if source.drive.endswith(":") else "") + source.as_posix())
    try:
        old = sqlite3.connect(f"file://{location}?mode=ro", uri=True)
        with closing(old), closing(sqlite3.connect(copy)) as new:
            old.backup(new, pages=2048, progress=lambda *counts: stop_if_cancelled(feedback))
    except sqlite3.Error as error:
        raise QgsProcessingException(f"Could not copy {source} to {copy}: {error}.") from error


def _write(
    features: QgsProcessingFeatureSource, path: Path, table: str, feedback: QgsFeedback
) -> int:
    """Add or replace a table of a GeoPackage, and return its number of rows."""
    fields = features.fields()
    writer = QgsVectorFileWriter.create(
        str(path),
        fields,
        features.wkbType(),
        features.sourceCrs(),
        QgsCoordinateTransformContext(),
        _writer_options(path, table),
    )
    # A feature that is not saved yet has the text "Autogenerate" for its key.
    keys = [index for index, field in enumerate(fields) if field.isNumeric()]
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    rows = 0
    try:
        if writer.hasError():
            raise QgsProcessingException(f"Could not write {path}: {writer.errorMessage()}")
        for rows, feature in enumerate(features.getFeatures(QgsFeatureRequest(), unchecked), 1):
            if rows % 500 == 0:
                stop_if_cancelled(feedback)
            if feature.id() < 0:
                for index in keys:
                    if feature[index] == "Autogenerate":
                        feature[index] = None
            if not writer.addFeature(feature):
                raise QgsProcessingException(
                    f"Could not read feature {feature.id()} of “{features.sourceName()}”: "
                    f"{writer.errorMessage()}"
                )
    finally:
        del writer  # Closes the file.
    return rows


def _writer_options(path: Path, table: str) -> Any:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.fileEncoding = "UTF-8"
    options.layerName = table
    # A field called fid stays an ordinary one: its values need be neither numbers nor unique.
    options.layerOptions = ["SPATIAL_INDEX=NO", "FID=pavemr_row", "GEOMETRY_NAME=pavemr_geometry"]
    if path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    return options
