"""An engine process that stays open and answers one question at a time, without blocking QGIS."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, QProcess, QProcessEnvironment

from .process import ISOLATED, environment_with

Answer = dict[str, Any]
Question = tuple[Mapping[str, Any], Callable[[Answer], None]]


class Conversation(QObject):
    """Each question and answer is a line of JSON. A failure is an answer that has an `error`.

    A question that still waits for its turn gives way to a newer one, so typing builds no queue.
    """

    def __init__(self, python: Path, module: str, variables: Mapping[str, str]) -> None:
        super().__init__()
        self._asked: Question | None = None
        self._waiting: Question | None = None
        self._process = process = QProcess(self)
        environment = QProcessEnvironment()
        for name, value in environment_with(variables).items():
            environment.insert(name, value)
        process.setProcessEnvironment(environment)
        process.setProgram(str(python))
        process.setArguments([*ISOLATED, "-m", module])
        process.readyReadStandardOutput.connect(self._read)
        process.finished.connect(self._failed)
        process.errorOccurred.connect(self._failed)

    @property
    def is_busy(self) -> bool:
        return self._asked is not None

    def ask(self, question: Mapping[str, Any], on_answer: Callable[[Answer], None]) -> None:
        self._waiting = json.loads(json.dumps(question)), on_answer
        self._send()

    def stop(self) -> None:
        """End the process and drop its questions. The next question starts it again."""
        self._asked = self._waiting = None
        if self._process.state() != QProcess.ProcessState.NotRunning:
            # On Windows the Python of an environment is a launcher, whose child ends with it.
            self._process.kill()
            self._process.waitForFinished(5000)

    def _send(self) -> None:
        if self._asked is not None or self._waiting is None:
            return
        self._asked, self._waiting = self._waiting, None
        line = json.dumps(self._asked[0]).encode() + b"\n"
        if self._process.state() == QProcess.ProcessState.NotRunning:
            self._process.start()
        self._process.write(line)

    def _read(self) -> None:
        while self._process.canReadLine():
            self._answer(json.loads(bytes(self._process.readLine())))

    def _failed(self) -> None:
        if self._process.state() == QProcess.ProcessState.NotRunning:
            said = bytes(self._process.readAllStandardError()).decode(errors="replace").strip()
            cause = said.rpartition("\n")[2] or self._process.errorString()
            remedy = "Run Plugins > PaveMR > Check installation"
            self._answer({"error": f"The PaveMR engine stopped unexpectedly ({cause}). {remedy}."})

    def _answer(self, answer: Answer) -> None:
        asked, self._asked = self._asked, None
        if self._waiting is not None:
            self._send()
        elif asked is not None:
            asked[1](answer)
