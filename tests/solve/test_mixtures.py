"""Whatever features are mixed, every solver gives a valid plan or says that it has none."""

import pytest

from pavemr_gis.solve import solve
from tests.networks import EXTENSIONS
from tests.solve.mixtures import check, features, long_path, milp

SEEDS = range(24)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_paths_agree(seed):
    check(seed, (solve, long_path, milp) if seed % 3 == 0 else (solve, long_path), gap=0.1)


def test_the_seeds_cover_every_feature():
    assert {name for seed in SEEDS for name in features(seed)} == set(EXTENSIONS)
