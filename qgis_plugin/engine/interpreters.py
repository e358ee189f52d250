"""The search for a Python that the engine's environment can be made from."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsFeedback, QgsProcessingException

from .process import ask_python

OLDEST = 11
# A new Python waits months for compiled libraries, so the settled versions come first.
PREFERRED = (13, 12, 11)
DESCRIBE = (
    "import importlib.util, json, platform, sys, sysconfig; "
    "print(json.dumps([sys.version_info[1], "
    "sysconfig.get_platform().replace('universal2', platform.machine()), sys.base_prefix, "
    "sys.maxsize > 2**32, bool(importlib.util.find_spec('ensurepip'))]))"
)


class Python(NamedTuple):
    """An interpreter, as it describes itself."""

    path: Path
    minor: int
    platform: str
    """What its wheels must be built for, such as `win-amd64`."""
    prefix: Path
    is_64_bit: bool
    has_pip: bool

    @property
    def kind(self) -> str:
        return f"Python 3.{self.minor} for {self.platform}"

    @property
    def fault(self) -> str:
        """What makes it unfit for the engine, if anything."""
        if self.minor < OLDEST:
            return f"is Python 3.{self.minor}"
        if not self.is_64_bit:
            return "is a 32-bit Python"
        if not self.has_pip:
            return "cannot make environments (on Debian and Ubuntu, install python3-venv)"
        return ""

    @property
    def lacks_wheels(self) -> bool:
        """Whether some library is known to have no build for it: pyogrio, or else Numba."""
        is_intel_mac = self.platform.startswith("macosx") and self.platform.endswith("x86_64")
        return self.platform == "win-arm64" or (is_intel_mac and self.minor >= 14)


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


def usable_pythons(given: Path | None, wheels: Path | None, feedback: QgsFeedback) -> list[Python]:
    """The interpreter that the user gave, or else one of each kind here, the likeliest first."""
    examined = {
        path: _examine(path, feedback) for path in ([given] if given else _on_this_computer())
    }
    kinds = {each.kind: each for each in reversed(examined.values()) if each and not each.fault}
    if not kinds:
        raise QgsProcessingException(
            f"The engine needs a 64-bit Python 3.{OLDEST} or later: {where_to_get_python()}."
            + "".join(f"\n{_in_words(*pair)}." for pair in examined.items())
        )
    preferred, order = _versions_of(wheels) or PREFERRED, list(examined)
    return sorted(
        kinds.values(),
        key=lambda each: (each.lacks_wheels, each.minor not in preferred, order.index(each.path)),
    )


def describe_pythons(feedback: QgsFeedback) -> list[str]:
    return [_in_words(path, _examine(path, feedback)) for path in _on_this_computer()]


def where_to_get_python() -> str:
    how = {
        "win32": "the 64-bit (x64) Python 3.13 from python.org, also on an ARM computer",
        "darwin": "Python 3.13 from python.org, as the one inside QGIS for macOS cannot serve",
    }.get(sys.platform, "Python 3.13 with the system's package manager or with uv")
    return (
        f"install {how}, then run Set up engine again, naming it under Advanced if it is not found"
    )


def _on_this_computer() -> list[Path]:
    return candidates(sys.platform, os.environ, Path.home(), _own_prefix())


def _examine(path: Path, feedback: QgsFeedback) -> Python | None:
    try:
        minor, platform, prefix, *abilities = json.loads(ask_python(path, DESCRIBE, feedback) or "")
        return Python(path, minor, platform, Path(prefix), *abilities)
    except (TypeError, ValueError):
        return None


def _in_words(path: Path, python: Python | None) -> str:
    if python is None:
        return f"{path} does not run as Python 3 on its own"
    return f"{path} {python.fault or f'is {python.kind}'}"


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
