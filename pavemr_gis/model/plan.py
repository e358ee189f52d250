"""An audited plan, with what is proved about it."""

from dataclasses import dataclass
from typing import Literal

from .arrays import Floats, Ints
from .errors import AuditError
from .problem import Problem
from .replay import Outcome

Status = Literal["optimal", "within_gap", "feasible"]
StopReason = Literal["gap", "effort", "time_limit", "interrupted", "none"]

# A gap this small is the rounding error of the sums behind it.
OPTIMAL_GAP = 1e-9


@dataclass(frozen=True, eq=False)
class Plan:
    """Choices that passed the replay. It cannot be made from any that did not."""

    outcome: Outcome
    method: str
    bound: float | None = None
    """No plan has a lower objective. None where nothing is proved."""
    target_gap: float = 0.0
    stop_reason: StopReason = "none"
    """Why the search ended; `none` where there was no search."""
    seconds: float = 0.0
    budget_duals: Floats | None = None
    """(node,): what one more unit of that budget takes off the objective."""
    rule_duals: Floats | None = None
    """The same for the solver's other rows, to start a like problem from."""
    threads: int | None = None
    """The most that later work on this plan may use, as the search did. None is every core."""

    def __post_init__(self) -> None:
        if self.outcome.violations:
            raise AuditError("The plan breaks its rules: " + "; ".join(self.outcome.violations[:5]))
        if self.bound is not None and self.bound > self.objective + 1e-7 * abs(self.objective):
            raise AuditError(f"The bound {self.bound} is above the objective {self.objective}.")

    @property
    def problem(self) -> Problem:
        return self.outcome.problem

    @property
    def choices(self) -> Ints:
        return self.outcome.choices

    @property
    def objective(self) -> float:
        return self.outcome.objective

    @property
    def gap_money(self) -> float | None:
        """The most that any other plan could take off the objective."""
        return None if self.bound is None else max(0.0, self.objective - self.bound)

    @property
    def gap(self) -> float | None:
        """`gap_money` as a share of the objective."""
        if not self.gap_money:
            return self.gap_money
        return self.gap_money / max(abs(self.objective), self.gap_money)

    @property
    def status(self) -> Status:
        if self.gap is None or self.gap > max(self.target_gap, OPTIMAL_GAP):
            return "feasible"
        return "optimal" if self.gap <= OPTIMAL_GAP else "within_gap"
