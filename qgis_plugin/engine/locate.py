"""Which interpreter holds the engine, and whether that engine fits this plugin."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

from qgis.core import QgsFeedback, QgsProcessingException, QgsSettings

from .. import about
from .process import ask_python

SETTING = "PAVEMR_PYTHON"
SET_UP = "run Plugins > PaveMR > Set up engine (pavemr:setup)"
PRINT_VERSION = "from importlib.metadata import version; print(version('pavemr-gis'))"


def pointer_file() -> Path:
    """Names the private environment in use. Set-up writes it last, once that one works."""
    return about.profile_folder() / "engine.txt"


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def private_environment() -> Path | None:
    try:
        name = pointer_file().read_text(encoding="utf-8").strip()
    except FileNotFoundError:
        return None
    return about.profile_folder() / name


def chosen_python() -> tuple[Path, str] | None:
    """The interpreter that the user named in place of the private one, and where they did so."""
    setting = QgsSettings().value(f"Processing/Configuration/{SETTING}", "")
    for value, place in (
        (os.environ.get(SETTING), f"the environment variable {SETTING}"),
        (setting, "the PaveMR setting under Options > Processing > Providers"),
    ):
        if value:
            return Path(shutil.which(value) or value).expanduser(), place
    return None


def engine_python(feedback: QgsFeedback) -> Path:
    """The interpreter to run jobs with. Refuses in one sentence, with the remedy."""
    chosen, private = chosen_python(), private_environment()
    if chosen:
        python, place = chosen
        where, remedy = f" in {python}", f"correct {place}, or clear it and {SET_UP}"
    elif private:
        python, where, remedy = python_of(private), " in this QGIS profile", SET_UP
    else:
        raise QgsProcessingException(f"The PaveMR engine is not set up yet: {SET_UP}.")
    found = ask_python(python, PRINT_VERSION, feedback)
    if found is None:
        raise QgsProcessingException(f"There is no working PaveMR engine{where}: {remedy}.")
    if found != about.version():
        raise QgsProcessingException(
            f"The PaveMR engine{where} is version {found}, "
            f"but this plugin needs {about.version()}: {remedy}."
        )
    return python
