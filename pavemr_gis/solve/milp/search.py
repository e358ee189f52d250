"""Solves the program until the solver and the replay agree, and exports it."""

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path

from pavemr_gis.model import (
    InputError,
    NoPlanError,
    Outcome,
    Plan,
    Problem,
    Progress,
    replay,
    silent,
)
from pavemr_gis.model.plan import StopReason
from pavemr_gis.remedies import option

from ..fallback import ranked_plan
from ..options import SolveOptions
from .corrections import correct, exclude
from .formulation import Formulation, formulate, money_unit
from .solvers import DEFAULT_SOLVER, Run, run_highs, run_other, solver_name

# The time allowed where the user sets neither a gap nor a limit.
DEFAULT_SECONDS = 300.0
# Solver and replay agree on an objective when they differ by no more than this share of it.
AGREEMENT = 1e-8


@dataclass
class _Best:
    outcome: Outcome | None = None
    bound: float = -math.inf
    """Holds for every plan that the program still admits; `outcome` covers those shut out."""

    def offer(self, outcome: Outcome | None) -> bool:
        if outcome is None or outcome.violations:
            return False
        if self.outcome is not None and self.outcome.objective <= outcome.objective:
            return False
        self.outcome = outcome
        return True

    def within(self, gap: float) -> bool:
        if self.outcome is None:
            return False
        return self.outcome.objective - self.bound <= gap * abs(self.outcome.objective)


def solve_milp(
    problem: Problem, options: SolveOptions | None = None, progress: Progress = silent
) -> Plan:
    """Plan by the paper's formulation. Raises `NoPlanError` where no valid plan is in hand."""
    options, began = options or SolveOptions(), time.monotonic()
    seconds = options.time_limit
    if seconds is None:
        seconds = DEFAULT_SECONDS if options.gap is None else math.inf
    best, method = _Best(), "milp"
    try:
        reason = _search(problem, options, began + seconds, best, progress)
    except TimeoutError:
        reason = "time_limit"
    except KeyboardInterrupt:
        reason = "interrupted"
    if reason != "gap" and best.offer(ranked_plan(problem, hurried=True)):
        method = "ranking"
    if best.outcome is None and reason == "interrupted":
        raise KeyboardInterrupt
    if best.outcome is None:
        raise _no_plan(proved=best.bound == math.inf)
    bound = None if best.bound == -math.inf else min(best.bound, best.outcome.objective)
    return Plan(best.outcome, method, bound, options.target_gap, reason, time.monotonic() - began)


def export_model(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write the program as an LP or MPS file, by its suffix. The objective is in money."""
    path = Path(path)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path.name}: a model file's name must end in .lp or .mps.")
    formulation = formulate(problem)
    formulation.program.minimise(formulation.objective)
    lp = formulation.program.lp
    write = lp.writeLP if path.suffix.lower() == ".lp" else lp.writeMPS
    try:
        write(str(path))
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another folder."
        ) from error


def _search(
    problem: Problem, options: SolveOptions, deadline: float, best: _Best, progress: Progress
) -> StopReason:
    def on_section(n: int) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError
        if n % 25 == 0:
            progress("Building the MILP", n / problem.n_sections)

    solver = solver_name(options.solver)
    formulation = formulate(problem, on_section)
    unit = money_unit(problem.asset_value.sum() + problem.vehicle_cost.sum(), digits=6)
    formulation.program.minimise(formulation.objective * (1 / unit))
    # A little under the target, since solvers differ in what they divide the gap by.
    lp, gap = formulation.program.lp, 0.99 * options.target_gap
    while True:
        progress("Solving the MILP", None)
        if solver == DEFAULT_SOLVER:
            run = run_highs(lp, gap, deadline, options.threads, progress)
        else:
            run = run_other(lp, solver, gap, deadline, options.threads)
        _record(formulation, run, unit, best)
        if best.bound == math.inf or best.within(options.target_gap):
            return "gap"
        if run.stop_reason != "gap":
            return run.stop_reason
        if time.monotonic() > deadline:
            return "time_limit"
        choices = formulation.choices()
        if not correct(formulation, choices):
            exclude(formulation, choices)


def _record(formulation: Formulation, run: Run, unit: float, best: _Best) -> None:
    bound = run.bound * unit
    if run.found:
        outcome = replay(formulation.problem, formulation.choices())
        best.offer(outcome)
        if abs(outcome.objective - bound) <= AGREEMENT * abs(outcome.objective):
            bound = outcome.objective
    best.bound = max(best.bound, bound)


def _no_plan(*, proved: bool) -> NoPlanError:
    if proved:
        message = (
            "No plan keeps every rule within the budgets: the solver proved it. Raise a budget, "
            "or ease the commitments, floors, spending rules or targets."
        )
    else:
        message = (
            "The MILP stopped before it found a plan that keeps every rule; one may still exist. "
            f"Allow more time, or use {option('method', 'auto')}."
        )
    return NoPlanError(message, proved=proved)
