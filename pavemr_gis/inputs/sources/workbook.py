"""Excel workbooks."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from pavemr_gis.model import InputError

from .grid import LOOK_AHEAD, filled, to_table
from .table import FileOptions, Table

SUFFIXES = (".xlsx", ".xlsm")


@contextmanager
def _opened(path: Path, name: str) -> Iterator[Any]:
    import openpyxl

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # Of styles and extensions, which are not needed.
        try:
            yield openpyxl.load_workbook(file, read_only=True, data_only=True)
        except Exception as error:  # A damaged workbook fails in zipfile, XML or openpyxl.
            raise InputError(
                f"{name} cannot be opened as a workbook ({error}). "
                "Open it in Excel, remove any password, and save it again as .xlsx."
            ) from error


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs record a size that would cut rows off.
    return sheet.iter_rows(min_row=1, values_only=True)


def sheet_names(path: Path, name: str) -> dict[str, bool]:
    """Each sheet, and whether it is in view and holds a table rather than notes or nothing."""
    with _opened(path, name) as book:
        return {
            sheet.title: sheet.sheet_state == "visible"
            and sum(len(filled(row)) > 1 for row in islice(_rows(sheet), LOOK_AHEAD)) > 0
            for sheet in book.worksheets
        }


def read_sheet(path: Path, name: str, sheet: str, options: FileOptions) -> Table:
    with _opened(path, name) as book:
        rows = list(_rows(book[sheet]))
    return to_table(name, rows, options.decimal_mark, None)
