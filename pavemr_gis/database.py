"""Opens SQLite files without changing them, and quotes names for SQL."""

import sqlite3
from contextlib import closing
from pathlib import Path


def read_only(path: Path) -> closing[sqlite3.Connection]:
    """A connection for a `with` block. It also works for a file on a Windows share."""
    # An empty authority keeps the server of a network path inside the path, as SQLite needs.
    address = path.resolve().as_uri().removeprefix("file://")
    uri = f"file://{'' if address.startswith('/') else '//'}{address}?mode=ro"
    return closing(sqlite3.connect(uri, uri=True))


def quoted(name: str) -> str:
    """A table or column name, for SQL and for QGIS expressions."""
    return '"' + name.replace('"', '""') + '"'
