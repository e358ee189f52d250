import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import pavemr_gis
from pavemr_gis import InputError
from pavemr_gis.inputs import load
from tests.fieldwork.streets import EAST, NORTH, line, main_street
from tests.running import assert_valid_geopackage

FREELY = {"min_project_length": 0, "mobilisation_cost": 0}
OPTIONS = {"budget": "5M", "years": 3, "start_year": 2027, "settings": FREELY}
ALONG = line((100, 4), (300, 4))  # Beside M2 and M3.
ACROSS = line((450, -30), (452, 30))  # Over M5.


def layer(*shapes, **fields):
    return gpd.GeoDataFrame(fields, geometry=list(shapes), crs=32614)


def box(west, east):
    return shapely.box(EAST + west, NORTH - 50, EAST + east, NORTH + 150)


def loaded(**options):
    return load(main_street(), OPTIONS | options)


def held(data):
    """The years in which each section may have no overlay."""
    problem = data.problem
    barred = problem.forbidden[:, :, problem.catalogue.codes.index("6")]
    years = np.array(problem.tree.years)
    return {
        s: years[b].tolist() for s, b in zip(problem.section_ids, barred, strict=True) if b.any()
    }


def covered(data):
    ids = np.array(data.problem.section_ids)
    return {rule.label: " ".join(ids[rule.sections]) for rule in data.problem.rules}


def problems(data):
    rows = data.network.problems
    return rows[rows["problem"].str.contains("feature")][["kind", "problem"]].values.tolist()


def with_row(tmp_path, table, features, **cells):
    features.to_file(tmp_path / "features.gpkg")
    pd.DataFrame([{"layer": "features.gpkg", **cells}]).to_csv(tmp_path / "rule.csv", index=False)
    return loaded(tables={table: tmp_path / "rule.csv"})


@pytest.mark.parametrize("crs", [32614, 4326, 3857, 2277, 4267])
def test_a_dig_holds_the_street_it_runs_along_and_not_those_it_crosses(crs):
    data = loaded(utility_works=layer(ALONG, ACROSS, year=[2028, 2028]).to_crs(crs))
    assert held(data) == {"M2": [2027, 2028], "M3": [2027, 2028]}
    assert not data.problem.forbidden[1, 0, data.problem.catalogue.codes.index("1")]
    crossed = data.network.tables["rule_places"].query("meets == 'crosses'")["section_id"]
    assert set(crossed) == {"S1", "S2", "S3", "M5"}
    assert problems(data) == [
        ["only_crosses", "the given layer, feature 2: it only crosses roads."]
    ]


def test_the_tolerance_is_how_far_off_a_dig_may_lie():
    assert not held(loaded(utility_works=layer(ALONG, year=[2028]), map_tolerance="10ft"))


@pytest.mark.parametrize(
    "when", [2028, "2028-06-30", "30/06/2028", "FY2028", "2027-2028", "2027/28", "2028-06"]
)
def test_a_year_may_be_a_date_or_a_span(when):
    assert held(loaded(utility_works=layer(ALONG, END=[when]), dig_year="end"))["M2"] == [
        2027,
        2028,
    ]


def test_each_bad_feature_is_reported_and_the_others_are_used():
    bowtie = shapely.Polygon(line((405, -9), (495, 9), (495, -9), (405, 9)).coords)
    shapes = [ALONG, line((0, 900), (99, 900)), None, line((0, 4), (99, 4)), bowtie, ACROSS]
    years = ["2027", "2027", "2027", "soon", "2027", None]
    data = loaded(utility_works=layer(*shapes, name=list("ABCDEF"), year=years))
    assert list(held(data)) == ["M2", "M3", "M5"]
    found = {text.partition(", feature ")[2][:5]: kind for kind, text in problems(data)}
    assert found == {
        "2 (B)": "no_road",
        "3 (C)": "bad_geometry",
        "4 (D)": "bad_year",
        "5 (E)": "bad_geometry",
        "6 (F)": "bad_year",
    }


def test_any_rule_can_take_its_roads_and_cells_from_a_layer(tmp_path):
    features = layer(ALONG, ACROSS, PAVED=[2024, 2027])
    years = {"year": "{paved}", "last_year": "{PAVED}+3"}
    assert held(with_row(tmp_path, "forbidden_works", features, **years)) == {
        "M2": [2027],
        "M3": [2027],
    }
    crossed = with_row(tmp_path, "forbidden_works", features[1:], meets="crossing", year=2028)
    assert held(crossed) == {"M5": [2028]}
    point = layer(shapely.Point(EAST + 50, NORTH + 3), YEAR=[2029])
    data = with_row(tmp_path, "commitments", point, year="{YEAR}", treatment=6)
    assert data.network.tables["commitments"]["section_id"].tolist() == ["M1"]
    assert np.argwhere(data.problem.committed >= 0).tolist() == [[0, 2]]
    data = with_row(tmp_path, "targets", layer(box(-9, 90), box(410, 600)), mean_condition=0.4)
    assert covered(data) == {"features.gpkg": "M1 M5 S0 S5"}
    assert tmp_path / "features.gpkg" in data.input_files


