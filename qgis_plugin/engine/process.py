"""A child process that reports as it goes and can be cancelled."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess  # nosec B404 (the engine runs in a process of its own)
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from qgis.core import QgsFeedback

from ..threads import POLL_SECONDS, stop_if_cancelled

Listener = Callable[[str], None]

# QGIS points these at its own libraries, whose versions differ from the engine's.
QGIS_VARIABLES = (
    "PYTHONHOME",
    "PYTHONPATH",
    "PYTHONEXECUTABLE",
    "PROJ_LIB",
    "PROJ_DATA",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
)
ISOLATED = ("-I", "-X", "utf8")


def environment_with(variables: Mapping[str, str]) -> dict[str, str]:
    """The variables for an engine process: these, and those of QGIS that cannot mislead it."""
    kept = {key: value for key, value in os.environ.items() if key not in QGIS_VARIABLES}
    return {**kept, **variables}


def run_python(
    python: Path,
    arguments: Sequence[str],
    feedback: QgsFeedback,
    *,
    on_output: Listener,
    on_error: Listener,
    variables: Mapping[str, str] | None = None,
) -> int:
    """Run an isolated Python, hand over each line that it writes, and return its exit status."""
    with subprocess.Popen(  # nosec B603 (a list of words, with no shell)
        [str(python), *ISOLATED, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        env=environment_with(variables or {}),
        **_in_the_background(),
    ) as process:
        try:
            _relay({process.stdout: on_output, process.stderr: on_error}, feedback)
        except BaseException:
            _kill_with_children(process)
            raise
    return process.returncode


def ask_python(python: Path, code: str, feedback: QgsFeedback) -> str | None:
    """The last line that `code` prints, or None where the interpreter or the code fails."""
    lines: list[str] = []
    try:
        status = run_python(
            python, ["-c", code], feedback, on_output=lines.append, on_error=lambda line: None
        )
    except OSError:
        return None
    return lines[-1] if status == 0 and lines else None


def temporary_files_in(folder: Path) -> dict[str, str]:
    """Variables that keep a child's temporary files where they can be removed after a kill."""
    return dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))


def _relay(listeners: Mapping[Any, Listener], feedback: QgsFeedback) -> None:
    lines: queue.Queue[tuple[Listener, str | None]] = queue.Queue()

    def read(stream: IO[str], listener: Listener) -> None:
        with contextlib.suppress(ValueError):  # A cancel closes the stream.
            for line in stream:
                lines.put((listener, line.rstrip()))
        lines.put((listener, None))

    for pair in listeners.items():
        threading.Thread(target=read, args=pair, daemon=True).start()
    open_streams = len(listeners)
    while open_streams:
        stop_if_cancelled(feedback)
        try:
            listener, line = lines.get(timeout=POLL_SECONDS)
        except queue.Empty:
            continue
        if line is None:
            open_streams -= 1
        elif line:
            listener(line)


def _in_the_background() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def _kill_with_children(process: subprocess.Popen[str]) -> None:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
            command = [str(taskkill), "/F", "/T", "/PID", str(process.pid)]
            subprocess.run(command, capture_output=True, **_in_the_background())  # nosec B603
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
