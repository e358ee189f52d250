"""Each section's chances and its sentence."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis.analysis import reasons
from pavemr_gis.model import Plan, replay
from pavemr_gis.solve import extra_costs, solve
from tests.networks import EXTENSIONS, random_problem


def test_certainty_follows_what_each_scenario_does():
    # Nodes: 2027 whole, 2027 cut, then 2028 in each of the four scenarios.
    choices = np.array(
        [
            [6, 6, 0, 0, 0, 0],
            [6, 0, 0, 0, 6, 6],
            [7, 6, 0, 0, 0, 0],
            [0, 0, 0, 0, 6, 0],
            [0, 0, 0, 0, 0, 0],
            [0, 0, 6, 0, 6, 0],
        ]
    )
    table = reasons(Plan(replay(random_problem(0, sections=6, budget=100), choices), "given"))
    expected = ["certain", "first_to_go", "at_risk", "standby", "not_planned", "first_to_go"]
    assert table["certainty"].tolist() == expected
    assert table["chance_2027"].tolist() == [1, 0.85, 1, 0, 0, 0]
    assert table["chance_2028"].tolist() == [0, 0.15, 0, 0.12, 0, 0.8]
    assert table["chance_treated"].tolist() == [1, 1, 1, 0.12, 0, 0.8]
    assert table["chance_kept"].fillna(-1).tolist() == [1, 0.85, 0.85, -1, -1, 0.8]
    assert table["reason"][1].startswith("Treatment 6 in 2027, 85% likely")


def test_the_next_best_is_the_cheapest_other_choice():
    plan = solve(random_problem(1, sections=60, years=3))
    table, extra = reasons(plan), extra_costs(plan)
    names = plan.problem.catalogue.names
    for n, row in enumerate(table.itertuples()):
        announced = plan.choices[n, plan.problem.tree.node[0]]
        years = np.flatnonzero(announced)[:1] if announced.any() else range(3)
        others = [extra[n, t, o] for t in years for o in range(12) if o != announced[t]]
        assert row.next_best_extra_cost == pytest.approx(np.nanmin(others))
        named = extra[n, row.next_best_year - 2027, names.index(row.next_best)]
        assert named == pytest.approx(row.next_best_extra_cost)


def test_a_commitment_is_given_as_the_reason():
    problem = random_problem(0, sections=3, budget=40)
    committed = np.array(problem.committed)
    committed[0, 0] = 6
    row = reasons(solve(replace(problem, committed=committed))).iloc[0]
    assert row["reason"] == "Treatment 6 in 2027, whatever the budget. A commitment fixes 2027."
    assert np.isnan(row["next_best_extra_cost"])


def test_the_rule_that_bars_work_is_named():
    problem = random_problem(0, sections=3)
    closed = replace(problem, forbidden=np.ones(problem.forbidden.shape, dtype=bool))
    assert reasons(solve(closed))["reason"].str.contains("not allowed here").all()


def test_a_stop_gap_rule_is_named():
    problem = EXTENSIONS["stop_gap"](random_problem(3, sections=20, budget=20))
    failed = problem.overall(problem.condition) < 0.44
    assert reasons(solve(problem))["reason"][failed].str.contains("stop-gap").all()
    assert failed.any()
