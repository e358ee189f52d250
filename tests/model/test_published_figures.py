"""The two figures of Ameri et al. (2019) that can be reproduced without their section data."""

from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis.model import ScenarioTree
from pavemr_gis.model.replay import objective
from tests.networks import random_problem

TABLE_8 = ScenarioTree.from_cuts(1, [2518, 2946, 3450], [0.3], [[0.1], [0.2], [0.3]])


def test_table_9_follows_from_table_8():
    published = [0.504, 0.216, 0.126, 0.054, 0.056, 0.024, 0.014, 0.006]
    assert TABLE_8.probability == pytest.approx(published)
    assert TABLE_8.budgets[1].round().tolist() == [2518, 2946, 2415]
    assert TABLE_8.budgets[7].round().tolist() == [1763, 2062, 2415]
    assert TABLE_8.n_nodes == 14


def test_equation_1_turns_table_12_into_the_entry_of_table_10():
    totals = np.repeat([19433.54, 19433.04, 26490.95, 26807.14], 2)
    problem = replace(random_problem(0, years=3), tree=TABLE_8)
    assert objective(problem, totals, np.zeros(8)) == pytest.approx(39579.05, abs=0.01)
