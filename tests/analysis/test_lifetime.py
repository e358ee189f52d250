"""Strategies played forward, and the money with which they match the plan."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pavemr_gis import analysis, inputs
from pavemr_gis.analysis.lifetime.future import Future
from pavemr_gis.analysis.lifetime.matching import matching_share
from pavemr_gis.analysis.lifetime.playing import RANKINGS, play
from pavemr_gis.model import FREE, Aim, InputError, ScenarioTree, replay, start
from pavemr_gis.solve import SolveOptions, ranking
from tests.networks import EXTENSIONS, random_problem


def small(extension="plain", **sizes):
    return EXTENSIONS[extension](random_problem(1, **{"sections": 12, "uncertain": 0} | sizes))


@pytest.mark.parametrize("extension", ["plain", "past_works", "latest_curve", "project"])
def test_a_year_at_a_time_gives_what_the_whole_replay_does(extension):
    problem = small(extension, years=5)
    choices, future = ranking.benefit_cost(problem).choices, Future(problem, 5)
    whole, roads = replay(problem, choices), future.today()
    assert choices.any()
    for t in range(5):
        roads = future.after(roads, choices[:, t])
        assert roads.state.condition == pytest.approx(whole.condition[:, t])
        seen = start(future.seen_from(roads))
        assert seen.losses[:, :, 0] == pytest.approx(roads.state.losses[:, :, 0])
        assert (seen.seals == roads.state.seals).all()
        assert (seen.last_applied.clip(-99) == roads.state.last_applied.clip(-99)).all()


def test_later_years_have_the_long_run_budget_and_inflated_prices_but_no_commitments():
    problem = small("committed")
    future = Future(replace(problem, aim=Aim(long_run_budget=500.0, inflation=0.1)), 6)
    assert future.budgets[:4] == pytest.approx([*problem.tree.budgets[0], 605, 665.5])
    next_year = future.seen_from(replace(future.today(), year=1))
    assert next_year.cost[:, 1] == pytest.approx(1.1 * problem.cost[:, 1])
    assert next_year.committed[0].tolist() == [problem.committed[0, 1], FREE]


def test_a_pooled_total_is_spread_and_unspent_money_is_carried():
    pooled = small("pooled")
    assert Future(pooled, 4).budgets[:2].sum() == pytest.approx(0.6 * pooled.tree.budgets[0].sum())
    problem, offered = replace(small(), tree=ScenarioTree.certain(2027, [100, 100])), []

    def saver(seen):
        offered.append(seen.tree.budgets[0, 0])
        return np.zeros(12, dtype=int)

    play(Future(replace(problem, carry_over=0.5), 3), saver, 2.0, 0.5)
    assert offered == [200, 300, 350]


def test_a_seed_fixes_what_the_planner_gets_wrong():
    def course(seed):
        future = Future(small(), 4, seed)
        return play(future, RANKINGS["cost_effectiveness"], 1.0, 0.5).mean_condition.tolist()

    assert course(1) == course(1) != course(2) != course(None)
    future = Future(small(), 4, 1)
    errors = future.seen_from(future.today()).condition - future.today().state.condition
    assert 0.01 < errors.std() < 0.08


@pytest.mark.parametrize("needed", [0.6, 0.99, 1.0, 1.07, 1.8, 2.5])
def test_the_matching_share_is_found(needed):
    found = matching_share(np.tanh, {0.0: 0.0, 1.0: np.tanh(1)}, np.tanh(needed))
    assert found == pytest.approx(needed, rel=0.03)


def test_a_rival_that_money_cannot_help_has_no_matching_share():
    assert matching_share(lambda share: 0.5, {0.0: 0.2, 1.0: 0.5}, 0.6) is None


def test_the_extra_money_brings_a_rival_level_with_the_plan():
    ratings = np.random.default_rng(0).uniform(35, 95, 80)
    roads = pd.DataFrame({"pci": ratings, "length_m": 100.0, "width_m": 7.0})
    settings = {"min_project_length": 0, "mobilisation_cost": 0}
    problem = inputs.load(roads, {"budget": "200k", "years": 2, "settings": settings}).problem
    answer = analysis.compare(problem, SolveOptions(gap=0.01), lifetime=analysis.Lifetime(5))
    table = answer.tables["strategies"].set_index("strategy")
    own, extra = table["lifetime_mean_condition"], table["extra_budget_share"]
    assert extra[["stochastic", "deterministic"]].tolist() == [0, 0]
    assert np.isnan(extra["do_nothing"])
    assert extra["worst_first"] > 0
    # So few works make its condition jump with the money, so the match is a crossing.
    poorer, richer = (
        play(Future(problem, 5), RANKINGS["worst_first"], share + extra["worst_first"], 0.5)
        for share in (0.95, 1.05)
    )
    assert poorer.lifetime_condition < own["stochastic"] < richer.lifetime_condition
    years = answer.tables["lifetime_by_year"]
    assert (years["spend"] <= years["budget"] + 1e-6).all()
    means = years.groupby("strategy")["mean_condition"].mean()
    assert means["cost_effectiveness"] == pytest.approx(own["cost_effectiveness"])


def test_what_makes_the_match_unfair_is_said():
    answer = analysis.compare(
        small("most_spend"), SolveOptions(gap=0.05), lifetime=analysis.Lifetime(2)
    )
    assert any("aims at the least cost" in text for text in answer.findings)
    assert any("Spend limits and network targets are set aside" in t for t in answer.findings)


@pytest.mark.parametrize("asked", [(0, None), (101, None), (2.5, None), (30, -1)])
def test_a_bad_lifetime_or_seed_is_refused(asked):
    with pytest.raises(InputError, match="not a whole number"):
        analysis.Lifetime(*asked)
