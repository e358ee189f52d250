"""Budget needs, and the stress test."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis import analysis
from pavemr_gis.analysis.deterministic import with_certain_budgets
from pavemr_gis.analysis.network import backlog
from pavemr_gis.model import InputError
from pavemr_gis.solve import SolveOptions, solve
from tests.brute_force import best_outcome
from tests.networks import EXTENSIONS, random_problem


def test_more_money_never_makes_the_objective_worse():
    answer = analysis.needs(random_problem(1, sections=12), SolveOptions(gap=0.05))
    table = answer.tables["budget_levels"]
    assert table["objective"].is_monotonic_decreasing
    assert table["yearly_spend"][0] == 0
    assert (table["yearly_spend"] <= table["budget"]).all()
    assert table["backlog"][0] > answer.summary["start_backlog"] > table["backlog"].iloc[-1]


@pytest.mark.parametrize(
    "target", [analysis.Target(0.8), analysis.Target(0.7, None, 2027), analysis.Target(None, 0.0)]
)
def test_the_least_budget_agrees_with_brute_force(target):
    problem = random_problem(2, uncertain=0)
    summary = analysis.needs(problem, levels=[1000], target=target).summary
    aimed = replace(problem, rules=target.rules(problem, 0.5))
    least, too_little = summary["least_budget"], summary["proved_too_little"]
    assert best_outcome(with_certain_budgets(aimed, [least] * 2)) is not None
    assert best_outcome(with_certain_budgets(aimed, [too_little] * 2)) is None
    assert 0.995 * least <= too_little < least


def test_a_target_out_of_reach_is_said_to_be():
    problem = EXTENSIONS["closed"](random_problem(2, uncertain=0))
    answer = analysis.needs(problem, levels=[1000], target=analysis.Target(1.0, None, 2027))
    assert answer.summary["least_budget"] is None
    assert answer.findings[-1].startswith("No budget gives")


def test_a_level_below_the_commitments_stays_in_the_table():
    problem = EXTENSIONS["committed"](random_problem(2, sections=5))
    table = analysis.needs(problem, levels=[0, 1e6]).tables["budget_levels"]
    assert table["status"][0] == "impossible"
    assert table["objective"].notna().tolist() == [False, True]


def test_a_target_year_outside_the_plan_is_refused():
    with pytest.raises(InputError, match="2027 to 2028"):
        analysis.needs(random_problem(0), target=analysis.Target(0.7, None, 2040))


def test_the_backlog_is_the_cheapest_way_to_make_poor_sections_good():
    problem = random_problem(0, sections=3)
    condition = np.repeat([[0.45], [0.1], [0.55]], 4, axis=1)
    # Surface rehabilitation lifts 0.45 past 0.8, and 0.1 needs deep rehabilitation.
    expected = problem.cost[0, 0, 5] + problem.cost[1, 0, 6]
    assert backlog(problem, condition, 0, 0.5) == expected


@pytest.fixture(scope="module")
def plan():
    return solve(random_problem(5, sections=40, years=3, uncertain=1, cheap="2"))


def test_costs_rise_with_wear_and_traffic_from_the_plans_own(plan):
    table = analysis.stress(plan).tables["stress"].set_index(["wear", "traffic_growth"])
    assert table.loc[(1, 0), "objective"] == plan.objective
    assert table.loc[(1, 0), "valid"]
    costs = table["expected_cost"].unstack().to_numpy()
    assert (np.diff(costs, axis=0) > 0).all()
    assert (np.diff(costs, axis=1) > 0).all()


def test_heavy_wear_shows_the_works_that_no_longer_fit(plan):
    worn = analysis.stress(plan, wear=[5], traffic_growth=[0]).tables["stress"].iloc[-1]
    assert not worn["valid"]
    assert worn["sections_to_review"] > 0


def test_planning_afresh_gives_the_regret(plan):
    table = analysis.stress(plan, wear=[1], traffic_growth=[0.4], replan=True).tables["stress"]
    assert 0 <= table["regret"][0] <= plan.gap_money + 1e-6
    assert table["regret"][1] > 0
