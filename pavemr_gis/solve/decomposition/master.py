"""The master LP of the Dantzig-Wolfe decomposition: mix each group's policies to fit the
constraints.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from pavemr_gis.model import Floats, Ints

from ..deadline import Deadline, Stopped
from ..highs import Status, add_columns, new_model, run, run_briefly
from .linking import LinkingConstraints
from .pricing import Columns

# A solve that takes this many simplex iterations for each row has stalled.
STALLED = 30
BRIEF = 1e7  # With fewer entries times rows, even a solve that stalls is soon over.
PRIMAL = 4  # New columns and costs leave the last solution feasible, which suits this simplex.


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """A solution of the master."""

    value: float
    duals: Floats
    boxed_in: bool
    """Whether the box held a dual.

    If not, the solution fits the constraints and `value` is its objective.
    """
    group: Ints
    """This and the next two: one entry for each column in use."""
    round: Ints
    share: Floats


class Master:
    """Duals are kept inside a box, which steadies them and keeps the LP feasible.

    Columns are stored as differences from the first round's, in a unit of money that suits the
    problem, so that the solver's tolerances mean the same in thousands as in trillions.
    """

    def __init__(self, linking: LinkingConstraints, limit: Floats, first: Columns) -> None:
        self._linking, self._first = linking, first
        groups, n = len(first.cost), len(limit)
        size = np.abs(first.cost).mean() + np.abs(first.activity[:, linking.n_hard :]).max(
            initial=0
        )
        self._unit = float(size or np.abs(limit / linking.scale).max() or 1.0) / 100
        self._row_unit = self._unit / linking.scale
        left = (limit - first.activity.sum(axis=0)) / self._row_unit
        ones = np.ones(groups)
        self._model = new_model(
            np.r_[np.full(n, -np.inf), ones],
            np.r_[left, ones],
            presolve="off",
            simplex_strategy=PRIMAL,
            simplex_iteration_limit=STALLED * (n + groups + 30),
        )
        add_columns(self._model, np.zeros(2 * n), sparse.vstack([-sparse.eye(n), sparse.eye(n)]))
        add_risk_columns(self._model, linking)
        self._fixed = self._model.getNumCol()
        self._group = self._round = self._idle = np.empty(0, dtype=np.int64)
        self._group_duals = np.full(groups, np.inf)
        self._duals = np.zeros(n)
        self.policies: list[Ints] = []
        """Each round's `Columns.policy`."""
        self.add(first)

    def add(self, columns: Columns, *, all_new: bool = False) -> int:
        """Add those that would improve the last solution, or all. Returns how many."""
        cost = (columns.cost - self._first.cost) / self._unit
        activity = columns.activity - self._first.activity
        reduced = cost + (activity * self._duals).sum(axis=1) / self._unit - self._group_duals
        new = np.flatnonzero(np.isfinite(cost) if all_new else reduced < -1e-7)
        own_group = sparse.csr_array(
            (np.ones(len(new)), new, np.arange(len(new) + 1)), shape=(len(new), len(cost))
        )
        entries = activity[new] / self._row_unit
        entries[np.abs(entries) < 1e-9] = 0.0
        add_columns(self._model, cost[new], sparse.hstack([sparse.csr_array(entries), own_group]))
        self._group = np.r_[self._group, new]
        self._round = np.r_[self._round, np.full(len(new), len(self.policies))]
        self._idle = np.r_[self._idle, np.zeros(len(new), dtype=np.int64)]
        self.policies.append(columns.policy)
        return len(new)

    def solve(self, low: Floats, high: Floats, deadline: Deadline) -> MasterSolution | None:
        """Solve with duals from `low` to `high`. None if the solver fails."""
        self._drop_idle()
        model, n = self._model, len(low)
        edges = np.r_[high, -low] / np.tile(self._linking.scale, 2)
        model.changeColsCost(2 * n, np.arange(2 * n, dtype=np.int32), edges)
        if not self._solved(deadline):
            # What HiGHS keeps of a model that was edited many times can stall it. A copy has none.
            model.passModel(model.getLp())
            if not self._solved(deadline):
                return None
        solution = model.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        self._duals = np.maximum(0.0, -duals[:n]) * self._linking.scale
        self._group_duals = duals[n:]
        share = values[self._fixed :]
        priced_out = np.array(solution.col_dual)[self._fixed :] > 1e-7
        self._idle = np.where(priced_out, self._idle + 1, 0)
        used = share > 1e-9
        return MasterSolution(
            value=model.getObjectiveValue() * self._unit + float(self._first.cost.sum()),
            duals=self._duals,
            boxed_in=bool((values[: 2 * n] > 1e-7)[np.r_[np.ones(n, dtype=bool), low > 0]].any()),
            group=self._group[used],
            round=self._round[used],
            share=share[used],
        )

    def _solved(self, deadline: Deadline) -> bool:
        model = self._model
        if model.getNumNz() * (model.getNumRow() + 30) < BRIEF:
            run_briefly(model)
        elif not run(model, deadline.over) or model.getModelStatus() == Status.kInterrupt:
            raise Stopped
        return model.getModelStatus() == Status.kOptimal

    def _drop_idle(self) -> None:
        stale = self._idle > 12
        if stale.sum() > len(self._group_duals):
            where = (self._fixed + np.flatnonzero(stale)).astype(np.int32)
            self._model.deleteCols(len(where), where)
            keep = ~stale
            self._group, self._round, self._idle = (
                self._group[keep],
                self._round[keep],
                self._idle[keep],
            )


def add_risk_columns(model: highspy.Highs, linking: LinkingConstraints) -> None:
    """Add conditional value at risk, as a threshold and each scenario's excess over it.

    The model's first rows must be the linking constraints, those of risk in the objective's unit.
    """
    risk = linking.problem.risk
    if risk.weight:
        excess = -np.eye(len(linking.limit) - linking.n_hard, len(linking.limit), linking.n_hard)
        add_columns(model, np.array([risk.weight]), excess.sum(axis=0, keepdims=True), -np.inf)
        add_columns(model, risk.weight * risk.caps(linking.problem.tree.probability), excess)
