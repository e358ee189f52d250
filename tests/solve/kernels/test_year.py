"""The kernels restate the model's yearly step for speed. The two must agree in every state."""

import numpy as np
import pytest

from pavemr_gis.model import ineligibility, start, step
from pavemr_gis.solve.decomposition.linking import linking_constraints
from pavemr_gis.solve.kernels.compiling import kernel
from pavemr_gis.solve.kernels.packing import COST, LOSSES, SPEND, TREATED, pack_roads, pack_state
from pavemr_gis.solve.kernels.year import advance, expand, new_moves
from tests.networks import EXTENSIONS, random_problem


@kernel
def one_year(roads, n, t, state, moves, option, after):
    expand(roads, n, t, state, moves)
    advance(roads, n, t, state, moves, option, after)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_every_open_option_has_the_models_costs_measures_and_next_state(extension):
    problem = EXTENSIONS[extension](random_problem(5, sections=6, years=5, uncertain=0))
    linking, rng = linking_constraints(problem), np.random.default_rng(1)
    roads, state = pack_roads(problem, linking.extra_measures), start(problem)
    moves, everyone = new_moves(roads), np.ones(problem.n_sections, dtype=int)
    for t in range(problem.tree.n_years):
        is_open, packed = ineligibility(problem, state) == 0, pack_state(problem, state)
        for option in range(is_open.shape[1]):
            year = step(problem, state, option * everyone)
            for n in range(problem.n_sections):
                after = np.zeros(packed.shape[1])
                one_year(roads, n, t, packed[n], moves, option, after)
                assert moves.open[: is_open.shape[1]].tolist() == is_open[n].tolist()
                if is_open[n, option]:
                    assert_same_year(linking, t, n, year, moves.measures[option], after)
        chosen = (rng.random(is_open.shape) * is_open).argmax(axis=1)
        state = step(problem, state, chosen).state


def assert_same_year(linking, t, n, year, measures, after):
    problem = linking.problem
    assert measures[COST] == pytest.approx(problem.discount[t] * year.total[n], rel=1e-12)
    assert measures[SPEND] == pytest.approx(year.agency_cost[n], rel=1e-12)
    for rule, measure in zip(linking.rule, linking.measure, strict=True):
        if rule and rule.year == t and rule.sections[n]:
            size = problem.area[rule.sections].sum() if rule.by_area else 1.0
            own = rule.contributions(problem, year, slice(None))[n]
            assert measures[measure] == pytest.approx(own * size, rel=1e-12)
    expected = pack_state(problem, year.state)[n]
    still_read = np.r_[: TREATED + 1, LOSSES + 4 * (t + 1) : len(after)]
    assert after[still_read] == pytest.approx(expected[still_read], abs=1e-15)
