"""One `pavemr` command, with its progress, warnings and errors passed on to Processing."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ..run import Run
from .process import run_python, temporary_files_in

# The folder that holds a draft, and the rest of the path or table cell that names it.
DRAFT = re.compile(r"(\.pavemr-\w{8}[/\\])(.*?)(?=  |$)", re.MULTILINE)


def run_job(
    python: Path, command: Sequence[str], output: Path, run: Run, labels: Mapping[str, list[str]]
) -> dict[str, Any]:
    """The command's JSON answer. Its advice names things by these `labels`."""
    answer: list[str] = []
    messages = _Messages(run.feedback)
    status = run_python(
        python,
        ["-m", "pavemr_gis", *command, "-o", str(output), "--json", "--progress=json"],
        run.feedback,
        on_output=answer.append,
        on_error=messages.read,
        variables={**temporary_files_in(run.scratch), "PAVEMR_LABELS": json.dumps(labels)},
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
        elif event.get("kind") == "result":
            self._show(event["message"])
        elif event.get("kind") == "note":
            self.feedback.pushInfo(event["message"])
        elif "message" in event:
            self._advance(event["message"], event.get("done"))

    def _show(self, text: str) -> None:
        if text.strip().startswith("Wrote "):  # That is the draft, which is yet to be moved.
            return
        if "  " in text.strip():
            text = DRAFT.sub(lambda found: found[2].ljust(len(found[0])), text)
            # The log is HTML, in which a table's columns need spaces that do not collapse.
            self.feedback.pushCommandInfo(text.rstrip().replace(" ", "\N{NO-BREAK SPACE}"))
        else:
            self.feedback.pushInfo(DRAFT.sub(r"\2", text.rstrip()))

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
