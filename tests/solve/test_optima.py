"""The command against outside cases with proved optima, audited by an independent replay."""

import csv
import json
import shlex
import subprocess
import sys

import pytest

from tests.running import SHARED, assert_valid_geopackage, pavemr, query

pytestmark = pytest.mark.shared

OPTIMA = SHARED / "cases" / "optima.csv"
CASES = list(csv.DictReader(OPTIMA.read_text().splitlines())) if OPTIMA.exists() else []


def run_tool(name, *arguments):
    command = [sys.executable, SHARED / "tools" / name, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"])
def test_the_optimum_is_reached_and_proved(case, tmp_path):
    source, plan = tmp_path / "case.gpkg", tmp_path / "plan.gpkg"
    run_tool("make_case.py", source, *shlex.split(case["arguments"]))
    done = pavemr("plan", source, "--gap", "0", "-o", plan, "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["status"] == "optimal"
    run_tool("check_plan.py", source, plan, "--optimum", case["optimum"])


def test_real_interstates_are_planned_and_those_without_a_rating_listed(tmp_path):
    plan = tmp_path / "plan.gpkg"
    flags = (
        "--field id=ROADINVENTORY_ID --field iri=IRI:in/mi --field aadt=ADT "
        "--field lanes=NUMBEROFTRAVELLANES --budget 12M --years 3 --cut 0.3 "
        "--cut-probability 0.1,0.2,0.3 --json"
    )
    roads = SHARED / "data" / "massdot" / "road_inv_mpo_nhs_interstate_2015.geojson"
    done = pavemr("plan", roads, *flags.split(), "-o", plan)
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert (summary["sections_planned"], summary["sections_skipped"]) == (793, 72)
    assert summary["gap"] <= 0.001
    listed = "SELECT count(DISTINCT section_id) FROM problem_sections WHERE NOT planned"
    assert query(plan, listed) == [(72,)]
    assert_valid_geopackage(plan)
