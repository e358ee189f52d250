"""The best plan and the best bound found so far."""

import math

import numpy as np

from pavemr_gis.model import Floats, Ints

from .pricing import Groups, Pricer


class Incumbent:
    def __init__(self, pricer: Pricer, *, quiet: bool = False) -> None:
        self.pricer, self._quiet = pricer, quiet
        self.choices: Ints | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self.duals: Floats | None = None
        everyone = np.arange(pricer.linking.problem.n_sections)
        self._groups = Groups.of(everyone, pricer.linking.zone, 256)

    @property
    def gap(self) -> float:
        return self.gap_to(self.bound)

    def gap_to(self, value: float) -> float:
        if self.choices is None:
            return math.inf
        if value >= self.objective:
            return 0.0
        return (self.objective - value) / max(abs(self.objective), 1e-300)

    def offer(self, choices: Ints, *, ties: bool = False) -> Floats:
        """Keep these choices if they are valid and the best yet.

        Returns the hard constraints' slack.
        """
        linking = self.pricer.linking
        columns = self.pricer.measure(self._groups, choices[self._groups.sections])
        activity = np.asfortranarray(columns.activity).sum(axis=0)
        objective, slack = (
            float(columns.cost.sum()) + linking.tail(activity),
            linking.slack(activity),
        )
        better = objective < self.objective or (
            ties and math.isclose(objective, self.objective, rel_tol=1e-13)
        )
        if better and (slack >= 0).all():
            self.choices, self.objective = choices.copy(), objective
        return slack

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def report(self, doing: str, done: float | None) -> None:
        if self._quiet:
            return
        known = math.isfinite(self.gap)
        message = f"{doing}: within {self.gap:.3%} of the best" if known else doing
        self.pricer.deadline.progress(message, done)
