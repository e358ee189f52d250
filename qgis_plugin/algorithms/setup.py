"""Set up engine."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputFile

from ..engine.install import install
from ..engine.locate import chosen_python
from ..run import Run
from .base import Algorithm
from .options import File, Folder


class SetUpEngine(Algorithm):
    key = "setup"
    title = "Set up engine"
    group_key = "start"
    explanation = """
        Installs the engine that does PaveMR's calculations. Run it once, and again after each
        upgrade of the plugin.

        It makes a private Python environment in your QGIS profile and downloads the engine's
        libraries into it, which takes a few minutes and about 800 MB of disk. It then compiles the
        solver and plans a tiny network as a trial. The packages of QGIS itself are not touched.

        Python 3.11 or later must be on this computer. A current QGIS for Windows comes with
        one. On macOS, first install Python 3.13 from python.org.

        If you cancel, or the download fails, any earlier engine stays as it was.
    """
    options = (
        Folder(
            "WHEELS",
            "Folder of wheels, if offline",
            "A folder with the .whl files of the engine's libraries. Nothing is then downloaded.",
        ),
        File(
            "PYTHON",
            "Python to start from",
            "A Python 3.11 or later. It is not changed. Leave empty to search this computer.",
            advanced=True,
        ),
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputFile("ENGINE", "The engine's interpreter"))

    def execute(self, run: Run) -> dict[str, Any]:
        python, wheels = (Path(run.text(n)) if run.has(n) else None for n in ("PYTHON", "WHEELS"))
        engine = install(python, wheels, run.feedback)
        run.feedback.pushInfo("The engine is ready. Try Plugins > PaveMR > Open sample town.")
        if chosen := chosen_python():
            run.feedback.pushWarning(
                f"Jobs still run in {chosen[0]}: clear {chosen[1]} to use the new engine."
            )
        return {"ENGINE": str(engine)}
