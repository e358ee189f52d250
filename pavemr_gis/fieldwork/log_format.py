"""The crews' work log, which `outputs.crew` writes and `rollover` reads.

Logs come back years after they went out. Keep every name here; a change of meaning takes a new
`VERSION`, with a reader for each earlier one.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

VERSION = 1
VERSION_KEY = "log_format_version"

LOG_FILE, LOG_TABLE, INFO_TABLE = "work_log.gpkg", "work_log", "log_info"
PHOTO_FILE, PHOTO_TABLE = "photos.gpkg", "photos"

DONE, STARTED, SKIPPED = "done", "started", "skipped"
# What a crew fills in, with the type of each. A row with none of them is not an entry.
ENTERED = {
    "status": "object",
    "whole_package": "boolean",
    "work_date": "datetime64[s]",
    "treatment_done": "object",
    "actual_cost": "float64",
    "crew": "object",
    "notes": "object",
}


@contextmanager
def private_copy(path: Path) -> Iterator[Path]:
    """A log to read, with the edits that QGIS still holds in its journal beside it.

    Opening the log itself would fold those in, and so change it.
    """
    with tempfile.TemporaryDirectory(prefix="pavemr-") as folder:
        copy = Path(folder, "log.gpkg")
        for ending in ("", "-wal", "-journal"):
            if not ending or Path(f"{path}{ending}").exists():
                shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
        yield copy
