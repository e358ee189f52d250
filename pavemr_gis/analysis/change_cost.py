"""The objective against the change cost: the paper's Table 10 and Figure 1.

Each plan's objective is a straight line in the change cost, and never a falling one. Every point
takes the lowest of all the lines found, so the curve cannot fall whatever the gaps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Ints, NoPlanError, Outcome, Plan, Problem, replay, short_money
from pavemr_gis.remedies import option

from .answer import Answer, percent, share
from .deterministic import with_certain_budgets
from .runner import Runner

# The default points, as multiples of the change cost at which never changing draws level with
# the plan that changes freely.
MULTIPLES = (1 / 30, 1 / 10, 1 / 3, 1.0, 3.0, 10.0)
PLATEAU_TRIES = 5
DEFAULT_POINTS = len(MULTIPLES) + 4


@dataclass(frozen=True)
class Line:
    """One plan at any change cost."""

    base: float
    slope: float
    expected_cost: float
    expected_changes: float

    @classmethod
    def of(cls, outcome: Outcome) -> "Line":
        problem, tree = outcome.problem, outcome.problem.tree
        likely = outcome.changes * tree.node_probability
        free = replace(outcome, problem=replace(problem, change_cost=0.0))
        slope = float(likely @ problem.discount[tree.node_year])
        return cls(free.objective, slope, outcome.expected_cost, float(likely.sum()))

    def at(self, change_cost: float) -> float:
        return self.base + self.slope * change_cost


class Sweep:
    """The plans and lines found so far. Each solve starts from the nearest."""

    def __init__(self, problem: Problem, runner: Runner, start: Plan | None) -> None:
        self.problem, self.runner = problem, runner
        self.lines: list[Line] = []
        self.plans: dict[float, Plan] = {}
        self.unchanging: Ints | None = None
        if start is not None:
            self._record(start)

    def solve(self, change_cost: float) -> None:
        if change_cost in self.plans:
            return
        problem = replace(self.problem, change_cost=change_cost)
        nearest = min(self.plans, key=lambda solved: abs(solved - change_cost), default=None)
        start = None if nearest is None else self.plans[nearest]
        if start and self.unchanging is not None and self.best(change_cost).slope == 0:
            start = replace(start, outcome=replay(problem, self.unchanging), bound=None)
        message = f"Planning with a change cost of {short_money(change_cost)}"
        self._record(self.runner.solve(problem, message, start, options=self.runner.for_sweeps))

    def settle(self, values: Sequence[float]) -> None:
        """Solve the ends, and then only the points that those around them leave too wide a gap."""
        self.solve(min(values))
        self.solve(max(values))
        target = self.runner.for_sweeps.target_gap
        while wide := [v for v in values if v not in self.plans and not self.gap(v) <= target]:
            self.solve(max(wide, key=self.gap))

    def bound(self, change_cost: float) -> float:
        """The optimum is concave and never falls, so it lies above every chord between bounds."""
        known = sorted((at, p.bound) for at, p in self.plans.items() if p.bound is not None)
        below = [(at, bound) for at, bound in known if at <= change_cost]
        chords = [
            float(np.interp(change_cost, (left, right), (low, max(low, high))))
            for left, low in below
            for right, high in known[len(below) :]
        ]
        highest = max([bound for _, bound in below] + chords, default=np.nan)
        return min(highest, self.best(change_cost).at(change_cost))

    def gap(self, change_cost: float) -> float:
        objective = self.best(change_cost).at(change_cost)
        return share(objective - self.bound(change_cost), objective)

    def add_unchanging_plan(self) -> None:
        """One list of works for every scenario: the best for each year's lowest budget."""
        tree = self.problem.tree
        lowest = with_certain_budgets(self.problem, tree.budgets.min(axis=0))
        try:
            plan = self.runner.solve(lowest, "Planning so that no cut changes anything")
        except NoPlanError:
            return
        outcome = replay(self.problem, plan.choices[:, tree.node_year])
        if not outcome.violations:
            self.lines.append(Line.of(outcome))
            self.unchanging = outcome.choices

    def best(self, change_cost: float) -> Line:
        return min(self.lines, key=lambda line: (line.at(change_cost), line.slope))

    def plateau(self) -> float | None:
        """The change cost from which a plan with no changes beats all others found."""
        level = min((line.base for line in self.lines if line.slope == 0), default=None)
        if level is None:
            return None
        return max([0.0, *((level - line.base) / line.slope for line in self.lines if line.slope)])

    def _record(self, plan: Plan) -> None:
        self.lines.append(Line.of(plan.outcome))
        self.plans[plan.problem.change_cost] = plan


