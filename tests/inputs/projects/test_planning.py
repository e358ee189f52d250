"""Projects from the plan to its file, its revisions and its crews."""

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import InputError
from pavemr_gis.inputs import load
from pavemr_gis.inputs.projects import segmentation
from tests.fieldwork.streets import edit, main_street
from tests.running import assert_valid_geopackage, query

SETTINGS = {"min_project_length": "250m", "mobilisation_cost": "10k"}
OPTIONS = {"budget": "400k", "years": 2, "start_year": 2027, "cut": 0.5, "cut_probability": 0.3}
WEST, EAST = "Main Street, Avenue 0 to Avenue 3", "Main Street, Avenue 3 to Avenue 6"


@pytest.fixture(scope="module")
def roads():
    roads = main_street(6, pci=90).assign(aadt=5000)
    roads.loc[:5, "pci"] = [45, 47, 44, 70, 71, 70]
    return roads


@pytest.fixture(scope="module")
def plan(roads):
    return pavemr_gis.plan(roads, settings=SETTINGS, **OPTIONS)


@pytest.fixture
def file(plan, tmp_path):
    return plan.write(tmp_path / "plan.gpkg")


def test_each_project_pays_mobilisation_once_out_of_the_budget(roads):
    overlay = pd.DataFrame({"section_id": ["M1", "M2", "M3"], "year": 2028, "treatment": "6"})
    options = OPTIONS | {"tables": {"commitments": overlay}}
    works = []
    for charge in ("10k", 0):
        settings = SETTINGS | {"mobilisation_cost": charge, "inflation": 0.1}
        made = pavemr_gis.plan(roads, settings=settings, **options)
        works.append(made.works.query("scenario == 1 and year == 2028 and project == @WEST"))
        assert (made.years["spend"] <= made.years["budget"]).all()
    assert works[0]["mobilisation_cost"].sum() == pytest.approx(11_000)
    assert works[0]["agency_cost"].sum() - works[1]["agency_cost"].sum() == pytest.approx(11_000)


def test_mobilisation_goes_by_treatment(roads):
    factors = {"treatments": pd.DataFrame({"treatment": ["7"], "mobilisation_factor": [3]})}
    data = load(roads, OPTIONS | {"settings": SETTINGS, "tables": factors})
    charges = data.problem.projects.total((data.mobilisation * data.problem.cost)[:, 0])
    by_code = dict(zip(data.problem.catalogue.codes, charges[0], strict=True))
    assert [by_code[code] for code in "4678"] == pytest.approx([2500, 10_000, 30_000, 20_000])


def test_the_layers_of_projects_add_up_to_the_sections(plan, file):
    assert_valid_geopackage(file)
    sums = "project, scenario, year, treatment, round(sum(agency_cost), 2), round(sum(length_m))"
    by_project, by_section = (
        query(file, f"SELECT {sums} FROM {view} GROUP BY 1, 2, 3, 4")
        for view in ("project_works", "works")
    )
    assert by_project == by_section != []
    assert len(by_project) == query(file, "SELECT count(*) FROM project_works")[0][0]
    projects = plan.projects.set_index("project")
    assert projects["sections"].sum() == 13 and len(projects) == plan.summary["projects"]
    assert projects["agency_cost"].sum() == pytest.approx(
        plan.years.query("scenario == 1")["spend"].sum()
    )
    assert projects.geometry[WEST].geom_type == "LineString"


@pytest.mark.filterwarnings("error")
def test_a_stored_plan_keeps_its_projects_though_the_grouping_changes(plan, file, monkeypatch):
    monkeypatch.setattr(segmentation, "MIXED", 0.0)
    again = pavemr_gis.read_plan(file)
    assert again.summary == pytest.approx(plan.summary)
    pd.testing.assert_frame_equal(again.projects, plan.projects, check_dtype=False)


def test_edited_projects_stand_and_the_others_are_made_afresh(roads, tmp_path):
    file = pavemr_gis.init(roads, tmp_path / "in.gpkg", settings=SETTINGS, **OPTIONS).path
    edit(file, "UPDATE sections SET project = ? WHERE section_id IN ('M4', 'S0')", "Mine")
    sections = load(file, {"settings": {"min_project_length": 0}}).network.sections
    names = sections.set_index("section_id")["project"]
    assert names["M4"] == names["S0"] == "Mine"
    assert names["M5"] == names["M6"] == EAST
    assert names[["M1", "M2", "M3"]].is_unique


def test_zeros_turn_projects_off_again(file):
    data = load(file, {"settings": dict.fromkeys(SETTINGS, 0)})
    assert data.problem.project is None and data.mobilisation is None
    assert "project" not in data.network.sections


def test_a_pin_takes_a_whole_project_or_one_section_out_of_it(plan, tmp_path):
    whole = pavemr_gis.amend(plan, pin=[(EAST.upper(), 2028, "6")])
    pinned = whole.plan.works.query("scenario == 2 and year == 2028 and project == @EAST")
    assert pinned[["section_id", "treatment"]].values.tolist() == [
        [f"M{k}", "6"] for k in (4, 5, 6)
    ]
    one = pavemr_gis.amend(plan, pin=[("M6", 2028, "6")]).write(tmp_path / "one.gpkg")
    assert pavemr_gis.read_plan(one).summary["projects"] == plan.summary["projects"] + 1
    released = pavemr_gis.amend(one, release=["M6"]).plan
    assert released.sections["project"].equals(plan.sections["project"])
    with pytest.raises(InputError, match=f"Did you mean '{EAST}'"):
        pavemr_gis.amend(plan, pin=[("Main St, Avenue 3 to Avenue 6", 2028, "6")])


def test_packages_and_consolidation_keep_projects_whole(plan):
    made = pavemr_gis.packages(plan)
    assert (made.works.groupby(["year", "project"])["package_id"].nunique() == 1).all()
    assert WEST in " ".join(made.packages["project"])
    joined = pavemr_gis.consolidate(plan, "1M")
    assert (
        joined.summary["packages_after"] <= joined.summary["packages_before"] == len(made.packages)
    )
    projects, choices = plan.plan.problem.projects, joined.plan.plan.choices
    assert np.array_equal(choices, choices[projects.lead][projects.number])


def test_the_report_speaks_of_projects_and_of_what_grouping_costs(file, tmp_path):
    files = pavemr_gis.report(file, tmp_path / "report.html", include="grouping")
    page = files.page.read_text(encoding="utf-8")
    assert "the best plan for these projects" in page and "Each section freely" in page
    sheets = pd.read_excel(files.workbook, None)
    assert WEST in set(sheets["Projects"]["Project"])
    totals = [sheets[name]["Cost (USD)"].sum() for name in ("Projects", "Work list")]
    assert totals[0] == pytest.approx(totals[1], abs=10)


def test_next_years_file_is_grouped_afresh_and_keeps_its_places(roads, tmp_path):
    dig = roads[3:6].assign(year=2028)[["year", "geometry"]]
    plan = pavemr_gis.plan(roads, settings=SETTINGS, utility_works=dig, zones="name", **OPTIONS)
    ahead = pavemr_gis.update(plan, [], tmp_path / "next.gpkg", unlogged="done", year=2027)
    data = load(ahead.path)
    assert data.network.sections["project"][:6].tolist() == [WEST] * 3 + [EAST] * 3
    assert data.problem.forbidden[3:6, 0, data.problem.catalogue.codes.index("6")].all()
    assert not data.problem.forbidden[3:6, 1, data.problem.catalogue.codes.index("6")].any()
