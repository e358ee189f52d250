"""Files that an earlier release wrote still open, whole.

Each zip holds a cut of the synthetic town: a config file, the planning file and plan made with it,
and a crew folder whose log has all work done. Never write one again; add one for a new format.
"""

import warnings
import zipfile
from pathlib import Path

import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from pavemr_gis.inputs.settings import FORMAT_VERSION
from pavemr_gis.model import replay
from pavemr_gis.planfile.fingerprint import fingerprint
from tests.running import query


@pytest.fixture(params=range(1, int(FORMAT_VERSION) + 1))
def stored(request, tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name(f"version_{request.param}.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_a_plan_keeps_its_figures_and_its_bound(stored):
    written = dict(query(stored / "plan.gpkg", "SELECT key, value FROM summary"))
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*edited after")
        summary = pavemr_gis.read_plan(stored / "plan.gpkg").summary
    for key in ("objective", "expected_cost", "bound"):
        assert summary[key] == pytest.approx(float(written[key]), rel=1e-11)


def test_a_planning_file_is_still_the_same_problem(stored):
    plan = pavemr_gis.read_plan(stored / "plan.gpkg").plan
    outcome = replay(load(stored / "planning.gpkg").problem, plan.choices)
    assert not outcome.violations
    assert outcome.objective == pytest.approx(plan.objective, rel=1e-11)


def test_a_config_file_gives_the_same_budgets_and_rules(stored):
    problem = load(stored / "roads.gpkg", {"config": stored / "config.toml"}).problem
    assert problem.tree.budgets.tolist() == [[150e3] * 3, [105e3, 150e3, 150e3]]
    assert problem.committed[1, 1] == problem.catalogue.option("2")
    assert [rule.limit for rule in problem.rules] == [0.6] * 3
    assert problem.discount_rate == 0.03


def test_a_crew_log_rolls_the_plan_forward(stored):
    plan = pavemr_gis.read_plan(stored / "plan.gpkg").plan
    pavemr_gis.update(stored / "plan.gpkg", [stored / "crew"], stored / "next.gpkg")
    rolled = load(stored / "next.gpkg").problem
    assert rolled.tree.first_year == 2028
    assert rolled.condition == pytest.approx(plan.outcome.condition[:, 0])


def test_every_stored_part_of_the_fingerprint_is_still_checked(stored):
    written = dict(query(stored / "plan.gpkg", "SELECT part, value FROM plan_fingerprint"))
    now = fingerprint(load(stored / "plan.gpkg", {"layer": "sections"}).problem)
    assert {part: now[part] for part in written} == pytest.approx(written, rel=1e-11)
