import pytest

from pavemr_gis.model import InputError
from tests.inputs.samples import loaded, problems


def test_costs_follow_size_and_traffic():
    problem = loaded().problem
    assert problem.cost[:2, 0, 5] == pytest.approx([1.5 * 22_600, 22_600])
    assert problem.vehicle_cost[1, 0, 2] == pytest.approx(500 * 365 * (0.9 * 0.15 + 0.1 * 0.55))
    assert problem.delay_cost[1, 0, 5] == pytest.approx(500 * 0.015 * (0.9 * 37.2 + 0.1 * 52.75))
    assert problem.cost.strides[1] == problem.trigger_low.strides[0] == 0


def test_an_agencys_price_is_used_as_it_stands():
    prices = [{"treatment": 6, "district": "south", "unit_cost": 12}]
    problem = loaded(treatments=[{"treatment": 6, "unit_cost": 10}], unit_costs=prices).problem
    assert problem.cost[:, 0, 5].tolist() == [10_000, 10_000, 12_000, 12_000]


def test_a_years_row_beats_one_for_all_years_and_gaps_take_defaults():
    rows = [
        {"section_id": "002", "treatment": 6, "year": 2028, "cost": 7},
        {"section_id": 2.0, "treatment": "6", "cost": 100},
    ]
    problem = loaded(settings={"inflation": "10%"}, section_costs=rows).problem
    assert problem.cost[1, :, 5] == pytest.approx([100, 7, 121])
    assert problem.cost[2, :, 5] == pytest.approx([22_600, 24_860, 27_346])
    assert problem.delay_cost[1, 0, 5] == loaded().problem.delay_cost[1, 0, 5]


def test_traffic_growth_raises_only_what_road_users_pay():
    problem = loaded(settings={"traffic_growth": 0.1, "crash_cost_per_km": 0.01}).problem
    assert problem.crash_cost[1] == pytest.approx([1825, 2007.5, 2208.25])
    assert problem.vehicle_cost[:, 2] == pytest.approx(1.21 * problem.vehicle_cost[:, 0])
    assert (problem.cost[:, 2] == problem.cost[:, 0]).all()


def test_the_asset_value_is_the_last_years():
    rows = [{"section_id": 1, "year": year, "asset_value": year} for year in range(2027, 2031)]
    data = loaded(section_values=rows)
    assert data.problem.asset_value[0] == 2029
    assert "(2030)" in problems(data, "outside_plan")["problem"].item()


def test_rows_for_unknown_sections_are_listed():
    data = loaded(section_costs=[{"section_id": "X9", "treatment": 6, "cost": 1}])
    assert "row 1: there is no section 'X9'" in problems(data, "unknown_section")["problem"].item()


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"cost": 2}, "row 2: row 1 gives another cost"),
        ({"cost": -2}, "row 2, column cost: -2 is negative"),
        ({"treatment": 9}, "row 2, column treatment: there is no treatment '9'"),
        ({"year": 2027.5}, "not a whole number"),
    ],
)
def test_bad_cost_rows_are_refused(second, message):
    first = {"section_id": 1, "treatment": 6, "cost": 1}
    with pytest.raises(InputError, match=message):
        loaded(section_costs=[first, first | second])
