"""The report, the crews' folders, their logs, and the comparison of two plans."""

import html
import json

import openpyxl
import pytest

import pavemr_gis
from tests.running import query

pytestmark = pytest.mark.qgis


def test_report_and_work_list(qgis, finished_plan, folder):
    page, title = folder / "conseil d'été.html", "--help <b> [% 1 %]"
    page.write_text("earlier")
    results = qgis.run("pavemr:report", INPUT=finished_plan, TITLE=title, OUTPUT=page)
    workbook = folder / "conseil d'été-works.xlsx"
    assert (results["OUTPUT"], results["WORKBOOK"]) == (str(page), str(workbook))
    assert set(folder.iterdir()) == {page, workbook}
    assert html.escape(title) in page.read_text()
    assert workbook.name in html.unescape(page.read_text())
    assert max(sheet.max_row for sheet in openpyxl.load_workbook(workbook)) > 50


def test_crews_get_folders_and_their_logs_make_next_year(qgis, finished_plan, folder):
    crews, ahead = folder / "équipes", folder / "next.gpkg"
    crews.mkdir()
    results = qgis.run("pavemr:crew", INPUT=finished_plan, TEAM_BY="district", OUTPUT=crews)
    spend = query(finished_plan, "SELECT spend FROM years WHERE scenario = 1 AND year = 2027")
    assert (results["COST"], results["REPLANNED"]) == (pytest.approx(spend[0][0]), None)
    assert list(folder.iterdir()) == [crews]
    assert len(list(crews.glob("*/crew.qgs"))) == len(list(crews.iterdir())) > 2
    assert ".pavemr-" not in results["log"]
    assert "never replaced" in qgis.refusal("pavemr:crew", INPUT=finished_plan, OUTPUT=crews)

    seen = qgis.scene("log_and_import", finished_plan, crews, ahead)
    assert "“work_log” has unsaved edits" in seen["unsaved"]
    assert "is an input" in seen["over_log"]
    assert seen["error"] == ""
    assert (seen["results"]["DONE"], seen["results"]["FIRST_YEAR"]) == (1, 2028)
    assert query(ahead, "SELECT section_id, year FROM past_works") == [(seen["section"], 2027)]
    assert {"Logged works", "Next year's sections"} <= set(seen["layers"])


def test_a_budget_of_no_scenario_is_planned_again(qgis, finished_plan, folder):
    results = qgis.run("pavemr:crew", INPUT=finished_plan, BUDGET="500k", OUTPUT=folder / "crews")
    assert results["REPLANNED"] == str(folder / "crews" / "replanned.gpkg")
    assert (5e5,) in query(results["REPLANNED"], "SELECT budget FROM years WHERE year = 2027")
    assert 0 < results["COST"] <= 5e5
    assert ".pavemr-" not in results["log"]


def test_a_typed_log_and_a_new_survey(qgis, finished_plan, folder):
    log, survey, ahead = folder / "log.csv", folder / "survey.csv", folder / "next.gpkg"
    log.write_text("section_id,year,status\nT0001,2027,started\n")
    survey.write_text("clé,note,quand\nT0013,33,2028\n")
    results = qgis.run(
        "pavemr:update",
        **{"INPUT": finished_plan, "LOG_FILES": [log], "BUDGET": "700k", "OUTPUT": ahead},
        **{"SURVEY": survey, "SURVEY_ID_FIELD": "clé", "SURVEY_DATE_FIELD": "quand"},
        **{"SURVEY_CONDITION_FIELD": "note", "SURVEY_CONDITION_MEASURE": "pci"},
    )
    assert results["STARTED"] == 1
    assert ("T0001", 2028) in query(ahead, "SELECT section_id, year FROM commitments")
    assert query(ahead, "SELECT section_id FROM sections WHERE surveyed = 2028") == [("T0013",)]
    assert query(ahead, "SELECT max(budget) FROM budgets") == [(7e5,)]


def test_two_scenarios_are_compared_and_mapped(qgis, finished_plan, folder):
    seen = qgis.scene("compare_scenarios", finished_plan, folder / "changes.gpkg")
    assert seen["error"] == ""
    totals = pavemr_gis.diff(finished_plan, finished_plan, new_scenario=2).totals
    for change, works in totals.query("change != 'done'")[["change", "works"]].to_numpy():
        assert seen["results"][change.upper()] == works
    assert seen["results"]["DROPPED"] + seen["results"]["MOVED"] > 0
    assert "Dropped" in seen["looks"]["Changes"]
    assert "Changes" in seen["shown"] and "sections" not in seen["shown"]


@pytest.mark.parametrize(
    ("algorithm", "output", "stage", "more"),
    [
        ("report", "report.html", "Reading the plan", {"COMPARE": True}),
        ("crew", "crews", "Writing the crew folders", {"CREWS": 20}),
        ("sheets", "sheets.pdf", "Drawing", {}),
    ],
)
def test_cancel_leaves_nothing(qgis, finished_plan, folder, algorithm, output, stage, more):
    parameters = json.dumps({"INPUT": str(finished_plan), "OUTPUT": str(folder / output), **more})
    left = qgis.scene("cancel", f"pavemr:{algorithm}", parameters, stage)
    assert "Cancelled" in left["error"]
    assert (left["results"], left["children"], left["temporary"]) == ({}, [], [])
    assert list(folder.iterdir()) == []
