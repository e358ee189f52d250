"""The MILP against brute force and against outside optima."""

import csv
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from pavemr_gis import inputs
from pavemr_gis.model import InputError, NoPlanError, ScenarioTree
from pavemr_gis.solve import SolveOptions
from pavemr_gis.solve.milp import solve_milp
from tests.brute_force import best_outcome
from tests.networks import BEYOND_THE_MILP, EXTENSIONS, random_problem
from tests.running import SHARED

HELD = [name for name in EXTENSIONS if name not in BEYOND_THE_MILP]

EXACT = SolveOptions(gap=0)


def assert_matches_brute_force(problem, options=EXACT):
    best = best_outcome(problem)
    if best is None:
        with pytest.raises(NoPlanError) as refusal:
            solve_milp(problem, options)
        assert refusal.value.proved
        return None
    plan = solve_milp(problem, options)
    assert plan.objective == pytest.approx(best.objective, rel=1e-9)
    assert plan.status == "optimal"
    return plan


@pytest.mark.parametrize("extension", HELD)
def test_one_section_over_three_years(extension):
    seed = list(EXTENSIONS).index(extension)
    problem = random_problem(seed, sections=1, years=3, uncertain=1, budget=14)
    if extension in ("no_technical_constraints", "risk", "worst_case"):
        problem = random_problem(seed, sections=1, years=2, budget=24)
    assert_matches_brute_force(EXTENSIONS[extension](problem))


@pytest.mark.parametrize("extension", sorted(set(HELD) - {"no_technical_constraints"}))
def test_two_sections_share_a_budget(extension):
    seed = 40 + list(EXTENSIONS).index(extension)
    assert_matches_brute_force(EXTENSIONS[extension](random_problem(seed, uncertain=1)))


def test_safety_patching_wins_where_it_is_cheap():
    plans = [
        assert_matches_brute_force(random_problem(seed, uncertain=1, budget=0.5, cheap="1"))
        for seed in range(6)
    ]
    assert sum((plan.choices == 1).any() for plan in plans) >= 2


def on_band_edges(seed):
    """Every condition lands exactly on a band edge, and neighbouring bands differ widely."""
    problem = random_problem(seed, sections=1, years=3, uncertain=0, budget=12)
    steps = np.random.default_rng(seed).choice([0.0, 0.1, 0.2], problem.deterioration_rates.shape)
    steps[:, -1] = 0.1
    return replace(problem, deterioration_rates=steps, wear=np.ones(1))


def test_a_condition_on_a_band_edge_takes_the_lower_band():
    said = []
    for seed in range(8):
        plan = solve_milp(on_band_edges(seed), EXACT, lambda message, done: said.append(message))
        assert plan.objective == pytest.approx(best_outcome(plan.problem).objective, rel=1e-9)
        assert plan.status == "optimal"
    assert said.count("Solving the MILP") > 8, "no case needed a correction"


@pytest.mark.parametrize(("above", "allowed"), [(0.0, True), (5e-10, True), (2e-8, False)])
def test_a_trigger_is_inclusive_by_1e_9_and_no_more(above, allowed):
    problem = random_problem(3, sections=1, years=2, uncertain=0, budget=50, cheap="7")
    untreated = (
        problem.condition[0]
        - problem.wear[0] * problem.deterioration_rates[problem.family[0], -1, 0, :, 0]
    )
    high = np.array(problem.trigger_high)
    high[0, 6, 4] = problem.overall(np.maximum(untreated, 0)) - above
    forbidden = np.ones(problem.forbidden.shape, dtype=bool)
    forbidden[0, 0, 2] = forbidden[0, 1, 6] = False
    low = np.full(high.shape, -np.inf)
    high[0, 2] = np.inf
    problem = replace(problem, trigger_low=low, trigger_high=high, forbidden=forbidden)
    plan = assert_matches_brute_force(problem)
    assert (plan.choices[0, 1] == 7) == allowed


@pytest.mark.parametrize(("short", "afforded"), [(0.0, 2), (1e-6, 1)])
def test_a_budget_is_not_passed_by_the_solvers_tolerance(short, afforded):
    problem = random_problem(1, sections=2, years=1, uncertain=0, cheap="6")
    forbidden = np.broadcast_to(np.arange(8) != 5, problem.forbidden.shape)
    tree = ScenarioTree.certain(2027, [problem.cost[:, 0, 5].sum() - short])
    plan = assert_matches_brute_force(replace(problem, tree=tree, forbidden=forbidden))
    assert np.count_nonzero(plan.choices) == afforded


@pytest.mark.parametrize("factor", [1e-4, 1e7])
def test_the_unit_of_money_does_not_matter(factor):
    problem = random_problem(5, sections=3, years=2)
    names = ("cost", "delay_cost", "vehicle_cost", "asset_value", "change_cost")
    tree = replace(problem.tree, budgets=problem.tree.budgets * factor)
    scaled = replace(
        problem, tree=tree, **{name: getattr(problem, name) * factor for name in names}
    )
    plan = solve_milp(scaled, EXACT)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(solve_milp(problem, EXACT).objective * factor, rel=1e-9)


def test_another_solver_proves_the_same_optimum():
    assert_matches_brute_force(random_problem(2, uncertain=1), SolveOptions(gap=0, solver="cbc"))


@pytest.mark.shared
@pytest.mark.parametrize("row", [0, 1, 8])
def test_outside_cases_reach_their_optimum(row, tmp_path):
    case = list(csv.DictReader((SHARED / "cases" / "optima.csv").read_text().splitlines()))[row]
    tool, path = SHARED / "tools" / "make_case.py", tmp_path / "case.gpkg"
    subprocess.run([sys.executable, tool, path, *case["arguments"].split()], check=True)
    plan = solve_milp(inputs.load(path).problem, EXACT)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(float(case["optimum"]), abs=1e-3)


@pytest.mark.parametrize("extension", BEYOND_THE_MILP)
def test_what_it_does_not_hold_is_refused_by_name(extension):
    with pytest.raises(InputError, match=r"does not hold .*\((curve_rule|end_value|m\w+)\)"):
        solve_milp(EXTENSIONS[extension](random_problem(1)))
