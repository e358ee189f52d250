"""Tables written as HTML: the attributes in ArcGIS's KML, and "workbooks" made by web pages."""

import html
import re
from dataclasses import replace

import pandas as pd

from .grid import typed
from .table import Table, column_names

# Only an innermost row matches, since ArcGIS puts its table inside another.
_ROW = re.compile(r"<tr\b[^>]*>((?:(?!<tr\b).)*?)</tr>", re.IGNORECASE | re.DOTALL)
_CELL = re.compile(r"<t[dh]\b([^>]*)>(.*?)</t[dh]>", re.IGNORECASE | re.DOTALL)
_SPAN = re.compile(r"colspan\W*(\d{1,3})", re.IGNORECASE)
_TAG = re.compile(r"<(?!null>)[^>]*>", re.IGNORECASE)
_POPUPS = ("description", "descriptio", "popupinfo")
_KML_FIELDS = (
    *("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility"),
    *("drawOrder", "icon", "snippet"),
)


def html_rows(text: str) -> list[list[str | None]]:
    """The text of each row's cells. A cell that spans several columns is in the first."""
    rows = []
    for markup in _ROW.findall(text):
        row: list[str | None] = []
        for attributes, content in _CELL.findall(markup):
            span = _SPAN.search(attributes)
            row.append(" ".join(html.unescape(_TAG.sub(" ", content)).split()))
            row += [None] * (int(span[1]) - 1 if span else 0)
        rows.append(row)
    return rows


def with_popup_attributes(table: Table) -> Table:
    """The table with a column for each attribute that its features' descriptions list."""
    frame = table.frame
    column = next((name for name in frame if str(name).lower() in _POPUPS), None)
    if column is None or "planned" in frame:
        return table
    records = [
        {row[0]: row[1] for row in html_rows(str(text)) if len(row) == 2 and row[0] and row[1]}
        for text in frame[column]
    ]
    if 2 * sum(map(bool, records)) <= len(records):
        return table
    cells = pd.DataFrame(records, dtype=object).replace({"<Null>": None, "<null>": None})
    cells.columns = column_names(cells.columns)
    listed = {name.lower() for name in cells}
    kept = [
        name
        for name in frame
        if name not in (column, *_KML_FIELDS)
        and name.lower() not in listed
        and frame[name].notna().any()
    ]
    raw = {name: cells[name] for name in cells}
    attributes = pd.DataFrame({name: typed(raw[name], table.decimal_mark) for name in raw})
    return replace(table, frame=frame[kept].join(attributes), raw=table.raw | raw)
