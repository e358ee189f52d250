"""Ties the window to the engine: every change is checked, and Save and Plan are carried out."""

from __future__ import annotations

import contextlib
import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QObject, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ..algorithms.rules import PLANNING_TABLES
from ..algorithms.wording import labels_for
from ..engine.conversation import Answer, Conversation
from ..engine.locate import engine_python
from ..engine.process import temporary_files_in
from ..folders import scratch_folder
from ..layers.files import file_of, same_file
from ..layers.replacing import check_replaceable, put_in_place
from ..layers.results import show_plan
from ..layers.sources import network_file, table_file
from ..run import Run
from ..threads import CANCELLED
from .draft import Draft, View
from .entries import LayerPick
from .planning import PlanTask
from .window import Window

SERVER = "pavemr_gis.cli.guide_server"
PAUSE_MILLISECONDS = 400
START = "Choose the layer of road sections, or the sections of a planning file."


class Guide(QObject):
    """One opening of the window. Raises `QgsProcessingException` if there is no engine."""

    planned = pyqtSignal(object)
    """With the new plan's path, once it is on the map."""

    def __init__(self, parent: QWidget, layer: Any) -> None:
        python = engine_python(QgsProcessingFeedback())
        super().__init__(parent)
        self.project, self.draft = QgsProject.instance(), Draft()
        self.window = window = Window(self.draft, parent)
        self._kept, self._saving = contextlib.ExitStack(), contextlib.ExitStack()
        scratch = self._kept.enter_context(scratch_folder(Path(QgsProcessingUtils.tempFolder())))
        context = QgsProcessingContext()
        context.setProject(self.project)
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("pavemr:init")
        self.run = Run(algorithm, {}, context, QgsProcessingFeedback(), scratch)
        self.labels = labels_for()
        for page in window.pages:
            self.labels.update(page.labels)
            page.layer_chosen.connect(self._use_layer)
        variables = {**temporary_files_in(scratch), "PAVEMR_LABELS": json.dumps(self.labels)}
        self.engine = Conversation(python, SERVER, variables)
        self.source: dict[str, Any] = {}
        self.view: View = {}
        self.task: PlanTask | None = None
        self.is_saving, self._edited = False, None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._check)
        self._connect()
        self._show(START)
        if isinstance(layer, QgsVectorLayer):
            window.data.source.box.setLayer(layer)
            self._use_source()

    def _connect(self) -> None:
        window = self.window
        self.draft.changed.connect(self._soon)
        window.data.source.chosen.connect(self._use_source)
        window.save.clicked.connect(lambda: self.save(self.view.get("planning_file")))
        window.save_as.clicked.connect(lambda: self.save(None))
        window.plan.clicked.connect(lambda: self.save(self.view.get("planning_file"), plan=True))
        window.cancel.clicked.connect(lambda: self.stop() if self.is_working else window.close())
        window.installEventFilter(self)
        window.finished.connect(self.end)

    @property
    def is_working(self) -> bool:
        return self.is_saving or self.task is not None

    @property
    def is_checking(self) -> bool:
        return self._pause.isActive() or self.engine.is_busy

    def save(self, name: str | None, *, plan: bool = False) -> None:
        """Write the planning file, asking for its name if it has none, and then perhaps plan it."""
        if missing := self.view.get("missing"):
            self.window.tabs.setCurrentWidget(self.window.money)
            self._show(missing, is_fault=True, at=self.window.money.boxes["options", "budget"])
        elif name and plan and self.draft.is_empty:
            self._plan(Path(name))
        elif path := Path(name) if name else self._ask_for_name():
            try:
                own = same_file(Path(self.view.get("planning_file") or ""), path)
                check_replaceable(path, [] if own else self.run.inputs, self.project)
                draft = self._saving.enter_context(scratch_folder(path.parent)) / path.name
            except (QgsProcessingException, OSError) as error:
                self._show(_in_words(error, path), is_fault=True)
                return
            self.is_saving = True
            question = {**self._question(), "output": str(draft)}
            self.engine.ask(question, lambda answer: self._saved(answer, draft, path, plan))
            self._show(f"Saving {path.name}")

    def stop(self) -> None:
        """Give up saving or planning. The planning file stays as it was."""
        task, self.task, self.is_saving = self.task, None, False
        if task is not None:
            task.stop()
        self.engine.stop()
        self._saving.close()
        self._show(CANCELLED if task is None else "Planning was stopped. No plan was written.")

    def end(self) -> None:
        self._pause.stop()
        self.stop()
        self._kept.close()
        self.window.deleteLater()
        self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Ask before changes are lost by closing the window, and let Escape do nothing."""
        if event.type() == QEvent.Type.Close and not self._may_discard():
            event.ignore()
            return True
        return bool(event.type() == QEvent.Type.KeyPress)

    def _may_discard(self) -> bool:
        if self.draft.is_empty:
            return True
        buttons = QMessageBox.StandardButton
        question, offered = (
            "Discard the changes that are not saved?",
            buttons.Discard | buttons.Cancel,
        )
        return bool(
            QMessageBox.question(self.window, "PaveMR", question, offered) == buttons.Discard
        )

    def _use_source(self) -> None:
        pick = self.window.data.source
        self.source, self.view = {}, {}
        # Budgets and prices may suit the next layer too, but what was said of columns cannot.
        self.draft.forget("fields", "words", "cells", "prices", "lives")
        self.run.networks.clear()
        self.run.parameters["INPUT"] = pick.value
        if self.engine.is_busy:
            self.engine.stop()
        self.window.show_view({})
        try:
            if pick.value:
                found = network_file(self.run, "INPUT", PLANNING_TABLES)
                self.source = {"source": str(found.path), "layer": found.table}
        except QgsProcessingException as error:
            self._show(str(error), is_fault=True, at=pick)
            return
        self._check()

    def _use_layer(self, pick: LayerPick, part: str, key: str) -> None:
        try:
            self.draft.put(
                part, key, pick.value and table_file(self.run, "INPUT", pick.value), pick
            )
        except QgsProcessingException as error:
            self._show(str(error), is_fault=True, at=pick)

    def _soon(self, edited: Any) -> None:
        self._edited = edited
        self._pause.start(PAUSE_MILLISECONDS)
        self._show_state()

    def _question(self) -> dict[str, Any]:
        return {**self.source, "changes": self.draft.changes}

    def _check(self, then: str = "", *, plan: bool = False) -> None:
        if self.source:
            self.engine.ask(self._question(), lambda view: self._checked(view, then, plan))
        if not self.view:
            self._show("Reading the data" if self.source else START)
        self._show_state()

    def _checked(self, view: View, then: str, plan: bool) -> None:
        if self._pause.isActive():  # It is out of date already.
            return
        self.view = {**self.view, "error": None, **view}
        self.window.show_view(view if "data" in view else self.view)
        error = self.view["error"]
        at = self._edited if error else None
        self._show(error or then or view.get("summary", ""), is_fault=bool(error), at=at)
        if plan and not error:
            self._plan(Path(self.source["source"]))

    def _ask_for_name(self) -> Path | None:
        layer = self.window.data.source.box.currentLayer()
        near = file_of(layer) if layer is not None else Path(self.source["source"])
        folder = near.parent if near else Path(self.project.homePath() or Path.home())
        offer = folder / f"{Path(self.source['source']).stem} planning.gpkg"
        title, kind = "Save the planning file", "Planning files (*.gpkg)"
        dialog = QFileDialog(self.window, title, str(offer), kind)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("gpkg")
        return Path(dialog.selectedFiles()[0]) if dialog.exec() else None

    def _saved(self, answer: Answer, draft: Path, path: Path, plan: bool) -> None:
        self.is_saving = False
        try:
            with self._saving:
                if answer.get("error"):
                    raise QgsProcessingException(answer["error"])
                put_in_place(draft, path, self.project)
        except QgsProcessingException as error:
            self._show(str(error), is_fault=True)
            return
        # From here on the window edits the saved file, which holds every change.
        self.draft.forget()
        self.source = {"source": str(path), "layer": "sections"}
        if not same_file(Path(self.view.get("planning_file") or ""), path):
            self.window.data.source.show_file(str(path))
        self.view["planning_file"] = str(path)
        self._check(then=f"Saved {path}", plan=plan)

    def _plan(self, path: Path) -> None:
        self.task = PlanTask(path, self.labels)
        self.task.start(self.window.say, self._planned)
        self._show("Starting the engine")

    def _planned(self) -> None:
        task, self.task = self.task, None
        if task is None:
            return
        if task.error:
            self._show(task.error, is_fault=True)
            return
        show_plan(task.output, self.project, self.run.networks)
        self.planned.emit(task.output)
        self.window.close()

    def _show(self, text: str, *, is_fault: bool = False, at: Any = None) -> None:
        self.window.say(text, is_fault=is_fault, at=at)
        self._show_state()

    def _show_state(self) -> None:
        is_read = "values" in self.view
        can_save = is_read and not (self.view["error"] or self.is_checking)
        self.window.show_state(
            checking=self.is_checking, working=self.is_working, can_save=can_save, is_read=is_read
        )


def _in_words(error: Exception, path: Path) -> str:
    if isinstance(error, OSError):
        return f"Cannot write in {path.parent} ({error.strerror}): choose another folder."
    return str(error)
