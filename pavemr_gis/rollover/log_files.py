"""Finds the logs among what came back, and opens each without changing it."""

import json
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

import pandas as pd

from pavemr_gis.fieldwork import log_format
from pavemr_gis.fieldwork.log_format import INFO_TABLE, LOG_FILE, LOG_TABLE, PHOTO_FILE, PHOTO_TABLE
from pavemr_gis.inputs.options import Source
from pavemr_gis.inputs.sources.archives import unpack
from pavemr_gis.inputs.sources.completeness import refuse_cut_file
from pavemr_gis.inputs.sources.files import DataFile, open_file, open_table
from pavemr_gis.inputs.sources.geopackage import read_plain_table
from pavemr_gis.inputs.sources.table import FileOptions, Table
from pavemr_gis.model import InputError

PHOTO_COLUMNS = ["entry_id", "photo", "caption", "folder"]


@dataclass(frozen=True, eq=False)
class Log:
    table: Table
    info: Mapping[str, str] = field(default_factory=dict)
    """Empty for a table that PaveMR did not write."""
    photos: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=PHOTO_COLUMNS))
    path: Path | None = None

    @property
    def budgets(self) -> dict[int, float]:
        """By year, those that its work was planned for."""
        with suppress(ValueError, TypeError, AttributeError):
            stored = json.loads(self.info.get("budgets", "{}"))
            return {int(year): float(amount) for year, amount in stored.items()}
        return {}


def open_logs(sources: Sequence[Source], options: FileOptions) -> list[Log]:
    """Each source is a crew folder, a folder or zip of them, a log, or a table typed like one."""
    logs: list[Log] = []
    for source in sources:
        if isinstance(source, pd.DataFrame):
            logs.append(Log(replace(open_table(source, None, options), name="the log")))
            continue
        try:
            logs += _in_path(Path(source).expanduser(), options)
        except OSError as error:
            raise InputError(
                f"{source} cannot be read: {error.strerror or error}. Copy it again."
            ) from error
    return logs


def _in_path(path: Path, options: FileOptions) -> list[Log]:
    suffix = path.suffix.lower() if path.is_file() else ""
    if path.is_dir():
        return list(_in_folder(path, path, options))
    if suffix == ".zip":
        with tempfile.TemporaryDirectory(prefix="pavemr-") as folder:
            unpack(path, Path(folder), _is_log)
            return list(_in_folder(Path(folder), path, options))
    if suffix == ".gpkg":
        return [_read(path, path, options)]
    with open_file(path, None, options) as (file, layer):
        layer = layer or (LOG_TABLE if LOG_TABLE in file.layers else None)
        chosen = file.choose(layer, f"Name one, as {file.name}#NAME.")
        return [Log(file.read(chosen), path=path)]


def _is_log(file: PurePath) -> bool:
    """Whether a file is a log or its list of photos, or the journal of either."""
    name = file.name.lower()
    return ".gpkg" in name and (LOG_TABLE in name or name.startswith(PHOTO_FILE))


def _in_folder(folder: Path, shown: Path, options: FileOptions) -> Iterator[Log]:
    """Also copies such as `work_log (2).gpkg`, but not the hidden ones that apps keep."""
    found = [
        file.relative_to(folder)
        for file in sorted(folder.rglob("*"))
        if file.suffix.lower() == ".gpkg" and LOG_TABLE in file.stem.lower()
    ]
    found = [file for file in found if not any(p.startswith((".", "__MACOSX")) for p in file.parts)]
    if not found:
        raise InputError(
            f"{shown} holds no {LOG_FILE}. Give the folder that came back from the crew, or the "
            "log itself."
        )
    return (_read(folder / file, shown / file, options) for file in found)


def _read(path: Path, shown: Path, options: FileOptions) -> Log:
    name = f"{shown.absolute().parent.name}/{shown.name}"
    refuse_cut_file(path, name)
    with ExitStack() as copies:
        file = DataFile(copies.enter_context(log_format.private_copy(path)), name, options)
        info = _info(file)
        if LOG_TABLE not in file.layers and len(file.layers) != 1:
            raise InputError(
                f"{name} is not a work log: it has no layer {LOG_TABLE}. "
                f"Give the crew's folder, or the {LOG_FILE} in it."
            )
        table = file.read(LOG_TABLE if LOG_TABLE in file.layers else next(iter(file.layers)))
        photos = pd.DataFrame()
        if path.with_name(PHOTO_FILE).exists():
            copy = copies.enter_context(log_format.private_copy(path.with_name(PHOTO_FILE)))
            photos = read_plain_table(copy, str(shown.with_name(PHOTO_FILE)), PHOTO_TABLE)
    photos = photos.reindex(columns=PHOTO_COLUMNS).assign(folder=str(shown.absolute().parent))
    return Log(replace(table, name=name), info, photos, shown)


def _info(file: DataFile) -> dict[str, str]:
    if INFO_TABLE not in file.layers:
        return {}
    rows = file.read_plain(INFO_TABLE).reindex(columns=["key", "value"]).dropna()
    info = {str(key): str(value) for key, value in rows.itertuples(index=False)}
    version = info.get(log_format.VERSION_KEY, "1")
    if not version.isdecimal() or int(version) > log_format.VERSION:
        raise InputError(
            f"{file.name} was written by a newer PaveMR, in log format {version}, and this one "
            f"reads up to {log_format.VERSION}. Update PaveMR."
        )
    return info
