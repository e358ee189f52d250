"""Unpacks the data in a zip file, and nothing else that it holds."""

import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from pavemr_gis.model import InputError

from ..locating import SHAPEFILE_PARTS, data_member

SUFFIXES = (".zip", ".kmz")
MOST_BYTES = 4 * 10**9

_COMPANIONS = {".shp": (*SHAPEFILE_PARTS, ".dbf"), ".dbf": (".cpg",), ".gpkg": (".gpkg-wal",)}


def unpack_data(path: Path, folder: Path, layer: str | None) -> tuple[Path, str | None]:
    """The zip's data file, unpacked with its companions, and `layer` unless that named it."""
    with _opened(path) as members:
        contents = {*members, *(parent for member in members for parent in member.parents)}
    chosen, layer = data_member(contents, path.name, layer)
    endings = _COMPANIONS.get(chosen.suffix.lower(), ())

    def is_needed(member: PurePosixPath) -> bool:
        beside = (member.parent, member.stem) == (chosen.parent, chosen.stem)
        return member.is_relative_to(chosen) or (beside and member.suffix.lower() in endings)

    unpack(path, folder, is_needed)
    return folder / chosen, layer


def unpack(path: Path, folder: Path, is_needed: Callable[[PurePosixPath], bool]) -> None:
    """Unpack these members, unless together they are too large."""
    with _opened(path) as members, zipfile.ZipFile(path) as archive:
        needed = {name: member for name, member in members.items() if is_needed(name)}
        size = sum(member.file_size for member in needed.values())
        if size > MOST_BYTES:
            raise InputError(
                f"{path.name} would unpack to {size / 1e9:,.1f} GB of data, and the limit is "
                f"{MOST_BYTES / 1e9:g} GB. Unzip it yourself, and give what is inside."
            )
        for name, member in needed.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, (folder / name).open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)


@contextmanager
def _opened(path: Path) -> Iterator[dict[PurePosixPath, zipfile.ZipInfo]]:
    """The zip's files, under names that cannot lead out of the folder that they are put in."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
        names = (member.filename.replace("\\", "/").replace(":", "_") for member in members)
        yield {
            PurePosixPath(*(part for part in name.split("/") if part.strip(". "))): member
            for name, member in zip(names, members, strict=True)
            if not name.endswith("/")
        }
    except InputError:
        raise
    except Exception as error:  # Damage shows in zipfile, zlib or lzma.
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). If it was not copied whole, copy it "
            "again; otherwise unzip it, and give what is inside."
        ) from error
