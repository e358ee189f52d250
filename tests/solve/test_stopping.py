"""No solver outlasts a deadline or a signal."""

import signal
import threading
import time

import numpy as np
import pytest

from pavemr_gis.analysis.runner import Runner
from pavemr_gis.model import InputError, NoPlanError, Risk, check_size, silent
from pavemr_gis.solve import SolveOptions, extra_costs, fallback, highs, ranking, solve, workers
from pavemr_gis.solve.decomposition import master, search
from tests.networks import EXTENSIONS, random_problem


def endless_program():
    """A market-split problem, which branch and bound cannot finish in hours."""
    use = np.random.default_rng(0).integers(0, 100, (8, 70)).astype(float)
    model = highs.new_model(use.sum(axis=1) // 2, use.sum(axis=1) // 2)
    highs.add_columns(model, np.zeros(70), use.T, high=1.0, whole=True)
    return model


def test_highs_stops_when_asked(monkeypatch):
    monkeypatch.setattr(highs, "PATIENCE", 60)
    model = endless_program()
    assert highs.run(model, lambda: True)
    assert model.getModelStatus() == highs.Status.kInterrupt


def test_a_signal_gets_through_while_highs_runs(monkeypatch):
    monkeypatch.setattr(highs, "PATIENCE", 60)
    model = endless_program()
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        highs.run(model, lambda: False)
    assert model.getModelStatus() == highs.Status.kInterrupt


def test_a_run_that_does_not_stop_is_left_behind(monkeypatch):
    monkeypatch.setattr(highs, "PATIENCE", 0.05)
    model, released = endless_program(), threading.Event()
    model.cbMipInterrupt.subscribe(lambda event: released.wait(60))
    try:
        assert not highs.run(model, lambda: True)
    finally:
        released.set()


def test_a_master_that_stalls_every_time_still_gives_a_plan(monkeypatch):
    monkeypatch.setattr(master, "STALLED", 0)
    plan = solve(random_problem(1, 40, 2), SolveOptions(gap=0.5))
    assert plan.bound <= plan.objective


def test_risk_on_one_scenario_of_a_long_horizon_meets_a_conflict(monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", -1)
    problem = EXTENSIONS["risk"](random_problem(1, 6, 3, uncertain=0, budget=0.01))
    assert problem.risk != Risk()
    with pytest.raises(NoPlanError, match="cannot all hold"):
        solve(EXTENSIONS["mean_condition"](problem))


def test_slow_ranking_rules_give_way_to_doing_nothing(monkeypatch):
    monkeypatch.setattr(fallback, "SECONDS", -1.0)
    problem = random_problem(1, 20, 2)
    assert not fallback.ranked_plan(problem, hurried=True).choices.any()
    assert fallback.ranked_plan(problem, hurried=False).choices.any()


def test_an_analysis_long_past_its_limit_keeps_the_plans_that_it_has(monkeypatch):
    problem = random_problem(1, 20, 2)
    known, runner = ranking.do_nothing(problem), Runner(SolveOptions(time_limit=1), silent, 10)
    monkeypatch.setattr("pavemr_gis.analysis.runner.clock", lambda: time.perf_counter() + 100)
    plan = runner.solve(problem, "Planning", known=[known])
    assert (plan.outcome, plan.stop_reason, plan.bound) == (known, "time_limit", None)


def test_the_reasons_for_a_plan_use_no_more_threads_than_its_search(monkeypatch):
    pools, pool = [], workers.ThreadPoolExecutor
    monkeypatch.setattr(workers, "cores", lambda: 64)
    monkeypatch.setattr(workers, "ThreadPoolExecutor", lambda n: pools.append(n) or pool(n))
    extra_costs(solve(random_problem(1, 5, 2), SolveOptions(threads=1)))
    assert pools == [1, 1]


@pytest.mark.parametrize(
    "size",
    [{"treatments": 201}, {"options": 1001}, {"sections": 500_000, "years": 20, "treatments": 50}],
)
def test_too_many_treatments_are_refused_by_name(size):
    with pytest.raises(InputError, match=r"treatments.*limit"):
        check_size(**size)
