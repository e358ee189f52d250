"""Outputs that appear whole or not at all, and never in place of an input."""

import glob
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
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
        if path.exists():
            _check_replaceable(path, overwrite, inputs)
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise _unwritable(path, error) from error
    return path


@contextmanager
def whole_file(path: FilePath, *, overwrite: bool) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` if the block ends without an error."""
    path = check_output(path, overwrite=overwrite)
    target = path.resolve()
    prefix = f".{target.name[:40]}.partial-"
    try:
        _remove_abandoned(target.parent, prefix)
        with tempfile.TemporaryDirectory(
            prefix=prefix, dir=target.parent, ignore_cleanup_errors=True
        ) as folder:
            draft = Path(folder, path.name)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            check_output(path, overwrite=overwrite)
            _retire_sidecars(target)
            if target.exists():
                with suppress(OSError):
                    shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from error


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


def _remove_abandoned(folder: Path, prefix: str) -> None:
    """Clear the drafts of runs that were killed."""
    for drafts in folder.glob(f"{glob.escape(prefix)}*"):
        with suppress(OSError):
            if time.time() - drafts.stat().st_mtime > ABANDONED_AFTER_SECONDS:
                shutil.rmtree(drafts)
