"""Plan works in real QGIS."""

import json
import shutil

import pytest

from tests.running import SHARED, TEN_SECTIONS, TOWN, assert_valid_geopackage, query

pytestmark = pytest.mark.qgis

BUDGETS = "SELECT scenario, year, budget FROM budgets ORDER BY 1, 2"


@pytest.fixture
def town(folder):
    return shutil.copy(TOWN, folder / "ville d'essai.gpkg")


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_planning_file_needs_only_input_and_output(qgis, folder):
    source, plan = shutil.copy(TEN_SECTIONS, folder / "dix.gpkg"), folder / "plan été.gpkg"
    results = qgis.process("pavemr:plan", INPUT=source, OUTPUT=plan)
    summary = dict(query(plan, "SELECT key, value FROM summary"))
    assert results["OBJECTIVE"] == pytest.approx(float(summary["objective"]))
    assert (results["SECTIONS_PLANNED"], results["STATUS"]) == (10, summary["status"])
    assert query(plan, BUDGETS) == query(TEN_SECTIONS, BUDGETS)
    assert source.read_bytes() == TEN_SECTIONS.read_bytes()
    assert names_in(folder) == ["dix.gpkg", "plan été.gpkg"]
    assert_valid_geopackage(plan)


def test_fields_joins_money_and_rules_reach_the_engine(qgis, folder):
    (folder / "roads.csv").write_text(
        "Tronçon,Rue,L,W\n1,-Main,0.5,24\n2,Élan,0.2,20\n3,Oak,1,20\n"
    )
    (folder / "ratings.csv").write_text("key,R,when\n1,150,2020\n1,110,2029\n2,60,2029\n")
    (folder / "promises.csv").write_text("section_id,year,treatment\n2,2031,6\n")
    plan = folder / "plan.gpkg"
    results = qgis.process(
        "pavemr:plan",
        **{"INPUT": folder / "roads.csv", "ID_FIELD": "Tronçon", "NAME_FIELD": "Rue"},
        **{"LENGTH_FIELD": "L", "LENGTH_UNIT": "mi", "MORE_FIELDS": "width=W:ft"},
        **{"JOIN": folder / "ratings.csv", "JOIN_FIELD": "Tronçon", "JOIN_TABLE_FIELD": "key"},
        **{"JOIN_CONDITION_FIELD": "R", "JOIN_CONDITION_MEASURE": "iri:in/mi"},
        **{"JOIN_SURVEYED_FIELD": "when", "COMMITMENTS_TABLE": folder / "promises.csv"},
        **{"BUDGET": "$1,500,000", "YEARS": 2, "START_YEAR": 2030},
        **{"CUT": "30%", "CUT_PROBABILITY": "20%", "DISCOUNT_RATE": "5%"},
        **{"SETTINGS": "currency=CAD\ncurve_rule=latest", "GAP": 0, "OUTPUT": plan},
    )
    assert (results["SECTIONS_PLANNED"], results["SECTIONS_SKIPPED"]) == (2, 1)
    assert [row[2] for row in query(plan, BUDGETS)] == pytest.approx([1.5e6, 1.5e6, 1.05e6, 1.5e6])
    sizes = query(plan, "SELECT length_m, width_m FROM sections WHERE name = '-Main'")
    assert sizes == [pytest.approx((804.672, 7.3152))]
    promised = "SELECT DISTINCT treatment FROM plan WHERE section_id = '2' AND year = 2031"
    assert query(plan, promised) == [("6",)]
    settings = dict(query(plan, "SELECT key, value FROM settings"))
    assert (settings["currency"], float(settings["discount_rate"])) == ("CAD", 0.05)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"BUDGET": "-5M"}, "-5M"),
        ({"IRI_UNIT": "m/km"}, "not its field"),
        ({"INPUT": f"{TOWN}|layername=budgets"}, "choose the sections layer"),
    ],
)
def test_bad_input_is_explained_and_the_earlier_plan_kept(qgis, folder, parameters, message):
    plan = folder / "plan.gpkg"
    plan.write_text("earlier")
    assert message in qgis.refusal("pavemr:plan", **{"INPUT": TOWN, "OUTPUT": plan} | parameters)
    assert (names_in(folder), plan.read_text()) == (["plan.gpkg"], "earlier")


