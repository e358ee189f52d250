"""Whatever features are mixed, every solver gives a valid plan or says that it has none."""

import pytest

from pavemr_gis.model import replay
from pavemr_gis.solve import SolveOptions, solve
from pavemr_gis.solve.decomposition import neighbourhoods
from tests.networks import EXTENSIONS, random_problem
from tests.solve.mixtures import check, features, long_path, milp

SEEDS = range(24)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_paths_agree(seed):
    check(seed, (solve, long_path, milp) if seed % 3 == 0 else (solve, long_path), gap=0.1)


def test_a_plan_stands_when_no_section_has_few_enough_choices_to_list(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "ARCS_PER_NODE", 0)
    plan = solve(random_problem(1, 60, 3, uncertain=2), SolveOptions())
    assert plan.bound <= plan.objective == replay(plan.problem, plan.choices).objective


def test_the_seeds_cover_every_feature():
    assert {name for seed in SEEDS for name in features(seed)} == set(EXTENSIONS)
