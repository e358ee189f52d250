"""The analysis commands, run as a user runs them."""

import json
import signal
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.outputs.tables_file import write_tables
from tests.running import COMMAND, TOWN, assert_valid_geopackage, pavemr, query

QUICK = ["--years", "2", "--gap", "0.01"]


def test_compare_prints_one_object_keyed_by_strategy(tmp_path):
    done = pavemr("compare", TOWN, *QUICK, "--json", "-o", tmp_path / "compare.gpkg")
    result = json.loads(done.stdout)
    assert list(result) == [
        "stochastic",
        "deterministic",
        "benefit_cost",
        "worst_first",
        "do_nothing",
    ]
    assert result["stochastic"]["objective"] == min(row["objective"] for row in result.values())
    stored = query(tmp_path / "compare.gpkg", "SELECT strategy, expected_cost FROM strategies")
    assert dict(stored) == {key: row["expected_cost"] for key, row in result.items()}
    assert_valid_geopackage(tmp_path / "compare.gpkg")


def test_sensitivity_shows_its_tables_and_writes_a_workbook(tmp_path):
    path = tmp_path / "study.xlsx"
    done = pavemr("sensitivity", TOWN, *QUICK, "--change-costs", "0,1k,10M", "-o", path)
    assert "Cost by scenario" in done.stdout
    sheets = pd.read_excel(path, sheet_name=None)
    assert sheets["change_cost"]["change_cost"].tolist() == [0, 1e3, 1e7]
    assert {"differences", "plan_by_scenario", "technical_constraints", "findings"} <= set(sheets)


def test_needs_reads_the_target_on_the_users_scale():
    done = pavemr("needs", TOWN, *QUICK, "--levels", "1M,3M", "--target", "70", "--json")
    result = json.loads(done.stdout)
    assert "70.0" in result["target"]
    assert result["least_budget"] > result["proved_too_little"] > 0
    low, high = result["budget_levels"]
    assert 1 < low["condition"] < high["condition"] < 100


def test_stress_reads_a_plan_file_and_writes_a_csv(town_plan, tmp_path):
    path = tmp_path / "stress.csv"
    pavemr("stress", town_plan, "--wear", "150%", "--traffic-growth", "-1%", "-o", path, check=True)
    table = pd.read_csv(path)
    assert table["wear"].tolist() == [1, 1, 1.5, 1.5]
    assert table["traffic_growth"].tolist() == [-0.01, 0, -0.01, 0]


@pytest.mark.parametrize(
    ("job", "options", "words"),
    [
        (pavemr_gis.needs, {"levels": "2,500,000"}, "thousands"),
        (pavemr_gis.needs, {"levels": "-1M"}, "`levels`"),
        (pavemr_gis.needs, {"target": "170"}, "`target`"),
        (pavemr_gis.needs, {"target_poor": "10"}, "`target_poor`"),
        (pavemr_gis.sensitivity, {"change_costs": "0,lots"}, "`change_costs`"),
        (pavemr_gis.sensitivity, {"only": "everything"}, "change-cost"),
        (pavemr_gis.stress, {}, "not a plan file"),
    ],
)
def test_bad_input_is_refused_by_name(job, options, words):
    with pytest.raises(pavemr_gis.InputError, match=words):
        job(TOWN, **options)


def test_an_existing_output_is_refused_before_any_work(tmp_path):
    (path := tmp_path / "kept.csv").write_text("mine")
    done = pavemr("compare", TOWN, "-o", path)
    assert (done.returncode, path.read_text()) == (2, "mine")
    assert "Planning" not in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_the_whole_sweep_and_leaves_no_file(tmp_path):
    command = [*COMMAND, "sensitivity", TOWN, "--progress", "json", "-o", tmp_path / "x.gpkg"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Planning" in line)
        process.send_signal(signal.SIGINT)
        rest = process.stderr.read()
    assert process.returncode not in (0, 2, 3)
    assert "Traceback" not in rest
    assert not list(tmp_path.iterdir())


def test_text_stays_text_in_a_workbook_and_a_csv(tmp_path):
    tables = {"differences": pd.DataFrame({"section_id": ["=1+1", "007"], "cost": [-2.5, None]})}
    for name in ("t.xlsx", "t.csv"):
        write_tables(tmp_path / name, tables, overwrite=False)
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["differences"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        ("=1+1", "s"),
        ("007", "s"),
    ]
    assert (tmp_path / "t.csv").read_text("utf-8-sig").splitlines()[1] == "'=1+1,-2.5"
