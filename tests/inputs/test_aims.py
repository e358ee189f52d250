import numpy as np
import pytest

from pavemr_gis.model import InputError
from pavemr_gis.solve import solve
from tests.inputs.samples import loaded, streets


@pytest.mark.parametrize(
    ("settings", "weights"),
    [
        ({}, [2.5, 2, 1, 1]),
        ({"class_weights": "arterial 3"}, [1, 3, 1, 1]),
        ({"condition_weight": "area"}, [1, 1, 1, 1]),
        ({"condition_weight": "traffic"}, [150, 25, 5, 1]),
        ({"condition_weight": "Priority"}, [1, 0, 4, 1]),
    ],
)
def test_condition_is_weighted_as_asked(settings, weights):
    found = loaded(streets(priority=[1, 0, 4, 1, None]), settings, "city").problem.condition_weight
    assert found == pytest.approx(4000 * np.array(weights) / sum(weights))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"condition_weight": "priorty"}, "no column 'priorty'.*priority"),
        ({"condition_weight": "priority"}, "column priority: section 2 is empty"),
        ({"class_weights": "arterial"}, "Write it as arterial 2"),
    ],
)
def test_bad_weights_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        loaded(streets(priority=[1, None, 4, 1, 1]), settings, "city")


def yearly_spend(**settings):
    """With 100k a year, for roads whose rebuilding costs 180k each."""
    failed = streets(pci=12, family="asphalt", aadt=200)
    settings = {"long_run_budget": "1M", **settings}
    return solve(loaded(failed, settings, "city").problem).outcome.agency_cost.sum(axis=0)


def test_money_that_is_carried_over_pays_for_a_larger_work():
    assert yearly_spend().max() <= 100e3 < yearly_spend(carry_over=1).max()
    assert (yearly_spend(carry_over=1).cumsum() <= [100e3, 200e3, 300e3]).all()


def test_a_pooled_total_holds_within_the_yearly_limits():
    settings = {"total_budget": "70k"}
    spend = solve(loaded(streets(pci=55), settings, "city").problem).outcome.agency_cost
    assert 50e3 < spend.sum() <= 70e3
