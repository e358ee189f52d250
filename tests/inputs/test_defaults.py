"""The defaults must give plans that a pavement engineer believes."""

import numpy as np
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.solve import SolveOptions, solve
from tests.running import TOWN


@pytest.fixture(scope="module")
def town():
    problem = load(TOWN, {"years": 5, "cut": 0}).problem
    return solve(problem, SolveOptions(gap=0.005)).outcome


def test_light_work_goes_to_good_roads_and_heavy_work_to_bad_ones(town):
    problem = town.problem
    before = np.column_stack([problem.overall(problem.condition), town.overall[:, :-1]])
    crack_seal, chip_seal, overlay, deep = (
        np.median(before[town.choices == k]) for k in (2, 4, 6, 7)
    )
    assert min(crack_seal, chip_seal) > 0.65 > overlay > 0.5 > deep


def test_the_budget_is_spent_and_few_roads_are_treated_two_years_running(town):
    assert (town.agency_cost.sum(axis=0) > 0.9 * town.problem.tree.budgets[0]).all()
    # Sealing cracks the year before other work is usual.
    treated, more_than_cracks = town.choices > 0, ~np.isin(town.choices, (0, 2))
    assert (treated[:, 1:] & more_than_cracks[:, :-1]).sum() < 0.03 * treated.sum()
