"""Makes QGIS' Python refuse, as Windows does, to move, replace or delete a file that is open."""

import contextlib
import errno
import os
from pathlib import Path


def open_files():
    for descriptor in Path("/proc/self/fd").iterdir():
        with contextlib.suppress(OSError):
            yield descriptor.readlink()


def refuse_if_open(*paths):
    for path in map(Path, map(os.path.realpath, paths)):
        if any(file.is_relative_to(path) for file in open_files()):
            raise PermissionError(errno.EACCES, "The file is in use", str(path))


def lock_open_files():
    def moving(move):
        def guarded(source, target):
            refuse_if_open(source, target)
            move(source, target)

        return guarded

    def unlink(path, *, dir_fd=None, delete=os.unlink):
        refuse_if_open(path if dir_fd is None else f"/proc/self/fd/{dir_fd}/{path}")
        delete(path, dir_fd=dir_fd)

    os.replace, os.rename, os.unlink = moving(os.replace), moving(os.rename), unlink
