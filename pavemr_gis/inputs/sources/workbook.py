"""Excel workbooks, new and old. Their content decides how they are read, as it does in Excel.

A cell that holds an error, such as #DIV/0!, keeps that text, so that it is not taken for empty.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

from pavemr_gis.model import InputError

from .delimited import decode, read_delimited
from .grid import to_table
from .headers import LOOK_AHEAD, filled
from .markup import html_rows
from .table import FileOptions, Table

Merged = tuple[int, int, int, int]
"""The first row, the row past the last, and the same for columns, all counted from 0."""

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_ZIP, _OLD_OFFICE = b"PK", b"\xd0\xcf\x11\xe0"


class _Book(Protocol):
    def sheets(self) -> dict[str, bool]:
        """Each sheet's name, and whether it is in view."""

    def rows(self, sheet: str) -> Iterator[list[Any]]: ...

    def merged(self, sheet: str) -> list[Merged]: ...


class _Xlsx:
    def __init__(self, file: io.BufferedReader) -> None:
        import openpyxl

        self.file, self.book = file, openpyxl.load_workbook(file, read_only=True, data_only=True)

    def sheets(self) -> dict[str, bool]:
        return {sheet.title: sheet.sheet_state == "visible" for sheet in self.book.worksheets}

    def rows(self, sheet: str) -> Iterator[list[Any]]:
        self.book[sheet].reset_dimensions()  # Some programs record a size that would cut rows off.
        return map(list, self.book[sheet].iter_rows(min_row=1, values_only=True))

    def merged(self, sheet: str) -> list[Merged]:
        """openpyxl gives these only if it loads every cell's style too, which is far slower."""
        from openpyxl.utils import range_boundaries

        found, carried = set(), b""
        with zipfile.ZipFile(self.file).open(self.book[sheet]._worksheet_path) as xml:
            while chunk := xml.read(2**20):
                found |= set(_MERGED.findall(carried + chunk))
                carried = chunk[-100:]
        bounds = (range_boundaries(cells.decode()) for cells in found)
        return [(top - 1, bottom, left - 1, right) for left, top, right, bottom in bounds]


class _Xls:
    def __init__(self, file: io.BufferedReader) -> None:
        import xlrd

        content, log = file.read(), io.StringIO()
        self.book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=log)

    def sheets(self) -> dict[str, bool]:
        return {sheet.name: not sheet.visibility for sheet in self.book.sheets()}

    def rows(self, sheet: str) -> Iterator[list[Any]]:
        return ([*map(self._value, row)] for row in self.book.sheet_by_name(sheet).get_rows())

    def merged(self, sheet: str) -> list[Merged]:
        return self.book.sheet_by_name(sheet).merged_cells

    def _value(self, cell: Any) -> Any:
        import xlrd

        match cell.ctype:
            case xlrd.XL_CELL_DATE if 1 <= cell.value < 2_900_000:
                return xlrd.xldate_as_datetime(cell.value, self.book.datemode)
            case xlrd.XL_CELL_NUMBER if cell.value.is_integer():
                return int(cell.value)
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code[cell.value]
        return None if cell.value == "" else cell.value


def _is_text(path: Path) -> bool:
    """Programs often give the ending .xls to a web page or to text with tabs."""
    with path.open("rb") as file:
        return path.suffix.lower() == ".xls" and not file.read(4).startswith((_ZIP, _OLD_OFFICE))


@contextmanager
def _opened(path: Path, name: str) -> Iterator[_Book]:
    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # Of styles and extensions, which are not needed.
        try:
            yield _Xls(file) if file.peek(4).startswith(_OLD_OFFICE) else _Xlsx(file)
        except Exception as error:  # A damaged workbook fails in zipfile, XML or the library.
            raise InputError(
                f"{name} cannot be opened as a workbook ({error}). If it was not copied whole, "
                "copy it again. Otherwise open it in Excel, remove any password, and save it "
                "again as .xlsx."
            ) from error


def sheet_names(path: Path, name: str) -> dict[str, bool]:
    """Each sheet, and whether it is in view and holds a table rather than notes or nothing."""
    if _is_text(path):
        return {path.stem: True}
    with _opened(path, name) as book:
        return {
            sheet: in_view and any(len(filled(r)) > 1 for r in islice(book.rows(sheet), LOOK_AHEAD))
            for sheet, in_view in book.sheets().items()
        }


def read_sheet(path: Path, name: str, sheet: str, options: FileOptions) -> Table:
    if _is_text(path):
        text = decode(path.read_bytes(), name, options.encoding)[0]
        if not text.lstrip().startswith("<"):
            return read_delimited(path, name, options)
        if not (page := html_rows(text)):
            raise InputError(f"{name} is not a true workbook. Open it in Excel, and save as .xlsx.")
        return to_table(name, page, options, None)
    with _opened(path, name) as book:
        rows, merged = list(book.rows(sheet)), book.merged(sheet)
    return to_table(name, rows, options, None, [cells for cells in merged if cells[0] < len(rows)])
