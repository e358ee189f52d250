"""Writes the window's planning file. An opened one keeps all that the window does not show."""

import sqlite3
from pathlib import Path

from pavemr_gis.api.planning_file import planning_layers
from pavemr_gis.database import read_only
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.schema import TABLES
from pavemr_gis.inputs.template import planning_tables
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.outputs.record_layers import record_layers
from pavemr_gis.outputs.transplant import transplant

from .draft import Draft


def is_planning_file(draft: Draft) -> bool:
    """Whether the source is a GeoPackage of sections and planning tables, and holds no plan."""
    path = Path(draft.source)
    if path.suffix.lower() != ".gpkg" or draft.layer not in (None, "sections"):
        return False
    try:
        with read_only(path) as database:
            names = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    except sqlite3.Error:
        return False
    return "sections" in names and "summary" not in names and not names.isdisjoint(TABLES)


def write_planning_file(draft: Draft, loader: Loader, data: PlanningData, output: Path) -> None:
    """The sections of an opened file are rewritten only if they were read in another way."""
    tables = planning_tables(loader, data)
    problems = Layer("problems", data.network.problems, description="Found as this file was made")
    layers = [*planning_layers(tables, data), *record_layers(data.network.records), problems]
    if not is_planning_file(draft):
        write_geopackage(output, layers)
        return
    fresh = output.with_name(f"fresh {output.name}")
    try:
        write_geopackage(fresh, layers)
        is_read_anew = draft.reading.keys() - {"layer"}
        changed = [*tables, "problems"] if is_read_anew else [t for t in tables if t != "sections"]
        transplant(Path(draft.source), fresh, changed, output)
    finally:
        fresh.unlink(missing_ok=True)
