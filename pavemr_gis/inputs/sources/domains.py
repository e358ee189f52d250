"""Coded-value domains: the words that a file itself gives for the codes in a column."""

import json
from pathlib import Path
from xml.etree import ElementTree  # nosec B405

from pavemr_gis.database import read_only

from ..cells import as_text

Domains = dict[str, dict[str | None, str]]
"""For each column that has a domain, the word for each of its codes."""

_IN_GEOPACKAGE = """
    SELECT column_name, value, codes.description
    FROM gpkg_data_columns JOIN gpkg_data_column_constraints AS codes USING (constraint_name)
    WHERE table_name = ? AND constraint_type = 'enum' AND codes.description <> ''
"""


def in_geopackage(path: Path, layer: str) -> Domains:
    domains: Domains = {}
    with read_only(path) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if {"gpkg_data_columns", "gpkg_data_column_constraints"} <= tables:
            for column, code, word in database.execute(_IN_GEOPACKAGE, [layer]):
                domains.setdefault(column, {})[_code(code)] = word
    return domains


def in_geodatabase(path: Path, layer: str) -> Domains:
    import pyogrio

    wanted = ["Name", "Definition"]
    items = pyogrio.read_dataframe(
        path, "GDB_Items", columns=wanted, read_geometry=False, LIST_ALL_TABLES="YES"
    )
    words: dict[str | None, dict[str | None, str]] = {}
    columns: dict[str, str | None] = {}
    for name, definition in items[wanted].dropna().to_numpy():
        if "DomainName" in definition:
            item = ElementTree.fromstring(definition)  # nosec B314
            if codes := item.findall("CodedValues/CodedValue"):
                pairs = ((code.findtext("Code"), code.findtext("Name", "")) for code in codes)
                words[item.findtext("DomainName")] = {_code(code): word for code, word in pairs}
            elif name == layer:
                fields = item.iter("GPFieldInfoEx")
                columns = {f.findtext("Name", ""): f.findtext("DomainName") for f in fields}
    return {column: words[domain] for column, domain in columns.items() if domain in words}


def in_arcgis_json(content: bytes) -> Domains:
    if b'"codedValues"' not in content:
        return {}
    try:
        return {
            field["name"]: {_code(each["code"]): str(each["name"]) for each in codes}
            for field in json.loads(content)["fields"]
            if (codes := (field.get("domain") or {}).get("codedValues"))
        }
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}


def _code(value: object) -> str | None:
    """A code as `cells.as_text` gives it for a cell, so that `1.0` is `1`."""
    text = as_text(value)
    return text.removesuffix(".0") if text else None