def test_the_input_is_never_the_output(qgis, town):
    done = qgis.attempt("pavemr:plan", INPUT=town, OUTPUT=town)
    assert done.returncode != 0
    assert "is an input" in done.stderr and "Traceback" not in done.stderr
    assert town.read_bytes() == TOWN.read_bytes()


def test_selection_and_unsaved_edits_are_used_with_the_files_tables(qgis, town, folder):
    plan = folder / "plan.gpkg"
    seen = qgis.scene("selected_and_edited", town, plan)
    assert seen["error"] == ""
    ratings = dict(query(plan, "SELECT section_id, pci FROM sections"))
    assert (len(ratings), ratings[seen["edited"]]) == (4, 11)
    assert "new street" in ratings
    assert query(plan, BUDGETS) == query(TOWN, BUDGETS)


def test_filtered_memory_and_plain_table_layers(qgis, town, folder):
    assert qgis.scene("other_layers", town, folder) == {"filtered": 12, "memory": 7, "table": 2}


def test_a_coordinate_system_assigned_in_qgis_is_used(qgis, town, folder):
    assert qgis.scene("assigned_crs", town, folder / "plan.gpkg") == ""
    systems = "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = 'sections'"
    assert query(folder / "plan.gpkg", systems) == [(32633,)]


def test_edits_to_the_files_other_tables_are_refused_until_saved(qgis, town, folder):
    refusal, error = qgis.scene("unsaved_budgets", town, folder / "plan.gpkg")
    assert "“budgets” has unsaved edits" in refusal
    assert error == ""
    assert query(folder / "plan.gpkg", BUDGETS)[0][2] == query(TOWN, BUDGETS)[0][2] / 2


def test_results_load_styled_and_follow_a_replaced_file(qgis, town, folder):
    plan = folder / "plan.gpkg"
    seen = qgis.scene("plan_twice", town, plan)
    assert seen["errors"] == ""
    assert any(0 < share < 100 for share in seen["shares"])
    before, after = seen["before"], seen["after"]
    for view in (before, after):
        assert [name for name in view if view[name]["visible"]] == ["Treatments", "Road network"]
    assert "What changes: 2031 cut by 30%, 20% likely" in after
    assert before["Road network"]["style"] == "Plain"
    assert "Condition at the start" in after["Road network"]["styles"]
    assert "1,2,3" in after["Road network"]["renderer"]  # The user's own colour stays.
    old, new = before["Treatments"], after["Treatments"]
    assert "2027" in old["subset"] and "2031" in new["subset"]
    announced = query(plan, "SELECT count(*) FROM works WHERE scenario = 1")
    assert announced == [(new["rows"],)] != [(old["rows"],)]
    assert "has unsaved edits" in seen["while_editing"]
    assert "choose that plan's Road network layer" in seen["from_works"]
    assert seen["from_network"] == after["Road network"]["rows"] - 1


def test_cancel_ends_the_engine_and_leaves_nothing(qgis, town, folder):
    plan = folder / "plan.gpkg"
    plan.write_text("earlier")
    endless = json.dumps({"INPUT": str(town), "OUTPUT": str(plan), "GAP": "0"})
    left = qgis.scene("cancel", "pavemr:plan", endless)
    assert "Cancelled" in left["error"]
    assert (left["results"], left["children"], left["temporary"]) == ({}, [], [])
    assert plan.read_text() == "earlier"
    assert [name for name in names_in(folder) if town.name not in name] == ["plan.gpkg"]


@pytest.mark.shared
def test_massdot(qgis, folder):
    results = qgis.run(
        "pavemr:plan",
        INPUT=SHARED / "data" / "massdot" / "road_inv_mpo_nhs_interstate_2015.geojson",
        **{"ID_FIELD": "ROADINVENTORY_ID", "IRI_FIELD": "IRI", "IRI_UNIT": "in/mi"},
        **{"AADT_FIELD": "ADT", "LANES_FIELD": "NUMBEROFTRAVELLANES", "BUDGET": "12M", "YEARS": 3},
        **{"CUT": 0.3, "CUT_PROBABILITY": "0.1,0.2,0.3", "OUTPUT": folder / "plan.gpkg"},
    )
    assert (results["SECTIONS_PLANNED"], results["SECTIONS_SKIPPED"]) == (793, 72)
    assert results["PROVED_GAP"] <= 0.001
