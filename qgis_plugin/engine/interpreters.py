"""The search for a Python that the engine's environment can be made from."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from qgis.core import QgsFeedback, QgsProcessingException

from .process import ask_python

OLDEST = 11
# A new Python waits months for compiled libraries, so the settled versions come first.
PREFERRED = (13, 12, 11)
DESCRIBE = (
    "import sys, importlib.util as u; "
    "print(sys.version_info[1], int(sys.maxsize > 2**32), int(bool(u.find_spec('ensurepip'))))"
)


def candidates(platform: str, variables: Mapping[str, str], home: Path, qgis: Path) -> list[Path]:
    """Every interpreter in the usual places. `qgis` is the prefix of QGIS' own Python.

    PATH alone is not enough: OSGeo4W replaces it, and macOS gives programs a short one.
    """
    on_path = [Path(entry) for entry in variables.get("PATH", "").split(os.pathsep) if entry]
    if platform == "win32":
        folders = [*_windows_folders(variables, home), *on_path, qgis]
        # The python.exe of WindowsApps only opens the Microsoft Store.
        found = [folder / "python.exe" for folder in folders if folder.name != "WindowsApps"]
    else:
        folders = [*on_path, *_unix_folders(variables, home), qgis / "bin"]
        if platform == "darwin":
            # Apple's /usr/bin/python3 is too old, and may only offer to install Xcode.
            folders = [folder for folder in folders if folder != Path("/usr/bin")]
            # The Python inside QGIS.app may refuse compiled libraries.
            folders.sort(key=lambda folder: ".app/" in folder.as_posix())
        found = [
            python
            for folder in folders
            for python in sorted(_within(folder, "python3*"))
            if re.fullmatch(r"python3(\.\d\d)?", python.name)
        ]
    distinct: dict[str, Path] = {}
    for python in found:
        if os.access(python, os.X_OK):
            distinct.setdefault(os.path.realpath(python), python)
    return list(distinct.values())


def find_python(given: Path | None, wheels: Path | None, feedback: QgsFeedback) -> Path:
    """The interpreter that the user gave if it will do, or else the best one on this computer."""
    pythons = [given] if given else candidates(sys.platform, os.environ, Path.home(), _own_prefix())
    preferred = _versions_of(wheels) or PREFERRED
    usable, faults = [], []
    for python in pythons:
        minor, fault = _examine(python, feedback)
        if fault:
            faults.append(f"{python} {fault}")
        elif minor in preferred:
            return python
        else:
            usable.append(python)
    if usable:
        return usable[0]
    raise QgsProcessingException(
        f"The engine needs a 64-bit Python 3.{OLDEST} or later: install one from python.org or "
        "with uv, then run Set up engine again, naming it under Advanced if it is not found."
        + "".join(f"\n{fault}." for fault in faults)
    )


def _examine(python: Path, feedback: QgsFeedback) -> tuple[int, str | None]:
    """The minor version, and what makes this interpreter unfit."""
    answer = ask_python(python, DESCRIBE, feedback) or ""
    if not re.fullmatch(r"\d+ \d \d", answer):
        return 0, "does not run as Python 3"
    minor, is_64_bit, has_pip = map(int, answer.split())
    if minor < OLDEST:
        return minor, f"is Python 3.{minor}"
    if not is_64_bit:
        return minor, "is a 32-bit Python"
    if not has_pip:
        return minor, "cannot make environments (on Debian and Ubuntu, install python3-venv)"
    return minor, None


def _versions_of(wheels: Path | None) -> set[int]:
    """The Python versions that a folder's compiled wheels were made for."""
    names = " ".join(wheel.name for wheel in _within(wheels, "*.whl")) if wheels else ""
    return {int(minor) for minor in re.findall(r"-cp3(\d+)-cp3", names)}


def _own_prefix() -> Path:
    # Not sys.executable, which on Windows and macOS is QGIS itself.
    return Path(sys.base_prefix)


def _windows_folders(variables: Mapping[str, str], home: Path) -> Iterator[Path]:
    local = Path(variables.get("LOCALAPPDATA", home / "AppData/Local"))
    roaming = Path(variables.get("APPDATA", home / "AppData/Roaming"))
    yield from _within(local, "Programs/Python/Python3*")
    yield from _within(local, "Python/pythoncore-3*")
    yield from _within(Path(variables.get("PROGRAMFILES", "C:/Program Files")), "Python3*")
    yield from _within(Path("C:/"), "Python3*")
    yield from _within(Path(variables.get("UV_PYTHON_INSTALL_DIR", roaming / "uv/python")), "cpy*")
    yield from _within(home, "*conda3")


def _unix_folders(variables: Mapping[str, str], home: Path) -> Iterator[Path]:
    uv = Path(variables.get("UV_PYTHON_INSTALL_DIR", home / ".local/share/uv/python"))
    yield from _within(Path("/Library/Frameworks/Python.framework/Versions"), "3.*/bin")
    yield from map(Path, ("/opt/homebrew/bin", "/opt/local/bin", "/usr/local/bin", "/usr/bin"))
    yield from _within(uv, "cpython-3*/bin")
    yield from _within(home, ".pyenv/versions/3.*/bin")
    yield from _within(home, "*conda3/bin")


def _within(folder: Path, pattern: str) -> Iterable[Path]:
    try:
        return sorted(folder.glob(pattern), reverse=True)
    except OSError:
        return []
