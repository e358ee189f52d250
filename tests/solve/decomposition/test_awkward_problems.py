"""The gap holds on the problems that break decompositions, and plans do not vary."""

import signal
from dataclasses import fields, replace

import numpy as np
import pytest

from pavemr_gis.model import NOTHING, Risk, ineligibility, replay, start
from pavemr_gis.solve import SolveOptions, deadline, extra_costs, ranking, solve
from pavemr_gis.solve.decomposition import rounding
from tests.networks import EXTENSIONS, random_problem

NETWORK = random_problem(1, sections=400, years=3, budget=3)
LOOSE = SolveOptions(gap=1e-3)


def with_budgets(problem, factor):
    return replace(problem, tree=replace(problem.tree, budgets=problem.tree.budgets * factor))


def in_units(problem, factor):
    money = ("cost", "delay_cost", "vehicle_cost", "asset_value", "change_cost")
    return with_budgets(
        replace(problem, **{m: getattr(problem, m) * factor for m in money}), factor
    )


def copies(problem, count):
    """Three sections, over and over."""
    picks = np.arange(count) % 3
    arrays = {f.name: getattr(problem, f.name) for f in fields(problem)}
    own = {
        k: v[picks]
        for k, v in arrays.items()
        if np.shape(v)[:1] == (problem.n_sections,) and isinstance(v, np.ndarray)
    }
    alike = replace(problem, section_ids=tuple(map(str, range(count))), **own)
    return with_budgets(alike, alike.area.sum() / problem.area.sum())


def with_a_giant(problem):
    cost, value = problem.cost.copy(), problem.asset_value.copy()
    cost[0] *= 1e5
    value[0] *= 1e5
    return replace(problem, cost=cost, asset_value=value)


AWKWARD = {
    "thousands alike": lambda: copies(NETWORK, 3300),
    "no budget": lambda: with_budgets(NETWORK, 0),
    "budget never binds": lambda: with_budgets(NETWORK, 1000),
    "one section dearer than the budget": lambda: with_a_giant(NETWORK),
    "free changes": lambda: replace(NETWORK, change_cost=0.0),
    "enormous change cost": lambda: replace(NETWORK, change_cost=1e13),
    "money in thousands": lambda: in_units(NETWORK, 1e-3),
    "money in trillions": lambda: in_units(NETWORK, 1e6),
    "only the worst case counts": lambda: replace(NETWORK, risk=Risk(1, 0), baseline_weight=0.0),
    "rules": lambda: EXTENSIONS["group_spend"](EXTENSIONS["least_spend"](NETWORK)),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_the_gap_is_reached(name):
    plan = solve(AWKWARD[name](), LOOSE)
    assert plan.gap <= 1e-3
    assert plan.stop_reason == "gap"


def test_no_budget_means_no_work_and_a_loose_budget_has_no_price():
    assert (solve(with_budgets(NETWORK, 0)).choices == NOTHING).all()
    rich = solve(with_budgets(NETWORK, 1000))
    assert rich.status == "optimal"
    assert not rich.budget_duals.any()


def test_a_price_is_what_more_money_saves():
    problem = random_problem(2, sections=1500, years=2, uncertain=0, budget=2)
    plan, budgets = solve(problem), problem.tree.budgets * [1.04, 1.0]
    richer = solve(replace(problem, tree=replace(problem.tree, budgets=budgets)))
    saved = (plan.objective - richer.objective) / (0.04 * problem.tree.budgets[0, 0])
    assert saved == pytest.approx(plan.budget_duals[0], rel=0.15)


@pytest.mark.parametrize(("sections", "years"), [(300, 3), (40, 8)])
def test_the_plan_is_the_same_on_any_number_of_threads(sections, years):
    problem = random_problem(5, sections, years, uncertain=1)
    one, many = (solve(problem, SolveOptions(gap=0.01, threads=threads)) for threads in (1, 5))
    assert (one.choices == many.choices).all()
    assert one.bound == many.bound


def test_a_long_horizon_plan_beats_ranking_and_is_bounded():
    problem = random_problem(4, sections=60, years=9, uncertain=1, budget=3)
    plan = solve(problem, SolveOptions(gap=0.03))
    assert plan.bound <= plan.objective < ranking.benefit_cost(problem).objective
    assert plan.gap <= 0.03
    assert solve(problem, SolveOptions(gap=0.03), start=plan).objective <= plan.objective


@pytest.mark.parametrize("moment", ["Pricing the budgets", "Improving the plan"])
def test_ctrl_c_gives_the_best_so_far(moment, monkeypatch):
    monkeypatch.setattr(deadline, "FIRST_SECONDS", 0.0)
    calls = []

    def interrupt(message, done):
        calls.append(message.startswith(moment))
        if calls[-1] and sum(calls) == 2:
            signal.raise_signal(signal.SIGINT)

    plan = solve(NETWORK, SolveOptions(gap=0), progress=interrupt)
    assert (plan.stop_reason, plan.status) == ("interrupted", "feasible")
    assert plan.bound <= solve(NETWORK, LOOSE).objective
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("years", [3, 8])
def test_a_time_limit_of_nothing_still_gives_a_valid_plan(years, monkeypatch):
    monkeypatch.setattr(deadline, "FIRST_SECONDS", 0.0)
    plan = solve(random_problem(1, 50, years, uncertain=1), SolveOptions(time_limit=1e-9))
    assert (plan.stop_reason, plan.status, plan.bound) == ("time_limit", "feasible", None)


def test_extra_costs_in_the_last_year_are_the_change_in_cost_when_money_is_free():
    problem = random_problem(3, sections=1, years=2, uncertain=0, budget=1000)
    plan = solve(problem)
    extra = extra_costs(plan)[0]
    assert (np.isnan(extra[0]) == (ineligibility(problem, start(problem))[0] != 0)).all()
    for option in np.flatnonzero(~np.isnan(extra[1])):
        other = replay(problem, np.array([[plan.choices[0, 0], option]]))
        assert extra[1, option] == pytest.approx(other.objective - plan.objective, abs=1e-6)


def test_rounding_tries_again_clear_of_rows_that_it_could_not_mend(monkeypatch):
    repair, calls = rounding.Fitter.repair, []

    def fail_once(fitter, sections, penalties):
        calls.append(len(sections))
        return len(calls) > 1 and repair(fitter, sections, penalties)

    monkeypatch.setattr(rounding.Fitter, "repair", fail_once)
    assert solve(NETWORK, SolveOptions(gap=0.02)).status == "within_gap"
    assert len(calls) == 2
