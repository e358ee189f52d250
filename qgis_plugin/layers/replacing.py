"""Putting a result in its place, where the project or another program may have that file open."""

from __future__ import annotations

import contextlib
import itertools
import os
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsMapLayerStyle,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QEventLoop

from ..folders import scratch_folder
from ..review.group import follow_replaced
from ..review.stored_plan import is_plan
from ..run import Run
from ..threads import POLL_SECONDS, on_main_thread, stop_if_cancelled
from .files import layers_from, refuse_unsaved_edits, same_file
from .styles import FIRST_CHOICE, apply_stored_styles, is_as_loaded, open_legend

PATIENCE_SECONDS = 3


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
        on_main_thread(lambda: _put_in_place_or_beside(draft, path, project), run.feedback)


def check_replaceable(path: Path, inputs: Sequence[Path], project: QgsProject | None) -> None:
    """Refuse an output that is an input, read-only, in use or being edited. Main thread only."""
    if any(same_file(source, path) for source in inputs):
        raise QgsProcessingException(f"{path} is an input of this run: choose another output.")
    if path.is_dir() or (path.exists() and not os.access(path, os.W_OK)):
        raise QgsProcessingException(f"{path} is read-only or a folder: choose another output.")
    if not _open_layers(path, project) and path.exists():
        try:
            path.rename(path)  # Windows refuses this while another program has the file open.
        except PermissionError as error:
            raise _in_use(path, error) from error


def _in_use(path: Path, error: OSError) -> QgsProcessingException:
    return QgsProcessingException(
        f"Cannot replace {path} ({error.strerror}): "
        "close it in other programs, or choose another output."
    )


def _open_layers(path: Path, project: QgsProject | None) -> list[QgsVectorLayer]:
    layers = layers_from(path, project)
    refuse_unsaved_edits(layers, f"this run would replace its file, {path.name}")
    return layers


def _put_in_place_or_beside(draft: Path, path: Path, project: QgsProject | None) -> None:
    """A long run is not lost because someone opened or edited the old file meanwhile."""
    try:
        put_in_place(draft, path, project)
    except QgsProcessingException as error:
        names = (path.with_name(f"{path.stem} ({k}){path.suffix}") for k in itertools.count(2))
        try:
            kept = draft.rename(next(name for name in names if not name.exists()))
        except OSError:
            raise error from None
        raise QgsProcessingException(f"{error} The result is kept as {kept.name}.") from error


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
            _replace_once_free(draft, path)
            for log in logs:
                log.unlink(missing_ok=True)
        except OSError as error:
            raise _in_use(path, error) from error
    if project is not None and is_plan(path):
        follow_replaced(path, project)


def _replace_once_free(draft: Path, path: Path) -> None:
    """Windows refuses while the file is open, and a map that is being drawn takes time to end."""
    ends = time.monotonic() + PATIENCE_SECONDS
    while True:
        # QGIS closes the last layer's pooled connection only when deferred deletions are made.
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        try:
            draft.replace(path)
            return
        except PermissionError:
            if time.monotonic() > ends:
                raise
        time.sleep(POLL_SECONDS)
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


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
