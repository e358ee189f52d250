"""Times ten-point sweeps beside one solve of the same problem, all to the same gap.

    python -m benchmarks.sweeps [--sections 10000] [--gap 0.001 0.0001]

Times are CPU seconds over all cores, which other work on the machine disturbs less than the clock.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np

from pavemr_gis import analysis
from pavemr_gis.analysis.change_cost import change_cost_curve
from pavemr_gis.analysis.funding import budget_curve
from pavemr_gis.analysis.runner import Runner
from pavemr_gis.model import Problem, silent
from pavemr_gis.solve import SolveOptions, solve
from tests.networks import random_problem

POINTS = 10


def timed(job: Callable[[], object]) -> tuple[float, object]:
    began = time.process_time()
    result = job()
    return time.process_time() - began, result


def measure(problem: Problem, gap: float) -> None:
    options = SolveOptions(gap=gap)
    single, plan = timed(lambda: solve(problem, options))
    print(f"| {gap:.2%} | One solve | {single:.1f} | 1 | {plan.gap:.4%} |", flush=True)
    change_costs = [0.0, *(problem.change_cost * np.geomspace(1 / 16, 16, POINTS - 1))]
    levels = problem.tree.budgets[0].mean() * np.linspace(0.2, 2.0, POINTS)
    sweeps = {
        "Change cost, 0 to 16 times": (change_cost_curve, change_costs),
        "Budget, 0.2 to 2 times": (budget_curve, levels.tolist()),
    }
    for name, (sweep, values) in sweeps.items():
        runner = Runner(options, silent, POINTS * problem.tree.n_nodes)
        seconds, answer = timed(lambda: sweep(problem, runner, values))  # noqa: B023
        widest = next(iter(answer.tables.values()))["gap"].max()
        ratio = seconds / single
        print(f"| {gap:.2%} | {name} | {seconds:.1f} | {ratio:.1f} | {widest:.4%} |", flush=True)
    seconds, _ = timed(lambda: analysis.reasons(plan))
    print(f"| {gap:.2%} | Reasons | {seconds:.2f} | {seconds / single:.2f} | |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sections", type=int, default=10_000)
    parser.add_argument("--gap", type=float, nargs="+", default=[1e-3, 1e-4])
    arguments = parser.parse_args()
    analysis.reasons(
        solve(random_problem(0, 200, years=3), SolveOptions(gap=0.01))
    )  # Compile first.
    problem = random_problem(0, arguments.sections, years=3, budget=3.6)
    print("| Gap asked | Job | CPU seconds | Single solves | Widest gap |\n|---|---|---|---|---|")
    for gap in arguments.gap:
        measure(problem, gap)


if __name__ == "__main__":
    main()
