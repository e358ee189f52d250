"""Keeps what is slow to read, for as long as its files and options stay the same."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pavemr_gis.inputs.data import Network
from pavemr_gis.inputs.options import input_files
from pavemr_gis.inputs.sources import read_network
from pavemr_gis.inputs.sources.files import open_table
from pavemr_gis.inputs.sources.table import FileOptions, Table

from .draft import Draft

Result = TypeVar("Result")


class Reader:
    """It remembers the latest result of each kind."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[str, Any]] = {}

    def network(self, draft: Draft) -> Network:
        files, options = (draft.source, draft.options.get("join")), draft.reading
        options["profile"] = draft.options.get("profile")
        return self.kept("network", files, options, lambda: read_network(draft.source, options))

    def table(self, kind: str, source: str, layer: str | None = None) -> Table:
        """A table as it stands, even if it cannot be read as a network."""
        return self.kept(kind, (source,), layer, lambda: open_table(source, layer, FileOptions()))

    def kept(
        self,
        kind: str,
        sources: tuple[str | None, ...],
        options: object,
        make: Callable[[], Result],
    ) -> Result:
        key = json.dumps([sources, options, [_stamp(file) for file in input_files(sources)]])
        if self._latest.get(kind, ("",))[0] != key:
            self._latest[kind] = key, make()
        return self._latest[kind][1]


def _stamp(file: Path) -> list[tuple[int, int]]:
    """The times and sizes of a file and of those in which QGIS may save its edits."""
    parts = (file, Path(f"{file}-wal"), file.with_suffix(".dbf"))
    return [(part.stat().st_mtime_ns, part.stat().st_size) for part in parts if part.exists()]
