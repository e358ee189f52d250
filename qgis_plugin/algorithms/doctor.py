"""Check installation."""

from __future__ import annotations

import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProcessingException, QgsProcessingOutputBoolean
from qgis.PyQt.QtCore import QT_VERSION_STR

from .. import about
from ..engine.interpreters import describe_pythons
from ..engine.locate import engine_python
from ..engine.process import run_python, temporary_files_in
from ..engine.proxy import proxy_variables
from ..layers.replacing import staged
from ..run import Run
from ..threads import on_main_thread, stop_if_cancelled
from .base import FileAlgorithm, say_where


class CheckInstallation(FileAlgorithm):
    key = "doctor"
    title = "Check installation"
    group_key = "start"
    explanation = """
        Tries the engine on a tiny network, and writes what a bug report needs to a text file.

        The file gives the versions of QGIS, the plugin, the engine and its libraries, and the
        Pythons on this computer. It holds none of your data and no login, and nothing is sent.
    """
    output_label = "Findings"
    file_kind = "Text files (*.txt)"

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputBoolean("WORKS", "Whether the engine works"))

    def execute(self, run: Run) -> dict[str, Any]:
        path, lines = self.output_file(run), []

        def tell(line: str) -> None:
            lines.append(line.replace(str(Path.home()), "~"))
            run.feedback.pushConsoleInfo(lines[-1])

        with staged(path, run) as draft:
            for line in _desktop(run):
                tell(line)
            try:
                status = run_python(
                    engine_python(run.feedback),
                    ["-m", "pavemr_gis", self.command],
                    run.feedback,
                    on_output=tell,
                    on_error=tell,
                    variables=temporary_files_in(run.scratch),
                )
                fault = f"The engine failed (exit status {status})." if status else ""
            except QgsProcessingException as error:
                stop_if_cancelled(run.feedback)
                fault = str(error)
            tell(fault or "The engine works.")
            draft.write_text("\n".join([*lines, ""]), encoding="utf-8")
        say_where(path, run)
        return {"OUTPUT": str(path), "WORKS": not fault}


def _desktop(run: Run) -> Iterator[str]:
    has_proxy = on_main_thread(proxy_variables, run.feedback)
    facts = [
        ("Plugin", f"{about.version()} in {about.FOLDER}"),
        ("QGIS", f"{Qgis.version()}, Qt {QT_VERSION_STR}, Python {platform.python_version()}"),
        ("QGIS runs on", platform.platform()),
        ("HTTP proxy", "set in QGIS" if has_proxy else "none in QGIS"),
        *(("Found", text) for text in describe_pythons(run.feedback)),
    ]
    return (f"{name:14} {text}" for name, text in facts)
