"""What each section's first work buys: the years for which it stays good, or out of poor."""

import numpy as np

from pavemr_gis.model import GOOD, NOTHING, TOLERANCE, Floats, Ints, Problem, State, step
from pavemr_gis.model.step import worn
from pavemr_gis.solve.ranking.effectiveness import LIFE, far_sighted_start, with_ages
from pavemr_gis.valuation import needs_valuing


def life_sentences(problem: Problem, announced: Ints, poor_below: float) -> list[str]:
    """A sentence for each section that has work among these (section, year) options.

    The work is set against none, with no later work in either case. The paper's aim holds no
    curves past the plan's end, so nothing is said under it.
    """
    sentences = [""] * problem.n_sections
    if not needs_valuing(problem.aim):
        return sentences
    treated, years = announced != NOTHING, problem.tree.n_years + LIFE
    problem = with_ages(problem, years)
    for t in range(problem.tree.n_years):
        if not len(sections := np.flatnonzero(treated[:, t] & ~treated[:, :t].any(axis=1))):
            continue
        view, idle = problem.take(sections), np.full(len(sections), NOTHING)
        state = far_sighted_start(view, years)
        for _ in range(t):
            state = step(view, state, idle).state
        courses = [
            _course(view, step(view, state, o).state) for o in (announced[sections, t], idle)
        ]
        good, sound = ([_years_above(c, edge) for c in courses] for edge in (GOOD, poor_below))
        for section, *spans in zip(sections.tolist(), *good, *sound, strict=True):
            sentences[section] = _sentence(*spans)
    return sentences


def _course(view: Problem, state: State) -> Floats:
    """(year, section): overall condition at the end of this year and of the next, `LIFE` in all."""
    condition, overall = state.condition, []
    for ahead in range(LIFE):
        overall.append(view.overall_constant + condition @ view.weights)
        condition = worn(view, condition, state.losses[:, :, ahead])
    return np.array(overall)


def _years_above(course: Floats, edge: float) -> list[int]:
    return (course >= edge - TOLERANCE).sum(axis=0).tolist()


def _sentence(good: int, good_without: int, sound: int, sound_without: int) -> str:
    if good > good_without:
        verb = "keeps the road good" if good_without else "makes the road good"
        return f"That {verb} for {_span(good, good_without)}."
    if sound > sound_without:
        verb = "keeps the road from turning poor" if sound_without else "lifts the road out of poor"
        return f"That {verb} for {_span(sound, sound_without)}."
    if sound:
        return "That raises its condition a little."
    return "That eases the damage, but the road stays poor."


def _span(years: int, without: int) -> str:
    gained = years - without
    least, more = "at least " * (years == LIFE), "more " * (without > 0)
    return f"{least}{gained} {more}year{'s' * (gained != 1)}"
