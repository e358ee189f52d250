"""Reads a map layer for a rule: its shapes, and the cells that a row takes from its fields."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from pavemr_gis.model import InputError

from ..cells import texts
from ..findings import Findings
from ..options import Source
from ..sources.dates import survey_times
from ..sources.files import open_table
from ..sources.ground import with_crs
from ..sources.table import FileOptions
from ..streets import Shapes, Streets, in_metres
from ..wording import some

YEAR_COLUMNS = ("year", "last_year")
_FIELD = re.compile(r"\{([^{}]+)\}")
_SHIFTED = re.compile(r"\{([^{}]+)\}\s*([-+]\s*\d{1,3})?")
# As 2028-2029, 2028/29 or 2028 to 2030. A second part up to 12 is a month.
_SPAN = re.compile(r"\D*(\d\d)(\d\d)\s*(?:[-–/]|to)\s*(\d\d)?(?!0\d|1[0-2])(\d\d)\D*")
_NAMES = ("name", "label", "title", "zone", "ward", "project", "description", "id")
_NOT_USED = "The feature was not used."


class Features:
    """A layer's features, counted from 0. Whatever is wrong with one is reported by its number."""

    def __init__(self, source: Source, options: FileOptions, findings: Findings) -> None:
        self.table, self.findings = open_table(source, None, options), findings
        self.name = "the given layer" if isinstance(source, pd.DataFrame) else self.table.name
        if self.table.geometry is None:
            raise InputError(f"{self.name} has no geometry. Give a line, point or polygon layer.")
        if not len(self):
            findings.problem("no_road", f"{self.name} has no features.", "It chooses no road.")
        self.name_field = self.first_field(_NAMES)
        self._labels = texts(self.table.cells(self.name_field)) if self.name_field else None
        self.reported: set[int] = set()
        """The features that are left out, and have been reported."""

    def __len__(self) -> int:
        return len(self.table)

    def first_field(self, names: tuple[str, ...]) -> str | None:
        return next(filter(None, map(self.table.find, names)), None)

    def label(self, feature: int) -> str:
        """The feature's name, or else its number."""
        own = None if self._labels is None else self._labels[feature]
        if own and own.isdigit():
            return f"{self.name_field} {own}"
        return own or f"{self.name}, feature {self.table.rows[feature]}"

    def report(self, feature: int, kind: str, wrong: str, action: str = _NOT_USED) -> None:
        own = None if self._labels is None else self._labels[feature]
        place = f"{self.name}, feature {self.table.rows[feature]}" + (f" ({own})" if own else "")
        if feature not in self.reported:
            self.findings.problem(kind, f"{place}: {wrong}", action)
        if action.startswith(_NOT_USED):
            self.reported.add(feature)

    def shapes(self, streets: Streets) -> Shapes:
        """The shapes on the streets' plane: mended where they can be, and otherwise None."""
        geometry: Any = with_crs(self.table.geometry, None)
        crs = streets.sections.crs
        if (geometry.crs is None) != (crs is None):
            lacking = self.name if geometry.crs is None else "the sections' layer"
            raise InputError(
                f"{lacking} has no coordinate system (CRS), so the two layers cannot be laid over "
                "each other. Set it in QGIS, and save the layer again."
            )
        placed = (geometry if crs is None else geometry.to_crs(crs)).to_numpy()
        shapes = in_metres(placed, crs, amid=streets.sections.geometry.to_numpy())
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        for feature in np.flatnonzero(shapely.is_missing(shapes)).tolist():
            self.report(feature, "bad_geometry", "it has no geometry that can be read.")
        for feature in np.unique(owner[~np.isfinite(points).all(axis=1)]).tolist():
            self.report(feature, "bad_geometry", "its coordinates do not fit the layer's CRS.")
            shapes[feature] = None
        invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
        for feature in np.flatnonzero(invalid).tolist():
            reason = shapely.is_valid_reason(shapes[feature]).partition("[")[0].lower()
            mended = shapely.make_valid(shapes[feature])
            whole = shapely.get_dimensions(mended) == shapely.get_dimensions(shapes[feature])
            action = "It was used as mended. Check it in QGIS." if whole else _NOT_USED
            self.report(feature, "bad_geometry", f"its geometry is invalid ({reason}).", action)
            shapes[feature] = mended if whole else None
        return shapes

    def filled(self, column: str, cell: str) -> list[str | None]:
        """The cell for each feature, with any `{FIELD}` read, or None where that fails."""
        if not _FIELD.search(cell):
            return [cell] * len(self)
        if column in YEAR_COLUMNS:
            return self._years(cell, last=column == "last_year")
        fields = {name: texts(self.table.cells(self._field(name))) for name in _FIELD.findall(cell)}
        result: list[str | None] = []
        for feature in range(len(self)):
            values = {name: cells[feature] for name, cells in fields.items()}
            if empty := [name for name, value in values.items() if value is None]:
                self.report(feature, "bad_value", f"{empty[0]} is empty.")
            parts = _FIELD.split(cell)
            parts[1::2] = [values[name] or "" for name in parts[1::2]]
            result.append(None if empty else "".join(parts))
        if column == "place" and (only := _FIELD.fullmatch(cell)):
            return [f"{only[1]} {text}" if text and text.isdigit() else text for text in result]
        return result

    def _field(self, name: str) -> str:
        if (found := self.table.find(name)) is None:
            raise InputError(
                f"{self.name} has no field '{name}'. Its fields are {some(self.table.columns, 30)}."
            )
        return found

    def _years(self, cell: str, last: bool) -> list[str | None]:
        """A field may hold a year, a date, or a span of which the first or `last` year is taken."""
        if not (match := _SHIFTED.fullmatch(cell)):
            raise InputError(f"'{cell}' is not a year. Write it as {{FIELD}} or {{FIELD}}+5.")
        field, shift = self._field(match[1]), int((match[2] or "0").replace(" ", ""))
        years, result = np.floor(survey_times(self.table.cells(field))), []
        for feature, (text, year) in enumerate(
            zip(texts(self.table.cells(field)), years, strict=True)
        ):
            if span := _SPAN.fullmatch(text or ""):
                year = int((span[3] or span[1]) + span[4] if last else span[1] + span[2])
            if not (known := 1950 <= year <= 2100):
                wrong = f"{field} is '{text}', which is no year or date." if text else ""
                action = f"{_NOT_USED} Give it a year, as 2028."
                self.report(feature, "bad_year", wrong or f"{field} is empty.", action)
            result.append(str(int(year) + shift) if known else None)
        return result
