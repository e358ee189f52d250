"""The record of past works: a table of them, or a column with the year of the last paving."""

import numpy as np
import pandas as pd

from pavemr_gis.inputs.cells import texts
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.sources.dates import survey_times
from pavemr_gis.inputs.sources.fields import resolve
from pavemr_gis.inputs.sources.readings import faults, read_fields
from pavemr_gis.inputs.sources.table import Table
from pavemr_gis.inputs.wording import some
from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from .wide import named_in

PAVED = "paved"
"""The role of a column with the year in which each section was last paved."""
_PAVED_NAMES = (
    "lastpaved yearpaved pavedyear datepaved paveyear yearlastpaved lastresurfaced yearresurfaced "
    "lastoverlay overlayyear lastrehab lastconstructiondate constructiondate constructionyear "
    "yearconstructed yearbuilt yearlastconstruction yearlastimprovement"
)
_YEAR_NAMES = "year workyear yeardone date workdate datedone completed completiondate fiscalyear"
_WORK_NAMES = "treatment work worktype workdone treatmenttype activity type description"


def _columns(table: Table, names: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(table.find, names.split()))))


def _works(
    table: Table, ids: np.ndarray, column: str, treatments: object, findings: Findings
) -> pd.DataFrame:
    """`id`, `year` and `treatment` of the rows that have a year in this column."""
    years = np.floor(survey_times(table.cells(column)))
    wrong = faults(table, column, np.isfinite(years), "a year or date from 1950 on")
    owners, problems = [ids[row] for row, _ in wrong], [why for _, why in wrong]
    findings.each("bad_value", owners, problems, "The work is not used.")
    works = pd.DataFrame({"id": ids, "year": years, "treatment": treatments})
    return works.dropna(subset="year")


def last_paved(
    table: Table, ids: np.ndarray, named: str | None, findings: Findings
) -> list[pd.DataFrame]:
    """The works that a survey or a network dates in columns of its own. They have no treatment."""
    columns = _columns(table, _PAVED_NAMES) if named is None else [table.find(named)]
    found = []
    for column in filter(None, columns):
        findings.note(
            f"{column} is taken as the year in which a section was last paved. To leave it out: "
            f"{option('fields', f'{PAVED}=none')}"
        )
        found.append(_works(table, ids, column, None, findings))
    return found


def read_history(table: Table, given: dict[str, str], findings: Findings) -> pd.DataFrame:
    """A table with a row for each work. One that names no treatments is a list of pavings."""
    if not len(table):
        raise InputError(f"{table.name} has no rows. Add the past works, or leave the history out.")
    fields = resolve([table], named_in(table, {"id": given.get("id", "")}), Findings())
    key = next((field for field in fields if field.role == "id"), None)
    years = _columns(table, f"{_YEAR_NAMES} {_PAVED_NAMES}")
    if key is None or not years:
        raise InputError(
            f"{table.name}: a work history needs the columns section_id and year, and may have "
            f"treatment. It has {some(table.columns, 20)}. Rename them."
        )
    names = _columns(table, _WORK_NAMES)[:1]
    findings.note(f"Columns of {table.name}: {', '.join([*key.columns, years[0], *names])}.")
    treatments = texts(table.cells(names[0])) if names else None
    ids = read_fields(table, [key], findings).values["id"].to_numpy()
    works = _works(table, ids, years[0], treatments, findings)
    if undated := int(pd.isna(texts(table.cells(years[0]))).sum()):
        wrong = f"{table.name}: {undated:,} of {len(table):,} works have no {years[0]}."
        findings.problem("undated_work", wrong, "They are not used.")
    # A blank among named treatments is work of an unknown kind, and so not known to be paving.
    return works.fillna({"treatment": "Not named"}) if names else works
