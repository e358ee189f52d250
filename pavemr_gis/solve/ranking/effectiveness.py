"""What a work does for the condition curve: the measure by which most cities rank their works."""

from dataclasses import replace

import numpy as np

from pavemr_gis.model import Floats, Ints, Problem, ScenarioTree, State, start, step
from pavemr_gis.model.step import worn

from .strategies import Strategies, open_options

LIFE = 40
"""The years over which the area under a condition curve is counted. It is not discounted: on the
sample town a shorter life or a discount made this ranking worse."""


def with_ages(problem: Problem, years: int) -> Problem:
    """The problem with curves that reach so many years ahead. A short one keeps its last pace."""
    rates = problem.deterioration_rates
    missing = years + oldest_age(problem) - rates.shape[-1]
    if missing <= 0:
        return problem
    longer = np.pad(rates, [(0, 0)] * (rates.ndim - 1) + [(0, missing)], mode="edge")
    return replace(problem, deterioration_rates=longer)


def oldest_age(problem: Problem) -> int:
    """The most years that any section has already spent on a curve."""
    return int(max(problem.past_works.years_ago.max(initial=0), problem.untreated_age.max()))


def far_sighted_start(problem: Problem, years: int) -> State:
    """The start, with its losses known for so many years. `with_ages` gives the curves for it."""
    return start(replace(problem, tree=ScenarioTree.certain(0, np.zeros(years))))


def by_area_under_curve(problem: Problem, state: State, announced: Ints | None) -> Strategies:
    """This year's options. Each one's `total` is its weighted area under the curve, negated.

    No later work is foreseen. The state must know its losses for `LIFE` years.
    """
    projects = np.arange(len(problem.projects))
    listed = None if announced is None else announced[:, state.year]
    project, option = np.nonzero(open_options(problem, state, projects, listed))
    view, sections = problem.take_projects(project)
    state = replace(state, losses=state.losses[:, :, :LIFE]).take(sections)
    year = step(view, state, option[view.projects.number])
    area = view.condition_weight * _area_under_curve(view, year.state)
    spend = view.projects.total(year.agency_cost)
    return Strategies(project, option[:, None], spend[:, None], -view.projects.total(area))


def _area_under_curve(view: Problem, state: State) -> Floats:
    condition = state.condition
    area = condition @ view.weights
    for ahead in range(state.losses.shape[2]):
        condition = worn(view, condition, state.losses[:, :, ahead])
        area += condition @ view.weights
    return area
