import numpy as np
import pandas as pd
import pytest
import shapely

import pavemr_gis
from pavemr_gis import InputError
from pavemr_gis.fieldwork.visits import along_curve, visiting_order
from tests.fieldwork.streets import dictated, line, main_street, overlays
from tests.running import assert_valid_geopackage

ALL = overlays("M1", "M2", "M3", "M4", "M5")


def members(roads, works, **options):
    made = pavemr_gis.packages(dictated(roads, works), **options)
    return sorted(made.works.groupby("package_id")["section_id"].agg(" ".join))


def test_a_package_has_its_cross_streets_and_sums():
    plan = dictated(main_street(), overlays("M2", "M3", "M4"))
    (package,) = pavemr_gis.packages(plan).packages.itertuples()
    assert (package.package_id, package.street, package.sections) == ("2027-M2", "Main Street", 3)
    assert (package.from_street, package.to_street) == ("Avenue 1", "Avenue 4")
    assert package.length_m == pytest.approx(300, rel=1e-3)
    assert package.area_m2 == pytest.approx(2400, rel=1e-3)
    assert package.cost == pytest.approx(plan.works["agency_cost"].sum())
    assert package.geometry.equals(line((100, 0), (400, 0)))


def test_ends_with_no_cross_street_are_named():
    roads = main_street().query("section_id not in ['S0', 'S2']")
    (package,) = pavemr_gis.packages(dictated(roads, overlays("M1", "M2"))).packages.itertuples()
    assert (package.from_street, package.to_street) == ("end of street", "mid-block")


def test_another_treatment_year_street_or_district_ends_a_package():
    roads = main_street(8)
    roads.loc[roads["section_id"].isin(["M7", "M8"]), "district"] = "South"
    roads.loc[1, "name"] = " MAIN  street"
    works = overlays("M1", "M2", "S1", "M4", "M6", "M7", "M8") | {("M3", 2027): "7"}
    works |= overlays("M5", year=2028)
    assert members(roads, works) == ["M1 M2", "M3", "M4", "M5", "M6", "M7 M8", "S1"]


@pytest.mark.parametrize("crs", [32614, 4326, 3857, 2277])
def test_the_tolerance_is_metres_on_the_ground_in_any_crs(crs):
    roads = main_street(gap=4).to_crs(crs)
    assert len(members(roads, ALL, tolerance=4.2)) == 1
    assert len(members(roads, ALL, tolerance="12.5ft")) == 5


def test_a_bridge_is_no_cross_street():
    roads = main_street()
    roads.loc[roads["section_id"] == "S2", "geometry"] = line((150, -50), (150, 50))
    (package,) = pavemr_gis.packages(dictated(roads, overlays("M2"))).packages.itertuples()
    assert package.to_street == "mid-block"


def test_caps_cut_a_package_into_touching_pieces():
    one_block = dictated(main_street(), overlays("M1")).works["agency_cost"].sum()
    for cap in ({"max_length": "0.25km"}, {"max_area": 2000}, {"max_cost": 2.5 * one_block}):
        assert members(main_street(), ALL, **cap) == ["M1 M2", "M3 M4", "M5"]
    assert len(members(main_street(), ALL, max_length=50)) == 5


def test_ids_and_order_do_not_depend_on_row_order_or_other_work():
    roads, works = main_street(), overlays("M1", "M2", "M3", "S4", "S0")
    first = pavemr_gis.packages(dictated(roads, works))
    again = pavemr_gis.packages(dictated(roads.sample(frac=1, random_state=1), works))
    pd.testing.assert_frame_equal(first.packages, again.packages)
    fewer = pavemr_gis.packages(dictated(roads, overlays("M1", "M2", "M3")))
    assert set(fewer.packages["package_id"]) < set(first.packages["package_id"])


def test_lines_drawn_backwards_in_parts_or_as_polygons_join_too():
    roads = main_street()
    roads.loc[1, "geometry"] = roads.geometry[1].reverse()
    roads.loc[2, "geometry"] = shapely.MultiLineString(
        [line((250, 0), (300, 0)), line((200, 0), (250, 0))]
    )
    polygons = roads.assign(geometry=roads.buffer(4, cap_style="flat")).drop(columns="width_m")
    for layer in (roads, polygons):
        made = pavemr_gis.packages(dictated(layer, overlays("M2", "M3")))
        (package,) = made.packages.itertuples()
        assert (package.from_street, package.to_street) == ("Avenue 1", "Avenue 3")


def test_sections_with_no_shape_stand_alone():
    roads = main_street().assign(length_m=100.0)
    roads.loc[2, "geometry"] = None
    assert members(roads, ALL) == ["M1 M2", "M3", "M4 M5"]
    assert len(members(pd.DataFrame(roads.drop(columns="geometry")), ALL)) == 5


def test_every_work_of_the_town_is_in_one_package(town_plan, tmp_path):
    plan = pavemr_gis.read_plan(town_plan)
    made, works = pavemr_gis.packages(plan, scenario=8, crews=3), plan.works.query("scenario == 8")
    key = ["section_id", "year", "treatment"]
    assert sorted(map(tuple, made.works[key].values)) == sorted(map(tuple, works[key].values))
    assert made.packages["package_id"].is_unique
    for _, visits in made.packages.groupby(["year", "team"])["visit"]:
        assert visits.tolist() == list(range(1, len(visits) + 1))
    shares = made.packages.query("year == 2027").groupby("team")["cost"].sum()
    assert np.ptp(shares) <= 2 * made.packages["cost"].max()
    assert_valid_geopackage(made.write(tmp_path / "packages.gpkg"))


def test_the_order_of_visits_is_short():
    def length(points):
        return np.hypot(*np.diff(points, axis=0).T).sum()

    random = np.random.default_rng(0)
    in_a_row = random.permutation(np.arange(30.0))[:, None] * [100, 40]
    assert length(in_a_row[visiting_order(in_a_row)]) == pytest.approx(29 * np.hypot(100, 40))
    places = random.uniform(0, 5000, (300, 2))
    order = visiting_order(places)
    assert sorted(order) == list(range(300))
    assert length(places[order]) < 0.95 * length(places[along_curve(places)])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"year": 2040}, "from 2027 to 2029"),
        ({"scenario": 0}, "no scenario 0"),
        ({"max_length": "3 furlongs"}, "max_length.*m, ft, yd, km, mi"),
        ({"max_cost": 0}, "max_cost.*above 0"),
        ({"tolerance": -1}, "tolerance"),
        ({"by": "distrct"}, "Did you mean 'district'"),
        ({"by": "family"}, "no section has a family"),
        ({"by": "district", "crews": 2}, "one of them"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        pavemr_gis.packages(dictated(main_street(), ALL), **options)
