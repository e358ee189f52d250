"""Finds the file and the layer that the user means, and hands it to the right reader."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from pavemr_gis.model import InputError

from ..cells import UnclearNumberError, is_number, numbers, texts
from ..options import Source
from ..wording import some
from . import delimited, vector, workbook
from .columns import OUTPUT_TABLES, PLANNING_TABLES
from .geopackage import read_plain_table
from .table import FileOptions, Table

_MAPS = (".gpkg", ".shp", ".gdb", ".geojson", ".json", ".fgb")
_CODE_COLUMNS = ("section_id", "treatment")
_URL_MARKS = re.compile("[!;]")  # pyogrio cuts a path at these.
_SHAPEFILE_PARTS = (".shx", ".prj", ".cpg")


@dataclass(frozen=True)
class DataFile:
    path: Path
    name: str
    options: FileOptions

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def layers(self) -> dict[str, str | None]:
        """Each layer's geometry type; None for a plain table, and `notes` for a sheet of notes."""
        if self.suffix in delimited.SUFFIXES:
            return {self.path.stem: None}
        if self.suffix in workbook.SUFFIXES:
            sheets = workbook.sheet_names(self.path, self.name)
            return {sheet: None if is_table else "notes" for sheet, is_table in sheets.items()}
        return vector.layer_shapes(self.path, self.name)

    def choose(self, layer: str | None, remedy: str) -> str:
        """The layer of that name, or else the only one that can be meant."""
        by_name = {name.strip().lower(): name for name in self.layers}
        if layer is not None:
            if layer in self.layers or layer.strip().lower() in by_name:
                return layer if layer in self.layers else by_name[layer.strip().lower()]
            raise InputError(
                f"{self.name} has no layer or sheet '{layer}'. It has {some(self.layers, 20)}."
            )
        if "sections" in by_name:
            return by_name["sections"]
        own = [by_name[key] for key in by_name if key not in PLANNING_TABLES | OUTPUT_TABLES]
        shaped = [
            [name for name in own if shape in (self.layers[name] or "Table")]
            for shape in ("Line", "Curve", "Unknown", "Polygon", "Table")
        ]
        choices = next(filter(None, [*shaped, own]), list(self.layers))
        if len(choices) == 1:
            return choices[0]
        if not choices:
            raise InputError(f"{self.name} holds no layers. Give the file that has the data.")
        raise InputError(
            f"{self.name} holds several layers or sheets: {some(choices, 20)}. {remedy}"
        )

    def read(self, layer: str) -> Table:
        name = self.name if len(self.layers) == 1 else f"{self.name} ({layer})"
        if self.suffix in delimited.SUFFIXES:
            return delimited.read_delimited(self.path, name, self.options)
        if self.suffix in workbook.SUFFIXES:
            return workbook.read_sheet(self.path, name, layer, self.options)
        return vector.read_layer(self.path, name, layer, self.options)

    def read_plain(self, layer: str) -> pd.DataFrame:
        if self.suffix == ".gpkg" and self.layers[layer] is None:
            return read_plain_table(self.path, self.name, layer)
        return _plain(self.read(layer))

    def planning_tables(self, sections: str) -> dict[str, pd.DataFrame]:
        """The planning tables, by their names in lower case."""
        keys = {layer: "_".join(layer.lower().split()) for layer in self.layers}
        return {
            key: self.read_plain(layer)
            for layer, key in keys.items()
            if layer != sections and key in PLANNING_TABLES and self.layers[layer] is None
        }


@contextmanager
def open_file(
    source: Source, layer: str | None, options: FileOptions
) -> Iterator[tuple[DataFile, str | None]]:
    """The file, unpacked if need be, and the layer asked for, which may follow it as `#LAYER`."""
    path, named = _split(str(source))
    layer = layer or named
    try:
        with ExitStack() as stack:

            def scratch() -> Path:
                return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pavemr-")))

            file = path
            if path.suffix.lower() == ".zip":
                _unpack(path, folder := scratch())
                file, layer = _member(folder, path.name, layer)
            elif path.is_dir() and path.suffix.lower() != ".gdb":
                file, layer = _member(path, str(path), layer)
            name = path.name if path.is_file() else file.name
            by_gdal = file.suffix.lower() not in (*delimited.SUFFIXES, *workbook.SUFFIXES)
            if by_gdal and _URL_MARKS.search(str(file)):
                file = _plain_copy(file, scratch())
            yield DataFile(file, name, options), layer
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened: {error.strerror or error}. Close any program that holds "
            "it, and check that you may read it."
        ) from error


