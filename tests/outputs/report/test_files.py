"""The command, its guards, and the workbook."""

import json

import openpyxl
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import InputError
from pavemr_gis.outputs.report import work_list
from tests.outputs.report.streets import CUTS, ODD_NAMES, planned, streets, words
from tests.running import TOWN, pavemr, query


def test_the_command_writes_both_files_and_leaves_the_plan_alone(town_plan, tmp_path):
    before, page = town_plan.read_bytes(), tmp_path / "conseil été.html"
    done = pavemr("report", town_plan, "-o", page, "--title", "Roads & <us>", "--json")
    assert done.returncode == 0, done.stderr
    workbook = tmp_path / "conseil été-works.xlsx"
    assert json.loads(done.stdout) == {
        "report": str(page),
        "workbook": str(workbook),
        "analyses": [],
    }
    assert set(tmp_path.iterdir()) == {page, workbook}
    assert "<h1>Roads &amp; &lt;us&gt;</h1>" in page.read_text(encoding="utf-8")
    assert town_plan.read_bytes() == before


def test_a_file_that_is_no_plan_gives_exit_2_and_no_output(tmp_path):
    done = pavemr("report", TOWN, "-o", tmp_path / "r.html")
    assert done.returncode == 2
    assert "is not a plan file" in done.stderr
    assert not list(tmp_path.iterdir())


def test_by_default_nothing_is_solved(town_plan, tmp_path, monkeypatch):
    for name in ("solve", "extra_costs"):
        monkeypatch.delattr(f"pavemr_gis.solve.{name}")
    files = pavemr_gis.report(town_plan, tmp_path / "r.html", excel=False)
    assert (files.workbook, files.analyses) == (None, ())
    assert "The next best choice" in files.page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("r.pdf", {}, "must end in .html"),
        ("missing/r.html", {}, "does not exist"),
        ("r.html", {"excel": "list.csv"}, "must end in .xlsx"),
        ("r.html", {"include": "compare,old.gpkg"}, "no analysis 'old.gpkg'"),
        ("r.html", {"time_limit": -1}, "time limit"),
    ],
)
def test_bad_requests_are_refused(town_plan, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        pavemr_gis.report(town_plan, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("existing", ["r.html", "r-works.xlsx"])
def test_an_existing_output_stops_both(town_plan, tmp_path, existing):
    (tmp_path / existing).write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        pavemr_gis.report(town_plan, tmp_path / "r.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_cancelled_run_leaves_the_earlier_report(town_plan, tmp_path):
    def cancel(message, done):
        if "work list" in message:
            raise KeyboardInterrupt

    (tmp_path / "r.html").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        pavemr_gis.report(town_plan, tmp_path / "r.html", overwrite=True, progress=cancel)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_the_workbook_has_every_announced_work_and_every_change(town_plan, town_report):
    book = pd.read_excel(town_report.workbook, sheet_name=None)
    listed = book["Work list"][["Year", "Section", "Street", "Treatment", "Cost (USD)"]]
    columns = "year, section_id, name, treatment_name, round(agency_cost)"
    works = query(town_plan, f"SELECT {columns} FROM works WHERE scenario = 1")
    assert sorted(listed.itertuples(index=False, name=None)) == sorted(works)
    changes = query(
        town_plan,
        "SELECT name, year, section_id, change = 'dropped' FROM plan JOIN scenarios "
        "USING (scenario) WHERE change IS NOT NULL",
    )
    sheet = book["If the budget changes"]
    found = zip(sheet.Scenario, sheet.Year, sheet.Section, sheet.Change == "Dropped", strict=True)
    assert sorted(found) == sorted(changes)
    unsure = book["Work list"].query("Status == 'May change'")
    at_risk = sheet.query("Change != 'Added'")
    assert set(unsure.Section + unsure.Year.astype(str)) == set(
        at_risk.Section + at_risk.Year.astype(str)
    )
    first = openpyxl.load_workbook(town_report.workbook).worksheets[0]
    assert (first.freeze_panes, bool(first.auto_filter.ref)) == ("A2", True)


def test_names_stay_text_in_the_workbook(tmp_path):
    result = planned(streets(ODD_NAMES), budget="5M", settings={"units": "us"}, profile="paper")
    sheet = openpyxl.load_workbook(pavemr_gis.report(result, tmp_path / "r.html").workbook).active
    columns = {cells[0].value: cells[1:] for cells in sheet.iter_cols()}
    assert {cell.value for cell in columns["Street"]} == set(ODD_NAMES)
    assert {cell.data_type for cell in columns["Street"] + columns["Section"]} == {"s"}
    assert {cell.value for cell in columns["Length (ft)"]} == {3282}


def test_a_workbook_that_leaves_scenarios_out_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(work_list, "MOST_CHANGES", 1)
    files = pavemr_gis.report(planned(streets(), **CUTS), tmp_path / "r.html")
    book = pd.read_excel(files.workbook, sheet_name=None)
    assert book["If the budget changes"]["Scenario"].nunique() == 1
    assert "only 1 of the 3 other scenarios" in " ".join(book["About"].iloc[:, 0])
    assert "The workbook r-works.xlsx has the whole announced plan" in words(files.page)
