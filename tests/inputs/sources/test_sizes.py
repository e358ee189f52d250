import geopandas as gpd
import pyproj
import pytest
import shapely
from shapely import LineString, MultiLineString, box

from tests.inputs.sources.builders import (
    UTM,
    line,
    listed,
    read,
    refusal,
    roads,
    said,
    table,
    values,
)

GEOD = pyproj.Geod(ellps="WGS84")
BOSTON = [(-71.10, 42.35), (-71.09, 42.355), (-71.08, 42.35)]
UNLISTED = "+proj=lcc +lat_1=41.9 +lat_2=42.6 +lat_0=41 +lon_0=-71.3 +datum=NAD83 +units=us-ft"


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2249", "EPSG:3857", "EPSG:4807", UNLISTED])
def test_lengths_are_true_in_any_crs(crs, tmp_path):
    layer = gpd.GeoDataFrame({"pci": [70]}, geometry=[LineString(BOSTON)], crs=4326).to_crs(crs)
    layer.to_file(tmp_path / "roads.shp")
    true = GEOD.geometry_length(LineString(BOSTON))
    assert values(read(tmp_path / "roads.shp"), "length_m") == pytest.approx([true], rel=1e-4)


def test_no_crs_asks_for_one_or_uses_a_length():
    layer = roads(pci=[70], x=[1000]).set_crs(None, allow_override=True)
    assert "--crs" in refusal(layer)
    assert "not a coordinate system" in refusal(layer, crs="Texas")
    assert values(read(layer, crs=UTM), "length_m") == pytest.approx([100])
    network = read(layer, fields={"length": "x:ft"})
    assert values(network, "length_m") == [304.8]
    assert listed(network, "no_crs") == [None]


def test_coordinates_that_cannot_be_in_their_crs_are_refused():
    in_metres = roads(pci=[70]).set_crs(4326, allow_override=True)
    in_degrees = gpd.GeoDataFrame({"pci": [70]}, geometry=[LineString(BOSTON)], crs=UTM)
    assert "do not fit" in refusal(in_metres)
    assert "do not fit" in refusal(in_degrees)


def test_the_line_beats_a_length_column_unless_that_is_named():
    stated = [metres / 0.3048 for metres in (100, 100, 100, 125, 100)]
    layer = roads([100, 100, 100, 100, 8500], pci=[70] * 5, LENGTH=stated)
    measured, named = read(layer), read(layer, fields={"length": "LENGTH"})
    assert values(measured, "length_m") == pytest.approx([100, 100, 100, 100, 8500], rel=1e-5)
    assert values(named, "length_m") == pytest.approx([100, 100, 100, 125, 100])
    assert listed(measured, "length_disagrees") == listed(named, "length_disagrees") == ["D", "E"]
    assert any("LENGTH is taken as ft" in note for note in named.notes)


@pytest.mark.parametrize(
    ("role", "cell", "unit", "column", "expected"),
    [
        ("length", 2, "km", "length_m", 2000),
        ("length", 2, "mi", "length_m", 3218.688),
        ("length", 200, "m", "length_m", 200),
        ("width", 24, "ft", "width_m", 7.3152),
        ("area", 900, "m2", "area_m2", 900),
        ("area", 9000, "ft2", "area_m2", 836.12736),
        ("area", 1000, "yd2", "area_m2", 836.12736),
        ("trucks", 12, "%", "truck_share", 0.12),
        ("trucks", 300, "count", "truck_share", 0.2),
    ],
)
def test_units(role, cell, unit, column, expected):
    network = read(table(pci=[70], x=[cell]), fields={role: f"x:{unit}"})
    assert values(network, column) == pytest.approx([expected])


def test_a_unit_is_inferred_only_where_there_is_no_doubt():
    assert "--field length=LENGTH:mi" in refusal(table(pci=[70, 60], LENGTH=[1.0, 0.8]))
    assert values(read(roads(pci=[70], width=[24])), "width_m") == pytest.approx([7.3152])
    assert values(read(roads(pci=[70], width=[14], lanes=[4])), "width_m") == [14]
    doubtful = read(roads(pci=[70], width=[14]))
    assert values(doubtful, "width_m") == [7]
    assert "--field width=width:" in said(doubtful, "unclear_unit")
    assert "Give the unit" in refusal(roads(pci=[70], w=[14]), fields={"width": "w"})


