"""Writes plain tables as a GeoPackage, an Excel workbook or a CSV file, by the name's ending."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from pavemr_gis.model import InputError

from .files import whole_file
from .geopackage import Layer, write_geopackage

SUFFIXES = (".gpkg", ".xlsx", ".csv")
EXCEL_ROWS = 1_048_575


def write_tables(path: Path, tables: Mapping[str, pd.DataFrame], *, overwrite: bool) -> None:
    """Write the file whole or not at all. A CSV file holds the first table alone."""
    suffix = path.suffix.lower()
    if suffix == ".gpkg":
        write_geopackage(path, [Layer(*entry) for entry in tables.items()], overwrite=overwrite)
        return
    with whole_file(path, overwrite=overwrite) as draft:
        if suffix == ".xlsx":
            _write_workbook(draft, tables)
        else:
            first = next(iter(tables.values())).map(_never_a_formula)
            first.to_csv(draft, index=False, encoding="utf-8-sig")


def _never_a_formula(value: object) -> object:
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def _write_workbook(draft: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    for name, rows in tables.items():
        if len(rows) > EXCEL_ROWS:
            raise InputError(
                f"The table {name} has {len(rows):,} rows, more than an Excel sheet holds. "
                "Write a .gpkg file instead."
            )
    book = Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        _lay_out(sheet, rows)
        sheet.append([_cell(sheet, column, Font(bold=True)) for column in rows])
        for row in rows.astype(object).where(rows.notna(), None).itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(draft)


def _lay_out(sheet: Any, rows: pd.DataFrame) -> None:
    """Headings that stay in view and filter, and pages that print one sheet wide."""
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(max(1, rows.shape[1]))}{len(rows) + 1}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    for number, column in enumerate(rows, start=1):
        texts = [text for text in [column, *rows[column].head(100)] if isinstance(text, str)]
        width = min(100, max(12, *map(len, texts)) + 3)
        sheet.column_dimensions[get_column_letter(number)].width = width


def _cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
    """The bare value wherever that will do, which is the quicker to write."""
    if isinstance(value, str):
        text = ILLEGAL_CHARACTERS_RE.sub(" ", value)
        if not font and not text.startswith(("=", "#")):
            return text
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # Or =1+1 would become a formula, and #N/A an error.
        if font:
            cell.font = font
        return cell
    if isinstance(value, float) and abs(value) >= 1000:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "#,##0"
        return cell
    return value
