"""Times ten-point sweeps beside one solve of the same problem, all to the same gap.

    python -m benchmarks.sweeps [--sections 10000] [--gap 0.001 0.0001]

Each sweep is set against the search alone, and against a whole plan, from reading to writing.
Times are CPU seconds over all cores, which other work on the machine disturbs less than the clock.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

import pavemr_gis
from benchmarks.cases import write_case
from pavemr_gis.analysis.change_cost import change_cost_curve
from pavemr_gis.analysis.funding import budget_curve
from pavemr_gis.analysis.runner import Runner
from pavemr_gis.inputs import load
from pavemr_gis.model import silent
from pavemr_gis.solve import SolveOptions, solve

Result = TypeVar("Result")

POINTS = 10


def timed(job: Callable[[], Result]) -> tuple[float, Result]:
    began = time.process_time()
    result = job()
    return time.process_time() - began, result


def plan_whole(case: Path, gap: float) -> None:
    pavemr_gis.plan(case, gap=gap).write(case.with_name("plan.gpkg"), overwrite=True)


def measure(case: Path, gap: float) -> None:
    options = SolveOptions(gap=gap)
    reading, problem = timed(lambda: load(case).problem)
    search, _ = timed(partial(solve, problem, options))
    whole, _ = timed(partial(plan_whole, case, gap))
    print(f"| {gap:.2%} | One search | {search:.1f} | 1 | |")
    print(f"| {gap:.2%} | One whole plan | {whole:.1f} | | 1 |", flush=True)
    change_costs = [0.0, *(problem.change_cost * np.geomspace(1 / 16, 16, POINTS - 1))]
    levels = problem.tree.budgets[0].mean() * np.linspace(0.2, 2.0, POINTS)
    sweeps = {
        "Change cost, 0 to 16 times": (change_cost_curve, change_costs),
        "Budget, 0.2 to 2 times": (budget_curve, levels.tolist()),
    }
    for name, (sweep, values) in sweeps.items():
        runner = Runner(options, silent, POINTS * problem.tree.n_nodes)
        seconds, answer = timed(partial(sweep, problem, runner, values))
        widest = next(iter(answer.tables.values()))["gap"].max()
        missed = f" (reached {widest:.3%})" if widest > gap else ""
        ratios = f"{seconds / search:.1f} | {(reading + seconds) / whole:.1f}"
        print(f"| {gap:.2%}{missed} | {name} | {seconds:.1f} | {ratios} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sections", type=int, default=10_000)
    parser.add_argument("--gap", type=float, nargs="+", default=[1e-3, 1e-4])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.gpkg")
        write_case(case, 200, 3)
        plan_whole(case, 1e-3)  # Compile first.
        write_case(case, arguments.sections, 3)
        print("| Gap | Job | CPU seconds | In searches | In whole plans |\n|---|---|---|---|---|")
        for gap in arguments.gap:
            measure(case, gap)


if __name__ == "__main__":
    main()
