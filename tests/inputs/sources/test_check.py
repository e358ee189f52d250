import json

import pytest

import pavemr_gis
from pavemr_gis.cli.findings import show_findings
from pavemr_gis.cli.terminal import Terminal
from pavemr_gis.inputs.overview import overview
from tests.fieldwork.streets import dictated
from tests.inputs.sources.builders import roads, table, text_file
from tests.running import assert_valid_geopackage, pavemr, query


@pytest.fixture
def arguments(tmp_path):
    roads(aadt=[900, None, 900, 900], lanes=[2, 2, "two", 2]).to_file(tmp_path / "roads.gpkg")
    ratings = text_file(tmp_path, "id,pci\nA,70\nB,60\nC,50\nZ,40\n", "ratings.csv")
    return ["check", tmp_path / "roads.gpkg", "--join", ratings]


def test_the_report_needs_no_budget(arguments):
    done = pavemr(*arguments)
    assert done.returncode == 0, done.stderr
    for words in ("3 of 4 sections can be planned", "pci = pci", "'Z' matches no", "Section D"):
        assert words in done.stdout


def test_json_and_the_map(arguments, tmp_path):
    output = tmp_path / "check.gpkg"
    report = json.loads(pavemr(*arguments, "--json", "-o", output).stdout)
    counts = [report[key] for key in ("sections_skipped", "unmatched_rows", "unmatched_sections")]
    assert counts == [1, 1, 1]
    statuses = query(output, "SELECT data_status FROM sections ORDER BY fid")
    assert statuses == [("ok",), ("assumed",), ("warning",), ("skipped",)]
    assert query(output, "SELECT count(*) FROM problems") == [(len(report["problems"]),)]
    style = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'sections' AND useAsDefault"
    assert "Not planned (1)" in query(output, style)[0][0]
    assert_valid_geopackage(output)


def test_bad_input_leaves_no_output(arguments, tmp_path):
    done = pavemr(*arguments, "--field", "iri=IRI", "-o", tmp_path / "check.gpkg")
    assert done.returncode == 2
    assert "no column 'IRI'" in done.stderr
    assert not (tmp_path / "check.gpkg").exists()


def test_the_planning_tables_are_checked_too():
    promises = table(section_id=["A"], year=[2027], treatment=["gilding"])
    with pytest.raises(pavemr_gis.InputError, match="gilding"):
        pavemr_gis.check(roads(pci=[70]), start_year=2027, tables={"commitments": promises})


def test_a_table_without_geometry_and_the_input_is_never_replaced(tmp_path):
    output = tmp_path / "check.gpkg"
    pavemr_gis.check(table(pci=[70, None], length_m=[100, 100])).write(output)
    assert query(output, "SELECT condition FROM sections") == [(70,), (None,)]
    with pytest.raises(pavemr_gis.InputError, match="also an input"):
        pavemr_gis.check(output).write(output, overwrite=True)


def test_it_ends_with_the_survey_as_given_and_the_report_repeats_that(tmp_path):
    layer = roads(
        [1000, 3000],
        iri=[220, 60],
        width_m=[5, 5],
        road_class=["Local", "Arterial"],
        surface=["Asphalt", "PCC"],
        surveyed=[2023, 2024],
    )
    read = pavemr_gis.check(layer).overview
    assert read.rows[0] == ["All planned", "2", "4.00", "20,000", "100.0", "25%"]
    assert read.rows[-1] == ["Surface: asphalt", "1", "1.00", "5,000", "220.0", "100%"]
    assert read.years == "Surveyed in 2023 (1), 2024 (1)."
    plan = dictated(layer, {}).write(tmp_path / "plan.gpkg")
    assert overview(pavemr_gis.read_plan(plan).data).rows == read.rows


def test_a_plan_starts_at_the_surveys_own_mean():
    tables = dictated(roads(iri=[30, 100, 170, 700]), {}, profile="highway").tables
    start = tables.plan.problem.overall(tables.plan.problem.condition)
    assert tables.network_condition(start)["condition"] == 250


def test_each_role_is_described_for_a_set_up_window():
    layer = roads(PCI=[20, 30, 45, 80], crack=[1, 1, 2, 5], Width=[24] * 4, **{"class": ["X"] * 4})
    reading = pavemr_gis.check(layer).reading
    roles = {role["role"]: role for role in reading["roles"]}
    assert (roles["width"]["unit"], roles["width"]["samples"]) == ("ft", ("24",))
    assert (roles["cracking"]["used"], len(roles["cracking"]["doubts"])) == (False, 1)
    assert [(word["word"], word["count"]) for word in reading["unknown_words"]] == [("X", 4)]
    assert [each["column"] for each in reading["columns"]] == [
        "id",
        "PCI",
        "crack",
        "Width",
        "class",
    ]


def test_what_changes_the_plan_is_said_first_and_the_defaults_in_one_line(capsys):
    promises = table(section_id=["X", "Y"], year=[2027] * 2, treatment=["6"] * 2)
    layer = roads(id=["A", "A", None, "D"], pci=[70, 0, 50, None], lanes=[2, 2, "two", 2])
    found = pavemr_gis.check(layer, budget="1M", start_year=2027, tables={"commitments": promises})
    show_findings(Terminal(), found.notes, found.problems)
    lines = capsys.readouterr().err.splitlines()
    assert [line.split(":")[1] for line in lines[:3]] == [" Section D", " Section X", " Section Y"]
    assert [line for line in lines if "traffic" in line or "inferred" in line] == lines[-1:]


def test_sample_values_leave_out_the_noise_in_a_stored_number():
    reading = pavemr_gis.check(roads(pci=[60, 70], Width=[7.1 + 0.1, 8])).reading
    assert {role["role"]: role["samples"] for role in reading["roles"]}["width"] == ("7.2", "8")