@pytest.mark.parametrize(
    ("field", "cell", "likely"),
    [
        ({"length": "x:m"}, 328, "x:ft"),
        ({"length": "x:mi"}, 100, "x:m"),
        ({"width": "x:m"}, 24, "x:ft"),
    ],
)
def test_a_wrong_unit_is_refused(field, cell, likely):
    assert likely in refusal(roads(pci=[70], x=[cell], lanes=[2]), fields=field)


def test_defaults_follow_the_class_and_are_listed():
    classes = ["Local", "Principal Arterial", "Minor collector"]
    network = read(
        roads(pci=[70] * 3, road_class=classes, aadt=[None, "330?", 42], lanes=[2, 4, 2])
    )
    assert values(network, "aadt") == [500, 10_000, 42]
    assert values(network, "width_m") == pytest.approx([6.6, 14.64, 7])
    assert values(network, "area_m2") == pytest.approx([660, 1464, 700], rel=1e-5)
    assert listed(network, "default_aadt") == ["A", "B"]
    assert listed(network, "bad_value") == ["B"]
    assert listed(network, "default_width") == [None]


def test_class_numbers_count_only_as_federal_codes():
    assert values(read(roads(pci=[70], F_SYSTEM=[1])), "aadt") == [30_000]
    assert values(read(roads(pci=[70], road_class=[1])), "aadt") == [1500]


def test_odd_shapes_are_kept_as_they_came(tmp_path):
    raised = shapely.force_3d(line(100), 50)
    shapes = [MultiLineString([line(100), line(200, 5)]), raised, LineString(), None]
    layer = roads(pci=[70] * 4).set_geometry(shapes, crs=UTM)
    network = read(layer)
    assert values(network, "length_m") == pytest.approx([300, 100, 200, 200], rel=1e-5)
    assert listed(network, "default_length") == ["C", "D"]
    assert list(network.sections.geometry) == shapes


def test_polygons_give_their_area():
    block = box(500_000, 4_400_000, 500_000 + 200 * 0.9996, 4_400_000 + 8 * 0.9996)
    layer = gpd.GeoDataFrame({"pci": [70]}, geometry=[block], crs=UTM).to_crs(3857)
    sizes = read(layer).sections.loc[0, ["area_m2", "length_m", "width_m"]]
    assert sizes.tolist() == pytest.approx([1600, 200, 8], rel=1e-4)


def test_a_table_with_no_geometry_is_planned():
    network = read(table(id=[1, 2], pci=[70, 50], miles=[1, 0.5]))
    assert not isinstance(network.sections, gpd.GeoDataFrame)
    assert values(network, "length_m") == [1609.344, 804.672]
    assert listed(read(table(pci=[70, 50])), "default_length") == [None]


def test_mileposts_give_lengths():
    network = read(table(route=["A", "A"], BMP=[0, 1.5], EMP=[1.5, 2], pci=[70, 50]))
    assert values(network, "length_m") == pytest.approx([2414.016, 804.672])


def test_a_size_copied_by_a_split_is_not_counted_twice():
    layer = roads([100, 300, 50], id=[7, 7, 8], pci=[70] * 3, L=[400, 400, 50], A=[2800, 2800, 350])
    network = read(layer, fields={"length": "L:m", "area": "A:m2"})
    assert values(network, "section_id") == ["7", "7#2", "8"]
    assert values(network, "parent_id") == ["7", "7", None]
    assert values(network, "length_m") == pytest.approx([100, 300, 50])
    assert values(network, "area_m2") == pytest.approx([700, 2100, 350])
    assert listed(network, "repeated_id") == ["7", "7#2"]


def test_equal_parts_with_their_own_lengths_keep_them():
    layer = roads([100, 100], id=[7, 7], pci=[70] * 2, L=[100, 100])
    assert values(read(layer, fields={"length": "L:m"}), "length_m") == [100, 100]
