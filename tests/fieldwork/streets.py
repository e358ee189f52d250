"""Small street networks with plans that are dictated, and a way to fill in their logs."""

import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pavemr_gis import PlanResult
from pavemr_gis.inputs import load
from pavemr_gis.model import Plan, replay

EAST, NORTH, BLOCK = 500_000, 4_400_000, 100


def line(*points):
    return shapely.LineString([(EAST + x, NORTH + y) for x, y in points])


def main_street(blocks=5, gap=0.0, pci=45):
    """Blocks M1, M2... from west to east, with the side streets S0, S1... between them."""
    rows = [
        (f"M{k + 1}", "Main Street", line((k * BLOCK + gap, 0), ((k + 1) * BLOCK, 0)))
        for k in range(blocks)
    ]
    rows += [
        (f"S{k}", f"Avenue {k}", line((k * BLOCK, 0), (k * BLOCK, BLOCK)))
        for k in range(blocks + 1)
    ]
    roads = gpd.GeoDataFrame(rows, columns=["section_id", "name", "geometry"], crs=32614)
    return roads.assign(district="North", pci=pci, width_m=8.0, lanes=2, aadt=500)


def dictated(roads, works, **options):
    """The plan with just these works, {(section, year): treatment}, in every scenario."""
    data = load(
        roads, {"budget": "5M", "years": 3, "start_year": 2027, "profile": "paper", **options}
    )
    problem = data.problem
    choices = np.zeros((problem.n_sections, problem.tree.n_nodes), dtype=int)
    for (section, year), label in works.items():
        nodes = problem.tree.node_year == year - problem.tree.first_year
        choices[problem.section_ids.index(section), nodes] = problem.catalogue.option(label)
    return PlanResult(data, Plan(replay(problem, choices), "dictated"))


def overlays(*sections, year=2027):
    return {(section, year): "6" for section in sections}


def edit(file, statement, *values):
    with closing(sqlite3.connect(file)) as database, database:
        # The spatial index's triggers name these, but no geometry changes here.
        for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
            database.create_function(f"ST_{name}", 1, lambda shape: 0)
        database.execute(statement, values)


def enter(folder, section, **cells):
    changes = ", ".join(f"{name} = ?" for name in cells)
    statement = f"UPDATE work_log SET {changes} WHERE section_id = ?"
    edit(folder / "work_log.gpkg", statement, *cells.values(), section)


def typed_log(*rows, **same):
    """From (section, status) or (section, status, treatment done)."""
    columns = ["section_id", "status", "treatment_done"]
    return pd.DataFrame([(*row, None)[:3] for row in rows], columns=columns).assign(**same)
