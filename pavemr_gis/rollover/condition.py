"""Takes the sections through the years that are over, with the work that was really done."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.schema import CONDITIONS
from pavemr_gis.model import INDICATORS, NOTHING, Floats, Ints, PastWorks, Problem, start, step
from pavemr_gis.model.step import band_of

from .logged_works import Slot

BANDS = [f"band_{name}" for name in INDICATORS]


def advance(
    data: PlanningData, done: Mapping[Slot, int], last_year: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sections at the end of `last_year`, and the new rows of `past_works`.

    The model's own step makes the conditions, and the bands that it finds are kept, so that next
    year's problem goes on exactly where this one stood.
    """
    sections, first_year = (
        data.network.sections.reset_index(drop=True),
        data.problem.tree.first_year,
    )
    planned = sections["planned"].to_numpy(dtype=bool)
    works = np.array([(*slot, option) for slot, option in sorted(done.items())], dtype=int)
    row, year, option = works.reshape(-1, 3).T
    section, bands = (planned.cumsum() - 1)[row], np.full((len(row), len(BANDS)), np.nan)

    problem = data.problem
    surveyed = sections["surveyed"].to_numpy(dtype=float, na_value=np.nan)[row]
    for late in np.unique(year[year < first_year]):
        these = planned[row] & (year == late)
        problem, bands[these] = _with_late_works(
            problem, section[these], option[these], int(late), surveyed[these] > late
        )
    state = start(problem)
    for now in range(first_year, last_year + 1):
        these, options = planned[row] & (year == now), np.full(problem.n_sections, NOTHING)
        options[section[these]] = option[these]
        passed = step(problem, state, options)
        state, bands[these] = passed.state, passed.bands[section[these]]

    sections = sections.copy()
    sections.loc[planned, CONDITIONS] = state.condition
    for column, values in (
        ("untreated_age", problem.untreated_age + state.year),
        ("aged_to", last_year + 1),
    ):
        sections[column] = pd.array([None] * len(sections), dtype="Int64")
        sections.loc[planned, column] = values
    past = {
        "section_id": sections["section_id"].to_numpy()[row],
        "year": year,
        "treatment": np.array(problem.catalogue.labels, dtype=object)[option],
    }
    return sections, pd.DataFrame(past).join(pd.DataFrame(bands + 1, columns=BANDS, dtype="Int64"))


def _with_late_works(
    problem: Problem, sections: Ints, options: Ints, year: int, seen: np.ndarray
) -> tuple[Problem, Ints]:
    """Work of a year before the plan, which it did not know of. A later survey has `seen` it."""
    catalogue, past, before = problem.catalogue, problem.past_works, problem.condition[sections]
    gains, condition = catalogue.gains[options], problem.condition.copy()
    after = catalogue.repaired(before, options)
    condition[sections] = np.where(seen[:, None], before, after)
    bands = band_of(before - gains * seen[:, None])
    work, treatment = np.nonzero(catalogue.includes[options])
    ago = problem.tree.first_year - year
    added = PastWorks(sections[work], treatment, np.full(len(work), ago), bands[work])
    both = (np.concatenate([getattr(past, name), new]) for name, new in vars(added).items())
    rates = _longer(problem.deterioration_rates, ago + problem.tree.n_years)
    return replace(
        problem,
        condition=condition,
        past_works=PastWorks(*both),
        deterioration_rates=rates,
    ), bands


def _longer(rates: Floats, ages: int) -> Floats:
    more = max(0, ages - rates.shape[-1])
    return np.pad(rates, [(0, 0)] * (rates.ndim - 1) + [(0, more)], mode="edge")
