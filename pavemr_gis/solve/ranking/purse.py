"""The money that a ranking may spend, where a total is pooled over several years."""

from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import Floats, Problem, Rule


def pools(problem: Problem) -> list[Rule]:
    """The rules that cap all spending over several years together."""
    return [
        rule
        for rule in problem.rules
        if rule.first_year is not None
        and not rule.at_least
        and rule.treatments is None
        and rule.sections.all()
    ]


@dataclass(frozen=True)
class Purse:
    problem: Problem
    early: bool = False
    """Whether a pool is spent as fast as the budgets allow, and not evenly."""

    def limits(self, budgets: Floats, spent: tuple[float, ...] = (), carried: float = 0) -> Floats:
        """What this year and each later one may spend, given every year's `budgets`.

        `spent` has a sum for each year that is past, and `carried` is what they have handed on.
        """
        now = len(spent)
        limits = np.r_[budgets[now] + carried, budgets[now + 1 :]].astype(float)
        for rule in (rule for rule in pools(self.problem) if rule.year >= now):
            years = np.arange(rule.first_year or 0, rule.year + 1)
            weight, past = rule.decay ** (rule.year - years), years < now
            total = rule.limit * (float(weight @ budgets[years]) if rule.of_budget else 1.0)
            left = max(0.0, total - float(weight[past] @ np.array(spent)[years[past]]))
            ahead = years[~past] - now
            wanted = weight[~past] * limits[ahead]
            if wanted.sum() > left and self.early:
                limits[ahead] = np.diff(wanted.cumsum().clip(max=left), prepend=0) / weight[~past]
            elif wanted.sum() > left:
                limits[ahead] *= left / wanted.sum()
        return limits
