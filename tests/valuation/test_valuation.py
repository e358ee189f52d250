from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.model import start, step
from pavemr_gis.model.step import salvage_loss
from pavemr_gis.solve import SolveOptions, solve
from pavemr_gis.valuation import valued


def network(budget=300e3, years=3, **settings):
    """120 streets of 1,000 m², from poor to new."""
    sections = pd.DataFrame(
        {"pci": np.linspace(30, 98, 120).round(), "length_m": 100.0, "width_m": 10.0}
    ).assign(section_id=range(120), road_class=["Local", "Arterial"] * 60)
    options = {"budget": budget, "years": years, "profile": "city", "settings": settings}
    return load(sections, options).problem


@pytest.fixture(scope="module")
def problem():
    return network()


@pytest.fixture(scope="module")
def plan(problem):
    return solve(problem)


def mean_condition(plan):
    return np.average(plan.outcome.overall.mean(axis=1), weights=plan.problem.importance)


def test_next_years_list_hardly_depends_on_the_horizon(plan):
    same = plan.choices[:, 0] == solve(network(years=5), SolveOptions(gap=0.002)).choices[:, 0]
    spend = plan.outcome.agency_cost[:, 0]
    assert spend[same].sum() >= 0.7 * spend.sum()


def test_the_level_of_prices_changes_nothing(problem, plan):
    dear = solve(network(budget=1.5e6, known_price="6=275/m2"))
    assert (dear.outcome.agency_cost.sum(axis=0) >= 0.95 * 1.5e6).all()
    assert dear.objective / 5 == pytest.approx(plan.objective, rel=dear.gap + plan.gap + 1e-6)


def test_more_money_buys_a_better_network_and_makes_condition_dearer(problem, plan):
    richer = network(budget=450e3)
    assert mean_condition(solve(richer)) > mean_condition(plan)
    assert richer.condition_price > problem.condition_price
    assert network(long_run_budget="450k").condition_price > problem.condition_price


def test_a_seals_protection_is_credited_beyond_the_condition_it_leaves(problem):
    street = problem.take(np.array([80]))
    sealed = step(street, start(street), np.array([street.catalogue.option("5")])).state
    unsealed = replace(sealed, last_applied=start(street).last_applied)
    assert salvage_loss(street, sealed) < salvage_loss(street, unsealed)


def test_a_worse_road_has_more_to_pay(problem):
    later = salvage_loss(problem, start(problem))[::2]
    assert later[0] > later[30] > later[-1] >= 0


def test_the_cost_objective_takes_the_continuation_value_too():
    problem = network(objective="cost")
    assert problem.condition_price == 0 and problem.continuation is not None
    assert solve(problem).outcome.agency_cost.sum() > 0


def test_the_papers_aim_needs_no_valuing():
    problem = network(objective="cost", end_value="linear")
    assert valued(problem) is problem and problem.continuation is None
