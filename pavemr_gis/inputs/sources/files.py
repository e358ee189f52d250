"""Finds the file and the layer that the user means, and hands it to the right reader."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from pavemr_gis.model import InputError

from ..cells import UnclearNumberError, is_number, numbers, texts
from ..locating import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, locate
from ..options import Source
from ..wording import some
from . import archives, delimited, vector, workbook
from .columns import OUTPUT_TABLES, PLANNING_TABLES, RECORD_TABLES
from .completeness import refuse_cut_file
from .geopackage import read_plain_table
from .table import FileOptions, Table

_CODE_COLUMNS = ("section_id", "treatment")
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf-8)([\w-]+)""", re.IGNORECASE)
_URL_MARKS = re.compile("[!;]")  # pyogrio cuts a path at these.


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
        if self.suffix in TEXT_SUFFIXES:
            return {self.path.stem: None}
        if self.suffix in WORKBOOK_SUFFIXES:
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
        if self.suffix in TEXT_SUFFIXES:
            return delimited.read_delimited(self.path, name, self.options)
        if self.suffix in WORKBOOK_SUFFIXES:
            return workbook.read_sheet(self.path, name, layer, self.options)
        return vector.read_layer(self.path, name, layer, self.options)

    def read_plain(self, layer: str) -> pd.DataFrame:
        if self.suffix == ".gpkg" and self.layers[layer] is None:
            return read_plain_table(self.path, self.name, layer)
        return _plain(replace(self, options=replace(self.options, header_row=None)).read(layer))

    def planning_tables(self, sections: str) -> dict[str, pd.DataFrame]:
        """The planning tables, by their names in lower case."""
        keys = {layer: "_".join(layer.lower().split()) for layer in self.layers}
        return {
            key: self.read_plain(layer)
            for layer, key in keys.items()
            if layer != sections and key in PLANNING_TABLES and self.layers[layer] is None
        }

    def records(self) -> dict[str, pd.DataFrame]:
        """The crews' entries and photos that the file has gathered, with any lines."""
        found = {}
        for name in (name for name in RECORD_TABLES if name in self.layers):
            table = self.read(name)
            found[name] = table.frame
            if table.geometry is not None:
                import geopandas as gpd

                found[name] = gpd.GeoDataFrame(table.frame, geometry=table.geometry)
        return found


@contextmanager
def open_file(
    source: Source, layer: str | None, options: FileOptions
) -> Iterator[tuple[DataFile, str | None]]:
    """The file, unpacked if need be, and the layer asked for, which may follow it as `#LAYER`."""
    try:
        with ExitStack() as stack:

            def scratch() -> Path:
                return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pavemr-")))

            file, layer = locate(str(source), layer)
            name = file.name
            if file.suffix.lower() in archives.SUFFIXES:
                file, layer = archives.unpack_data(file, scratch(), layer)
            if encoding := _foreign_encoding(file):
                file = _in_utf8(file, encoding, scratch() / f"layer{file.suffix}")
            refuse_cut_file(file, name)
            by_gdal = file.suffix.lower() not in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
            if by_gdal and (_URL_MARKS.search(str(file)) or _journals(file)):
                file = _private_copy(file, scratch())
            yield DataFile(file, name, options), layer
    except OSError as error:
        raise InputError(
            f"{source} cannot be opened: {error.strerror or error}. Close any program that holds "
            "it, and check that you may read it."
        ) from error


def _foreign_encoding(path: Path) -> str | None:
    """The encoding that JSON or KML marks itself with, where GDAL would stumble over it."""
    if path.suffix.lower() not in (".json", ".geojson", ".kml") or not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(200)
    declared = _DECLARED.match(head)
    marked = next((codec for mark, codec in delimited.BOMS if head.startswith(mark)), None)
    return marked or (declared[1].decode() if declared else None)


def _in_utf8(path: Path, encoding: str, copy: Path) -> Path:
    try:
        text = path.read_bytes().decode(encoding)
    except (LookupError, UnicodeDecodeError):
        return path  # GDAL may yet read it, and otherwise says what is wrong.
    copy.write_text(re.sub(r"^<\?xml[^>]*>", "", text), encoding="utf-8")
    return copy


def _private_copy(path: Path, folder: Path) -> Path:
    """A copy of a file and its companions, under a name that pyogrio can open."""
    stem = _URL_MARKS.sub("_", path.stem)
    for part in path.parent.iterdir():
        is_companion = path.suffix.lower() == ".shp" or part in _journals(path)
        if part == path or (part.stem == path.stem and is_companion):
            copy = shutil.copytree if part.is_dir() else shutil.copyfile
            copy(part, folder / (stem + part.suffix))
    return folder / (stem + path.suffix)


def _journals(path: Path) -> list[Path]:
    """The files in which SQLite holds edits. Opening the database would fold those into it."""
    return [file for end in ("-wal", "-journal") if (file := Path(f"{path}{end}")).exists()]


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
    options = FileOptions.from_settings(settings)
    with open_file(source, None, options) as (file, named):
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
