"""The kernels restate the model's yearly step for speed. The two must agree in every state."""

import numpy as np
import pytest

from pavemr_gis.model import ineligibility, start, step
from pavemr_gis.solve.decomposition.linking import linking_constraints
from pavemr_gis.solve.kernels.compiling import kernel
from pavemr_gis.solve.kernels.packing import COST, LOSSES, SPEND, pack_roads, pack_state
from pavemr_gis.solve.kernels.year import advance, expand, new_moves
from tests.networks import EXTENSIONS, random_problem


@kernel
def one_year(roads, u, t, state, only, moves, option, after):
    expand(roads, u, t, state, only, moves)
    advance(roads, u, t, state, moves, option, after)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_every_open_option_has_the_models_costs_measures_and_next_state(extension):
    problem = EXTENSIONS[extension](random_problem(5, sections=6, years=5, uncertain=0))
    linking, rng = linking_constraints(problem), np.random.default_rng(1)
    roads, state = pack_roads(problem, linking.extra_measures), start(problem)
    moves, project = new_moves(roads), problem.projects.number
    for t in range(problem.tree.n_years):
        is_open, packed = ineligibility(problem, state) == 0, pack_state(problem, state)
        for option in range(is_open.shape[1]):
            year = step(problem, state, np.full(len(project), option))
            for u in range(project.max() + 1):
                own = project == u
                after = np.zeros(packed[own].shape)
                one_year(roads, u, t, packed[own].ravel(), -1, moves, option, after.reshape(-1))
                assert (moves.open[: is_open.shape[1]] == is_open[own]).all()
                if moves.open[option]:
                    assert_same_year(linking, t, own, year, moves.measures[option], after)
        chosen = (rng.random(is_open.shape) * is_open).argmax(axis=1)
        state = step(problem, state, chosen[problem.projects.lead][project]).state


def assert_same_year(linking, t, own, year, measures, after):
    problem = linking.source
    total = problem.discount[t] * year.total(problem)[own].sum()
    assert measures[COST] == pytest.approx(total, rel=1e-11)
    assert measures[SPEND] == pytest.approx(year.agency_cost[own].sum(), rel=1e-12)
    limited = linking.measure[problem.tree.n_nodes :]
    for rule, measure in zip(problem.rules, limited, strict=True):
        if rule.counts_in(t) and rule.sections[own].all():
            size = problem.area[rule.sections].sum() if rule.by_area else 1.0
            added = rule.contributions(problem, year, slice(None))[own].sum()
            assert measures[measure] == pytest.approx(added * size, rel=1e-12)
    expected = pack_state(problem, year.state)[own]
    still_read = np.r_[:LOSSES, LOSSES + 4 * (t + 1) : after.shape[1]]
    assert after[:, still_read] == pytest.approx(expected[:, still_read], abs=1e-15)
