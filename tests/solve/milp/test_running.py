"""Limits, interruptions, refusals and model files."""

from dataclasses import replace

import highspy
import numpy as np
import pytest

from pavemr_gis.model import InputError, NoPlanError, Rule
from pavemr_gis.solve import SolveOptions, ranking
from pavemr_gis.solve.milp import export_model, solve_milp
from tests.networks import EXTENSIONS, random_problem


def hard_problem():
    return random_problem(1, sections=12, years=3)


def test_a_time_limit_gives_a_valid_plan_that_is_not_called_optimal():
    plan = solve_milp(hard_problem(), SolveOptions(gap=0, time_limit=3))
    assert (plan.status, plan.stop_reason) == ("feasible", "time_limit")
    assert plan.bound is None or plan.bound < plan.objective


def test_another_solver_claims_no_bound_at_a_time_limit():
    plan = solve_milp(hard_problem(), SolveOptions(gap=0, time_limit=2, solver="PULP_CBC_CMD"))
    assert (plan.status, plan.stop_reason, plan.bound) == ("feasible", "time_limit", None)


def test_with_no_time_at_all_the_best_ranking_stands_in():
    plan = solve_milp(hard_problem(), SolveOptions(time_limit=0))
    assert (plan.method, plan.bound, plan.status) == ("ranking", None, "feasible")
    assert plan.objective == ranking.benefit_cost(plan.problem).objective


def test_none_found_is_not_reported_as_none_possible():
    problem = hard_problem()
    rule = Rule("the network", "spend", 0, np.ones(12, dtype=bool), 0.01, False, of_budget=True)
    least = replace(rule, limit=1.0, at_least=True, of_budget=False)
    with pytest.raises(NoPlanError) as refusal:
        solve_milp(replace(problem, rules=(rule, least)), SolveOptions(time_limit=0))
    assert not refusal.value.proved


def test_ctrl_c_returns_the_best_plan_so_far():
    def press_once_there_is_a_gap(message, done):
        if "gap" in message:
            raise KeyboardInterrupt

    problem = random_problem(1, sections=10, years=3, uncertain=0)
    plan = solve_milp(problem, SolveOptions(gap=0, time_limit=60), press_once_there_is_a_gap)
    assert (plan.status, plan.stop_reason) == ("feasible", "interrupted")
    assert plan.bound < plan.objective


def test_a_wide_gap_is_kept_and_its_bound_is_true():
    problem = random_problem(4, sections=4, years=2)
    rough, exact = (solve_milp(problem, SolveOptions(gap=gap)) for gap in (0.2, 0))
    assert rough.gap <= 0.2
    assert rough.bound <= exact.objective * (1 + 1e-9) <= rough.objective * (1 + 1e-8)


def test_a_large_network_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"method.*auto"):
        solve_milp(random_problem(0, sections=5000, years=3))


def test_an_unknown_solver_is_refused_with_those_installed():
    with pytest.raises(InputError, match="HiGHS"):
        solve_milp(random_problem(0), SolveOptions(solver="abacus"))


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
def test_an_exported_model_has_the_plans_objective(name, tmp_path):
    problem = EXTENSIONS["risk"](random_problem(7))
    export_model(problem, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str((tmp_path / name).rename(tmp_path / name.lower())))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    expected = solve_milp(problem, SolveOptions(gap=0)).objective
    assert highs.getObjectiveValue() == pytest.approx(expected, rel=1e-8)


def test_a_model_file_needs_a_known_ending(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        export_model(random_problem(0), tmp_path / "model.txt")
