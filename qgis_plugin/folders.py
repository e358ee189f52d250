"""New folders with the permissions of the folder that they are in.

`tempfile` will not do on Windows. It makes a folder for its owner alone, and a file that is moved
out of it keeps that limit, so colleagues cannot open the result. It also takes “access denied” for
a clash of names, and so hangs in a folder that may not be written to.
"""

from __future__ import annotations

import contextlib
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

HIDDEN = ".pavemr-"


def new_folder(parent: Path, prefix: str = HIDDEN) -> Path:
    """Make a folder whose name is `prefix` and eight random characters."""
    while True:
        folder = parent / f"{prefix}{secrets.token_hex(4)}"
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            return folder


@contextlib.contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A new folder that is removed, with what it still holds, when the block ends."""
    folder = new_folder(parent)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def can_write_in(folder: Path) -> bool:
    """Found by trying, since on Windows `os.access` calls every folder writable."""
    try:
        with scratch_folder(folder):
            return True
    except OSError:
        return False
