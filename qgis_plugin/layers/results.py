"""Putting a result in its place and on the map."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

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

from ..folders import scratch_folder
from ..review.group import MAP, follow_replaced, open_plan
from ..review.stored_plan import is_plan
from ..run import Run
from ..threads import on_main_thread, stop_if_cancelled
from .files import layers_from, refuse_unsaved_edits, same_file, table_uri, tables_in, uri_parts
from .styles import FIRST_CHOICE, apply_stored_styles, is_as_loaded, open_legend


class ResultLayer(NamedTuple):
    table: str
    title: str
    style: str = ""
    """The stored style to show first, if not the default."""


@contextlib.contextmanager
def staged(path: Path, run: Run) -> Iterator[Path]:
    """Where the engine is to write. The file replaces `path` only if the block succeeds."""
    project = run.context.project()
    on_main_thread(lambda: check_replaceable(path, run.inputs, project), run.feedback)
    with contextlib.ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = stack.enter_context(scratch_folder(path.parent)) / path.name
        except OSError as error:
            raise QgsProcessingException(
                f"Cannot write in {path.parent} ({error.strerror}): choose another folder."
            ) from error
        yield draft
        stop_if_cancelled(run.feedback)
        on_main_thread(lambda: put_in_place(draft, path, project), run.feedback)


def check_replaceable(path: Path, inputs: Sequence[Path], project: QgsProject | None) -> None:
    """Refuse an output that is an input, is read-only or has unsaved edits. Main thread only."""
    if any(same_file(source, path) for source in inputs):
        raise QgsProcessingException(f"{path} is an input of this run: choose another output.")
    if path.is_dir() or (path.exists() and not os.access(path, os.W_OK)):
        raise QgsProcessingException(f"{path} is read-only or a folder: choose another output.")
    _open_layers(path, project)


def load_when_done(run: Run, output: str, path: Path, layers: Sequence[ResultLayer]) -> None:
    """If the user asked to open the output, load these tables of it, styled, in its place.

    Those that are already in the project are not added again. A plan loads as its own group.
    """
    pending = run.context.layersToLoadOnCompletion()
    request = pending.pop(output, None)
    if request is None:
        return
    if path.is_relative_to(QgsProcessingUtils.tempFolder()):
        run.feedback.pushWarning(
            "The result is in a temporary file, which QGIS deletes when it closes. "
            "To keep it, run again with a file name for the output."
        )
    project = request.project
    run.context.setLayersToLoadOnCompletion(pending)
    if is_plan(path):
        on_main_thread(lambda: show_plan(path, project, run.networks), run.feedback)
        return
    shown = on_main_thread(
        lambda: {uri_parts(layer).get("layerName") for layer in layers_from(path, project)},
        run.feedback,
    )
    new = set(tables_in(path)) - shown
    for order, layer in enumerate(layers):
        if layer.table in new:
            details = QgsProcessingContext.LayerDetails(
                layer.title, project, layer.table, QgsProcessingUtils.LayerHint.Vector
            )
            details.forceName = True
            details.layerSortKey = order  # Read by QGIS 3.32 and later.
            _STYLERS.append(_Styler(layer.style, project, run.networks))
            details.setPostProcessor(_STYLERS[-1])
            run.context.addLayerToLoadOnCompletion(table_uri(path, layer.table), details)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str, project: QgsProject, networks: list[str]) -> None:
        super().__init__()
        self.style, self.project, self.networks = style, project, networks

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        apply_stored_styles(layer, self.style)
        open_legend(layer, self.project)
        if layer.isSpatial():
            _hide(self.networks, self.project)


_STYLERS: list[_Styler] = []
"""QGIS keeps only the C++ half of a post-processor alive."""


def show_plan(path: Path, project: QgsProject, networks: list[str]) -> None:
    _hide(networks, project)
    open_plan(path, project)


def _hide(networks: list[str], project: QgsProject) -> None:
    """The input has the same lines as the result, and its colours would show through."""
    for node in map(project.layerTreeRoot().findLayer, networks):
        if node is not None and not node.customProperty(MAP):
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)


def _open_layers(path: Path, project: QgsProject | None) -> list[QgsVectorLayer]:
    layers = layers_from(path, project)
    refuse_unsaved_edits(layers, f"this run would replace its file, {path.name}")
    return layers


def put_in_place(draft: Path, path: Path, project: QgsProject | None) -> None:
    """Replace a file, and reload the project's layers of it. Main thread only."""
    with contextlib.ExitStack() as stack:
        for layer in _open_layers(path, project):
            node = project.layerTreeRoot().findLayer(layer.id())  # type: ignore[union-attr]
            if node is not None and node.isExpanded():
                stack.callback(open_legend, layer, project)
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
    if project is not None and is_plan(path):
        follow_replaced(path, project)


@contextlib.contextmanager
def _let_go(layer: QgsVectorLayer) -> Iterator[None]:
    """Close the layer's file for a moment: Windows locks it, and GDAL caches its contents.

    The layer then takes the new file's style, unless the user has given it one of their own.
    """
    source, provider = layer.source(), layer.providerType()
    options = QgsDataProvider.ProviderOptions()
    has_stored_style = is_as_loaded(layer)
    first_choice = layer.customProperty(FIRST_CHOICE, "")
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
            apply_stored_styles(layer, first_choice)
        else:
            style.writeToLayer(layer)
            layer.triggerRepaint()
