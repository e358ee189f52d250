"""Several surveys of one section, reduced to one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError, Ints
from pavemr_gis.remedies import option

from ..cells import distinct
from ..findings import Findings
from ..wording import counted, some
from .dates import survey_times
from .readings import Readings
from .roles import KEYS, LABELS
from .table import squash

RULES = {
    "worst": "The worst is used.",
    "mean": "Their mean is used.",
    "first": "The first is used.",
}


@dataclass(frozen=True, eq=False)
class Chosen:
    rows: Ints
    """The position of the row kept for each group, in the table's order."""
    values: pd.DataFrame
    """Its readings, indexed by that position."""


def choose_surveys(
    readings: Readings,
    groups: Ints,
    ids: np.ndarray,
    rule: str | None,
    findings: Findings,
    keys: np.ndarray,
    is_main: bool = False,
) -> Chosen:
    """One row for each group from 0 up: the latest with a condition, and then by `rule`.

    `ids` holds the section of each row, and `keys` what the table itself calls it.
    """
    values = readings.values[groups >= 0]
    group = pd.Series(groups)[values.index]
    if group.is_unique:
        return Chosen(values.index.to_numpy(), values)
    condition = _mean_condition(readings)[values.index]
    rank = condition.notna() * 10_000.0
    if "surveyed" in values:
        rank += values["surveyed"].fillna(0)
    latest = values.index[rank == rank.groupby(group).transform("max")]
    compared = [role for role in values if role not in (*KEYS, *LABELS)]
    versions = values.loc[latest, compared].assign(group=group).drop_duplicates()["group"]
    clashing = versions[versions.duplicated()].drop_duplicates()
    if len(clashing) and rule is None:
        raise InputError(_refusal(readings, clashing, group[latest], keys))
    order = condition[latest].sort_values(kind="stable").index if rule == "worst" else latest
    kept = np.sort(order[~group[order].duplicated()].to_numpy())
    result = values.loc[kept].copy()
    if rule == "mean":
        means = values.loc[latest, compared].groupby(group[latest]).mean()
        result[compared] = means.loc[group[kept]].to_numpy()
    if is_main:
        _doubt_same_year(readings, group, findings)
    _report(readings, group, latest, kept, set(clashing), ids, rule, findings)
    return Chosen(kept, result)


def _mean_condition(readings: Readings) -> pd.Series:
    conditions = {
        role: scale.to_condition(readings.values[role]) for role, scale in readings.scales.items()
    }
    return pd.DataFrame(conditions, index=readings.values.index, dtype=float).mean(axis=1)


def _refusal(readings: Readings, clashing: pd.Series, group: pd.Series, keys: np.ndarray) -> str:
    table, dated = readings.table, "surveyed" in readings.values
    rows = table.rows[group.index[group == clashing.iloc[0]]]
    message = (
        f"{table.name} has different values for the same id{' and survey date' * dated}: "
        f"{some(dict.fromkeys(keys[clashing.index]))} (the first on rows {some(rows)})."
    )
    kept = f"which leaves {group.nunique():,} of its {len(table):,} rows"
    dates, others = _telling_apart(readings, group)
    if others and (item := readings.fields.get("id")):
        key = option("fields", f"id={','.join((*item.columns, others[0]))}")
        message += f" If they are different sections, {key} keeps them all."
    elif not dated:
        key = option("fields", "id=COLUMN,COLUMN")
        message += f" If they are different sections, name what tells them apart, as {key}."
    if dates and not dated:
        message += f" To take the latest, {kept}, give {option('fields', f'surveyed={dates[0]}')}."
    rules = f"{option('duplicates')} worst, mean or first"
    return f"{message} To keep one for each id, {kept}, give {rules}."


def _doubt_same_year(readings: Readings, group: pd.Series, findings: Findings) -> None:
    """Few agencies survey a road twice a year, so many such rows are likely different sections."""
    item, years = readings.fields.get("id"), readings.values.get("surveyed")
    if item is None or years is None:
        return
    again = pd.DataFrame({"id": group, "year": np.floor(years[group.index])}).duplicated()
    if again.mean() >= 0.2 and (others := _telling_apart(readings, group)[1]):
        key = option("fields", f"id={','.join((others[0], *item.columns))}")
        findings.doubt(
            "unlike_rows",
            item.place,
            f"{item.table.name} repeats {counted(int(again.sum()), 'id')} within a year, in rows "
            f"that differ in {others[0]}.",
            f"Its {len(group):,} rows are taken as {counted(group.nunique(), 'section')}. If they "
            f"are different sections, {key} keeps them all.",
        )


def _telling_apart(readings: Readings, group: pd.Series) -> tuple[list[str], list[str]]:
    """The unused columns of dates, and the others in which each id's rows all differ."""
    table, used = readings.table, {item.column for item in readings.fields.values()}
    used -= {readings.fields[role].column for role in LABELS if role in readings.fields}
    dates, others = [], {}
    for column in (column for column in table.frame if column not in used):
        cells = table.cells(column)[group.index]
        if "year" in squash(column) or "date" in squash(column):
            dates += [column] * bool(np.isfinite(survey_times(cells)).any())
        elif cells.dtype.kind != "f":
            codes = distinct(cells)[0]
            if not pd.DataFrame({"id": group, "cell": codes}).duplicated().any():
                others[column] = codes.max()
    return dates, sorted(others, key=lambda column: others[column])


def _report(
    readings: Readings,
    group: pd.Series,
    latest: pd.Index,
    kept: Ints,
    clashing: set[int],
    ids: np.ndarray,
    rule: str | None,
    findings: Findings,
) -> None:
    table = readings.table
    if earlier := len(group) - len(latest):
        which = "earlier or unrated" if "surveyed" in readings.values else "unrated"
        findings.problem(
            "earlier_survey",
            f"{table.name} has {counted(earlier, which + ' row')} for ids that it lists again.",
            "The latest survey with a condition is used.",
        )
    sizes = group[latest].value_counts()
    tied = kept[sizes[group[kept]].to_numpy() > 1]
    problems, actions = [], []
    for row, key, size in zip(tied, group[tied], sizes[group[tied]], strict=True):
        differ = key in clashing
        values = "different" if differ else "the same"
        problems.append(
            f"{table.name} has {size} rows for it with {values} values, "
            f"such as row {table.rows[row]}."
        )
        actions.append(RULES[rule] if differ and rule else "It is counted once.")
    findings.each("repeated_survey", ids[tied], problems, actions)
