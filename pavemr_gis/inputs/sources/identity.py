"""Gives every section an id of its own, dropping none and counting none twice."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import Ints

from ..cells import texts
from ..findings import Findings
from .readings import Readings
from .repeats import choose_surveys


@dataclass(frozen=True, eq=False)
class Sections:
    rows: Ints
    """The position of each section in the source table."""
    ids: np.ndarray
    parents: np.ndarray
    """The id that a section shares with others in the source; None where it shares none."""
    values: pd.DataFrame
    """Its readings, indexed from 0."""
    row_ids: np.ndarray
    """The section of each row of the source table."""


def identify(readings: Readings, rule: str | None, findings: Findings) -> Sections:
    """Rows with one id are surveys of one section, unless they differ in place, name or size."""
    table = readings.table
    given = _given_ids(readings, findings)
    groups, differing = _places(readings, given)
    first = np.unique(groups, return_index=True)[1]
    ids, parents = _distinct_ids(given[first], table.rows[first])
    chosen = choose_surveys(readings, groups, ids[groups], rule, findings, given, is_main=True)
    order = groups[chosen.rows]
    unnamed = first[pd.isna(given[first])]
    findings.each(
        "no_id",
        ids[groups[unnamed]],
        [f"{table.name}, row {row} has no id." for row in table.rows[unnamed]],
        "It is kept, with an id made from its row number.",
    )
    shared = pd.notna(parents)
    apart = (
        f"rows that differ in {' or '.join(differing)}" if differing else "more than one feature"
    )
    findings.each(
        "repeated_id",
        ids[shared],
        [f"The id {parent} is on {apart}." for parent in parents[shared]],
        "Each is a section of its own; the later ones are numbered with #.",
    )
    values = chosen.values.reset_index(drop=True)
    return Sections(chosen.rows, ids[order], parents[order], values, ids[groups])


def _given_ids(readings: Readings, findings: Findings) -> np.ndarray:
    table = readings.table
    if "id" in readings.values:
        return readings.values["id"].to_numpy(dtype=object)
    key = next((column for column in table.raw if column not in table.frame), None)
    for column in filter(None, [table.find("objectid"), table.find("fid"), key]):
        if table.cells(column).is_unique and table.cells(column).notna().all():
            findings.routine(f"No id column was recognised, so {column} is the id.")
            return texts(table.cells(column))
    findings.routine("No id column was recognised, so the sections are numbered from 1.")
    return texts(pd.Series(range(1, len(table) + 1)))


def _places(readings: Readings, given: np.ndarray) -> tuple[Ints, list[str]]:
    """A number for each section, in order, and the columns that tell any with one id apart."""
    ids = pd.Series(given, dtype=object)
    repeated = (ids.duplicated(keep=False) & ids.notna()).to_numpy()
    if not repeated.any():
        return np.arange(len(ids)), []
    keys = pd.DataFrame({"id": ids, "row": np.where(repeated, -1, ids.index)})
    geometry = readings.table.geometry
    if geometry is not None:
        keys["shape"] = geometry[repeated].normalize().to_wkb()
        repeated = repeated & (geometry.isna() | geometry.is_empty).to_numpy()
    elif "from" in readings.values and "to" in readings.values:
        keys[["from", "to"]] = readings.values[["from", "to"]]
    groups = keys.groupby(list(keys), sort=False, dropna=False).ngroup().to_numpy(copy=True)
    if not repeated.any():
        return groups, []
    parts, differing = readings.unlike(groups, np.flatnonzero(repeated))
    groups[repeated] = len(groups) + parts
    return pd.factorize(groups)[0], differing


def _distinct_ids(given: np.ndarray, rows: Ints) -> tuple[np.ndarray, np.ndarray]:
    series = pd.Series(given, dtype=object)
    ids, missing = given.copy(), series.isna().to_numpy()
    parents = np.where(series.duplicated(keep=False).to_numpy() & ~missing, given, None)  # type: ignore[call-overload]
    taken = set(given)
    numbers: dict[str, int] = {}
    for k in np.flatnonzero(series.duplicated().to_numpy() | missing):
        name = base = f"row-{rows[k]}" if missing[k] else given[k]
        while name in taken:
            numbers[base] = numbers.get(base, 1) + 1
            name = f"{base}#{numbers[base]}"
        taken.add(name)
        ids[k] = name
    return ids, parents
