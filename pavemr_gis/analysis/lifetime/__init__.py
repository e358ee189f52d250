"""Each strategy over the life of the network, and the money with which it would match the plan."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.inputs.scales import Scale
from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import InputError, Ints, Problem
from pavemr_gis.remedies import option
from pavemr_gis.solve.ranking.purse import pools

from ..answer import STRATEGY_NAMES, Answer, Figure, is_money, named_reading, percent, reading
from ..runner import Runner
from .future import SHORT_HORIZON, Future
from .matching import MOST_SHARE, PRECISION, matching_share
from .playing import RANKINGS, Course, optimising, play

MOST_YEARS = 100
# A ranking is run about so many times, and a year of it takes about this share of a solve's node.
USUAL_RUNS, RANKING_WORK = 4, 0.4


@dataclass(frozen=True)
class Lifetime:
    """What a lifetime comparison is asked for."""

    years: int
    seed: int | None = None
    """With a seed, real wear and surveys differ from what the planners believe."""

    def __post_init__(self) -> None:
        if not (isinstance(self.years, int | np.integer) and 1 <= self.years <= MOST_YEARS):
            raise InputError(
                f"{option('lifetime')}: '{self.years}' is not a whole number of years from 1 to "
                f"{MOST_YEARS}. Give one, as {option('lifetime', 30)}."
            )
        if not (self.seed is None or (isinstance(self.seed, int | np.integer) and self.seed >= 0)):
            raise InputError(
                f"{option('seed')}: '{self.seed}' is not a whole number from 0 up. Give one, as "
                f"{option('seed', 1)}."
            )

    @classmethod
    def if_asked(cls, years: int | None, seed: int | None) -> "Lifetime | None":
        if years is None and seed is not None:
            raise InputError(f"{option('seed')} needs a lifetime. Give {option('lifetime', 30)}.")
        return None if years is None else cls(years, seed)

    @property
    def work(self) -> float:
        """Its part of `Runner.work`."""
        return self.years * (SHORT_HORIZON + 3 * USUAL_RUNS * RANKING_WORK)


def over_lifetime(
    problem: Problem, asked: Lifetime, runner: Runner, poor_below: float, scale: Scale
) -> Answer:
    """The tables `lifetime`, with a row for each strategy, and `lifetime_by_year`."""
    future = Future(problem, asked.years, asked.seed)

    def ranked(key: str, share: float) -> Course:
        def choose(seen: Problem) -> Ints:
            runner.say(f"{STRATEGY_NAMES[key]}, with {share:.0%} of the budget")
            runner.count(RANKING_WORK)
            return RANKINGS[key](seen)

        return play(future, choose, share, poor_below)

    courses = {"stochastic": play(future, optimising(runner), 1.0, poor_below)}
    courses |= {key: ranked(key, 1.0) for key in RANKINGS}
    target, idle = (courses[key].lifetime_condition for key in ("stochastic", "do_nothing"))
    shares: dict[str, float | None] = {"stochastic": 1.0}
    for key in ("cost_effectiveness", "benefit_cost", "worst_first"):

        def condition_at(share: float, key: str = key) -> float:
            return ranked(key, share).lifetime_condition

        if not runner.overdue:
            known = {0.0: idle, 1.0: courses[key].lifetime_condition}
            shares[key] = matching_share(condition_at, known, target)
    table = pd.DataFrame([_row(key, each, shares.get(key), scale) for key, each in courses.items()])
    years = [_by_year(key, course, future, scale) for key, course in courses.items()]
    cautions = tuple(_cautions(future, courses))
    return Answer(
        {"lifetime": table, "lifetime_by_year": pd.concat(years, ignore_index=True)},
        {"lifetime_years": asked.years, "lifetime_seed": asked.seed},
        (*_findings(future, table, shares, scale), *cautions),
        cautions,
    )


def _row(key: str, course: Course, share: float | None, scale: Scale) -> dict[str, Figure]:
    return {
        "strategy": key,
        "name": "This plan" if key == "stochastic" else STRATEGY_NAMES[key],
        "lifetime_mean_condition": course.lifetime_condition,
        "lifetime_condition": float(scale.from_condition(course.lifetime_condition)),
        "last_condition": float(scale.from_condition(course.mean_condition[-1])),
        "last_poor_share": float(course.poor_share[-1]),
        "lifetime_yearly_spend": float(course.spend.mean()),
        "extra_budget_share": np.nan if share is None else round(share - 1, 4),
    }


def _by_year(key: str, course: Course, future: Future, scale: Scale) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "strategy": key,
            "year": future.source.tree.first_year + np.arange(future.years),
            "budget": future.budgets[: future.years],
            "spend": course.spend,
            "mean_condition": course.mean_condition,
            "condition": scale.from_condition(course.mean_condition),
            "poor_share": course.poor_share,
        }
    )


def _findings(
    future: Future, table: pd.DataFrame, shares: dict[str, float | None], scale: Scale
) -> Iterator[str]:
    conditions = dict(zip(table["strategy"], table["lifetime_condition"], strict=True))
    wrong = "" if future.seed is None else ", with wear and surveys that differ from the forecast"
    yield (
        f"Planned again every year for {counted(future.years, 'year')}{wrong}, the roads average "
        f"{named_reading(scale, conditions['stochastic'])}."
    )
    for key in ("cost_effectiveness", "benefit_cost", "worst_first"):
        lead = f"{STRATEGY_NAMES[key]} averages {reading(scale, conditions[key])}"
        if key not in shares:
            yield f"{lead}. The time limit left no time to find the money that would match."
        elif (share := shares[key]) is None:
            yield f"{lead}, and does not match the plan with {MOST_SHARE:g} times the money."
        elif abs(share - 1) < PRECISION:
            yield f"{lead}: it matches the plan, to within {percent(PRECISION)} of the money."
        elif share > 1:
            yield f"{lead}, and needs {percent(share - 1)} more money each year to match the plan."
        else:
            yield f"{lead}, and matches the plan with {percent(1 - share)} less money."


def _cautions(future: Future, courses: dict[str, Course]) -> Iterator[str]:
    problem = future.source
    if is_money(problem):
        yield (
            "This plan aims at the least cost, and these figures measure condition alone. For a "
            f"fair match, give {option('settings', 'objective=condition')}."
        )
    if len(problem.rules) > len(pools(problem)):
        yield (
            "Spend limits and network targets are set aside over these years, for every strategy: "
            "the rankings cannot work to them."
        )
    if over := max(course.years_over_budget for course in courses.values()):
        names = [STRATEGY_NAMES[key] for key, each in courses.items() if each.years_over_budget]
        yield (
            f"In up to {counted(over, 'year')}, commitments, floors or stop-gap rules took more "
            f"than the budget, so the match is not quite fair: {', '.join(names)}."
        )
