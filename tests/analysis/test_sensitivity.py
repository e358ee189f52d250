"""The change cost curve and the paper's tables."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis import analysis
from pavemr_gis.solve import SolveOptions, solve
from tests.networks import EXTENSIONS, random_problem

EXACT = SolveOptions(gap=0)
PROBLEM = EXTENSIONS["discount"](random_problem(2, sections=6, years=2))


@pytest.fixture(scope="module")
def study():
    return analysis.sensitivity(PROBLEM, EXACT)


def test_each_point_of_the_curve_is_the_optimum(study):
    for row in study.tables["change_cost"].itertuples():
        alone = solve(replace(PROBLEM, change_cost=row.change_cost), EXACT)
        assert row.objective == pytest.approx(alone.objective, rel=1e-9)


def test_the_plan_stops_changing_at_the_plateau_and_not_before(study):
    plateau = study.summary["plateau"]
    assert 0 < study.summary["knee"] < 1.02 * plateau
    assert solve(replace(PROBLEM, change_cost=0.99 * plateau), EXACT).outcome.changes.any()
    assert not solve(replace(PROBLEM, change_cost=1.01 * plateau), EXACT).outcome.changes.any()


@pytest.mark.parametrize("seed", range(3))
def test_the_curve_never_falls_however_rough_the_solves(seed):
    values = [300, 0, 1, 10, 30, 100, 1e4, 1e9]
    problem, rough = random_problem(seed, sections=40, years=2), SolveOptions(gap=0.05)
    answer = analysis.sensitivity(problem, rough, change_costs=values, parts=["change-cost"])
    table = answer.tables["change_cost"]
    assert table["change_cost"].tolist() == sorted(values)
    assert table["objective"].is_monotonic_increasing
    assert (table["bound"] <= table["objective"]).all()


def test_a_point_that_is_not_solved_has_a_true_bound_within_the_gap():
    values, said = np.linspace(0, 9000, 10).tolist(), set()
    table = analysis.sensitivity(
        PROBLEM,
        SolveOptions(gap=0.005),
        change_costs=values,
        parts=["change-cost"],
        progress=lambda message, done: said.add(message),
    ).tables["change_cost"]
    assert sum("change cost of" in message for message in said) <= 4
    assert (table["gap"] <= 0.005).all()
    for row in table.itertuples():
        optimum = solve(replace(PROBLEM, change_cost=row.change_cost), EXACT).objective
        assert row.bound - 1e-6 <= optimum <= row.objective + 1e-6


def test_the_scenario_totals_add_up_to_the_objective(study):
    table = study.tables["scenarios"]
    total = PROBLEM.baseline_weight * table["cost"][0] + table["probability"] @ table["total_cost"]
    assert total == pytest.approx(solve(PROBLEM, EXACT).objective)
    assert (table["above_deterministic"] >= -1e-12).all()
    assert np.isnan(table["loss_per_unit_cut"][0])


def test_the_cost_parts_add_up_to_the_announced_cost(study):
    parts = study.tables["cost_parts"].set_index("part")
    assert parts.loc["total", "stochastic"] == pytest.approx(study.tables["scenarios"]["cost"][0])
    assert parts.loc["total", "deterministic_share"] == pytest.approx(1)
    assert study.tables["cost_by_year"]["budget_used"].between(0, 1).all()


def test_the_listed_works_are_the_plans(study):
    plan, table = solve(PROBLEM, EXACT), study.tables["plan_by_scenario"].fillna("")
    labels, tree = PROBLEM.catalogue.labels, PROBLEM.tree
    assert (table.iloc[:, 2:] != "").sum().sum() == np.count_nonzero(plan.choices[:, tree.node])
    for row in table.itertuples():
        section = PROBLEM.section_ids.index(row.section_id)
        assert row.scenario_4 == labels[plan.choices[section, tree.node[3, row.year - 2027]]]
    differences = study.tables["differences"].fillna("")
    assert (differences["deterministic"] != differences["stochastic"]).all()
    assert len(differences) == study.summary["assignments_differing"]


def test_lifting_the_technical_constraints_never_costs_more(study):
    table = study.tables["technical_constraints"].set_index(["technical_constraints", "model"])
    assert (table.loc[False]["objective"] <= table.loc[True]["objective"]).all()
    free = solve(replace(PROBLEM, technical_constraints=False), EXACT)
    assert table.loc[(False, "stochastic"), "objective"] == pytest.approx(free.objective)


def test_with_one_scenario_the_change_cost_is_idle():
    answer = analysis.sensitivity(random_problem(0, sections=5, uncertain=0))
    assert (answer.summary["plateau"], answer.summary["knee"]) == (0, None)
    assert answer.tables["differences"].empty
