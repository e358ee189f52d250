"""How hard to search, and by which method."""

from dataclasses import dataclass
from typing import Literal

Method = Literal["auto", "milp", "decomposition"]

DEFAULT_GAP = 1e-4


@dataclass(frozen=True)
class SolveOptions:
    gap: float | None = None
    """Search until this relative gap is proved. None aims at `DEFAULT_GAP` with bounded effort."""
    time_limit: float | None = None
    method: Method = "auto"
    solver: str | None = None
    """For `milp`: any solver that PuLP finds. None is HiGHS."""
    threads: int | None = None
    """None uses every core. The plan does not depend on it."""

    @property
    def wants_milp(self) -> bool:
        return self.method == "milp" or (self.method == "auto" and bool(self.solver))

    @property
    def target_gap(self) -> float:
        return DEFAULT_GAP if self.gap is None else self.gap
