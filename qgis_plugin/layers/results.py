"""Putting a result on the map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from ..review.group import MAP, open_plan
from ..review.stored_plan import is_plan
from ..run import Run
from ..threads import on_main_thread
from .files import layers_from, table_uri, tables_in, uri_parts
from .styles import apply_stored_styles, open_legend


class ResultLayer(NamedTuple):
    table: str
    title: str
    style: str = ""
    """The stored style to show first, if not the default."""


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
