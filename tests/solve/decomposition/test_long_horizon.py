"""The long horizon's ways for large networks and short time limits, on a case solved exactly."""

import math

import pytest

from pavemr_gis.model import silent
from pavemr_gis.solve import SolveOptions, deadline, solve
from pavemr_gis.solve.decomposition import long_bound, long_horizon, search
from tests.networks import random_problem

PROBLEM = random_problem(3, 240, 3, uncertain=2)


@pytest.fixture(scope="module")
def exact():
    return solve(PROBLEM, SolveOptions(gap=0.002))


def test_duals_settled_on_a_sample_give_a_good_plan_and_a_true_bound(exact, monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", -1)
    monkeypatch.setattr(long_horizon, "SAMPLE_FROM", 200)
    plan = solve(PROBLEM, SolveOptions())
    assert plan.bound <= exact.objective
    assert exact.bound <= plan.objective <= 1.005 * exact.objective


def test_a_bound_that_cannot_end_in_time_is_not_claimed(exact, monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", -1)
    monkeypatch.setattr(long_bound, "OVERTIME", -math.inf)
    plan = solve(PROBLEM, SolveOptions(time_limit=1000))
    assert (plan.bound, plan.stop_reason) == (None, "time_limit")
    assert exact.bound <= plan.objective <= 1.02 * exact.objective


def test_overtime_holds_only_for_its_own_stage(monkeypatch):
    monkeypatch.setattr(deadline, "clock", lambda: 0.0)
    limit = deadline.Deadline(100, silent)
    monkeypatch.setattr(deadline, "clock", lambda: 101.0)
    with limit.overtime(2):
        assert not limit.over()
    assert limit.over()
    assert limit.reason == "time_limit"
