"""The yearly step and the replay, against figures worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis.model import (
    AuditError,
    Ineligibility,
    InputError,
    Plan,
    Risk,
    ScenarioTree,
    ineligibility,
    replay,
    start,
    step,
)
from pavemr_gis.model.step import band_of
from tests.networks import CATALOGUE, random_problem


def road(condition=0.5, years=3, **changes):
    """One section. Untreated it loses 0.1 a year; after treatment k, 0.01 k times the age."""
    base = random_problem(0, sections=1, years=years, uncertain=0, budget=1000)
    steps = np.full(base.deterioration_rates.shape, 0.1)
    steps[:, :-1] = 0.01 * np.arange(1, 9)[:, None, None, None] * (1 + np.arange(steps.shape[4]))
    fixed = {
        "condition": np.full((1, 4), condition),
        "wear": np.ones(1),
        "deterioration_rates": steps,
        "cost": np.full((1, years, 8), 100.0),
        "delay_cost": np.full((1, years, 8), 7.0),
        "vehicle_cost": np.tile([50.0, 40.0, 10.0], (1, years, 1)),
        "critical_overall": np.array([0.6]),
        "asset_value": np.array([1000.0]),
        "technical_constraints": False,
    }
    return replace(base, **fixed | changes)


def follow(problem, *labels):
    return replay(problem, np.array([[CATALOGUE.option(label) for label in labels]]))


def test_a_band_includes_its_upper_edge():
    assert band_of(np.array([0.0, 0.1, 0.1 + 1e-6, 0.1 + 0.2, 1.0])).tolist() == [0, 0, 1, 2, 9]


def test_the_five_costs_of_a_year():
    problem = road(years=1)
    year = step(problem, start(problem), np.array([CATALOGUE.option("4+2")]))
    assert year.state.condition[0] == pytest.approx([0.45, 0.7, 0.8, 0.42])
    assert year.agency_cost == pytest.approx(100 * 0.5 + 100)
    assert year.delay_cost == pytest.approx(14)
    assert year.vehicle_cost == pytest.approx(50 - 10 * 0.5 / 0.6 - 10)
    assert year.salvage_loss == pytest.approx(1000 * (1 - 0.523))


@pytest.mark.parametrize(("rule", "last_loss"), [("smallest", 0.02), ("latest", 0.06)])
def test_which_curve_a_section_follows(rule, last_loss):
    structure = follow(road(curve_rule=rule), "1", "6", "").condition[0, :, 0]
    assert structure[1] - structure[2] == pytest.approx(last_loss)


def test_a_patch_does_not_end_the_untreated_curve_under_the_latest_rule():
    structure = follow(road(curve_rule="latest"), "1", "", "").condition[0, :, 0]
    assert np.diff(structure) == pytest.approx([-0.1, -0.1])


def test_thresholds_are_inclusive():
    problem = road(technical_constraints=True)
    low = np.full(problem.trigger_low.shape, -np.inf)
    low[0, 1, 4], low[0, 2, 4] = 0.5, 0.5 + 1e-6
    problem = replace(problem, trigger_low=low, trigger_high=np.full(low.shape, np.inf))
    found = ineligibility(problem, start(problem))[0]
    assert found[CATALOGUE.option("2")] == Ineligibility.NONE
    assert found[CATALOGUE.option("2+3")] == Ineligibility.CONDITION_TOO_LOW


def test_discounting_touches_the_objective_and_not_the_budget():
    tight = ScenarioTree.certain(2027, [0, 0, 99])
    plain, discounted = (follow(road(tree=tight, discount_rate=r), "", "", "6") for r in (0, 0.5))
    assert discounted.objective == pytest.approx(plain.node_cost @ [1, 1 / 1.5, 1 / 2.25])
    assert discounted.violations == ("2029: 100 is spent of a budget of 99",)
    with pytest.raises(AuditError):
        Plan(discounted, "given")


def test_swapping_counts_two_changes_and_adding_one():
    changes = CATALOGUE.changes
    assert changes[CATALOGUE.option("5"), CATALOGUE.option("6")] == 2
    assert changes[CATALOGUE.option("2+4"), CATALOGUE.option("4")] == 1


def test_the_tail_is_the_mean_of_the_dearest_scenarios():
    cost, probability = np.array([10.0, 30.0, 20.0]), np.array([0.7, 0.1, 0.2])
    assert Risk(1, 0.2).tail_cost(cost, probability) == pytest.approx(25)
    assert Risk(1, 0.0).tail_cost(cost, probability) == 30


def test_cuts_that_persist():
    tree = ScenarioTree.from_cuts(2027, [10, 10], [0.5], [[0.2], [0.2]], persistence=0.5)
    assert tree.probability == pytest.approx([0.64, 0.16, 0.08, 0.12])
    assert tree.describe(1) == "2028 cut by 50%, 16% likely"


def test_a_million_scenarios_are_refused_before_they_are_built():
    with pytest.raises(InputError, match=r"1,048,576 budget scenarios.*first few years"):
        ScenarioTree.from_cuts(2027, [1.0] * 20, [0.3], [[0.1]] * 20)
