"""Puts crew folders in place, and never over a log that has entries."""

import os
import re
import sqlite3
import stat
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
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

from ..files import SQLITE_SIDECARS, FilePath, draft_folder, remove_abandoned
from .contents import FILES, WORKS_FILE, CrewWork, write_contents

REPLANNED_FILE = "replanned.gpkg"
DRAFTS = ".crew.partial-"
# An export that shows no progress for so long, while it puts files in place, has been killed.
PATIENCE_SECONDS = 5.0
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_PLANNED = (
    "SELECT DISTINCT year, section_id, planned_treatment, package_id, visit "  # nosec B608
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
        if not overwrite and path.is_dir() and _holds_files(path):
            raise InputError(
                f"The folder {path} is not empty. Give another name, or "
                f"{option('overwrite', True)} to export into it again. A log that has entries is "
                "never replaced."
            )
    except OSError as error:
        raise _unwritable(path, error) from error
    return path


def _holds_files(folder: Path) -> bool:
    return any(not entry.name.startswith(DRAFTS) for entry in folder.iterdir())


def write_folders(
    path: Path,
    teams: Sequence[CrewWork],
    write_plan: Callable[[Path], object] | None,
    progress: Progress,
    *,
    overwrite: bool,
) -> tuple[list[Path], list[Path]]:
    """Each team's folder, and the logs that were kept. Nothing changes until all is written."""
    names, target = list(_folder_names(teams)), path.resolve()
    try:
        home = target if target.exists() else target.parent
        remove_abandoned(target.parent, DRAFTS)
        with draft_folder(home, DRAFTS) as scratch:
            draft = scratch / "folder"
            for number, (name, work) in enumerate(zip(names, teams, strict=True)):
                progress("Writing the crew folders", number / len(teams))
                (draft / name).mkdir(parents=True)
                write_contents(draft / name, work)
            draft.mkdir(exist_ok=True)
            if write_plan is not None:
                write_plan(draft / REPLANNED_FILE)
            return [path / name for name in names], _put_in_place(draft, path, overwrite)
    except OSError as error:
        raise _unwritable(path, error) from error


def _put_in_place(draft: Path, path: Path, overwrite: bool) -> list[Path]:
    """Another export may have made or filled the folder since it was last looked at."""
    if not path.exists():
        try:
            draft.rename(path.resolve())
            return []
        except OSError:
            if not path.exists():
                raise
    with _turn(path) as show_progress:
        check_folder(path, overwrite=overwrite)
        return _merge(draft, path, show_progress)


@contextmanager
def _turn(folder: Path) -> Iterator[Callable[[], None]]:
    """Wait until no other export is changing the folder. Gives the way to show progress."""
    lock, seen, since = folder / f"{DRAFTS}turn", None, time.monotonic()
    while True:
        with suppress(FileExistsError):
            lock.mkdir()
            break
        with suppress(FileNotFoundError):
            if (touched := lock.stat().st_mtime_ns) != seen:
                seen, since = touched, time.monotonic()
            elif time.monotonic() - since > PATIENCE_SECONDS:
                lock.rmdir()
        time.sleep(0.05)
    try:
        yield lambda: os.utime(lock)
    finally:
        with suppress(OSError):
            lock.rmdir()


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


def _merge(draft: Path, target: Path, show_progress: Callable[[], None]) -> list[Path]:
    """Replace an earlier export's files one by one, and leave photos and other files alone.

    Nothing is removed before all that is new is in place, so a kill leaves no team without files.
    """
    logs = (LOG_FILE, PHOTO_FILE)
    earlier = {file.parent for name in logs for file in (target / name, *target.glob(f"*/{name}"))}
    earlier = {folder for folder in earlier if any((folder / name).exists() for name in logs)}
    in_use = []
    for folder in sorted(earlier):
        show_progress()
        in_use += [folder] * _has_entries(folder)
    for folder in in_use:
        show_progress()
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
    outdated = [folder / name for folder in earlier.difference(in_use) for name in FILES]
    outdated = [file for file in outdated if not (draft / file.relative_to(target)).exists()]
    outdated += [] if (draft / REPLANNED_FILE).exists() else [target / REPLANNED_FILE]
    for new in sorted(draft.rglob("*")):
        show_progress()
        place = target / new.relative_to(draft)
        if new.is_file() or (new.is_dir() and not place.exists()):
            _release(place)
            new.replace(place)
    # The logs go last, since they are what marks a folder as an export's.
    for file in sorted(outdated, key=lambda file: file.name in logs):
        _release(file)
        file.unlink(missing_ok=True)
    for folder in earlier - {target}:
        with suppress(OSError):
            folder.rmdir()
    return [folder / LOG_FILE for folder in in_use]


def _release(file: Path) -> None:
    """Make a file ready to be replaced or removed."""
    if file.name == WORKS_FILE and file.exists():
        file.chmod(stat.S_IRUSR | stat.S_IWUSR)  # Windows replaces no read-only file.
    for ending in SQLITE_SIDECARS:
        Path(f"{file}{ending}").unlink(missing_ok=True)


def _has_entries(folder: Path) -> bool:
    """A file that cannot be read may have some."""
    typed = " OR ".join(f"{name} IS NOT NULL" for name in ENTERED if name != "whole_package")
    queries = {
        LOG_FILE: f"SELECT 1 FROM {LOG_TABLE} WHERE planned_treatment IS NULL OR {typed}",  # nosec B608
        PHOTO_FILE: f"SELECT 1 FROM {PHOTO_TABLE}",  # nosec B608
    }
    files = {folder / name: query for name, query in queries.items()}
    return any(file.exists() and _rows(file, query) != set() for file, query in files.items())


def _rows(file: Path, query: str) -> set[tuple] | None:
    try:
        with private_copy(file) as copy, closing(sqlite3.connect(copy)) as database:
            return set(database.execute(query))
    except (sqlite3.Error, OSError):
        return None
