"""Small synthetic files for the readers' tests."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString

from pavemr_gis.inputs.sources import read_network
from pavemr_gis.model import InputError

Q = ["q_structure", "q_thermal", "q_skid", "q_roughness"]
UTM = "EPSG:32614"
# On its central meridian UTM shows a ground metre as this much.
UTM_SCALE = 0.9996


def line(metres, place=0):
    """A line of this ground length."""
    north = 4_400_000 + 100 * place
    return LineString([(500_000, north), (500_000 + metres * UTM_SCALE, north)])


def roads(metres=None, **columns):
    """A layer of lines, 100 m long unless given, with the ids A, B, C... unless given."""
    size = len(next(iter(columns.values())))
    shapes = [line(length, k) for k, length in enumerate(metres or [100] * size)]
    ids = [chr(ord("A") + k) for k in range(size)]
    return gpd.GeoDataFrame({"id": ids} | columns, geometry=shapes, crs=UTM)


def table(**columns):
    return pd.DataFrame(columns)


def text_file(folder, text, name="roads.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def read(source, **options):
    return read_network(source, options)


def values(network, column):
    """A column as a list, with None for what is missing."""
    return [None if pd.isna(value) else value for value in network.sections[column]]


def listed(network, kind):
    """The section of each problem of this kind."""
    rows = network.problems[network.problems["kind"] == kind]
    return [None if pd.isna(section) else section for section in rows["section_id"]]


def said(network, kind):
    rows = network.problems[network.problems["kind"] == kind]
    return " ".join(rows["problem"] + " " + rows["action"])


def refusal(source, **options):
    with pytest.raises(InputError) as error:
        read_network(source, options)
    return str(error.value)
