"""Installing the engine in a private environment in the QGIS profile.

Each attempt builds a new environment, which takes over only once it works. A cancel or a failed
download therefore leaves the earlier engine as it was.
"""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsSettings
from qgis.PyQt.QtCore import QLockFile

from .. import about
from .interpreters import find_python
from .locate import pointer_file, private_environment, python_of
from .process import run_python, temporary_files_in

SOURCE = about.FOLDER / "engine_source"
PREFIX = "engine-"
TRY_IMPORTS = "import geopandas, highspy, numba, pyogrio, pavemr_gis.cli"
# Whatever the user's own pip settings say, install into the environment and nowhere else.
ONLY_HERE = ("--no-user", "--target=")


def install(python: Path | None, wheels: Path | None, feedback: QgsProcessingFeedback) -> Path:
    """Install the engine from `wheels`, or else the package index, and return its interpreter."""
    if not (SOURCE / "pavemr_gis").is_dir():
        raise QgsProcessingException(
            "This copy of the plugin does not carry the engine: "
            "install the zip that `pavemr package-plugin` builds."
        )
    if wheels and not any(wheels.glob("*.whl")):
        raise QgsProcessingException(
            f"There are no wheels (.whl files) in {wheels}: choose the folder that holds them, "
            "or leave it empty to download them."
        )
    feedback.setProgressText("Looking for Python")
    base = find_python(python, wheels, feedback)
    feedback.pushInfo(f"Using {base}")
    with _new_environment() as environment:
        _fill(environment, base, wheels, feedback)
    return python_of(environment)


@contextlib.contextmanager
def _new_environment() -> Iterator[Path]:
    """An empty folder that becomes the engine's if the block succeeds. All others are removed."""
    home = about.profile_folder()
    home.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(home / "setup.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        raise QgsProcessingException("The engine is already being set up: wait for that to end.")
    try:
        environment = Path(tempfile.mkdtemp(prefix=PREFIX, dir=home))
        yield environment
        draft = environment / pointer_file().name
        draft.write_text(environment.name, encoding="utf-8")
        draft.replace(pointer_file())
    finally:
        for folder in set(home.glob(f"{PREFIX}*")) - {private_environment()}:
            shutil.rmtree(folder, ignore_errors=True)
        lock.unlock()


def _fill(
    environment: Path, base: Path, wheels: Path | None, feedback: QgsProcessingFeedback
) -> None:
    scratch = environment / "scratch"
    scratch.mkdir()
    variables = {**temporary_files_in(scratch), **_proxy()}

    def step(title: str, end: int, python: Path, arguments: Sequence[str], remedy: str) -> None:
        log = _Log(feedback, end)
        feedback.setProgressText(title)
        if run_python(
            python, arguments, feedback, on_output=log.add, on_error=log.add, variables=variables
        ):
            raise QgsProcessingException(f"{title} failed: {remedy}.\n{log.last}")
        feedback.setProgress(end)

    other_python = "name another Python under Advanced"
    pip = ["-m", "pip", "install", "--only-binary=:all:", "--no-input", "--progress-bar=off"]
    pip += ["--disable-pip-version-check", "--no-warn-script-location", *ONLY_HERE]
    pip += [f"--prefix={environment}"]
    if wheels:
        pip += ["--no-index", f"--find-links={wheels.absolute().as_uri()}"]
        remedy = f"add the missing wheel for this computer and {base} to {wheels}"
    else:
        remedy = "check the internet connection and try again, or install from a folder of wheels"
    private = python_of(environment)
    step("Making the environment", 10, base, ["-m", "venv", str(environment)], other_python)
    step("Installing the engine's libraries", 90, private, [*pip, str(SOURCE)], remedy)
    step("Trying the engine", 100, private, ["-c", TRY_IMPORTS], other_python)
    shutil.rmtree(scratch, ignore_errors=True)


class _Log:
    """Shows a step's output, and moves the bar a little towards `end` with each line."""

    def __init__(self, feedback: QgsProcessingFeedback, end: int) -> None:
        self.feedback = feedback
        self.end = end
        self.last = ""

    def add(self, line: str) -> None:
        self.last = line
        self.feedback.pushConsoleInfo(line)
        done = self.feedback.progress()
        self.feedback.setProgress(done + (self.end - done) / 60)


def _proxy() -> dict[str, str]:
    """The HTTP proxy of QGIS' network options, as pip reads it."""
    settings = QgsSettings()
    kind, host, port, user, password = (
        settings.value(f"proxy/proxy{key}", "", type=str)
        for key in ("Type", "Host", "Port", "User", "Password")
    )
    if not (settings.value("proxy/proxyEnabled", False, type=bool) and host and "Http" in kind):
        return {}
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user else ""
    return {"PIP_PROXY": f"http://{login}{host}:{port or 80}"}