def _split(text: str) -> tuple[Path, str | None]:
    readings = [(text, ""), *(text.rpartition(mark)[::2] for mark in ("|layername=", "#"))]
    for file, layer in readings:
        path = Path(file).expanduser()
        if file and path.exists():
            is_part = path.suffix.lower() in _SHAPEFILE_PARTS and path.with_suffix(".shp").exists()
            return path.with_suffix(".shp") if is_part else path, layer or None
    raise InputError(f"{text} does not exist. Check the file's name and folder.")


def _plain_copy(path: Path, folder: Path) -> Path:
    """A copy of a file and its companions, under a name that pyogrio can open."""
    stem = _URL_MARKS.sub("_", path.stem)
    for part in path.parent.iterdir():
        if part.stem == path.stem and (part == path or path.suffix.lower() in (".shp", ".gpkg")):
            copy = shutil.copytree if part.is_dir() else shutil.copyfile
            copy(part, folder / (stem + part.suffix))
    return folder / (stem + path.suffix)


def _unpack(path: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                member.filename = member.filename.replace("\\", "/")
                archive.extract(member, folder)
    except Exception as error:  # Damage shows in zipfile, zlib or lzma.
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Unzip it, and give the file inside."
        ) from error


def _member(folder: Path, name: str, layer: str | None) -> tuple[Path, str | None]:
    """The data file in a folder, and `layer` unless that named the file."""
    found = [
        path
        for depth in range(4)
        for path in sorted(folder.glob("*/" * depth + "*"))
        if "__MACOSX" not in path.relative_to(folder).parts
        and not path.name.startswith((".", "~$"))
    ]
    ranks = (_MAPS[:4], _MAPS[4:], (".csv", *workbook.SUFFIXES), (".dbf", *delimited.SUFFIXES))
    groups = [[path for path in found if path.suffix.lower() in suffixes] for suffixes in ranks]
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


def open_table(source: Source, layer: str | None, options: FileOptions) -> Table:
    if isinstance(source, pd.DataFrame):
        return vector.from_frame(source, "the joined table")
    with open_file(source, layer, options) as (file, layer):
        return file.read(file.choose(layer, f"Name one, as {file.name}#NAME."))


def read_table(
    source: Source, layer: str | None = None, settings: Mapping[str, object] | None = None
) -> pd.DataFrame:
    """The attributes of any table file. `layer` is not needed, or heeded, where it has only one."""
    if isinstance(source, pd.DataFrame):
        return vector.from_frame(source, "the table").frame
    with open_file(source, None, FileOptions.from_settings(settings)) as (file, named):
        tables = [name for name, shape in file.layers.items() if shape != "notes"]
        layer = named or (layer if len(tables) > 1 else None)
        return file.read_plain(file.choose(layer, f"Name one, as {file.name}#NAME."))


def _plain(table: Table) -> pd.DataFrame:
    """The frame alone, with codes as they were written and no number left to a silent guess.

    Its index is the rows' numbers in the file, and `attrs["guesses"]` says what was assumed.
    """
    frame = table.frame
    for column in set(table.raw) & set(frame):
        cells = table.raw[column]
        if column.lower() in _CODE_COLUMNS:
            frame[column] = pd.Series(texts(cells))
        elif table.decimal_mark == "?" and all(map(is_number, map(str, frame[column].dropna()))):
            try:
                numbers(cells, decimal_mark="?")
            except UnclearNumberError as error:
                raise UnclearNumberError(error.cell, f"{table.name}, column {column}") from None
    frame.index = pd.Index(table.rows, name="row")
    frame.attrs["guesses"] = tuple(f"{doubt.problem} {doubt.action}" for doubt in table.doubts)
    return frame
