"""The ranking rules."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis.model import NOTHING, ScenarioTree, replay, start
from pavemr_gis.solve import ranking
from pavemr_gis.solve.ranking.purse import Purse
from pavemr_gis.solve.ranking.selection import by_incremental_ratio
from pavemr_gis.solve.ranking.strategies import generate
from tests.brute_force import best_outcome
from tests.networks import EXTENSIONS, random_problem

RIVALS = [ranking.benefit_cost, ranking.cost_effectiveness, ranking.worst_first, ranking.do_nothing]
ACROSS_SECTIONS = {
    "good_share",
    "group_total",
    "least_spend",
    "most_spend",
    "group_spend",
    "mean_condition",
    "poor_share",
}


@pytest.mark.parametrize("extension", sorted(set(EXTENSIONS) - ACROSS_SECTIONS))
def test_rivals_keep_budgets_and_each_sections_rules(extension):
    # Valuing takes long where every section is of its own kind.
    sections = 4 if extension.startswith(("life", "con")) else 30
    problem = EXTENSIONS[extension](random_problem(3, sections=sections, years=4, uncertain=2))
    assert [rival(problem).violations for rival in RIVALS] == [()] * len(RIVALS)


@pytest.mark.parametrize("extension", ["plain", "discount", "crash", "past_works", "latest_curve"])
def test_a_strategy_is_costed_as_the_replay_costs_it(extension):
    problem = EXTENSIONS[extension](random_problem(2, sections=1, years=5, uncertain=0))
    found = generate(problem, start(problem), 2, None)
    for options, total in zip(found.options, found.total, strict=True):
        choices = np.append(options, [NOTHING] * 3)[None]
        assert total == pytest.approx(replay(problem, choices).objective, rel=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_benefit_cost_is_optimal_where_money_is_no_object(seed):
    problem = random_problem(seed, sections=1, years=3, uncertain=0, budget=500)
    assert ranking.benefit_cost(problem).objective == pytest.approx(best_outcome(problem).objective)


def test_the_steepest_step_is_taken_first_and_what_does_not_fit_is_passed_over():
    # Ratios: section 0 steps up at 5 then 0.5, section 1 at 3, and section 2 at 1.
    spend = np.array([[0.0], [2], [6], [0], [9], [0], [3]])
    total = np.array([100.0, 90, 88, 100, 73, 100, 97])
    for budget, expected in [(11, [1, 4, 5]), (10, [2, 3, 6]), (5, [1, 3, 6]), (1, [0, 3, 5])]:
        chosen, left = np.array([0, 3, 5]), np.array([float(budget)])
        by_incremental_ratio(np.array([0, 3, 5, 7]), spend, spend.ravel(), total, chosen, left)
        assert chosen.tolist() == expected


def test_worst_first_spends_on_the_worst_section():
    problem = random_problem(1, sections=6, years=1, uncertain=0, cheap="6")
    cost = np.broadcast_to(problem.cost.min(axis=0), problem.cost.shape)
    forbidden = np.broadcast_to(np.arange(8) != 5, problem.forbidden.shape)
    tree = ScenarioTree.certain(2027, [cost[0, 0, 5]])
    outcome = ranking.worst_first(replace(problem, cost=cost, forbidden=forbidden, tree=tree))
    assert np.flatnonzero(outcome.choices).tolist() == [problem.overall(problem.condition).argmin()]


def test_doing_nothing_still_keeps_a_promise():
    outcome = ranking.do_nothing(EXTENSIONS["committed"](random_problem(0, sections=5)))
    last = outcome.problem.tree.node_year == 1
    assert (outcome.choices[0, last] == 4).all()
    assert np.count_nonzero(outcome.choices) == last.sum()


def test_a_broken_rule_is_named():
    outcome = ranking.do_nothing(EXTENSIONS["least_spend"](random_problem(0, sections=5)))
    assert "spend on the test area" in outcome.violations[0]


def test_a_rival_does_not_foresee_cuts():
    problem = random_problem(4, sections=40, years=3)
    certain = replace(problem, tree=ScenarioTree.certain(2027, problem.tree.budgets[0]))
    announced = ranking.benefit_cost(problem).choices[:, problem.tree.node[0]]
    assert (announced == ranking.benefit_cost(certain).choices).all()


def test_cost_effectiveness_takes_the_weightier_of_two_like_sections():
    problem = random_problem(1, sections=2, years=1, uncertain=0).take(np.array([0, 0]))
    forbidden = np.broadcast_to(np.arange(8) != 5, problem.forbidden.shape)
    tree = ScenarioTree.certain(2027, [problem.cost[0, 0, 5]])
    problem = replace(problem, forbidden=forbidden, tree=tree, technical_constraints=False)
    for weights, expected in [([1.0, 2.0], [0, 6]), ([2.0, 1.0], [6, 0])]:
        outcome = ranking.cost_effectiveness(replace(problem, importance=np.array(weights)))
        assert outcome.choices.ravel().tolist() == expected


def test_a_pooled_total_is_spent_evenly_or_early():
    problem = EXTENSIONS["pooled"](random_problem(0, sections=5, years=3, uncertain=0))
    problem = replace(problem, rules=(replace(problem.rules[0], limit=150.0, of_budget=False),))
    budgets = np.full(3, 100.0)
    assert Purse(problem).limits(budgets, (30.0,)).tolist() == [60, 60]
    assert Purse(problem, early=True).limits(budgets, (30.0,)).tolist() == [100, 20]
