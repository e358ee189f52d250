"""Seeded problems that mix the model's features, and what every solver must make of them.

`python -m tests.solve.mixtures FIRST LAST` tries a run of seeds, as a soak.
"""

import sys
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from pavemr_gis.model import InputError, NoPlanError, replay
from pavemr_gis.solve import SolveOptions, extra_costs, ranking, solve
from pavemr_gis.solve.decomposition import search
from tests.networks import EXTENSIONS, random_problem

# These give a project's sections different rules or commitments, which the reader never does.
BY_SECTION = {"committed", "closed", "least_spend", "most_spend"}


def features(seed):
    """Two features in turn, so that few seeds cover them all, and up to four more by chance."""
    rng, every = np.random.default_rng(seed), list(EXTENSIONS)
    in_turn = {every[seed % len(every)], every[(seed + len(every) // 2) % len(every)]}
    names = sorted(in_turn | set(rng.choice(every, rng.integers(1, 5)).tolist()))
    in_projects = any("project" in name for name in names)
    return [name for name in names if not (in_projects and name in BY_SECTION)]


def mixed_problem(seed):
    rng = np.random.default_rng([seed, 1])
    years, sections = int(rng.integers(1, 5)), int(rng.integers(1, 8))
    uncertain, budget = int(rng.integers(0, min(years, 2) + 1)), rng.choice([1.5, 6, 20])
    problem = random_problem(seed, sections, years, uncertain, budget, rng.choice([0, 2000]))
    for name in features(seed):
        problem = EXTENSIONS[name](problem)
    return problem


def long_path(problem, options):
    with patch.object(search, "MOST_WORK", -1):
        return solve(problem, options)


def milp(problem, options):
    return solve(problem, replace(options, method="milp", time_limit=1))


def check(seed, paths=(solve, long_path, milp), gap=0.01):
    """Each path gives a valid plan or none, and no path's proof is belied by another's plan."""
    problem, names = mixed_problem(seed), features(seed)
    options = SolveOptions(gap=gap, time_limit=[3, 3, 3, 0][seed % 4], threads=1)
    outcomes = [rule(problem) for rule in (ranking.benefit_cost, ranking.worst_first)]
    found, bounds = [o.objective for o in outcomes if not o.violations], []
    for path in paths:
        try:
            plan = path(problem, options)
        except NoPlanError as refusal:
            bounds += [np.inf] * refusal.proved
        except InputError:
            assert path is milp, names
        else:
            again = replay(problem, plan.choices)
            assert (again.violations, again.objective) == ((), plan.objective), names
            extra_costs(plan)
            found.append(plan.objective)
            bounds += [] if plan.bound is None else [plan.bound]
    best = min(found, default=np.inf)
    assert max(bounds, default=-np.inf) <= best + 1e-7 * abs(best), (names, bounds, found)
    return bool(found)


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        print(seed, "plan" if check(seed) else "no plan", flush=True)
