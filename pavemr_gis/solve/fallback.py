"""The plan that stands in when a search is stopped before it has one of its own."""

from contextlib import suppress

from pavemr_gis.model import Outcome, Problem

from . import ranking
from .deadline import Stopped, clock

SECONDS = 3.0


def ranked_plan(problem: Problem, *, hurried: bool) -> Outcome | None:
    """The best valid plan of the ranking rules, if any. In a hurry they get a few seconds only."""
    ends = clock() + SECONDS

    def watch(message: str, done: float | None) -> None:
        if hurried and clock() > ends:
            raise Stopped

    outcomes = []
    with suppress(Stopped):
        outcomes.append(ranking.benefit_cost(problem, watch))
        outcomes.append(ranking.worst_first(problem, watch))
    if all(outcome.violations for outcome in outcomes) or clock() < ends:
        outcomes.append(ranking.do_nothing(problem))
    valid = (outcome for outcome in outcomes if not outcome.violations)
    return min(valid, key=lambda outcome: outcome.objective, default=None)
