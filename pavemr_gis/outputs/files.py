"""Outputs that appear whole or not at all, and never in place of an input."""

import errno
import glob
import os
import secrets
import shutil
import sqlite3
import stat
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

FilePath = str | os.PathLike[str]

SQLITE_SIDECARS = ("-wal", "-shm", "-journal")
ABANDONED_AFTER_SECONDS = 3600


def check_output(
    path: FilePath,
    *,
    overwrite: bool,
    inputs: Iterable[FilePath] = (),
    suffixes: Sequence[str] = (),
) -> Path:
    """Refuse, before any long work, an output file that could not or should not be written."""
    path = Path(path).expanduser()
    try:
        if path.is_dir():
            raise InputError(f"The output {path} is a folder. Give a file name.")
        if suffixes and path.suffix.lower() not in suffixes:
            raise InputError(f"The output {path} must end in {' or '.join(suffixes)}.")
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it first.")
        with suppress(FileNotFoundError):
            path.stat()  # From Python 3.14, `exists` hides that a name is too long.
            _check_replaceable(path, overwrite, inputs)
        trial = _new_folder(path.resolve().parent, _prefix(path))
        try:
            (trial / path.name).touch()  # Windows tells of a name that is too long only now.
        finally:
            _remove_tree(trial)
    except OSError as error:
        raise _unwritable(path, error) from error
    return path


@contextmanager
def whole_file(path: FilePath, *, overwrite: bool) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` if the block ends without an error."""
    with whole_files([path], overwrite=overwrite) as (draft,):
        yield draft


@contextmanager
def whole_files(paths: Sequence[FilePath], *, overwrite: bool) -> Iterator[list[Path]]:
    """A draft for each path. None is put in place until all of them are written and may be."""
    outputs = [check_output(path, overwrite=overwrite) for path in paths]
    path = outputs[0]
    try:
        with ExitStack() as stack:
            drafts = {}
            for path in outputs:
                folder = stack.enter_context(draft_folder(path.resolve().parent, _prefix(path)))
                drafts[path] = folder / path.name
            yield list(drafts.values())
            for path, draft in drafts.items():
                with draft.open("rb+") as written:
                    os.fsync(written.fileno())
                check_output(path, overwrite=overwrite)
                if path.exists():
                    with suppress(OSError):
                        shutil.copymode(path, draft)
            for path, draft in drafts.items():
                _retire_sidecars(path.resolve())
                draft.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from error


@contextmanager
def draft_folder(parent: Path, prefix: str) -> Iterator[Path]:
    """A new folder to write drafts in, which is removed afterwards, as are abandoned ones."""
    remove_abandoned(parent, prefix)
    folder = _new_folder(parent, prefix)
    try:
        yield folder
    finally:
        _remove_tree(folder)


def _prefix(path: Path) -> str:
    return f".{path.resolve().name[:40]}.partial-"


def _new_folder(parent: Path, prefix: str) -> Path:
    """Not made by `tempfile`, which on Windows keeps colleagues out of the files written there.

    It also takes "access denied" for a clash of names, and tries again without end.
    """
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir()
    return folder


def _remove_tree(folder: Path) -> None:
    with suppress(OSError):
        for file in filter(Path.is_file, folder.rglob("*")):
            if not file.is_symlink():
                file.chmod(stat.S_IRUSR | stat.S_IWUSR)  # Windows deletes no read-only file.
    shutil.rmtree(folder, ignore_errors=True)


def _check_replaceable(path: Path, overwrite: bool, inputs: Iterable[FilePath]) -> None:
    for source in inputs:
        with suppress(OSError, ValueError):
            if path.samefile(Path(source).expanduser()):
                raise InputError(
                    f"The output {path} is also an input, and inputs are never changed. "
                    "Give the output another name."
                )
    if not overwrite:
        raise InputError(
            f"The output {path} already exists. Give another name, or {option('overwrite', True)} "
            "to replace it."
        )
    if not os.access(path, os.W_OK):
        raise InputError(f"The output {path} is read-only. Give another name.")
    if os.name == "nt":
        # Windows refuses this while another program has the file open.
        path.rename(path)


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Check that the disk has room and that the folder may be written to."
    if isinstance(error, PermissionError):
        remedy = "If it is open in QGIS or Excel, close it there; otherwise choose another place."
    elif error.errno in (errno.ENAMETOOLONG, errno.EINVAL, errno.ENOENT):
        remedy = "Give a shorter and plainer name, or choose a folder that lies less deep."
    return InputError(f"The output {path} cannot be written: {error.strerror or error}. {remedy}")


def _retire_sidecars(target: Path) -> None:
    """Remove the journals that QGIS or a crash left: SQLite would play them into the new file.

    What they hold is first folded into the old file, which so stays whole until it is replaced.
    """
    sidecars = [Path(f"{target}{ending}") for ending in SQLITE_SIDECARS]
    if target.exists() and any(sidecar.exists() for sidecar in sidecars):
        with suppress(sqlite3.Error), closing(sqlite3.connect(target, timeout=1)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    for sidecar in sidecars:
        sidecar.unlink(missing_ok=True)


def remove_abandoned(folder: Path, prefix: str) -> None:
    """Clear the drafts of runs that were killed."""
    for drafts in folder.glob(f"{glob.escape(prefix)}*"):
        with suppress(OSError):
            if time.time() - drafts.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                _remove_tree(drafts)
