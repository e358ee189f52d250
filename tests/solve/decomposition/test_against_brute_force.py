"""bound <= optimum <= objective, on seeded tiny networks, for every kind of rule."""

from functools import cache

import pytest

from pavemr_gis.model import NoPlanError
from pavemr_gis.solve import SolveOptions, solve
from pavemr_gis.solve.decomposition import closing, long_bound, search
from tests.brute_force import best_outcome
from tests.networks import EXTENSIONS, random_problem

SHAPES = {
    "two by two, with cuts": {"seed": 12, "sections": 2, "years": 2, "budget": 9},
    "patches win": {
        "seed": 3,
        "sections": 2,
        "years": 2,
        "uncertain": 1,
        "cheap": "1",
        "budget": 1,
    },
    "three sections": {"seed": 7, "sections": 3, "years": 2, "uncertain": 0},
    "three years": {"seed": 8, "sections": 1, "years": 3, "uncertain": 1, "budget": 14},
}
CASES = [(shape, extension) for shape in SHAPES for extension in EXTENSIONS]
# With every option open, this one has too many plans to try quickly.
CASES.remove(("two by two, with cuts", "no_technical_constraints"))


@cache
def case(shape, extension):
    problem = EXTENSIONS[extension](random_problem(**SHAPES[shape]))
    return problem, best_outcome(problem)


def assert_optimal(problem, best):
    if best is None:
        with pytest.raises(NoPlanError) as refusal:
            solve(problem, SolveOptions(gap=0))
        assert refusal.value.proved
        return
    plan = solve(problem, SolveOptions(gap=0))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(best.objective, rel=1e-9)
    assert plan.bound <= best.objective * (1 + 1e-12)


@pytest.mark.parametrize(("shape", "extension"), CASES)
def test_the_optimum_is_proved(shape, extension):
    assert_optimal(*case(shape, extension))


@pytest.mark.parametrize(("shape", "extension"), CASES[:: len(SHAPES) - 1])
def test_branching_alone_proves_it_too(shape, extension, monkeypatch):
    monkeypatch.setattr(closing, "JOINT_SECTIONS", 0)
    monkeypatch.setattr(closing, "MILP_SECTIONS", 0)
    assert_optimal(*case(shape, extension))


@pytest.mark.parametrize(("shape", "extension"), CASES[1 :: len(SHAPES) - 1])
def test_the_cores_program_alone_brackets_it_closely(shape, extension, monkeypatch):
    monkeypatch.setattr(closing, "JOINT_SECTIONS", 0)
    monkeypatch.setattr(closing, "improve", lambda *arguments: None)
    problem, best = case(shape, extension)
    if best is not None:
        plan = solve(problem, SolveOptions(gap=1e-6))
        assert plan.gap <= 1e-6
        assert plan.bound <= best.objective * (1 + 1e-9)


@pytest.mark.parametrize(("shape", "extension"), CASES)
def test_the_long_horizon_path_brackets_the_optimum(shape, extension, monkeypatch):
    monkeypatch.setattr(search, "MOST_WORK", -1)
    problem, best = case(shape, extension)
    if best is None:
        with pytest.raises(NoPlanError):
            solve(problem)
        return
    plan = solve(problem)
    assert plan.bound <= best.objective * (1 + 1e-12)
    assert best.objective * (1 - 1e-12) <= plan.objective <= best.objective * 1.01


@pytest.mark.parametrize("width", [2, 9, 60])
@pytest.mark.parametrize("extension", [name for name in EXTENSIONS if name != "least_spend"])
def test_the_bound_holds_however_few_the_boxes(extension, width, monkeypatch):
    """Five years, so that boxes really merge; the exact path gives the optimum.

    A least spend is left out: shortlists may hold no sequence by which one section alone meets it.
    """
    problem = EXTENSIONS[extension](random_problem(width, 1, 5, uncertain=0, budget=30))
    try:
        optimum = solve(problem, SolveOptions(gap=0)).objective
    except NoPlanError:
        optimum = None
    monkeypatch.setattr(search, "MOST_WORK", -1)
    monkeypatch.setattr(long_bound, "LEAST_WIDTH", width)
    monkeypatch.setattr(long_bound, "WIDTH", 0)
    monkeypatch.setattr(long_bound, "WORK", 1000)
    monkeypatch.setattr(long_bound, "DEFAULT_WORK", 0)
    if optimum is None:
        with pytest.raises(NoPlanError):
            solve(problem)
    else:
        assert solve(problem).bound <= optimum * (1 + 1e-12)


def test_the_cases_include_treatment_1_and_impossible_rules():
    problem, best = case("patches win", "plain")
    assert (best.choices == problem.catalogue.option("1")).any()
    assert 0 < sum(case(*key)[1] is None for key in CASES) < len(CASES) / 4
