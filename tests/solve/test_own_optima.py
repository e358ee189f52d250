"""The command proves the optimum of our own synthetic planning files, found here by brute force."""

import json

import pytest

from benchmarks.cases import write_case
from pavemr_gis import read_plan
from pavemr_gis.cli import run
from tests.brute_force import best_outcome


@pytest.mark.parametrize("method", ["decomposition", "milp"])
@pytest.mark.parametrize(
    ("sections", "years", "uncertain", "rough"),
    [(2, 2, 2, False), (2, 2, 1, True), (3, 2, 0, True), (1, 3, 1, False)],
)
def test_the_optimum_of_a_planning_file_is_proved(
    sections, years, uncertain, rough, method, tmp_path, capsys
):
    source, plan = tmp_path / "case.gpkg", tmp_path / "plan.gpkg"
    write_case(source, sections, years, uncertain, seed=sections + years, rough=rough)
    flags = ["--gap", "0", "--method", method, "--json", "-o", str(plan)]
    assert run(["plan", str(source), *flags]) == 0
    summary = json.loads(capsys.readouterr().out)
    best = best_outcome(read_plan(plan).plan.problem)
    assert summary["status"] == "optimal"
    assert summary["objective"] == pytest.approx(best.objective, rel=1e-9)
