"""Puts crew folders in place, and never over a log that has entries."""

import re
import shutil
import sqlite3
import stat
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path

from pavemr_gis.fieldwork.log_format import (
    ENTERED,
    LOG_FILE,
    LOG_TABLE,
    PHOTO_FILE,
    PHOTO_TABLE,
    private_copy,
)
from pavemr_gis.model import InputError, Progress
from pavemr_gis.remedies import command, option

from ..files import SQLITE_SIDECARS, FilePath
from .contents import FILES, WORKS_FILE, CrewWork, write_contents

REPLANNED_FILE = "replanned.gpkg"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_PLANNED = (
    "SELECT DISTINCT year, section_id, planned_treatment, package_id, visit "
    f"FROM {LOG_TABLE} WHERE planned_treatment IS NOT NULL"
)


def check_folder(path: FilePath, *, overwrite: bool) -> Path:
    """Refuse, before any long work, a folder that could not or should not be written."""
    path = Path(path).expanduser()
    try:
        if path.exists() and not path.is_dir():
            raise InputError(f"The output {path} is a file. Give a folder's name.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it first.")
        if path.is_dir() and any(path.iterdir()) and not overwrite:
            raise InputError(
                f"The folder {path} is not empty. Give another name, or "
                f"{option('overwrite', True)} to export into it again. A log that has entries is "
                "never replaced."
            )
    except OSError as error:
        raise _unwritable(path, error) from error
    return path


def write_folders(
    path: Path,
    teams: Sequence[CrewWork],
    write_plan: Callable[[Path], object] | None,
    progress: Progress,
) -> tuple[list[Path], list[Path]]:
    """Each team's folder, and the logs that were kept. Nothing changes until all is written."""
    names, target = list(_folder_names(teams)), path.resolve()
    try:
        home = target if target.exists() else target.parent
        with tempfile.TemporaryDirectory(prefix=".crew.partial-", dir=home) as scratch:
            draft = Path(scratch, "folder")
            for number, (name, work) in enumerate(zip(names, teams, strict=True)):
                progress("Writing the crew folders", number / len(teams))
                (draft / name).mkdir(parents=True)
                write_contents(draft / name, work)
            draft.mkdir(exist_ok=True)
            if write_plan is not None:
                write_plan(draft / REPLANNED_FILE)
            if target.exists():
                return [path / name for name in names], _merge(draft, path)
            draft.rename(target)
    except OSError as error:
        raise _unwritable(path, error) from error
    return [path / name for name in names], []


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"The folder {path} cannot be written: {error.strerror or error}. Close its files in "
        "QGIS and Excel, and check that the disk has room."
    )


def _folder_names(teams: Sequence[CrewWork]) -> Iterator[str]:
    """Distinct names that Windows, macOS and Android all take."""
    taken = {*FILES, REPLANNED_FILE, "dcim"}
    for work in teams:
        plain = re.sub(r"[^\w\- ]+", "_", work.team)[:60].strip()
        name, number = plain, 1
        while name.casefold() in taken or _DEVICES.fullmatch(name):
            number += 1
            name = f"{plain} {number}"
        taken.add(name.casefold())
        yield name


def _merge(draft: Path, target: Path) -> list[Path]:
    """Replace an earlier export's files, and leave photos and every other file alone."""
    logs = (LOG_FILE, PHOTO_FILE)
    earlier = {file.parent for name in logs for file in (target / name, *target.glob(f"*/{name}"))}
    earlier = {folder for folder in earlier if any((folder / name).exists() for name in logs)}
    in_use = sorted(folder for folder in earlier if _has_entries(folder))
    for folder in in_use:
        fresh = draft / folder.relative_to(target)
        if _rows(folder / LOG_FILE, _PLANNED) != (_rows(fresh / LOG_FILE, _PLANNED) or set()):
            raise InputError(
                f"The log in {folder} has entries or photos, and is not for the work that would "
                "be exported now. Nothing was changed. Export to another folder, and give both "
                f"to {command('update')} when the year is over."
            )
        for name in logs:
            if (folder / name).exists():
                (fresh / name).unlink(missing_ok=True)
    for folder in earlier.difference(in_use):
        for name in FILES:
            _remove(folder / name)
        if folder != target:
            with suppress(OSError):
                folder.rmdir()
    _remove(target / REPLANNED_FILE)
    for file in sorted(file for file in draft.rglob("*") if file.is_file()):
        place = target / file.relative_to(draft)
        place.parent.mkdir(exist_ok=True)
        _remove(place)
        shutil.move(file, place)
    return [folder / LOG_FILE for folder in in_use]


def _remove(file: Path) -> None:
    if file.name == WORKS_FILE and file.exists():
        file.chmod(stat.S_IRUSR | stat.S_IWUSR)  # Windows deletes no read-only file.
    for ending in ("", *SQLITE_SIDECARS):
        Path(f"{file}{ending}").unlink(missing_ok=True)


def _has_entries(folder: Path) -> bool:
    """A file that cannot be read may have some."""
    typed = " OR ".join(f"{name} IS NOT NULL" for name in ENTERED if name != "whole_package")
    queries = {
        LOG_FILE: f"SELECT 1 FROM {LOG_TABLE} WHERE planned_treatment IS NULL OR {typed}",
        PHOTO_FILE: f"SELECT 1 FROM {PHOTO_TABLE}",
    }
    files = {folder / name: query for name, query in queries.items()}
    return any(file.exists() and _rows(file, query) != set() for file, query in files.items())


def _rows(file: Path, query: str) -> set[tuple] | None:
    try:
        with private_copy(file) as copy, closing(sqlite3.connect(copy)) as database:
            return set(database.execute(query))
    except (sqlite3.Error, OSError):
        return None
