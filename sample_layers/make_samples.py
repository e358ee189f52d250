"""Writes the synthetic samples beside this script. No road or rating in them is real.

Run it from the repository's root: python -m sample_layers.make_samples
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pavemr_gis.inputs.scales import scale
from pavemr_gis.model import INDICATORS, ScenarioTree
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.outputs.legends import Graduated, Range
from pavemr_gis.outputs.palette import CONDITION
from pavemr_gis.outputs.qml import Style

from . import town_streets
from .water_mains import water_mains

CRS, ORIGIN = "EPSG:32614", (431_000, 4_652_000)
FIRST_YEAR = 2027
SURVEY_YEARS = (2020, 2023, 2026)
TOWN_BUDGETS = (2_400_000, 2_450_000, 2_500_000)
# Table 8 of Ameri et al. (2019), and its cut.
PAPER_BUDGETS = (2_518_000, 2_946_000, 3_450_000)
CUT, CUT_CHANCES = 0.3, (0.1, 0.2, 0.3)
# Lanes, width in metres, vehicles a day, per cent trucks, and pavement age against the local one.
CLASSES = pd.DataFrame(
    [(4, 14.6, 15_000, 7, 0.7), (2, 10.4, 4_200, 4, 0.85), (2, 8.5, 520, 2, 1.0)],
    index=["Arterial", "Collector", "Local"],
    columns=["lanes", "width", "aadt", "trucks", "age"],
)


def town() -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """The streets with their latest survey, and every survey."""
    rng = np.random.default_rng(2019)
    streets = town_streets.sections()
    middles = streets.interpolate(0.5, normalized=True)
    hoods = pd.DataFrame(town_streets.NEIGHBOURHOODS)
    nearest = shapely.STRtree(shapely.points(hoods["inside"].tolist())).nearest(middles.array)
    hoods = hoods.iloc[nearest].reset_index(drop=True)
    typical = CLASSES.loc[streets["road_class"]].reset_index(drop=True)

    # A street's blocks in one neighbourhood were paved together and carry like traffic.
    stretch = pd.factorize(streets["name"] + hoods["name"])[0]
    by_stretch = rng.normal(size=(3, stretch.max() + 1))[:, stretch]
    from_centre = middles.distance(shapely.Point(0, 0))
    dead_end = streets["name"].str.endswith(" Court")
    industrial = (hoods["name"] == "Industrial Park") & (streets["road_class"] == "Local")
    busy = (1.35 - from_centre / 2600) * np.where(dead_end, 0.25, 1) * np.exp(0.2 * by_stretch[0])
    rural = (streets["road_class"] == "Arterial") & (from_centre > 1100)
    age = hoods["pavement_age"] * typical["age"] * np.exp(0.38 * by_stretch[1])
    pace = np.exp(0.12 * by_stretch[2] + rng.normal(0, 0.08, len(streets)))
    # Concrete wears more slowly, and has gone longer without work.
    concrete = industrial | ((hoods["name"] == "Southview") & (streets["road_class"] == "Local"))
    age, pace = age * np.where(concrete, 1.5, 1), pace * np.where(concrete, 0.6, 1)

    ids = [f"T{number:04d}" for number in range(1, len(streets) + 1)]
    surveys = [
        pd.DataFrame({"section_id": ids, "surveyed": year, "pci": _pci(age, pace, year, rng)})
        for year in SURVEY_YEARS
    ]
    columns = {
        "section_id": ids,
        "name": streets["name"],
        "road_class": streets["road_class"],
        "surface_type": np.where(concrete, "Concrete", "Asphalt"),
        "district": hoods["district"],
        "neighbourhood": hoods["name"],
        "pci": surveys[-1]["pci"],
        "surveyed": SURVEY_YEARS[-1],
        "lanes": typical["lanes"].mask(rural, 2),
        "width_m": typical["width"].mask(rural, 11.0).mask(dead_end, 7.3).mask(industrial, 10.4),
        "aadt": (typical["aadt"] * busy).round(-1).astype(int),
        "truck_pct": typical["trucks"].mask(industrial, 18),
    }
    frame = gpd.GeoDataFrame(columns, geometry=streets.translate(*ORIGIN), crs=CRS)
    return frame, pd.concat(surveys, ignore_index=True)


def _pci(age: pd.Series, pace: np.ndarray, year: int, rng: np.random.Generator) -> np.ndarray:
    """A rater's reading. Before its last overlay, a street was near the end of the one before."""
    then = age - (SURVEY_YEARS[-1] - year)
    worn = np.where(then < 0, 20 + then, then) * pace
    reading = 100 - 92 * (1 - np.exp(-((worn / 22) ** 1.7))) + rng.normal(0, 2, len(age))
    return reading.clip(5, 100).round().astype(int)


