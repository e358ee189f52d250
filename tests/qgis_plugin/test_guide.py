"""The set-up window, driven from a messy table to a plan in the real desktop program."""

import shutil
import sys

import geopandas as gpd
import pytest

from pavemr_gis.units import FOOT, SQUARE_METRES
from tests.qgis_plugin.real_qgis import HERE
from tests.running import TOWN, query

pytestmark = pytest.mark.qgis


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Streets whose rating and width have names, and a class a word, that nothing recognises."""
    roads = tmp_path_factory.mktemp("guide") / "Voirie à part" / "roads"
    roads.mkdir(parents=True)
    town = gpd.read_file(TOWN, layer="sections").iloc[::12]
    is_local = town["road_class"].str.lower().eq("local")
    columns = {
        "SEG_ID": town["section_id"],
        "SCORE_26": town["pci"].astype(str).mask(town.index == 12, "n/a"),
        "PVD": 24,
        "CLASS": is_local.map({True: "Local", False: "<b>Prime"}),
    }
    gpd.GeoDataFrame(columns, geometry=town.geometry).to_file(roads / "Streets.shp")
    town[["geometry"]].head(1).assign(dig_year=2028).to_file(roads / "digs.geojson")
    return roads


@pytest.fixture(scope="module")
def seen(new_profile, plugin_zip, home):
    if not (shutil.which("xvfb-run") and shutil.which("qgis")):
        pytest.skip("QGIS desktop or xvfb is not installed")
    qgis = new_profile().with_variables(PAVEMR_PYTHON=sys.executable)
    found = qgis.desktop(home.parent, plugin_zip, HERE / "inside" / "guide.py")
    assert (found["failure"], found["errors"]) == (None, [])
    return found


def test_the_totals_follow_each_correction(seen):
    assert not seen["unread"]["can save"] and "“PCI”" in seen["unread"]["message"]
    assert "1 skipped" in seen["in feet"]["totals"] and "yd²" in seen["in feet"]["totals"]
    assert seen["in metres"]["totals"] != seen["in feet"]["totals"]
    assert seen["in feet"]["can save"]


def test_the_plan_is_made_with_all_that_was_typed(seen, home):
    plan = home / "Streets plan.gpkg"
    assert seen["groups"] == ["Streets plan"] and seen["planned"]["message"] is None
    assert query(plan, "SELECT budget FROM budgets") == [(5e5,), (65e4,), (5e5,), (455e3,)]
    assert query(plan, "SELECT DISTINCT width_m FROM sections") == [(pytest.approx(24 * FOOT),)]
    assert query(plan, "SELECT word, meaning FROM words") == [("<b>Prime", "arterial")]
    prices = "SELECT unit_cost FROM {} WHERE treatment = '6'"
    for table, price in (("treatments", 38), ("decision_tree", 31.5)):
        assert query(plan, prices.format(table)) == [(pytest.approx(price / SQUARE_METRES["yd2"]),)]
    assert query(plan, "SELECT max(service_life) FROM wear_curves") == [(24,)]
    assert query(plan, "SELECT last_year FROM forbidden_works") == [(2028,)]
    assert query(plan, "SELECT count(*) > 0 FROM works") == [(1,)]


def test_a_bad_cell_or_a_missing_budget_is_named_and_nothing_is_written(seen):
    assert "The price of Mill and overlay on Local asphalt" in seen["bad price"]["message"]
    assert "“Yearly budget”" in seen["no budget"]["message"]
    assert not seen["bad price"]["can save"] and not seen["bad budget"]["can save"]
    assert seen["no budget"]["files"] == seen["unread"]["files"]


def test_an_opened_file_changes_only_when_it_is_saved(seen):
    assert seen["reopened"] == ["31.5", "650k"]
    for step in ("bad budget", "stopped", "discarded"):
        assert [seen[step][part] for part in ("sum", "files")] == [
            seen["planned"][part] for part in ("sum", "files")
        ]
    assert seen["saved again"]["files"] == seen["planned"]["files"]
    assert (seen["budgets on the map"], seen["engines"]) == (2e6, [])


def test_a_file_with_one_layer_on_the_map_is_saved_in_place(seen):
    assert seen["town saved"]["message"].startswith("Saved ")
