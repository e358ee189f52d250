"""Puts every planned section in one project: the user's, or else one made for it.

The sections store the outcome in `COLUMNS`. A project that PaveMR made has its name in both
`project` and `default_project`. While the two agree it counts as not given, and is made afresh.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Ints, Problem
from pavemr_gis.remedies import option

from ..data import geometry_of
from ..findings import Findings
from ..streets import group_numbers
from ..wording import counted, some
from .automatic import always_barred, make_projects, row_numbers, ties
from .columns import COLUMNS, is_given, stored
from .naming import distinct_names

FAR_WORSE = 0.3
_SPOT_REPAIR = "Section {} is far worse than the rest of the project, and may need a spot repair."


def group(
    sections: pd.DataFrame, problem: Problem, least_length: float, keep: bool, findings: Findings
) -> tuple[Problem, pd.DataFrame]:
    """The problem with its projects, and the network's sections with their `COLUMNS` filled in.

    With `keep`, the projects that were made earlier stand as they are stored, unless a new rule
    cuts through them.
    """
    planned = sections["planned"].to_numpy(dtype=bool)
    name, default, note = (cells[planned] for cells in stored(sections))
    if not keep:
        name[~is_given(name, default)], default[:], note[:] = None, None, None
    elif (cut := _cut_by_rules(name, problem) & ~is_given(name, default)).any():
        name[cut], default[cut], note[cut] = None, None, None
    name = _split(name, problem, findings)
    if (free := pd.isna(name)).any():
        made = make_projects(sections, problem, free, least_length)
        names = distinct_names(made.groupby("number")["name"].first(), set(name[~free]))
        name[made.index] = default[made.index] = np.array(names, dtype=object)[made["number"]]
        note[made.index] = made["note"]
    number = pd.factorize(group_numbers(pd.Series(name)))[0]
    if not keep:
        short = len(np.unique(number[pd.notna(note)]))
        _note_spot_repairs(note, number, problem)
        findings.note(_summary(number, free, short))
        if (
            least_length
            and free.any()
            and geometry_of(sections) is None
            and "to_post" not in sections
        ):
            findings.note(
                "With no geometry and no mileposts, it is not known which sections adjoin. Name "
                f"the columns for route, from and to, as {option('fields', 'from=COLUMN')}."
            )
    rows = np.flatnonzero(planned)
    columns = pd.DataFrame(
        dict(zip(COLUMNS, (name, default, note), strict=True)), rows, dtype="string"
    )
    columns = columns.reindex(range(len(sections))).set_axis(sections.index)
    return replace(problem, project=number), sections.assign(**columns)


def _cut_by_rules(name: np.ndarray, problem: Problem) -> Flags:
    """Whether each section's project has sections that the rules will not let be planned as one."""
    differing = pd.Series(row_numbers(*ties(problem).values(), always_barred(problem)))
    return differing.groupby(group_numbers(pd.Series(name))).transform("nunique").to_numpy() > 1


def _split(name: np.ndarray, problem: Problem, findings: Findings) -> np.ndarray:
    """The names, each spelt one way, with any project cut where the model cannot hold it whole."""
    given, name = np.flatnonzero(pd.notna(name)), name.copy()
    if not len(given):
        return name
    tied = {words: numbers[given] for words, numbers in ties(problem).items()}
    project = pd.factorize(group_numbers(pd.Series(name[given])))[0]
    part = row_numbers(project, *tied.values())
    first = np.unique(part, return_index=True)[1]
    names = name[given][np.unique(project, return_index=True)[1]][project[first]]
    later = pd.Series(project[first]).duplicated().to_numpy()
    names[later] = distinct_names(names[later], names)
    for cut in np.unique(project[first[later]]):
        own, parts = project == cut, names[project[first] == cut]
        why = " and ".join(words for words, numbers in tied.items() if np.ptp(numbers[own]))
        findings.problem(
            "split_project",
            f"Project {parts[0]} cannot be planned as one: within it {why}.",
            f"It is planned as {some(parts)}.",
            problem.section_ids[given[own][0]],
        )
    name[given] = names[part]
    return name


def _note_spot_repairs(note: np.ndarray, number: Ints, problem: Problem) -> None:
    """A project's work follows its mean condition, so a short failed piece could be overlooked."""
    overall, area = problem.overall(problem.condition), np.maximum(problem.area, 1e-9)
    mean = np.bincount(number, area * overall) / np.bincount(number, area)
    for k in np.flatnonzero(overall < mean[number] - FAR_WORSE):
        earlier = "" if pd.isna(note[k]) else f"{note[k]} "
        note[k] = earlier + _SPOT_REPAIR.format(problem.section_ids[k])


def _summary(number: Ints, free: Flags, short: int) -> str:
    words = f"{counted(len(number), 'section')} make {counted(number.max() + 1, 'project')}"
    if not free.all():
        words += f", {len(np.unique(number[~free])):,} of them as you gave them"
    if short:
        words += f". Of those, {short:,} are under min_project_length, and project_note says why"
    return f"{words}."
