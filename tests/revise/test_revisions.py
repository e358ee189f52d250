"""Consolidation, re-planning and the differences between plans."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import InputError, NoPlanError
from pavemr_gis.model import replay, silent
from pavemr_gis.revise import moves
from pavemr_gis.revise.recourse import recourse
from pavemr_gis.solve import SolveOptions
from tests.fieldwork.streets import dictated, main_street, overlays
from tests.running import TOWN, pavemr, query

HOLE = overlays("M1", "M2", "M4", "M5")
CUTS = {"cut": 0.3, "cut_probability": "0.3,0.3"}


def works(plan):
    return sorted(plan.works.query("scenario == 1")[["section_id", "year"]].values.tolist())


def with_hole(**options):
    roads = main_street(pci=40)
    roads.loc[2, "pci"] = 98
    return dictated(roads, HOLE, **options)


def test_a_hole_is_filled_only_where_mobilisation_pays_for_it():
    plan = with_hole(**CUTS)
    filled = dictated(plan.data.network.sections, HOLE | overlays("M3"), **CUTS)
    # Both are counted in the objective's terms, in which the announced plan weighs twice.
    break_even = (filled.plan.objective - plan.plan.objective) / 2
    assert pavemr_gis.consolidate(plan, round(0.95 * break_even)).summary["packages_saved"] == 0
    revised = pavemr_gis.consolidate(plan, round(1.05 * break_even))
    assert works(revised.plan) == works(filled)
    assert revised.summary["packages_saved"] == 1
    assert revised.summary["expected_packages_saved"] == pytest.approx(1)
    assert revised.summary["objective_added"] == pytest.approx(2 * break_even)


def test_a_lone_work_moves_to_its_neighbours_year():
    plan = dictated(main_street(), overlays("M1", "M2", "M3") | overlays("M4", year=2028))
    assert works(pavemr_gis.consolidate(plan, "20k").plan) == [[f"M{k}", 2027] for k in range(1, 5)]


@pytest.mark.parametrize(
    "rule",
    [
        {"forbidden_works": pd.DataFrame({"section_id": ["M3"]})},
        {"spend_limits": pd.DataFrame({"section_id": ["M3"], "at_most": ["10"]})},
    ],
)
def test_a_hole_that_a_rule_keeps_open_stays(rule):
    assert pavemr_gis.consolidate(with_hole(tables=rule), "1M").summary["sections_changed"] == 0


def test_the_consolidated_town_keeps_its_rules_and_its_bound(tmp_path):
    limits = pd.DataFrame({"district": ["North"], "at_least": ["15%"]})
    plan = pavemr_gis.plan(TOWN, tables={"spend_limits": limits}, gap=0.002)
    arguments = ["--mobilisation-cost", "2k", "-o", tmp_path / "new.gpkg", "--json"]
    done = pavemr("consolidate", plan.write(tmp_path / "plan.gpkg"), *arguments)
    assert done.returncode == 0, done.stderr
    said, after = json.loads(done.stdout), pavemr_gis.read_plan(tmp_path / "new.gpkg")
    counts = [len(pavemr_gis.packages(each).packages) for each in (plan, after)]
    assert counts == [said["packages_before"], said["packages_after"]]
    assert counts[1] < 0.9 * counts[0]
    assert said["bound"] == after.plan.bound == plan.plan.bound
    assert said["gap"] == pytest.approx(1 - plan.plan.bound / after.plan.objective)
    assert said["expected_cost_added"] < said["expected_mobilisation_saved"]


def test_the_costs_of_moves_add_up_to_the_replay():
    past = pd.DataFrame({"section_id": ["M2", "M2", "M1"], "year": [2020, 2024, 2025]})
    tables = {"past_works": past.assign(treatment=["7", "2+4", "6"])}
    problem = with_hole(tables=tables, **CUTS).plan.problem
    random = np.random.default_rng(0)
    choices = random.choice([0, 6, 7], (problem.n_sections, problem.tree.n_nodes))
    outcome, twice = replay(problem, choices), random.permutation(np.arange(22) % 11)
    _, cost, use = moves.effects(problem, twice, choices[twice])
    assert cost.sum() / 2 == pytest.approx(outcome.objective)
    assert use.sum(axis=0) / 2 == pytest.approx(outcome.agency_cost.sum(axis=0))


@pytest.fixture(scope="module")
def small():
    """Two sections, for which every plan can be listed."""
    roads = main_street(2)[:2].assign(pci=[35, 45], aadt=[9000, 4000])
    treatments = pd.DataFrame({"treatment": ["A", "B"], "unit_cost": [10, 25]})
    treatments["gain_roughness"] = treatments["gain_structure"] = [0.2, 0.5]
    options = {"budget": "40k", "years": 2, "start_year": 2027, "gap": 0, **CUTS}
    return pavemr_gis.plan(roads, tables={"treatments": treatments}, change_cost=2500, **options)


@pytest.mark.parametrize("amounts", [[0], [9000], [21000], [90000], [28000, 9000]])
def test_a_replan_is_the_best_with_the_change_cost_and_reports_true_costs(small, amounts):
    found = recourse(small.plan, amounts, SolveOptions(gap=0), silent)
    problem, old = found.plan.problem, small.plan
    tree, announced = problem.tree, old.choices[:, old.problem.tree.node[0]]

    def total(choices):
        outcome = replay(problem, choices)
        changes = problem.catalogue.changes[choices, announced[:, tree.node_year]].sum(axis=0)
        paid = 2500 * tree.probability @ (changes[tree.node] @ problem.discount)
        return np.inf if outcome.violations else outcome.expected_cost + paid

    every = (np.reshape(c, (2, -1)) for c in itertools.product(range(3), repeat=2 * tree.n_nodes))
    if len(amounts) == 2:
        history = old.choices[:, old.problem.tree.node[2, 0]]
        every = (choices for choices in every if (choices[:, 0] == history).all())
    assert found.plan.outcome.expected_cost + found.change_cost == pytest.approx(
        min(map(total, every))
    )
    assert np.array_equal(problem.delay_cost, old.problem.delay_cost)
    assert tree.budgets[0, : len(amounts)].tolist() == amounts
    assert found.plan.bound is None


def test_a_budget_that_matches_a_scenario_is_not_planned_again(small):
    same = pavemr_gis.replan(small, "28k", year=2028, scenario=3)
    assert (same.plan, same.summary["replanned"], same.summary["scenario"]) == (small, False, 4)
    for options, words in (({"year": 2027}, "too many"), ({"scenario": 2}, "one of them")):
        with pytest.raises(InputError, match=words):
            pavemr_gis.replan(small, "28k,28k", **options)


def test_a_budget_below_the_commitments_has_no_plan():
    promises = pd.DataFrame({"section_id": ["M1"], "year": [2027], "treatment": ["6"]})
    with pytest.raises(NoPlanError):
        pavemr_gis.replan(with_hole(tables={"commitments": promises}), 100)


def test_crews_get_the_replanned_work_and_the_plan_behind_it(town_plan, tmp_path):
    made = pavemr_gis.crew(town_plan, tmp_path / "crew", year=2027, budget="1M")
    assert 0.99e6 < made.works["cost"].sum() <= 1e6
    kept = pavemr_gis.read_plan(made.summary["plan"])
    assert (kept.summary["bound"], kept.summary["scenarios"]) == (None, 4)
    assert kept.summary["expected_cost"] == pytest.approx(made.summary["expected_cost"])
    for number, plan in enumerate((kept, town_plan)):
        back = pavemr_gis.update(
            plan, tmp_path / "crew", tmp_path / f"{number}.gpkg", unlogged="done"
        )
        assert back.summary["done"] == len(made.works)
        assert back.problems["kind"].tolist() == ["other_plan"] * number


def test_each_kind_of_difference(tmp_path):
    roads = main_street(6)
    old = dictated(roads, overlays("M1", "M2", "M3", "M4", "M6"))
    later = overlays("M1", "M5") | overlays("M2", year=2029) | {("M3", 2027): "7"}
    new = dictated(roads.query("section_id != 'M6'").to_crs(4326), later)
    found = pavemr_gis.diff(old, new)
    kinds = ["unchanged", "moved", "replaced", "dropped", "added", "dropped"]
    assert found.changes["change"].tolist() == kinds
    assert found.changes.loc[1, ["old_year", "new_year"]].tolist() == [2027, 2029]
    assert found.changes.geom_equals_exact(roads.geometry[:6].to_crs(4326), 1e-9).all()
    assert found.totals["new_cost"].sum() == pytest.approx(new.works["agency_cost"].sum())
    assert "M6" in found.notes[0]
    path = found.write(tmp_path / "changes.gpkg")
    assert query(path, "SELECT f_table_name FROM layer_styles") == [("changes",)]


def test_plans_with_no_work_or_nothing_in_common(tmp_path):
    empty = dictated(main_street(), {})
    assert pavemr_gis.diff(empty, empty).write(tmp_path / "none.gpkg").exists()
    assert pavemr_gis.diff(empty, with_hole()).changes["change"].tolist() == ["added"] * 4
    with pytest.raises(InputError, match="no section in common"):
        pavemr_gis.diff(empty, dictated(main_street().assign(section_id=range(11)), {}))
