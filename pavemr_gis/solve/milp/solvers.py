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

from ..highs import Status, has_solution, run

DEFAULT_SOLVER = "HiGHS"
_ALIASES = {"cbc": "PULP_CBC_CMD"}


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
    watched = _Watched(highs, deadline, progress)
    if not watched.solve():
        _assign(lp, watched.values)
        return Run(watched.reason, watched.values is not None, watched.bound)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
        return Run("gap", False, math.inf)
    reasons: dict[Any, StopReason] = {
        Status.kOptimal: "gap",
        Status.kTimeLimit: "time_limit",
        Status.kInterrupt: watched.reason,
    }
    if status not in reasons:
        return Run("effort", False, -math.inf)
    found = has_solution(highs)
    _assign(lp, highs.getSolution().col_value if found else None)
    if lp.isMIP() and info.valid and info.mip_node_count >= 0:
        return Run(reasons[status], found, info.mip_dual_bound)
    solved = status == Status.kOptimal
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


def _assign(lp: pulp.LpProblem, values: list[float] | None) -> None:
    if values is not None:
        for variable, value in zip(lp.variables(), values, strict=True):
            variable.varValue = value


class _Watched:
    """A run of HiGHS whose best solution and bound are noted, in case it cannot be stopped."""

    def __init__(self, highs: highspy.Highs, deadline: float, progress: Progress) -> None:
        self._highs, self._deadline, self._progress = highs, deadline, progress
        self._gap = self._shown = math.inf
        self.values: list[float] | None = None
        self.bound = -math.inf
        self.reason: StopReason = "time_limit"
        highs.cbMipInterrupt.subscribe(self._note_bound)
        highs.cbMipImprovingSolution.subscribe(self._note_solution)

    def solve(self) -> bool:
        """Whether the run ended in order, so that HiGHS itself can be asked for its results."""
        try:
            return run(self._highs, self._out_of_time)
        except KeyboardInterrupt:
            self.reason = "interrupted"
            return False

    def _out_of_time(self) -> bool:
        if self._gap < 0.95 * self._shown:
            self._shown = self._gap
            self._progress(f"Solving the MILP: gap {self._shown:.2%}", None)
        return time.monotonic() > self._deadline

    def _note_bound(self, event: Any) -> None:
        self._gap, self.bound = event.data_out.mip_gap, event.data_out.mip_dual_bound

    def _note_solution(self, event: Any) -> None:
        self.values = list(event.data_out.mip_solution)
