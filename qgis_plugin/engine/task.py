"""Engine commands that a panel or a window runs in the background."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsTask,
)
from qgis.PyQt.QtCore import pyqtSignal

from ..folders import scratch_folder
from ..run import Run
from ..threads import CANCELLED
from .jobs import run_job
from .locate import engine_python

Labels = dict[str, list[str]]


class _Feedback(QgsProcessingFeedback):
    stage = pyqtSignal(str)

    def setProgressText(self, text: str) -> None:
        self.stage.emit(text)


class EngineTask(QgsTask):
    """Subclasses write `work`. Afterwards `error` is empty only if that came to its end.

    `labels` names the options in the engine's advice, and `folder` takes the drafts.
    """

    def __init__(self, title: str, folder: Path, labels: Labels) -> None:
        super().__init__(f"PaveMR: {title}")
        self.folder, self.labels, self.error = folder, labels, CANCELLED
        self.feedback = _Feedback()
        self.feedback.progressChanged.connect(self.setProgress)

    def work(self, scratch: Path) -> None:
        raise NotImplementedError

    def command(self, words: Sequence[str], output: Path) -> dict[str, Any]:
        """Run one command, whose `output` is in the scratch folder, and return its answer."""
        run = Run(None, {}, QgsProcessingContext(), self.feedback, output.parent)
        return run_job(self.python, words, output, run, self.labels)

    def start(self, on_stage: Callable[[str], None], on_end: Callable[[], None]) -> None:
        self.feedback.stage.connect(on_stage)
        self.taskCompleted.connect(on_end)
        self.taskTerminated.connect(on_end)
        QgsApplication.taskManager().addTask(self)

    def stop(self) -> None:
        """End the engine now, as before the plugin's code goes."""
        self.cancel()
        self.waitForFinished(5000)

    def cancel(self) -> None:
        self.feedback.cancel()
        super().cancel()

    def run(self) -> bool:
        try:
            self.python = engine_python(self.feedback)
            with scratch_folder(self.folder) as scratch:
                self.work(scratch)
            self.error = ""
        except QgsProcessingException as error:
            self.error = CANCELLED if self.feedback.isCanceled() else str(error)
        except OSError as error:
            self.error = f"Cannot write in {self.folder} ({error.strerror})."
        return not self.error