def ten_sections() -> gpd.GeoDataFrame:
    """Two rural highways that cross, in ten sections with all four indicators."""
    rng = np.random.default_rng(8)
    level = np.array([0.82, 0.66, 0.45, 0.58, 0.74, 0.36, 0.62, 0.9, 0.52, 0.7])
    lines = []
    for heading in (0.25, 1.7):
        turns = heading + np.cumsum(rng.normal(0, 0.09, 50))
        steps = np.c_[np.cos(turns), np.sin(turns)] * rng.uniform(400, 800, 5).repeat(10)[:, None]
        points = np.vstack([[0, 0], np.cumsum(steps, axis=0)])
        points = (points - points[20] + ORIGIN).round(1)
        lines += [shapely.LineString(points[k : k + 11]) for k in range(0, 50, 10)]
    columns = {
        "section_id": [f"S{number:02d}" for number in range(1, 11)],
        "name": ["Valley Highway"] * 5 + ["Ridge Highway"] * 5,
        "road_class": "Arterial",
        **{f"q_{i}": (level + rng.normal(0, 0.06, 10)).clip(0, 1).round(2) for i in INDICATORS},
        "lanes": [4] * 5 + [2] * 5,
        "width_m": [14.6] * 5 + [7.3] * 5,
        "aadt": (np.repeat([14_000, 5_000], 5) * rng.uniform(0.7, 1.3, 10)).round(-2).astype(int),
        "truck_pct": 12,
    }
    return gpd.GeoDataFrame(columns, geometry=lines, crs=CRS)


def budgets(amounts: tuple[int, ...]) -> Layer:
    tree = ScenarioTree.from_cuts(FIRST_YEAR, amounts, [CUT], [[p] for p in CUT_CHANCES])
    rows = [
        (s + 1, round(tree.probability[s], 12), year, tree.budgets[s, t])
        for s in range(tree.n_scenarios)
        for t, year in enumerate(tree.years)
    ]
    table = pd.DataFrame(rows, columns=["scenario", "probability", "year", "budget"])
    return Layer("budgets", table, description="Each year's budget in each scenario")


def _style(attribute: str, key: str) -> dict[str, Style]:
    shown = scale(key)
    edges = (shown.values[0], *(edge - 1e-9 for edge in shown.breaks), shown.values[-1])
    classes = zip(edges, edges[1:], shown.class_labels, CONDITION, strict=False)
    return {shown.name: Style(Graduated(attribute, [Range(*c) for c in classes]), title='"name"')}


def write_samples(folder: Path) -> None:
    streets, surveys = town()
    layer = Layer("sections", streets, _style("pci", "pci"), "Streets of a synthetic town")
    write_geopackage(folder / "town.gpkg", [layer, budgets(TOWN_BUDGETS)], overwrite=True)
    surveys.to_csv(folder / "town_surveys.csv", index=False, lineterminator="\n")
    mains = water_mains(streets, FIRST_YEAR).to_json(drop_id=True)
    (folder / "water_mains.geojson").write_text(mains + "\n", encoding="utf-8")
    layer = Layer("sections", ten_sections(), _style("q_structure", "index"), "Synthetic highways")
    profile = Layer("settings", pd.DataFrame({"key": ["profile"], "value": ["paper"]}))
    layers = [layer, budgets(PAPER_BUDGETS), profile]
    write_geopackage(folder / "ten_sections.gpkg", layers, overwrite=True)


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
