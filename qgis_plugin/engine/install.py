"""Installing the engine in a private environment in the QGIS profile.

Each attempt builds a new environment, which takes over only once it has made a plan. A cancel or a
failed download therefore leaves the earlier engine as it was.
"""

from __future__ import annotations

import contextlib
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import QLockFile

from .. import about
from ..folders import new_folder
from ..threads import on_main_thread
from .interpreters import Python, usable_pythons, where_to_get_python
from .locate import pointer_file, private_environment, python_of
from .process import ask_python, run_python, temporary_files_in
from .proxy import proxy_variables

SOURCE = about.FOLDER / "engine_source"
PREFIX = "engine-"
WARM_UP = "pavemr_gis.solve.warm_up"
PRINT_LIBRARY_FOLDER = "import sysconfig; print(sysconfig.get_path('purelib'))"
PIP_OPTIONS = (
    "--only-binary=:all:",
    "--no-input",
    "--progress-bar=off",
    "--disable-pip-version-check",
)
# Whatever the user's own pip settings say, install into the environment and nowhere else.
ONLY_HERE = ("--no-warn-script-location", "--no-user", "--target=")
NO_WHEEL = re.compile(r"No matching distribution found for ([\w.-]+)|ResolutionImpossible")
OTHER_PYTHON = "name another Python under Advanced"
NO_INDEX = (
    "check the internet connection, and the proxy under Settings > Options > Network, and try "
    "again; or install from a folder of wheels"
)


class MissingWheel(QgsProcessingException):
    """The package index answers, but has no build of some library for this Python."""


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
    lacking = []
    for base in usable_pythons(python, wheels, feedback):
        feedback.pushInfo(f"Using {base.path}, which is {base.kind}")
        try:
            with _new_environment() as environment:
                _Builder(environment, base, wheels, feedback).build()
            return python_of(environment)
        except MissingWheel as error:
            lacking.append(str(error))
            feedback.pushWarning(lacking[-1])
    raise QgsProcessingException(
        f"{' '.join(lacking)} The connection is not at fault: {where_to_get_python()}."
    )


def share_dll_folder(environment: Path, base: Path, feedback: QgsProcessingFeedback) -> None:
    """Let an environment made from OSGeo4W's Python, whose prefix is `base`, find its DLLs.

    QGIS for Windows keeps SQLite and the C++ runtime in `bin`, beside `apps/Python312`. Only that
    Python's own sitecustomize.py adds the folder, and an environment never loads that file.
    """
    folder = base.parent.parent / "bin"
    if base.parent.name.lower() != "apps" or not folder.is_dir():
        return
    libraries = ask_python(python_of(environment), PRINT_LIBRARY_FOLDER, feedback)
    if libraries:
        # In ASCII, as Python before 3.13 reads a .pth file in the system's encoding.
        name = ascii(str(folder))
        line = f"import os; os.path.isdir({name}) and os.add_dll_directory({name})\n"
        Path(libraries, "pavemr_dlls.pth").write_text(line, encoding="ascii")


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
        environment = new_folder(home, PREFIX)
        yield environment
        draft = environment / pointer_file().name
        draft.write_text(environment.name, encoding="utf-8")
        draft.replace(pointer_file())
    finally:
        for folder in set(home.glob(f"{PREFIX}*")) - {private_environment()}:
            shutil.rmtree(folder, ignore_errors=True)
        lock.unlock()


class _Builder:
    """The steps that fill one environment. Each line of a step moves the bar towards its end."""

    def __init__(
        self, environment: Path, base: Python, wheels: Path | None, feedback: QgsProcessingFeedback
    ) -> None:
        self.environment, self.base, self.wheels = environment, base, wheels
        self.feedback = feedback
        self.python, self.scratch = python_of(environment), environment / "scratch"
        proxy = on_main_thread(proxy_variables, feedback)
        self.variables = {**temporary_files_in(self.scratch), **proxy}
        self.lines: list[str] = []

    def build(self) -> None:
        self.scratch.mkdir()
        making = "Making the environment"
        self._step(making, 3, self.base.path, ["-m", "venv", "--without-pip", self.environment])
        share_dll_folder(self.environment, self.base.prefix, self.feedback)
        self._step(making, 10, self.python, ["-m", "ensurepip"])
        self._install_libraries()
        self._step("Compiling the solver", 95, self.python, ["-m", WARM_UP])
        self._step("Planning a trial network", 100, self.python, ["-m", "pavemr_gis", "doctor"])
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _install_libraries(self) -> None:
        title = "Installing the engine's libraries"
        pip = ["-m", "pip", "install", *PIP_OPTIONS, *ONLY_HERE, f"--prefix={self.environment}"]
        if self.wheels:
            pip += ["--no-index", f"--find-links={self.wheels.absolute().as_uri()}"]
        if self._succeeds(title, 60, self.python, [*pip, SOURCE]):
            return
        last, no_wheel = self._last_line(), NO_WHEEL.search("\n".join(self.lines))
        if self.wheels:
            remedy = f"add the missing wheel for {self.base.kind} to {self.wheels}"
        elif not self._index_answers():
            remedy = NO_INDEX
        elif no_wheel:
            library = no_wheel[1] or "one of the libraries"
            raise MissingWheel(f"There is no wheel of {library} for {self.base.kind}.")
        else:
            remedy = "check that the disk has 1 GB free, and try again"
        raise QgsProcessingException(f"{title} failed: {remedy}.\n{last}")

    def _index_answers(self) -> bool:
        """Whether pip can fetch itself, a package that has a wheel for every computer."""
        fetch = ["-m", "pip", "download", *PIP_OPTIONS, "--retries=1", f"--dest={self.scratch}"]
        return self._succeeds("Trying the connection", 60, self.python, [*fetch, "pip"])

    def _step(self, title: str, end: int, python: Path, arguments: Sequence[str | Path]) -> None:
        if not self._succeeds(title, end, python, arguments):
            raise QgsProcessingException(f"{title} failed: {OTHER_PYTHON}.\n{self._last_line()}")

    def _succeeds(
        self, title: str, end: int, python: Path, arguments: Sequence[str | Path]
    ) -> bool:
        def log(line: str) -> None:
            self.lines.append(line)
            self.feedback.pushConsoleInfo(line)
            done = self.feedback.progress()
            self.feedback.setProgress(done + (end - done) / 60)

        self.lines = []
        self.feedback.setProgressText(title)
        words = list(map(str, arguments))
        status = run_python(
            python, words, self.feedback, on_output=log, on_error=log, variables=self.variables
        )
        self.feedback.setProgress(end)
        return status == 0

    def _last_line(self) -> str:
        """Pip's last error, if any: its two streams arrive in no fixed order."""
        errors = [line for line in self.lines if line.startswith("ERROR: ")]
        return (errors or self.lines or [""])[-1]
