"""Putting a result in its place and on the map."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ..run import Run
from ..threads import on_main_thread, stop_if_cancelled
from .files import layers_from, refuse_unsaved_edits, same_file, table_uri, tables_in, uri_parts

STYLE_AS_LOADED = "pavemr/style"


@contextlib.contextmanager
def staged(path: Path, run: Run) -> Iterator[Path]:
    """Where the engine is to write. The file replaces `path` only if the block succeeds."""
    project = run.context.project()
    if any(same_file(source, path) for source in run.inputs):
        raise QgsProcessingException(f"{path} is an input of this run: choose another output.")
    on_main_thread(lambda: _open_layers(path, project), run.feedback)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        staging = tempfile.TemporaryDirectory(prefix=".pavemr-", dir=path.parent)
    except OSError as error:
        raise QgsProcessingException(
            f"Cannot write in {path.parent} ({error.strerror}): choose another folder."
        ) from error
    with staging as folder:
        draft = Path(folder, path.name)
        yield draft
        stop_if_cancelled(run.feedback)
        on_main_thread(lambda: _replace(draft, path, project), run.feedback)


def load_when_done(run: Run, output: str, path: Path, titles: Mapping[str, str]) -> None:
    """If the user asked to open the output, load these tables of it, styled, in its place.

    `titles` maps tables to layer names. Those already in the project are not added again.
    """
    pending = run.context.layersToLoadOnCompletion()
    request = pending.pop(output, None)
    if request is None:
        return
    project = request.project
    shown = on_main_thread(
        lambda: {uri_parts(layer).get("layerName") for layer in layers_from(path, project)},
        run.feedback,
    )
    run.context.setLayersToLoadOnCompletion(pending)
    present = tables_in(path)
    for order, (table, title) in enumerate(titles.items()):
        if table in present and table not in shown:
            details = QgsProcessingContext.LayerDetails(
                title, project, table, QgsProcessingUtils.LayerHint.Vector
            )
            details.forceName = True
            details.layerSortKey = order  # Read by QGIS 3.32 and later.
            details.setPostProcessor(_Styler.new())
            run.context.addLayerToLoadOnCompletion(table_uri(path, table), details)


def apply_stored_style(layer: QgsVectorLayer) -> None:
    """Give the layer the default style that the engine stored in its file."""
    layer.loadDefaultStyle()
    layer.setCustomProperty(STYLE_AS_LOADED, _look(layer))
    layer.triggerRepaint()


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Processing loads layers without their stored style."""

    # QGIS keeps only the C++ half of a post-processor alive.
    alive: list[_Styler] = []  # noqa: RUF012

    @classmethod
    def new(cls) -> _Styler:
        cls.alive.append(cls())
        return cls.alive[-1]

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        apply_stored_style(layer)


def _look(layer: QgsVectorLayer) -> str:
    return str(layer.renderer().dump()) if layer.renderer() else ""


def _open_layers(path: Path, project: QgsProject | None) -> list[QgsVectorLayer]:
    layers = layers_from(path, project)
    refuse_unsaved_edits(layers, f"this run would replace its file, {path.name}")
    return layers


def _replace(draft: Path, path: Path, project: QgsProject | None) -> None:
    with contextlib.ExitStack() as stack:
        for layer in _open_layers(path, project):
            stack.enter_context(_let_go(layer))
        try:
            # SQLite would apply the old file's log to the new file.
            logs = [path.with_name(path.name + ending) for ending in ("-wal", "-shm")]
            draft.replace(path)
            for log in logs:
                log.unlink(missing_ok=True)
        except OSError as error:
            raise QgsProcessingException(
                f"Cannot replace {path} ({error.strerror}): "
                "close it in other programs, or choose another output."
            ) from error


@contextlib.contextmanager
def _let_go(layer: QgsVectorLayer) -> Iterator[None]:
    """Close the layer's file for a moment: Windows locks it, and GDAL caches its contents.

    The layer then takes the new file's style, unless the user has given it one of their own.
    """
    source, provider = layer.source(), layer.providerType()
    options = QgsDataProvider.ProviderOptions()
    has_stored_style = layer.customProperty(STYLE_AS_LOADED) == _look(layer)
    style = QgsMapLayerStyle()
    style.readFromLayer(layer)
    layer.rollBack()  # Leaves edit mode; there is nothing unsaved.
    layer.removeSelection()
    layer.setDataSource("None", layer.name(), "memory", options)
    try:
        yield
    finally:
        layer.setDataSource(source, layer.name(), provider, options)
        if has_stored_style:
            apply_stored_style(layer)
        else:
            style.writeToLayer(layer)
            layer.triggerRepaint()
