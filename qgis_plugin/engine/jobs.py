"""One `pavemr` command, with its progress, warnings and errors passed on to Processing."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .process import run_python, temporary_files_in


def run_job(
    python: Path, arguments: Sequence[str], scratch: Path, feedback: QgsProcessingFeedback
) -> dict[str, Any]:
    """The command's JSON answer. Its temporary files go to `scratch`."""
    answer: list[str] = []
    messages = _Messages(feedback)
    feedback.pushDebugInfo(" ".join(["pavemr", *arguments]))
    status = run_python(
        python,
        ["-m", "pavemr_gis", *arguments, "--json", "--progress=json"],
        feedback,
        on_output=answer.append,
        on_error=messages.read,
        variables=temporary_files_in(scratch),
    )
    if status != 0:
        raise QgsProcessingException(messages.failure(status))
    result: dict[str, Any] = json.loads("\n".join(answer))
    return result


class _Messages:
    """The engine's stderr: one JSON object a line, or plain text if it crashes."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self.stage = ""
        self.errors: list[str] = []
        self.last_text = ""

    def read(self, line: str) -> None:
        try:
            event = json.loads(line)
        except ValueError:
            event = None
        if not isinstance(event, dict):
            self.last_text = line
            self.feedback.pushConsoleInfo(line)
        elif "error" in event:
            self.errors.append(event["error"])
        elif "warning" in event:
            self.feedback.pushWarning(event["warning"])
        elif "message" in event:
            self._advance(event["message"], event.get("done"))

    def _advance(self, stage: str, done: float | None) -> None:
        if stage != self.stage:
            self.stage = stage
            self.feedback.setProgressText(stage)
        if done is not None:
            self.feedback.setProgress(100 * done)

    def failure(self, status: int) -> str:
        if self.errors:
            return "\n".join(self.errors)
        cause = self.last_text or "It may have run out of memory."
        return f"The PaveMR engine stopped unexpectedly (exit status {status}). {cause}"