def test_a_street_on_a_boundary_is_in_one_zone():
    wards = layer(box(200, 600), box(-50, 200), WARD=[2, 1], SHARE=["20%", "30%"])
    data = loaded(zones=wards.to_crs(4326), zone_at_least="SHARE")
    assert covered(data) == {"WARD 1": "M1 M2 S0 S1 S2", "WARD 2": "M3 M4 M5 S3 S4 S5"}
    assert [(r.first_year, r.year, r.limit) for r in data.problem.rules] == [
        (0, 2, 0.3),
        (0, 2, 0.2),
    ]


@pytest.mark.parametrize(
    ("where", "chosen"),
    [
        ("ward = 1, 02", "M1 M2 M3"),
        ("WARD>=2 AND bus = yes", "M3"),
        ("name = 'Avenue 1', \"King's Road, and so on\"", "S1"),
        ("ward = null and name != Main Street and length_m < 50", ""),
    ],
)
def test_any_column_can_choose_roads(where, chosen):
    roads = main_street().assign(
        ward=[1, 1, 2, 3, 3] + [None] * 6, bus=[False, True, True] + [False] * 8
    )
    rule = pd.DataFrame([{"where": where, "year": 2027}])
    assert " ".join(held(load(roads, OPTIONS | {"tables": {"forbidden_works": rule}}))) == chosen


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"utility_works": layer(ALONG, when=[1])}, "--dig-year FIELD. It has when"),
        ({"utility_works": layer(ALONG, when=[1]), "dig_year": "wen"}, "no field 'wen'"),
        ({"utility_works": layer(ALONG, year=[2027]).set_crs(None, allow_override=True)}, "CRS"),
        ({"utility_works": pd.DataFrame({"year": [2027]})}, "has no geometry"),
        ({"zone_at_most": "10%"}, "without --zones"),
        ({"zones": "distrct"}, "Did you mean 'district'"),
        ({"zones": "district", "zone_at_most": "lots"}, "--zones.*'lots' is not a number"),
        ({"where": "pci = 3 or pci = 4"}, "row 1, column where.*not a test of one column"),
        ({"where": "q_skid < 0.5"}, "changes as the plan is made"),
        ({"where": "name > 3"}, "holds no numbers"),
        ({"place": "Ward 9"}, "no place 'Ward 9'"),
        ({"layer": "nowhere.shp"}, "row 1: nowhere.shp does not exist"),
    ],
)
def test_bad_rules_are_refused(options, words):
    if options.keys() & {"where", "place", "layer"}:
        options = {"tables": {"forbidden_works": pd.DataFrame([options])}}
    with pytest.raises(InputError, match=words):
        loaded(**options)


@pytest.mark.filterwarnings("error")
def test_a_plan_keeps_its_map_rules_and_lists_the_clashes_avoided(tmp_path):
    roads, mains = main_street(pci=95).assign(aadt=9000), tmp_path / "mains.geojson"
    roads.loc[[1, 4], "pci"] = 45
    layer(ALONG, ACROSS, name=["Trunk main", "Spur"], year=[2027, 2029]).to_crs(4326).to_file(mains)
    wards = layer(box(-50, 200), box(200, 600), name=["West", "East"])
    plan = pavemr_gis.plan(roads, utility_works=mains, zones=wards, zone_at_most="2%", **OPTIONS)
    file = plan.write(tmp_path / "plan.gpkg")
    assert_valid_geopackage(file)
    mains.unlink()
    again = pavemr_gis.read_plan(file)
    assert again.summary == pytest.approx(plan.summary)
    clashes = again.clashes.set_index("section_id")
    assert clashes["clash"][["M2", "M3", "S2"]].tolist() == ["avoided", "held", "crossing"]
    assert "may be cut across later" in clashes["outcome"]["M5"]
    assert "in 2028 comes afterwards" in clashes["outcome"]["M2"]
    spend = again.zones.groupby("zone")["spend"].sum()
    assert spend.sum() == pytest.approx(plan.years["spend"].sum()) and spend.max() <= 300e3
    page = pavemr_gis.report(file, tmp_path / "report.html").page.read_text(encoding="utf-8")
    assert "Money and condition by zone" in page and "Trunk main" in page
    newer = load(file, {"utility_works": layer(line((0, 4), (99, 4)), year=[2029])})
    assert held(newer) == {"M1": [2027, 2028, 2029]} and len(newer.problem.rules) == 2
