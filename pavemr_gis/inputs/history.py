"""What happened before the plan: past works, and wear since each survey."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import (
    INDICATORS,
    Catalogue,
    Floats,
    Ints,
    PastWorks,
    Problem,
    ScenarioTree,
    start,
)
from pavemr_gis.model.step import band_of, worn
from pavemr_gis.remedies import option

from .findings import Findings
from .roads import Roads
from .table import Table
from .treatments import treatments_in

# With no start year given, surveys older than this are planned from their own day.
STALE_YEARS = 5


def default_start(roads: Roads, findings: Findings) -> int:
    """Next year; but the year after the newest survey where that is long past."""
    next_year = datetime.date.today().year + 1
    surveyed = np.where(roads["surveyed"] < next_year, roads["surveyed"], np.nan)
    known = np.fmax(surveyed + 1, roads.parameter("aged_to", np.nan))
    newest = next_year if np.isnan(known).all() else int(np.nanmax(known))
    if newest >= next_year - STALE_YEARS:
        return max(next_year, newest)
    findings.notes.append(
        f"The newest survey is from {newest - 1}, so the plan starts in {newest}. "
        f"Give {option('start_year')} to age the conditions to a later year."
    )
    return newest


def years_to_age(roads: Roads, first_year: int) -> Ints:
    """(section,): from its survey, or from where it was last aged to, to the plan's start."""
    known = np.fmax(roads["surveyed"], roads.parameter("aged_to", np.nan))
    if late := int((known > first_year).sum()):
        roads.findings.notes.append(
            f"{late:,} sections have a condition from after {first_year}, when the plan starts. "
            "It is used as it stands."
        )
    return np.nan_to_num(first_year - known).clip(min=0).astype(np.int64)


def read_past_works(
    table: Table, catalogue: Catalogue, roads: Roads, first_year: int, condition: Floats
) -> PastWorks:
    """An empty band is guessed from the condition less the work's gain, and kept in the table."""
    if not len(table):
        return PastWorks()
    headings = [f"band_{name}" for name in INDICATORS]
    bands = np.column_stack([table.numbers(heading) for heading in headings]) - 1
    years, labels = table.numbers("year").astype(int), table.frame["treatment"].tolist()
    options: dict[str, list[int]] = {}
    entries: dict[tuple[int, int, int], int] = {}
    for row, members in enumerate(roads.with_parts(table)):
        if labels[row] not in options:
            with table.at(row, "treatment"):
                options[labels[row]] = treatments_in(labels[row], catalogue)
        if members is None or not len(members):
            continue
        if years[row] >= first_year:
            roads.findings.problem(
                "outside_plan",
                f"{table.place(row)}: {years[row]} is not before the plan's start, {first_year}.",
                "The row was not used. Work still to come belongs in commitments.",
                roads.ids[members[0]],
            )
            continue
        if np.isnan(bands[row]).any():
            gain = catalogue.gains[[k + 1 for k in options[labels[row]]]].sum(axis=0)
            guess = band_of(condition[members[0]] - gain)
            bands[row] = np.where(np.isnan(bands[row]), guess, bands[row])
        for section in members.tolist():
            entries |= {(section, k, first_year - years[row]): row for k in options[labels[row]]}
    table.frame[headings] = pd.DataFrame(bands + 1).astype("Int64")
    section, treatment, ago = np.array(list(entries), dtype=np.int64).reshape(-1, 3).T
    return PastWorks(section, treatment, ago, bands[list(entries.values())].astype(np.int64))


def age(problem: Problem, years: Ints, surveyed: Floats) -> Problem:
    """Wear each section for its `years`, and apply past works that came after its survey."""
    past, first = problem.past_works, problem.tree.first_year
    condition, untreated_age = problem.condition.copy(), problem.untreated_age.copy()
    one_year = ScenarioTree.certain(first, [0.0])
    for ago in range(years.max(), 0, -1):
        rows, before = np.flatnonzero(years >= ago), past.years_ago > ago
        earlier = PastWorks(
            past.section[before],
            past.treatment[before],
            past.years_ago[before] - ago,
            past.bands[before],
        )
        then = replace(problem, tree=one_year, past_works=earlier, untreated_age=untreated_age)
        condition[rows] = worn(problem, condition, start(then).losses[:, :, 0])[rows]
        untreated_age[rows] += 1
        unseen = (years[past.section] >= ago) & ~(surveyed[past.section] >= first - ago)
        done = unseen & (past.years_ago == ago)
        applied = np.zeros((len(condition), len(problem.catalogue.codes)), dtype=bool)
        applied[past.section[done], past.treatment[done]] = True
        condition = problem.catalogue.repaired(condition, applied)
    return replace(problem, condition=condition, untreated_age=untreated_age)
