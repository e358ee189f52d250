"""What the set-up window's changes do to a planning file, without QGIS."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.guide import Draft, Reader, describe, save
from pavemr_gis.inputs import load
from pavemr_gis.units import SQUARE_METRES
from tests.running import TEN_SECTIONS, TOWN, assert_valid_geopackage, query

ROADS = """id,score,length_m,width_m,class,surface,district
a,45,100,8,Prime,asphalt,North
b,60,100,8,Local,asphalt,North
c,62,100,8,Local,asphalt,South
d,80,100,8,,asphalt,South
e,55,100,8,Local,concrete,South
"""
READ = {"fields": {"pci": "score"}, "words": {"class:Prime": "arterial"}}
MONEY = {"budget": "100k", "years": "2", "start_year": "2027"}
LOCAL_FAIR, LOCAL_POOR = "Local|asphalt|0.5", "Local|asphalt|0.25"


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "roads.csv").write_text(ROADS)
    return str(tmp_path / "roads.csv")


def shown(source, **changes):
    return describe(Draft(str(source), **changes), Reader())


def saved(source, output, **changes):
    return save(Draft(str(source), **changes), Reader(), output)


def cells_of(view):
    return {cell["key"]: cell for row in view["tree"]["rows"] for cell in row["cells"]}


def test_data_that_cannot_be_read_still_offers_its_columns(roads):
    view = shown(roads)
    assert view["error"] and "score" in view["data"]["columns"]
    assert next(role for role in view["data"]["roles"] if role["role"] == "pci")["is_main"]
    view = shown(roads, fields={"pci": "score", "length": "length_m:km"})
    assert "Length 500.0 km" in view["data"]["totals"]
    assert [word["word"] for word in view["data"]["words"] if not word["meaning"]] == ["Prime"]
    assert view["missing"]


def test_a_price_in_a_cell_reaches_just_those_roads_and_narrows_no_choice(roads, tmp_path):
    plain = {**READ, "options": MONEY, "settings": {"units": "us", "mobilisation_cost": "0"}}
    before = load(saved(roads, tmp_path / "before.gpkg", **plain), value=False).problem
    path = saved(roads, tmp_path / "after.gpkg", **plain, prices={LOCAL_FAIR: "$30"})
    after = load(path, value=False).problem
    changed = np.argwhere(after.cost[:, 0] != before.cost[:, 0]).tolist()
    assert changed == [[1, 5], [2, 5]]
    assert after.cost[1, 0, 5] == pytest.approx(30 * 800 / SQUARE_METRES["yd2"])
    assert (after.trigger_low == before.trigger_low).all()
    assert cells_of(shown(path))[LOCAL_FAIR]["price"] == "30"


def test_a_treatment_in_a_cell_is_then_the_only_one_there(roads, tmp_path):
    edits = {"cells": {LOCAL_POOR: "6", "|asphalt|0.7": "none"}, "prices": {LOCAL_POOR: "70"}}
    before = cells_of(shown(roads, **READ))
    after = cells_of(shown(saved(roads, tmp_path / "a.gpkg", **READ, options=MONEY, **edits)))
    assert {key for key in before if before[key] != after[key]} == set(edits["cells"])
    assert [after[LOCAL_POOR][part] for part in ("treatment", "price", "others")] == ["6", "70", []]
    assert after["|asphalt|0.7"]["treatment"] is None


def test_a_change_to_one_cell_of_a_wider_tree_keeps_the_rest_of_it(roads, tmp_path):
    tree = pd.DataFrame(
        {"condition_from": [0.6, 0.0], "condition_to": [1.0, 0.6], "treatment": ["5", "6"]}
    ).assign(unit_cost=[9.0, 50.0], note="Council, 2025")
    path = tmp_path / "tree.gpkg"
    pavemr_gis.init(roads, path, **READ, budget="1M", tables={"decision_tree": tree})
    before = cells_of(shown(path))
    new = saved(path, tmp_path / "new.gpkg", prices={"Local|asphalt|0": "41"})
    after = cells_of(shown(new))
    assert {key: after[key]["price"] for key in before if before[key] != after[key]} == {
        "Local|asphalt|0": "41"
    }
    assert set(query(new, "SELECT note FROM decision_tree")) == {("Council, 2025",)}


def test_one_known_price_scales_the_rest(roads):
    before = cells_of(shown(roads, **READ))
    twice = str(2 * float(before[LOCAL_FAIR]["price"]))
    after = cells_of(shown(roads, **READ, known={"treatment": "6", "price": twice}))
    ratios = [float(after[key]["price"]) / float(before[key]["price"]) for key in before]
    assert ratios == pytest.approx([2] * len(before), rel=1e-3)


def test_a_service_life_changes_its_own_curve_alone(roads, tmp_path):
    def curves(view):
        return {curve["key"]: curve for curve in view["wear"]["curves"]}

    before = curves(shown(roads, **READ))
    path = saved(roads, tmp_path / "a.gpkg", **READ, options=MONEY, lives={"|asphalt|": "12"})
    after = curves(shown(saved(path, tmp_path / "b.gpkg", lives={"|asphalt|": "10"})))
    assert {
        key: after[key]["life"] for key in after if after[key]["life"] != before[key]["life"]
    } == {"|asphalt|": "10"}
    assert after["|asphalt|"]["points"][10][1] == pytest.approx(0.5, abs=0.005)
    overlay = next(each for each in after["|asphalt|"]["effects"] if each["treatment"] == "6")
    assert overlay["points"][0][1] < 0.6 < 0.9 < overlay["points"][1][1]


def test_surveys_give_the_curves(roads, tmp_path):
    rng = np.random.default_rng(1)
    rows = [
        (f"s{k}", year, round(start - 6 * (year - 2020) + rng.normal()), "Local", "asphalt")
        for k, start in enumerate(rng.uniform(60, 100, 120))
        for year in (2020, 2022, 2024)
    ]
    columns = ["id", "survey_year", "score", "class", "surface"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "surveys.csv", index=False)
    wear = shown(roads, **READ, calibration={"surveys": str(tmp_path / "surveys.csv")})["wear"]
    local = next(curve for curve in wear["curves"] if curve["key"].startswith("local|asphalt|"))
    assert wear["verdict"] and float(local["life"]) == pytest.approx(50 / 6, rel=0.25)


def test_budgets_cuts_and_a_target_are_typed_by_year(roads, tmp_path):
    money = {"options": MONEY | {"cut": "25%"}, "budgets": {"2028": "80k"}}
    more = {"chances": {"2027": "0"}, "target": {"mean_condition": "60", "poor_share": "30"}}
    path = saved(roads, tmp_path / "a.gpkg", **READ, **money, **more)
    tree = load(path, value=False).problem.tree
    assert tree.budgets.tolist() == [[1e5, 8e4], [1e5, 6e4]]
    assert tree.probability.tolist() == [0.8, 0.2]
    assert query(path, "SELECT year, mean_condition, poor_share FROM targets") == [(2028, 0.6, 0.3)]
    values = shown(path)["values"]
    assert [values[key] for key in ("budget", "cut", "poor_share")] == ["100k,80k", "25%", "30%"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"prices": {LOCAL_FAIR: "cheap"}}, "The price of Mill and overlay on Local asphalt"),
        ({"lives": {"local|asphalt|": "0"}}, "The service life of Local, asphalt"),
        ({"budgets": {"2028": "-"}}, "The budget for 2028"),
        ({"target": {"mean_condition": "700"}}, "Target mean condition"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_saved(roads, tmp_path, changes, words):
    assert shown(roads, **READ, options=MONEY, **changes)["error"].startswith(words)
    with pytest.raises(pavemr_gis.InputError):
        saved(roads, tmp_path / "a.gpkg", **READ, options=MONEY, **changes)
    assert [path.name for path in tmp_path.iterdir()] == ["roads.csv"]


@pytest.mark.parametrize("fields", [{}, {"district": "none"}])
def test_an_opened_file_keeps_all_that_the_window_does_not_show(tmp_path, fields):
    sections = gpd.read_file(TOWN, layer="sections").head(12)
    promise = pd.DataFrame(
        {"section_id": sections["section_id"][:1], "year": 2028, "treatment": "6"}
    )
    targets = pd.DataFrame({"road_class": sections["road_class"][:1], "poor_share": 0.9})
    own = {
        "settings": {"discount_rate": 0.07},
        "tables": {"commitments": promise, "targets": targets},
    }
    path = pavemr_gis.init(sections, tmp_path / "a.gpkg", **MONEY, **own).path
    sections[["name", "geometry"]].to_file(path, layer="water mains")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE minutes AS SELECT 'Agreed' AS text")
        database.execute(
            "UPDATE layer_styles SET styleName = 'Mine' WHERE f_table_name = 'budgets'"
        )
    before = path.read_bytes()

    changes = {"options": {"budget": "2M"}, "target": {"mean_condition": "55"}, "fields": fields}
    new = saved(path, tmp_path / "b.gpkg", **changes)
    assert path.read_bytes() == before
    assert query(new, "SELECT DISTINCT budget FROM budgets") == [(2e6,)]
    for table in ("commitments", "treatments", "settings", "wear_curves", "minutes", "water mains"):
        assert query(new, f'SELECT * FROM "{table}"') == query(path, f'SELECT * FROM "{table}"')
    assert query(new, "SELECT poor_share, mean_condition FROM targets") == [
        (0.9, None),
        (None, 0.55),
    ]
    styles = "SELECT styleName FROM layer_styles WHERE f_table_name = 'budgets' AND useAsDefault"
    assert query(new, styles) == [("Mine",)]
    kept = gpd.read_file(new, layer="sections", bbox=tuple(sections.total_bounds))
    assert (len(kept), kept["district"].isna().all()) == (12, bool(fields))
    with closing(sqlite3.connect(new)) as database, database:
        database.execute("DROP TABLE minutes")  # No part of the standard.
    assert_valid_geopackage(new)


def test_another_profile_replaces_the_defaults_of_an_opened_file(roads, tmp_path):
    path = saved(roads, tmp_path / "a.gpkg", **READ, options=MONEY)
    highway = {"options": {"profile": "highway"}}
    assert cells_of(shown(path, **highway)) == cells_of(shown(roads, **READ, **highway))
    assert cells_of(shown(path, **highway)) != cells_of(shown(path))


def test_the_server_answers_each_line_and_notices_a_changed_file(tmp_path):
    source = shutil.copy(TEN_SECTIONS, tmp_path / "roads.gpkg")
    command = [sys.executable, "-m", "pavemr_gis.cli.guide_server"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:

        def ask():
            print(json.dumps({"source": str(source), "changes": {}}), file=server.stdin, flush=True)
            return json.loads(server.stdout.readline())

        assert ask()["data"]["totals"].startswith("10 sections")
        shutil.copy(TOWN, source)
        assert not ask()["data"]["totals"].startswith("10 sections")
        source.unlink()
        assert "does not exist" in ask()["error"]
