"""Rules that cannot all hold are refused with numbers, and only with proof."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis.model import NoPlanError, Rule, ScenarioTree
from pavemr_gis.solve import SolveOptions, deadline, solve
from tests.networks import CATALOGUE, random_problem

HORIZONS = pytest.mark.parametrize("years", [2, 8])


def network(years, sections=30):
    problem = random_problem(1, sections, years, 2)
    tree = ScenarioTree.from_cuts(2027, [3e5] * years, [0.3], [[0.1], [0.2]])
    return replace(problem, tree=tree)


def refusal(problem, **options):
    with pytest.raises(NoPlanError) as caught:
        solve(problem, SolveOptions(**options))
    return caught.value


def everywhere(problem, measure, limit, at_least=True):
    rule = Rule("the network", measure, 1, np.ones(problem.n_sections, bool), limit, at_least)
    return replace(problem, rules=(rule,))


@HORIZONS
def test_commitments_over_a_cut_budget(years):
    problem = network(years)
    committed, cost = problem.committed.copy(), problem.cost.copy()
    committed[:2, 1], cost[:2, 1, 5] = CATALOGUE.option("6"), 125_000
    error = refusal(replace(problem, committed=committed, cost=cost))
    assert error.proved
    assert "commitments need 250k in 2028; scenario 2 has 210k" in str(error)


@HORIZONS
def test_least_spends_over_a_cut_budget(years):
    problem = network(years)
    north = np.arange(problem.n_sections) < 15
    rules = (
        Rule("North", "spend", 0, north, 2e5, True),
        Rule("South", "spend", 0, ~north, 5e4, True),
    )
    error = refusal(replace(problem, rules=rules))
    assert error.proved
    assert "(North, South) need 250k in 2027; scenario 3 has 210k" in str(error)


@HORIZONS
def test_a_target_out_of_reach_names_the_budgets_in_its_way(years):
    error = refusal(everywhere(network(years), "mean_condition", 0.8))
    assert error.proved
    assert "mean condition of the network in 2028" in str(error)
    assert "must be at least 0.800, but cannot be more than 0." in str(error)
    assert "the budget in 2028" in str(error)


@HORIZONS
def test_a_floor_on_a_closed_street(years):
    problem = network(years)
    committed, floor = problem.committed.copy(), problem.floor.copy()
    committed[4, 0], floor[4, 0] = 0, 0.99
    error = refusal(replace(problem, committed=committed, floor=floor))
    assert error.proved
    assert "Section R5" in str(error)
    assert "floor of 0.99" in str(error)


def test_rules_that_only_split_work_could_keep():
    problem = network(2, sections=2)
    narrow = (
        everywhere(problem, "spend", 1.0).rules + everywhere(problem, "spend", 2.0, False).rules
    )
    error = refusal(replace(problem, rules=narrow))
    assert error.proved
    assert "whole sections" in str(error)


def test_running_out_of_time_proves_nothing(monkeypatch):
    monkeypatch.setattr(deadline, "FIRST_SECONDS", 0.0)
    error = refusal(everywhere(network(2), "mean_condition", 0.8), time_limit=1e-9)
    assert not error.proved
    assert "none is proved impossible" in str(error)
