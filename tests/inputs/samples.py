"""A small synthetic network, and ways to load and compare problems."""

from dataclasses import fields, is_dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import LineString

from pavemr_gis.inputs import load
from pavemr_gis.outputs.geopackage import Layer, write_geopackage


def streets(**columns):
    """Four streets of 1,000 m² each, and a fifth with no rating."""
    rows = {
        "section_id": ["1", "2", "3", "4", "5"],
        "pci": [90, 70, 50, 20, None],
        "length_m": 100.0,
        "width_m": 10.0,
        "lanes": 2,
        "aadt": [30_000, 5000, 1000, 200, 200],
        "truck_pct": 10,
        "district": ["North", "North", "South", "South", "South"],
        "road_class": ["Interstate", "Minor arterial", "Residential", "Alley", "Alley"],
        "family": ["concrete", "asphalt", "asphalt", "asphalt", "asphalt"],
    }
    return pd.DataFrame(rows | columns)


def mapped(frame):
    lines = [LineString([(5e5, 4.4e6 + 50 * k), (500_100, 4.4e6 + 50 * k)]) for k in frame.index]
    return gpd.GeoDataFrame(frame, geometry=lines, crs="EPSG:32614")


def loaded(sections=None, settings=None, profile="paper", **tables):
    """Three years from 2027. Each table is a list of rows."""
    options = {
        "profile": profile,
        "budget": "100k",
        "years": 3,
        "start_year": 2027,
        "settings": settings,
        "tables": {name: pd.DataFrame(rows) for name, rows in tables.items()},
    }
    return load(streets() if sections is None else sections, options)


def store(path, sections, **tables):
    layers = {"sections": sections, **tables}
    write_geopackage(
        path,
        [
            Layer(name, rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows))
            for name, rows in layers.items()
        ],
    )
    return path


def problems(data, kind):
    found = data.network.problems
    return found[found["kind"] == kind]


def assert_same(first, second, name="problem"):
    """Equal in every field, to the last bit."""
    if is_dataclass(first):
        for field in fields(first):
            ours, theirs = getattr(first, field.name), getattr(second, field.name)
            if (
                field.name == "deterioration_rates"
            ):  # Either may hold ages that the plan never reaches.
                ages = min(ours.shape[-1], theirs.shape[-1])
                ours, theirs = ours[..., :ages], theirs[..., :ages]
            assert_same(ours, theirs, f"{name}.{field.name}")
    elif isinstance(first, tuple):
        for ours, theirs in zip(first, second, strict=True):
            assert_same(ours, theirs, name)
    else:
        np.testing.assert_array_equal(first, second, err_msg=name)