def change_cost_curve(
    problem: Problem, runner: Runner, values: Sequence[float] | None, start: Plan | None = None
) -> Answer:
    """The table `change_cost`, at `values` or at points chosen to show the knee and the plateau."""
    sweep = Sweep(problem, runner, start)
    sweep.add_unchanging_plan()
    if values is None:
        _explore(sweep)
    else:
        sweep.settle(values)
    table = _table(sweep, sorted(sweep.plans if values is None else set(values)))
    plateau = sweep.plateau()
    reached = plateau is not None and plateau <= table["change_cost"].max()
    plateau = plateau if reached else None
    knee = _knee(table if plateau is None else table[: (table["change_cost"] < plateau).sum() + 1])
    findings = tuple(_findings(table, knee, plateau))
    if problem.change_share and problem.tree.n_scenarios > 1:
        findings += (
            f"At every point, a change is also charged {percent(problem.change_share)} of the "
            f"work's price. To leave that out, give {option('settings', 'change_cost_share=0')}.",
        )
    return Answer({"change_cost": table}, {"knee": knee, "plateau": plateau}, findings)


def _explore(sweep: Sweep) -> None:
    sweep.solve(0.0)
    if sweep.best(0.0).slope == 0:
        return
    scale = sweep.plateau() or float(np.median(sweep.problem.cost[:, 0]))
    for multiple in MULTIPLES:
        if sweep.best(value := float(f"{scale * multiple:.1g}")).slope > 0 or multiple > 1:
            sweep.solve(value)
            if sweep.best(value).slope == 0:
                break
    # A solve just past the plateau either confirms it, or finds a line that moves it further out.
    for _ in range(PLATEAU_TRIES):
        if (plateau := sweep.plateau()) is None:
            return
        sweep.solve(float(f"{1.01 * plateau:.3g}"))
        if sweep.plateau() == plateau:
            return


def _table(sweep: Sweep, values: list[float]) -> pd.DataFrame:
    rows = []
    for value in values:
        line = sweep.best(value)
        rows.append(
            {
                "change_cost": value,
                "share_of_budget": share(value, sweep.problem.tree.budgets[0].sum()),
                "objective": line.at(value),
                "rise": line.at(value) - sweep.best(values[0]).at(values[0]),
                "bound": sweep.bound(value),
                "gap": sweep.gap(value),
                "expected_cost": line.expected_cost,
                "expected_changes": line.expected_changes,
            }
        )
    return pd.DataFrame(rows)


def _knee(table: pd.DataFrame) -> float | None:
    """The point that stands highest above the straight line between the curve's ends."""
    x, y = table["change_cost"].to_numpy(), table["objective"].to_numpy()
    above = y - np.interp(x, x[[0, -1]], y[[0, -1]])
    return float(x[above.argmax()]) if above.max() > 1e-9 * abs(y[-1]) else None


def _findings(table: pd.DataFrame, knee: float | None, plateau: float | None) -> Iterator[str]:
    first, last = table.iloc[0], table.iloc[-1]
    if plateau == 0:
        yield "The change cost makes no difference: the best plan found never changes."
        return
    rise = last["rise"]
    yield (
        f"From a change cost of {short_money(first['change_cost'])} to "
        f"{short_money(last['change_cost'])}, the objective rises by {short_money(rise)} "
        f"({percent(share(rise, first['objective']))})."
    )
    if knee is not None:
        yield f"The curve's knee is at {short_money(knee)}: past it, the objective rises slowly."
    if plateau is None:
        yield "The plan still changes between scenarios at the highest change cost tried."
    else:
        yield (
            f"From about {short_money(plateau)} the plan stops changing: the best found is one "
            "list of works that fits every scenario."
        )
