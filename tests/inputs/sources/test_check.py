import json

import pytest

import pavemr_gis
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
