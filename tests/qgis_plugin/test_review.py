"""The layer group and the panel, driven in one start of the real desktop program."""

import json
import shutil
import sys

import geopandas as gpd
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.analysis.network import money_per_point
from tests.qgis_plugin.real_qgis import HERE
from tests.running import TOWN, pavemr, query

pytestmark = pytest.mark.qgis

ID, NAME = '-1\' OR "x" $year', "<b>Tom & Jerry's [% 1 + 1 %]"
YEARLY = ["Treatments", "PCI at the year's end", "What changes", "How certain each work is"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    plans = tmp_path_factory.mktemp("review") / "Révision du plan" / "plans"
    plans.mkdir(parents=True)
    streets = gpd.read_file(TOWN, layer="sections").head(80)
    streets.loc[0, ["section_id", "name"]] = ID, NAME
    streets.loc[5, "pci"] = None
    streets.to_file(plans / "roads.gpkg")
    money = {"budget": "600k", "years": 2, "start_year": 2027, "gap": 0.01}
    result = pavemr_gis.plan(streets, cut=0.3, cut_probability=[0.1, 0.2], **money)
    assert (
        pavemr("project", result.write(plans / "plan.gpkg"), "-o", plans / "plan.qgs").returncode
        == 0
    )
    table = pd.DataFrame({"id": ["a", "b"], "pci": [40, 70], "length_m": 100})
    pavemr_gis.plan(table, **money).write(plans / "table.gpkg")
    first = result.works.query("scenario == 1 and year == 2027 and section_id != @ID")
    first = first[first.duplicated("project", keep=False)]
    named = {"awkward": ID, "skipped": "T0006", "treated": first["section_id"].iloc[0]}
    (plans.parent / "streets.json").write_text(json.dumps(named))
    shutil.copy(plans / "plan.gpkg", plans.parent / "as written.gpkg")
    return plans.parent


@pytest.fixture(scope="module")
def seen(new_profile, plugin_zip, home):
    if not (shutil.which("xvfb-run") and shutil.which("qgis")):
        pytest.skip("QGIS desktop or xvfb is not installed")
    qgis = new_profile().with_variables(PAVEMR_PYTHON=sys.executable, PYTHONPATH=HERE / "inside")
    found = qgis.desktop(home, plugin_zip, HERE / "inside" / "review.py")
    assert (found["failure"], found["errors"]) == (None, [])
    return found


@pytest.fixture(scope="module")
def plan(seen, home):
    return home / "moved à part" / "plan.gpkg"


@pytest.fixture(scope="module")
def treated(home):
    return json.loads((home / "streets.json").read_text())["treated"]


def maps(group):
    """A group's layers by name, less any scenario in it."""
    found = {}
    for member in group["members"]:
        found |= maps(member) if "members" in member else {member["name"].split(":")[0]: member}
    return found


def visible(view):
    return [name for g in view["groups"] for name, each in maps(g).items() if each["visible"]]


def ids(plan, table, scenario, year, more=""):
    rows = f"SELECT section_id FROM {table} WHERE scenario = {scenario} AND year = {year} {more}"
    return sorted(section for (section,) in query(plan, rows))


def says(view, words):
    return any(words in text for text in view["words"])


def test_a_plan_opens_once_as_a_group_of_one_year_and_scenario(seen, plan):
    assert not seen["empty"]["visible"]
    (group,) = seen["opened"]["groups"]
    layers = maps(group)
    assert list(layers) == [
        *("Data problems", "Programme for all years", YEARLY[0], "Projects"),
        *(*YEARLY[1:], "Road network"),
    ]
    assert group["members"][2]["name"] == "2027 (Budget as announced, 72% likely)"
    assert visible(seen["opened"]) == ["Treatments", "Road network"]
    assert layers["Treatments"]["ids"] == ids(plan, "works", 1, 2027) != []
    assert "Mill and overlay" in layers["Treatments"]["legend"]
    assert layers["Treatments"]["aliases"]["agency_cost"] == "Cost of the work (USD)"
    assert layers[YEARLY[1]]["legend"][0] == "PCI: Poor (below 50)"
    assert {each["opacity"] for each in layers.values()} == {1}
    assert "T0006" in layers["Data problems"]["ids"]


def test_the_announced_plan_maps_what_a_cut_of_that_year_would_change(seen, plan):
    changes = maps(seen["changes"]["groups"][0])["What changes"]
    assert changes["name"] == "What changes: 2027 cut by 30%, 8% likely"
    assert changes["ids"] == ids(plan, "plan", 3, 2027, "AND change IS NOT NULL") != []
    assert visible(seen["changes"]) == ["What changes", "Road network"]


def test_the_slider_and_scenario_move_maps_and_figures(seen, plan):
    view, layers = seen["switched"], maps(seen["switched"]["groups"][0])
    assert (view["year"], view["scenario"]) == (2028, "2028 cut by 30%, 18% likely")
    assert layers["Treatments"]["ids"] == ids(plan, "works", 2, 2028)
    assert layers[YEARLY[1]]["ids"] == ids(plan, "plan", 2, 2028)
    assert (
        layers["Treatments"]["legend"] == maps(seen["opened"]["groups"][0])["Treatments"]["legend"]
    )
    assert layers[YEARLY[3]]["opacity"] == 0.5  # The user's own.
    years = query(plan, "SELECT spend, condition FROM years WHERE scenario = 2 ORDER BY year")
    assert says(view, f"2028: {years[1][0]:,.0f} of 420,000")
    assert view["figures"][0][::2] == ["Mean PCI", f"{years[1][1]:.1f}"]
    assert says(view, "of the spend on works") or says(view, "Proved the best")
    assert view["trend"][1:] == [condition for _, condition in years]


def test_a_click_shows_a_streets_timeline_curve_and_reason(seen, plan, treated):
    view, where = seen["street"], f"WHERE section_id = '{treated}'"
    rows = query(
        plan, f"SELECT treatment_name, condition FROM plan {where} AND scenario = 2 ORDER BY year"
    )
    ((start, reason),) = query(plan, f"SELECT condition, reason FROM sections {where}")
    assert view["timeline"][0][:2] == ["2027", rows[0][0]]
    assert view["curve"] == [start, *(condition for _, condition in rows)]
    assert says(view, reason)
    assert not seen["click moved the map"]
    assert says(seen["skipped"], "This section is not planned.")


def test_users_text_stays_text(seen):
    assert "&lt;b>Tom &amp; Jerry's [% 1 + 1 %]" in seen["tip"]
    assert f"{NAME} ({ID})" in seen["pinned"]["words"]


def test_a_cancel_keeps_the_list_and_leaves_no_file(seen):
    view = seen["cancelled"]
    assert [text.splitlines()[1] for (text,) in view["waiting"]][1:] == [
        "Pin: Microsurfacing in 2028"
    ]
    assert "\nForbid: " in view["waiting"][0][0]
    assert says(view, "Cancelled")
    assert view["files"] == seen["opened"]["files"]


def test_planning_again_keeps_the_first_plan_and_shows_what_moved(seen, plan, home, treated):
    view, again = seen["planned again"], plan.with_name("plan v2.gpkg")
    assert [group["name"] for group in view["groups"]] == ["plan v2", "plan"]
    assert visible(view) == ["What moved", "Road network"]
    assert plan.read_bytes() == (home / "as written.gpkg").read_bytes()
    before, after = map(pavemr_gis.read_plan, (plan, again))
    assert set(after.rows.query("section_id == @ID and year == 2028")["treatment"]) == {"5"}
    project = "SELECT project FROM sections WHERE section_id = ?"
    members = query(plan, f"SELECT section_id FROM sections WHERE project = ({project})", treated)
    assert query(again, "SELECT section_id FROM forbidden_works") == members != [(treated,)]
    work = "section_id == @treated and year == 2027"
    assert before.rows.query(f"{work} and scenario == 1")["treatment"].item() not in set(
        after.rows.query(work)["treatment"]
    )
    moved = pavemr_gis.diff(before, after).changes.query("change != 'unchanged'")
    assert maps(view["groups"][0])["What moved"]["ids"] == sorted(moved["section_id"])
    assert (len(view["moves"]), view["waiting"]) == (len(moved), [])
    added = after.summary["expected_cost"] - before.summary["expected_cost"]
    worth = pavemr_gis.model.short_money(added * money_per_point(before.plan.outcome))
    assert says(view, f"{worth} would buy")
    assert says(seen["pinned"], "Pinned: Microsurfacing in 2028.")


def test_another_budget_and_target_are_shown_beside_the_plan_and_saved_only_if_kept(seen, plan):
    assert says(seen["bad budget"], "“Yearly budget”: 'lots'")
    assert seen["what if"]["files"] == seen["planned again"]["files"]
    assert seen["kept"]["groups"][0]["name"] == "plan v3"
    shown, plans = seen["side by side"], [plan.with_name(f"plan v{k}.gpkg") for k in (2, 3)]
    last = "SELECT condition, budget FROM years WHERE scenario = 1 AND year = 2028"
    (before, _), (after, budget) = (query(each, last)[0] for each in plans)
    assert (budget, query(plans[1], "SELECT year, poor_share FROM targets")) == (
        1.5e6,
        [(2028, 0.4)],
    )
    assert shown["figures"][0][2:] == [f"{before:.1f}", f"{after:.1f}", f"+{after - before:.1f}"]
    assert [row[0] for row in shown["figures"][2:]] == ["Backlog", "Spent so far"]
    assert (ID,) in query(plans[1], "SELECT section_id FROM commitments")
    assert shown["extents"][0] == shown["extents"][1] and len(set(shown["sources"])) == 2
    assert any("Good" in entry for entry in shown["legend"])


def test_the_panel_follows_a_project_that_is_saved_moved_and_reopened(seen, plan):
    assert says(seen["cleared"], "There is no plan") and says(seen["removed"], "There is no plan")
    view, again = seen["reopened"], plan.with_name("plan v2.gpkg")
    assert (view["year"], view["waiting"]) == (
        2028,
        [[f"{NAME} ({ID})\nRelease: its pins and bans"]],
    )
    assert maps(view["groups"][0])["Treatments"]["ids"] == ids(again, "works", 1, 2028)
    assert view["moves"] == seen["planned again"]["moves"]
    assert (seen["earlier plan"]["year"], seen["earlier plan"]["moves"]) == (2027, [])


def test_the_engines_project_is_the_same_group_and_the_panel_drives_it(seen, plan):
    assert seen["engine's project"]["groups"] == seen["opened"]["groups"]
    assert not [notice for notice in seen["notices"] if "3.22" in notice]
    layers = maps(seen["engine's project switched"]["groups"][0])
    assert layers["Treatments"]["ids"] == ids(plan, "works", 1, 2028)


def test_a_plan_without_geometry_is_reviewed_and_another_file_refused(seen):
    assert says(seen["file missing"], "This plan's file is missing")
    assert "roads.gpkg is not a plan file" in seen["refusal"]
    assert [row[0] for row in seen["no geometry"]["timeline"]] == ["2027", "2028"]


def test_unloading_ends_the_engine_and_leaves_nothing_behind(seen):
    left = seen["after unloading"]
    assert left.pop("tool") != "StreetTool"
    assert not any(left.values()), left
    assert seen["loaded again"]["waiting"] != []
