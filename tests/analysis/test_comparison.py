"""The stochastic plan against its rivals."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis import analysis
from pavemr_gis.analysis.deterministic import remainder, replanned, with_certain_budgets
from pavemr_gis.analysis.runner import Runner
from pavemr_gis.model import NoPlanError, ScenarioTree, replay, silent
from pavemr_gis.solve import SolveOptions, solve
from tests.brute_force import best_outcome
from tests.networks import EXTENSIONS, random_problem

EXACT = SolveOptions(gap=0)


def strategies(answer):
    return answer.tables["strategies"].set_index("strategy")


@pytest.mark.parametrize("extension", ["plain", "committed", "stop_gap", "most_spend", "risk"])
def test_no_valid_rival_beats_the_stochastic_plan_even_at_a_wide_gap(extension):
    problem = EXTENSIONS[extension](random_problem(1, sections=25, years=3, uncertain=2))
    table = strategies(analysis.compare(problem, SolveOptions(gap=0.2)))
    assert table.loc["stochastic", "valid"]
    assert table.loc["stochastic", "objective"] == table.loc[table["valid"], "objective"].min()


@pytest.mark.parametrize("seed", range(3))
def test_the_values_of_hedging_and_foresight_agree_with_brute_force(seed):
    problem = random_problem(seed, uncertain=1, budget=12)
    answer, best = analysis.compare(problem, EXACT), best_outcome(problem).objective
    alone = [
        best_outcome(with_certain_budgets(problem, row)).objective for row in problem.tree.budgets
    ]
    foresight = best - problem.scenario_weights @ alone
    for end in ("", "_at_least", "_at_most"):
        assert answer.summary[f"value_of_perfect_information{end}"] == pytest.approx(
            foresight, abs=0.01
        )
    rival = strategies(answer).loc["deterministic", "objective"]
    assert answer.summary["value_of_stochastic_solution"] == pytest.approx(rival - best, abs=0.01)


def test_a_saving_within_the_gap_may_be_none():
    problem = random_problem(1, sections=25, years=3, uncertain=2)
    answer = analysis.compare(problem, SolveOptions(gap=0.2))
    assert strategies(answer).loc["deterministic", "within_gap"]
    assert answer.summary["value_of_stochastic_solution_at_least"] == 0
    assert answer.summary["value_of_stochastic_solution_at_most"] > 0
    assert any("stochastic solution" in text and "(from 0 to" in text for text in answer.findings)


def test_the_range_at_a_wide_gap_holds_the_true_value_of_foresight():
    problem = random_problem(2, sections=8, years=2)
    true = analysis.compare(problem, EXACT).summary["value_of_perfect_information"]
    rough = analysis.compare(problem, SolveOptions(gap=0.1)).summary
    least, most = (rough[f"value_of_perfect_information_at_{end}"] for end in ("least", "most"))
    assert least - 0.01 <= true <= most + 0.01


def test_the_deterministic_rival_is_blind_to_later_cuts():
    problem = random_problem(3, sections=6, years=2, change_cost=0.0)
    first = solve(with_certain_budgets(problem, problem.tree.budgets[0]), EXACT)
    rival = replanned(problem, first, Runner(EXACT, silent, 1))
    assert (rival.choices[:, problem.tree.node[0]] == first.choices).all()
    cut_at_once = with_certain_budgets(problem, problem.tree.budgets[2])
    assert rival.scenario_cost[2] == pytest.approx(solve(cut_at_once, EXACT).objective)


def test_the_remainder_charges_for_changes_as_the_model_does():
    problem = random_problem(3, sections=6, years=2, uncertain=1)
    rng = np.random.default_rng(0)
    announced, budgets = rng.integers(0, 12, (6, 2)), problem.tree.budgets[1]
    rest, offsets = remainder(problem, budgets, announced[:, :0], announced), []
    for choices in rng.integers(0, 12, (4, 6, 2)):
        cost = replay(with_certain_budgets(problem, budgets), choices).objective
        changes = problem.catalogue.changes[choices, announced].sum()
        offsets.append(replay(rest, choices).objective - cost - problem.change_cost * changes)
    assert np.ptp(offsets) < 1e-6


def test_a_rival_that_breaks_a_rule_is_said_to():
    answer = analysis.compare(EXTENSIONS["least_spend"](random_problem(0, sections=10)))
    idle = strategies(answer).loc["do_nothing"]
    assert not idle["valid"]
    assert "spend on the test area" in idle["broken_rules"]
    assert any(text.startswith("Doing nothing breaks your rules") for text in answer.findings)


def test_with_a_certain_budget_hedging_and_foresight_are_worth_nothing():
    summary = analysis.compare(random_problem(0, sections=10, uncertain=0)).summary
    assert summary["value_of_stochastic_solution"] == summary["value_of_perfect_information"] == 0


def test_rules_that_cannot_hold_end_the_comparison():
    problem = EXTENSIONS["committed"](random_problem(0, sections=4))
    with pytest.raises(NoPlanError):
        analysis.compare(replace(problem, tree=ScenarioTree.certain(2027, [0, 0])))


def test_progress_only_moves_forward():
    shares = []
    analysis.compare(random_problem(0, sections=10), progress=lambda m, done: shares.append(done))
    assert shares == sorted(shares)
    assert 0.5 < shares[-1] < 1
