"""One run of a solver, and what it really proved.

PuLP calls a run that was cut short "Optimal", so its status is never taken as it stands.
"""

import inspect
import math
import tempfile
import time
import warnings
from dataclasses import dataclass
from typing import Any

import highspy
import pulp

from pavemr_gis.model import InputError, PaveMRError, Progress
from pavemr_gis.model.plan import StopReason

DEFAULT_SOLVER = "HiGHS"
_ALIASES = {"cbc": "PULP_CBC_CMD"}
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Run:
    stop_reason: StopReason
    found: bool
    """Whether the variables hold a solution."""
    bound: float
    """Minus infinity where the solver gives none; infinity where it proved that none exists."""


def solver_name(wanted: str | None) -> str:
    """PuLP's name for a solver that is installed, from that name in any case."""
    if wanted is None or wanted.lower() == DEFAULT_SOLVER.lower():
        return DEFAULT_SOLVER
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        available: list[str] = pulp.listSolvers(onlyAvailable=True)
    spellings = {wanted.upper(), f"{wanted.upper()}_CMD", _ALIASES.get(wanted.lower())}
    for name in available:
        if name.upper() in spellings:
            return name
    raise InputError(
        f"The solver '{wanted}' is not installed. Choose one of: {', '.join(available)}."
    )


def run_highs(
    lp: pulp.LpProblem, gap: float, deadline: float, threads: int | None, progress: Progress
) -> Run:
    solver = pulp.HiGHS(msg=False, gapRel=gap, gapAbs=0.0, threads=threads)
    solver.createAndConfigureSolver(lp)
    solver.buildSolverModel(lp)
    highs = lp.solverModel
    highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
    _search(highs, progress)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Run("gap", False, math.inf)
    reasons: dict[Any, StopReason] = {
        _Status.kOptimal: "gap",
        _Status.kTimeLimit: "time_limit",
        _Status.kInterrupt: "interrupted",
    }
    if status not in reasons:
        return Run("effort", False, -math.inf)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if found:
        for variable, value in zip(lp.variables(), highs.getSolution().col_value, strict=True):
            variable.varValue = value
    if lp.isMIP() and info.valid and info.mip_node_count >= 0:
        return Run(reasons[status], found, info.mip_dual_bound)
    solved = status == _Status.kOptimal
    return Run(reasons[status], found, info.objective_function_value if solved else -math.inf)


def run_other(
    lp: pulp.LpProblem, name: str, gap: float, deadline: float, threads: int | None
) -> Run:
    """PuLP passes on no bound, so the only one is the gap that a finished run was asked for."""
    began = time.monotonic()
    seconds = None if math.isinf(deadline) else max(1, math.ceil(deadline - began))
    wishes = {"timeLimit": seconds, "gapRel": gap, "threads": threads}
    solver, knows_gap = _configured(name, {k: v for k, v in wishes.items() if v is not None})
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        solver.tmpDir = folder
        try:
            lp.solve(solver)
        except pulp.PulpSolverError as error:
            raise PaveMRError(f"The solver {name} failed: {error}. Try the default.") from error
    found = lp.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    if seconds is not None and time.monotonic() - began >= 0.9 * seconds:
        return Run("time_limit", found, -math.inf)
    if lp.status == pulp.LpStatusInfeasible:
        return Run("gap", False, math.inf)
    if lp.sol_status != pulp.LpSolutionOptimal or not knows_gap:
        return Run("effort", found, -math.inf)
    value = lp.objective.valueOrDefault()
    return Run("gap", True, value - gap * abs(value))


def _configured(name: str, wishes: dict[str, float]) -> tuple[pulp.LpSolver, bool]:
    """The solver with those of the wishes that it takes, and whether the gap is among them."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        takes = inspect.signature(type(pulp.getSolver(name))).parameters
        given = {key: value for key, value in wishes.items() if key in takes}
        return pulp.getSolver(name, msg=False, **given), "gapRel" in given


def _search(highs: highspy.Highs, progress: Progress) -> None:
    """Run HiGHS on its own thread, so that Ctrl-C stops it with its best solution in hand."""
    gap, shown = math.inf, math.inf

    def note_gap(event: Any) -> None:
        nonlocal gap
        gap = event.data_out.mip_gap

    highs.HandleUserInterrupt = True
    highs.cbMipInterrupt += note_gap
    highs.startSolve()
    try:
        while not highs.wait(0.25)[0]:
            if gap < 0.95 * shown:
                shown = gap
                progress(f"Solving the MILP: gap {gap:.2%}", None)
    except KeyboardInterrupt:
        pass
    finally:
        highs.cancelSolve()
        highs.wait()
