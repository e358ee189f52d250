import datetime

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from pavemr_gis.outputs.geopackage import Layer, View, write_geopackage
from tests.running import assert_valid_geopackage, query


def roads(*wkt, crs="EPSG:26915", **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.from_wkt(wkt), crs=crs)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rués d'été #1.gpkg"


def test_every_kind_of_column_is_stored_as_a_valid_type(path):
    table = pd.DataFrame(
        {
            'say "hi"; --': ["Robert'); DROP TABLE t;--", None],
            "flag": [True, None],
            "count": pd.array([2**60 + 1, None], dtype="Int64"),
            "huge": [2**70, 1],
            "share": [0.1, np.nan],
            "day": [datetime.date(2020, 5, 17), None],
            "moment": pd.to_datetime(["2020-05-17 10:30+02:00", None]),
            "mixed": [[1, "é"], 3],
            "kind": pd.Categorical(["a", None]),
            "photo": [b"\x00\x01", None],
            "empty": [None, None],
        }
    )
    write_geopackage(path, [Layer("t", table)])
    first, second = query(path, "SELECT * FROM t")
    assert first[1:6] == ("Robert'); DROP TABLE t;--", 1, 2**60 + 1, str(2**70), 0.1)
    assert first[6:11] == ("2020-05-17", "2020-05-17T08:30:00.000Z", '[1, "é"]', "a", b"\x00\x01")
    assert [cell for cell in second[1:] if cell is not None] == ["1", "3"]
    assert_valid_geopackage(path)


def test_clashing_names_lose_no_column_or_row(path):
    table = roads(*["LINESTRING (0 0, 1 1)"] * 2, FID=[7, 7], Name=["a", "b"], name=["c", "d"])
    write_geopackage(path, [Layer("t", table)])
    assert query(path, "SELECT FID_1, Name, name_1 FROM t") == [(7, "a", "c"), (7, "b", "d")]


def test_marks_that_gdal_gives_a_meaning_may_be_in_the_path(tmp_path):
    path = tmp_path / "a;b!" / "c!;.gpkg"
    path.parent.mkdir()
    write_geopackage(path, [Layer("t", roads("LINESTRING (0 0, 1 1)", name=["x"]))])
    assert query(path, "SELECT name FROM t") == [("x",)]
    assert sorted(tmp_path.rglob("*")) == [path.parent, path]


def test_rows_keep_their_order_across_batches(path):
    count = 250_001
    write_geopackage(path, [Layer("t", pd.DataFrame({"n": np.arange(count) + 1}))])
    assert query(path, "SELECT count(*), sum(n = fid) FROM t") == [(count, count)]


@pytest.mark.parametrize(
    ("wkt", "kind"),
    [
        (["LINESTRING (0 0, 1 1)", "LINESTRING EMPTY", None], "LINESTRING"),
        (["LINESTRING Z (0 0 5, 1 1 6)", "MULTILINESTRING ((0 0, 2 2))"], "MULTILINESTRING"),
        (["LINESTRING ZM (0 0 5 1, 1 1 6 2)"], "LINESTRING"),
        (["POLYGON ((0 0, 1 0, 1 1, 0 0))"], "POLYGON"),
        (["POLYGON ((0 0, 1 0, 1 1, 0 0))", "LINESTRING (0 0, 1 1)"], "GEOMETRY"),
        ([], "LINESTRING"),
    ],
)
def test_geometry_is_kept(path, wkt, kind):
    layer = roads(*wkt)
    write_geopackage(path, [Layer("t", layer)])
    assert query(path, "SELECT geometry_type_name FROM gpkg_geometry_columns") == [(kind,)]
    stored = [shapely.from_wkb(blob and blob[40:]) for (blob,) in query(path, "SELECT geom FROM t")]
    assert len(stored) == len(layer)
    np.testing.assert_array_equal(
        shapely.get_coordinates(np.array(stored, dtype=object), include_z=True, include_m=True),
        shapely.get_coordinates(layer.geometry, include_z=True, include_m=True),
    )
    assert_valid_geopackage(path)


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "+proj=tmerc +lon_0=-71.3 +units=us-ft"])
def test_the_coordinate_system_is_kept(path, crs):
    layer = roads("LINESTRING (0 0, 1 1)", crs=crs)
    write_geopackage(path, [Layer("t", layer)])
    assert pyogrio.read_dataframe(path, layer="t").crs == layer.crs
    assert_valid_geopackage(path)


def test_a_view_is_a_map_layer_that_can_be_searched_by_area(path):
    layer = roads("LINESTRING (0 0, 1 1)", "LINESTRING (10 10, 11 11)", name=["near", "far"])
    visits = Layer("visits", pd.DataFrame({"road": [2, 1, 2]}), listed=False)
    select = "SELECT v.fid, r.fid AS road, r.name, r.geom FROM visits v JOIN t r ON r.fid = v.road"
    write_geopackage(path, [Layer("t", layer), visits, View("v", select, geometry_of="t")])
    found = pyogrio.read_dataframe(path, layer="v", bbox=(9, 9, 12, 12))
    assert found["name"].tolist() == ["far", "far"]
    assert_valid_geopackage(path)
    fiona = pytest.importorskip("fiona")  # It has no wheel for Python 3.14.
    assert set(fiona.listlayers(path)) == {"t", "v", "layer_styles"}


def test_gdal_can_add_features_and_find_them(path):
    write_geopackage(path, [Layer("t", roads("LINESTRING (0 0, 1 1)", name=["old"]))])
    pyogrio.write_dataframe(roads("LINESTRING (5 5, 6 6)", name=["new"]), path, "t", append=True)
    assert pyogrio.read_dataframe(path, layer="t", bbox=(4, 4, 7, 7))["name"].tolist() == ["new"]
