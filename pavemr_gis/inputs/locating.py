"""Finds the file that a name means: the file itself, or the data file inside a folder or zip."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path, PurePath, PurePosixPath

from pavemr_gis.model import InputError

from .wording import some

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".psv", ".dat")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
SHAPEFILE_PARTS = (".shx", ".prj", ".cpg")
DEEPEST = 4

_IN_VRT = re.compile(r"<SrcDataSource[^>]*>\s*(.*?)\s*</SrcDataSource>")

# Among several files, one of an earlier group is taken for the data.
_LIKELIEST_FIRST = (
    (".gpkg", ".shp", ".gdb", ".geojson"),
    (".json", ".fgb"),
    (".csv", *WORKBOOK_SUFFIXES),
    (".dbf", *TEXT_SUFFIXES),
    (".kml",),
)


def split_layer(text: str) -> tuple[Path, str | None]:
    """The path in `FILE`, `FILE#NAME` or `FILE|layername=NAME`, and that name."""
    readings = [(text, ""), *(text.rpartition(mark)[::2] for mark in ("|layername=", "#"))]
    for file, layer in readings:
        path = Path(file).expanduser()
        if file and path.exists():
            is_part = path.suffix.lower() in SHAPEFILE_PARTS and path.with_suffix(".shp").exists()
            return path.with_suffix(".shp") if is_part else path, layer or None
    raise InputError(f"{text} does not exist. Check the file's name and folder.")


def locate(text: str, layer: str | None) -> tuple[Path, str | None]:
    """The file to open, and the layer that is still to be found in it."""
    path, named = split_layer(text)
    layer = layer or named
    if not path.is_dir() or path.suffix.lower() == ".gdb":
        return path, layer
    member, layer = data_member(_contents(path), str(path), layer)
    return path / member, layer


def files_behind(text: str, layers: Iterable[str | None]) -> Iterator[Path]:
    """Every file that opening this name would read, for any of these layers."""
    names = (text, text.rpartition("#")[0], text.rpartition("|layername=")[0])
    found = [Path(name).expanduser() for name in names if name]
    for layer in layers:
        with suppress(InputError, OSError):  # Whoever opens it says what is wrong.
            found.append(file := locate(text, layer)[0])
            if file.suffix.lower() == ".vrt":
                named = _IN_VRT.findall(file.read_text("utf-8", "replace"))
                found += [at / unescape(name) for name in named for at in (file.parent, Path())]
    yield from dict.fromkeys(file.absolute() for file in found)


def _contents(folder: Path) -> Iterator[PurePath]:
    for depth in range(DEEPEST):
        yield from (path.relative_to(folder) for path in folder.glob("*/" * depth + "*"))


def data_member(
    contents: Iterable[PurePath], name: str, layer: str | None
) -> tuple[PurePosixPath, str | None]:
    """The data file among the contents of a folder or zip, and `layer` unless that named it."""
    found = sorted(
        (
            PurePosixPath(path)
            for path in contents
            if len(path.parts) <= DEEPEST
            and "__MACOSX" not in path.parts
            and not path.name.startswith((".", "~$"))
        ),
        key=lambda path: (len(path.parts), path),
    )
    groups = [[path for path in found if path.suffix.lower() in ends] for ends in _LIKELIEST_FIRST]
    for path in (path for group in groups for path in group):
        if layer and layer.lower() in (path.stem.lower(), path.name.lower()):
            return path, None
    files = next(filter(None, groups), [])
    if len(files) == 1:
        return files[0], layer
    if not files:
        raise InputError(f"{name} holds no shapefile, GeoPackage, geodatabase, workbook or CSV.")
    raise InputError(
        f"{name} holds several files: {some((path.name for path in files), 20)}. "
        f"Name one, as {name}#{files[0].stem}."
    )
