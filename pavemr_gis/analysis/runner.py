"""Runs an analysis' many solves under one progress bar, one time limit and one Ctrl-C."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

from pavemr_gis import solve as solvers
from pavemr_gis.model import NoPlanError, Outcome, Plan, Problem, Progress
from pavemr_gis.solve import SolveOptions
from pavemr_gis.solve.deadline import clock

# Even past the time limit, each solve gets this long to find a plan.
LEAST_SECONDS = 0.5
# So long after the time limit, a solve that has a valid plan in hand is left out.
OVERDUE_SECONDS = 3.0
# What each point of a sweep aims at, where the user names no gap.
SWEEP_GAP = 1e-3


@dataclass(frozen=True)
class _Aiming(SolveOptions):
    """The bounded effort of a search with no gap named, towards another gap than the default."""

    aim: float = SWEEP_GAP

    @property
    def target_gap(self) -> float:
        return self.aim


class Runner:
    """`work` is the number of tree nodes in all the solves to come, as far as that is known."""

    def __init__(self, options: SolveOptions | None, progress: Progress, work: float) -> None:
        self.options = options or SolveOptions()
        self._progress, self._work, self._done = progress, work, 0.0
        self._began = clock()

    @property
    def for_sweeps(self) -> SolveOptions:
        return self.aiming_at(SWEEP_GAP) if self.options.gap is None else self.options

    def aiming_at(self, gap: float) -> SolveOptions:
        return replace(_Aiming(**asdict(self.options)), gap=None, aim=gap)

    def say(self, message: str) -> None:
        self._progress(message, min(0.99, self._done / self._work))

    def during(self, message: str) -> Progress:
        """The progress of a step, shown under the analysis' own message and share."""
        return lambda detail, done: self.say(detail if detail.startswith("Compiling") else message)

    def solve(
        self,
        problem: Problem,
        message: str,
        start: Plan | None = None,
        known: Iterable[Outcome] = (),
        options: SolveOptions | None = None,
    ) -> Plan:
        """A plan no worse than any valid outcome `known`. Ctrl-C ends the whole analysis."""
        self.say(message)
        options = self._timed(options or self.options, problem.tree.n_nodes)
        best = min((o for o in known if not o.violations), key=lambda o: o.objective, default=None)
        try:
            if best is not None and self.overdue:
                return Plan(best, "ranking", stop_reason="time_limit")
            plan = solvers.solve(problem, options, progress=self.during(message), start=start)
        except NoPlanError:
            if best is None:
                raise
            return Plan(best, "ranking", stop_reason="effort")
        finally:
            self._done += problem.tree.n_nodes
        if plan.stop_reason == "interrupted":
            raise KeyboardInterrupt
        if best is not None and best.objective < plan.objective:
            return replace(plan, outcome=best)
        return plan

    def count(self, work: float) -> None:
        """Note the end of a step that was no solve, but is part of `work`."""
        self._done += work

    @property
    def overdue(self) -> bool:
        """Whether the time limit has long passed, so that what can be left out should be."""
        return self._seconds_left < -OVERDUE_SECONDS

    @property
    def _seconds_left(self) -> float:
        limit = self.options.time_limit
        return math.inf if limit is None else limit - (clock() - self._began)

    def _timed(self, options: SolveOptions, nodes: int) -> SolveOptions:
        """Give a solve its share of the time that is left."""
        if self.options.time_limit is None:
            return options
        seconds = self._seconds_left * nodes / max(nodes, self._work - self._done)
        return replace(options, time_limit=max(LEAST_SECONDS, seconds))
