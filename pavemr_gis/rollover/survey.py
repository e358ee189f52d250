"""Lets a new survey take the place of the predicted condition."""

import datetime
import re

import numpy as np
import pandas as pd

from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.findings import DEFAULT, Findings
from pavemr_gis.inputs.options import InputOptions
from pavemr_gis.inputs.schema import CONDITIONS
from pavemr_gis.inputs.sources import read_network
from pavemr_gis.inputs.sources.conventions import Conventions
from pavemr_gis.inputs.sources.table import squash
from pavemr_gis.inputs.sources.words import Words
from pavemr_gis.model import Flags, Floats

from .section_matching import parent_id

_TRAFFIC = ["aadt", "truck_share"]
_STRAY_ID = re.compile(r"'(.+)' matches no section")


def with_survey(
    data: PlanningData,
    sections: pd.DataFrame,
    undone: pd.DataFrame,
    past: pd.DataFrame,
    options: InputOptions,
    findings: Findings,
) -> pd.DataFrame:
    """`sections` are as predicted, `undone` as they would be without the new `past` works.

    `options` join the survey as `--join` does. A rating that is no newer than the section's last,
    or older than its work, is not used.
    """
    read, rated = _read(data, sections, options, findings)
    year, known = (_years(frame["surveyed"]) for frame in (read, sections))
    # A year that is still to come was a slip, which an earlier release may have stored.
    over = max(datetime.date.today().year, options.get("start_year") or 0)
    old = rated & (year <= known) & (known <= over) & sections["planned"].to_numpy(dtype=bool)
    worked = _years(sections["section_id"].map(past.groupby("section_id")["year"].max()))
    overall = [
        data.problem.overall(f[CONDITIONS].to_numpy(float)) for f in (read, sections, undone)
    ]
    # A year does not say whether the survey or the work came first, but the rating does.
    looks_undone = np.abs(overall[0] - overall[2]) < np.abs(overall[0] - overall[1])
    early = rated & ~old & (year == worked) & looks_undone
    for row in np.flatnonzero(early):
        wrong = f"Its rating of {year[row]:.0f} looks as if it came before that year's work."
        action = "The predicted condition is kept."
        findings.problem("survey_before_work", wrong, action, sections["section_id"][row])
    used, sections = rated & ~old & ~early, sections.copy()
    for column in (*CONDITIONS, "planned", "surveyed"):
        sections[column] = sections[column].mask(used, read[column])
    sections[_TRAFFIC] = read[_TRAFFIC]
    # As after any survey, the untreated curve starts again. A dated one is aged from its year.
    sections["untreated_age"] = sections["untreated_age"].mask(used)
    sections["aged_to"] = sections["aged_to"].mask(used & ~np.isnan(year))
    findings.notes.append(
        f"The survey gives the condition of {used.sum():,} sections; the others are as predicted."
        + f" {old.sum():,} of its ratings are no newer than the plan's." * bool(old.any())
    )
    return sections


def _read(
    data: PlanningData, sections: pd.DataFrame, options: InputOptions, findings: Findings
) -> tuple[pd.DataFrame, Flags]:
    """The sections with the survey's values, and which of them it rates."""
    on = squash(str(options.get("on") or "").partition("=")[0])
    unused = [name for name in data.network.own_columns if squash(name) not in on]
    excluded = _excluded(data)
    # With no condition of their own, the sections that end up planned are those that it rates.
    bare = sections.drop(columns=unused).assign(
        **dict.fromkeys(CONDITIONS, np.nan), planned=True, surveyed=None
    )
    words = data.network.tables.get("words", Words().table())
    conventions = Conventions.of(data.network.tables, data.network.source, options)
    network = read_network(bare, options | {"tables": {"words": words}}, conventions)
    found, ids = network.problems, set(sections["section_id"])
    for section, kind, wrong, action in found.astype(object).itertuples(index=False):
        if kind == "unmatched_row":
            _report_stray(wrong, ids, findings)
        elif (
            kind not in ("unmatched_section", "no_condition")
            and not kind.startswith(DEFAULT)
            and "the data frame" not in wrong
        ):
            findings.problem(kind, wrong, action, None if pd.isna(section) else section)
    findings.notes += [note for note in network.notes if note.startswith(("Joined", "Columns"))]
    read = network.sections.reset_index(drop=True)
    return read, read["planned"].to_numpy(dtype=bool) & ~excluded


def _excluded(data: PlanningData) -> Flags:
    problems = data.network.problems
    switched_off = problems["section_id"][problems["kind"] == "excluded"]
    return data.network.sections["section_id"].isin(switched_off).to_numpy()


def _report_stray(wrong: str, ids: set[str], findings: Findings) -> None:
    stray = _STRAY_ID.search(wrong)
    whole = parent_id(stray[1]) if stray else None
    if whole and whole in ids:
        action = f"The row is not used. Give {whole} one rating, or split it in the planning file."
        findings.problem("split_section", f"{wrong} It looks like part of {whole}.", action, whole)
    else:
        findings.problem("unknown_section", wrong, "The row is not used.")


def _years(cells: pd.Series) -> Floats:
    return cells.astype("Float64").to_numpy(dtype=float, na_value=np.nan)
