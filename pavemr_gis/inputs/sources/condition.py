"""The four indicators, from the measures that a source has."""

from dataclasses import dataclass

import numpy as np

from pavemr_gis.model import INDICATORS, POOR, Flags, Floats, InputError
from pavemr_gis.remedies import option

from ..cells import by_distinct
from ..findings import Findings
from ..recognition import Survey
from ..schema import CONDITIONS
from ..wording import some
from .conventions import Conventions
from .field import is_stored
from .hints import likely_ratings
from .identity import Sections
from .joins import Aligned
from .readings import Readings, column_numbers, faults
from .roles import MEASURES, RATINGS, RIDE
from .sizes import first_known
from .survey import survey_of
from .words import Words

# For each indicator, the measures to take it from, best first. The worse of a pair counts.
_RATED = [(role,) for role in RATINGS]
_DISTRESS = [("cracking", "rutting")]
_SOURCES: dict[str, list[tuple[str, ...]]] = {
    "structure": [*_DISTRESS, *_RATED, ("psi",), ("iri",), ("friction",)],
    "thermal": [*_RATED, ("cracking",), ("psi",), ("iri",), ("rutting",), ("friction",)],
    "skid": [("friction",), *_RATED, ("psi",), ("iri",), *_DISTRESS],
    "roughness": [("iri",), ("psi",), *_RATED, *_DISTRESS, ("friction",)],
}
_MEASURED_BY = {"structure": _DISTRESS[0], "thermal": (), "skid": ("friction",), "roughness": RIDE}
_NO = ("0", "0.0", "false", "f", "no", "n")


@dataclass(frozen=True, eq=False)
class Condition:
    q: Floats
    """(section, indicator); NaN where not planned."""
    planned: Flags
    surveyed: Floats
    renewed: Flags
    """Where a new reading replaces the condition that PaveMR stored."""
    scale: str | None
    """Of the main measure; None where the indicators were given."""
    survey: Survey | None
    """The main measure as it was read; None where the indicators were given."""


def condition(
    main: Readings,
    sections: Sections,
    tables: list[Aligned],
    findings: Findings,
    conventions: Conventions | None = None,
) -> Condition:
    as_released = conventions is not None and conventions.as_released
    measures, names = _measures(tables, len(sections.ids))
    given = _given(main, sections)
    if not measures and not any(map(main.table.find, CONDITIONS)):
        raise InputError(_no_measure(tables))
    stored = is_stored(main.table)
    named = {r for t in tables for r, f in t.readings.fields.items() if f.origin == "user"}
    q = given.copy()
    for k, indicator in enumerate(INDICATORS):
        derived, used = _derive(indicator, measures)
        if used and not as_released:
            derived = _held_to_rating(indicator, derived, measures)
        wins = stored or bool(named & {*_MEASURED_BY[indicator], *RATINGS})
        if used and (wins or np.isnan(given[:, k]).any()):
            q[:, k] = first_known(derived, q[:, k]) if wins else first_known(q[:, k], derived)
            verb = "comes" if used[0] in _MEASURED_BY[indicator] else "is inferred"
            names[indicator] = f"{verb} from {' and '.join(names[role] for role in used)}"
    _describe(names, given, findings)
    rating = next((role for role in RATINGS if role in measures), None)
    if rating and measures.keys() - {*RATINGS} and not as_released:
        findings.routine(f"Where {names[rating]} is poor, no indicator counts as better than it.")
    q = _complete(q, sections.ids, findings)
    excluded = _excluded(main, sections) & np.isfinite(given).any(axis=1)
    planned = np.isfinite(q).all(axis=1) & ~excluded
    columns = " or ".join(names[role] for role in measures) or "condition"
    if not planned.any():
        raise InputError(
            f"{main.table.name}: no section can be planned, because none has a usable {columns}"
            f"{' and is marked as planned' * bool(excluded.any())}. Name the column that holds the "
            f"condition, as {option('fields', 'pci=COLUMN')}."
        )
    _report_gaps(measures, names, sections.ids, planned & np.isnan(given).any(axis=1), findings)
    skipped = "It is kept on the map, but not planned."
    findings.each(
        "no_condition", sections.ids[~planned & ~excluded], f"It has no usable {columns}.", skipped
    )
    findings.each(
        "excluded", sections.ids[excluded], "Its column planned is switched off.", skipped
    )
    q[~planned] = np.nan
    unchanged = (q == given).all(axis=1)
    renewed = planned & ~unchanged & stored
    surveyed = _surveyed(tables, unchanged)
    if unchanged[planned].all() or not measures:
        return Condition(q, planned, surveyed, renewed, None, None)
    role = next(iter(measures))
    survey = survey_of(role, tables)._replace(is_given=unchanged)
    _report_lifted(role, measures[role], q, names[role], sections.ids, findings)
    is_blend = (np.abs(q - measures[role][:, None]) > 1e-9).any()
    scale = survey.scale.blended() if is_blend else survey.scale
    return Condition(q, planned, surveyed, renewed, scale.setting, survey)


def _held_to_rating(indicator: str, derived: Floats, measures: dict[str, Floats]) -> Floats:
    """No indicator is better than a poor rating, nor is a structure that rests on ruts alone."""
    ratings = [measures[role] for role in RATINGS if role in measures]
    if not ratings:
        return derived
    rating = first_known(*ratings)
    uncracked = np.isnan(measures.get("cracking", np.nan)) & (indicator == "structure")
    return np.where((rating < POOR) | uncracked, np.fmin(derived, rating), derived)


def _report_lifted(
    role: str, rated: Floats, q: Floats, column: str, ids: np.ndarray, findings: Findings
) -> None:
    lifted = (rated < POOR) & (q.mean(axis=1) >= POOR) & (role in RATINGS)
    wrong = f"{column} rates it poor, but its other measures make it better."
    action = f"They are blended. To plan by {column} alone, turn them off, as "
    findings.each("rating_lifted", ids[lifted], wrong, action + option("fields", "iri=none"))


def _measures(tables: list[Aligned], size: int) -> tuple[dict[str, Floats], dict[str, str]]:
    """Each measure from 0 to 1, and its column's name."""
    measures: dict[str, Floats] = {}
    names: dict[str, str] = {}
    for role in MEASURES:
        for table in (table for table in tables if role in table.values):
            found = table.readings.scales[role].to_condition(table.values[role]).round(12)
            measures[role] = first_known(measures.get(role, np.full(size, np.nan)), found)
            item = table.readings.fields[role]
            names.setdefault(role, item.table.data_item or item.column)
    return measures, names


def _derive(indicator: str, measures: dict[str, Floats]) -> tuple[Floats, list[str]]:
    """The indicator, and the measures that it comes from first."""
    groups = [[role for role in group if role in measures] for group in _SOURCES[indicator]]
    groups = [group for group in groups if group]
    if not groups:
        return np.empty(0), []
    return first_known(*(np.fmin.reduce([measures[r] for r in group]) for group in groups)), groups[
        0
    ]


def _given(main: Readings, sections: Sections) -> Floats:
    """The source's own `q_*` columns."""
    table = main.table
    given = np.full((len(table), len(INDICATORS)), np.nan)
    for k, column in enumerate(map(table.find, CONDITIONS)):
        if column is None:
            continue
        values = column_numbers(table, column)
        good = (values >= 0) & (values <= 1)
        if (values > 1).sum() > good.sum():
            raise InputError(
                f"{table.name}, column {column}: it must run from 0 to 1, but reaches "
                f"{np.nanmax(values):g}. If it is on a scale of 0-100, divide it by 100."
            )
        given[good, k] = values[good]
        main.faults += faults(table, column, good, "a condition from 0 to 1")
    return given[sections.rows]


def _describe(names: dict[str, str], given: Floats, findings: Findings) -> None:
    if stated := [column for k, column in enumerate(CONDITIONS) if np.isfinite(given[:, k]).any()]:
        findings.routine(f"The file gives {', '.join(stated)}.")
    for how in dict.fromkeys(names[i] for i in INDICATORS if i in names):
        *others, last = [i for i in INDICATORS if names.get(i) == how]
        if others:
            how = how.replace("comes", "come", 1) if how.startswith("comes") else "are" + how[2:]
        subject = f"{', '.join(others)} and {last}" if others else last
        brief = f"{subject} {how}" if "inferred" in how else ""
        findings.routine(f"{subject.capitalize()} {how}.", brief)


def _report_gaps(
    measures: dict[str, Floats],
    names: dict[str, str],
    ids: np.ndarray,
    rows: Flags,
    findings: Findings,
) -> None:
    """Sections that lack one measure and are planned from another; in one line if most do."""
    action = "The other measures stand in for it."
    for role, values in measures.items():
        gaps = rows & np.isnan(values)
        if 2 * gaps.sum() > max(len(ids), 100):
            findings.problem(
                "missing_measure", f"{gaps.sum():,} sections have no {names[role]}.", action
            )
        else:
            findings.each("missing_measure", ids[gaps], f"It has no usable {names[role]}.", action)


def _complete(q: Floats, ids: np.ndarray, findings: Findings) -> Floats:
    """Where only some indicators are given, the others take their mean."""
    known = np.isfinite(q)
    mean = np.nansum(q, axis=1) / np.maximum(known.sum(axis=1), 1)
    gaps = ~known & known.any(axis=1, keepdims=True)
    action = "It is inferred as the mean of the other indicators."
    for k in np.flatnonzero(gaps.any(axis=0)):
        if known[:, k].any():
            findings.each(
                "inferred_indicator", ids[gaps[:, k]], f"It has no {CONDITIONS[k]}.", action
            )
        else:
            findings.problem("inferred_indicator", f"No section has {CONDITIONS[k]}.", action)
    return np.where(gaps, mean[:, None], q)


def _excluded(main: Readings, sections: Sections) -> Flags:
    column = main.table.find("planned")
    if column is None or not is_stored(main.table):
        return np.zeros(len(sections.ids), dtype=bool)
    off = by_distinct(main.table.cells(column), lambda cell: str(cell).lower() in _NO, False)
    return off[sections.rows]


def _surveyed(tables: list[Aligned], unchanged: Flags) -> Floats:
    """The year from the table that gave the condition, or from the column that the user named."""
    years = [np.full(len(unchanged), np.nan)]
    for table in (table for table in tables if "surveyed" in table.values):
        values = np.floor(table.values["surveyed"].to_numpy(float))
        rated = table.values[list(table.readings.scales)].notna().any(axis=1).to_numpy()
        named = table.readings.fields["surveyed"].origin == "user" and not table.readings.scales
        years.append(np.where(rated | named | (unchanged & (table is tables[-1])), values, np.nan))
    return first_known(*years)


def _no_measure(tables: list[Aligned]) -> str:
    files = " or ".join(table.readings.table.name for table in reversed(tables))
    columns = [column for table in reversed(tables) for column in table.readings.table.columns]
    roles = ("pci=COLUMN", "iri=COLUMN:in/mi", "grade=COLUMN", "rating=COLUMN:1-10")
    ways = "; ".join(option("fields", role) for role in roles)
    return (
        f"No condition was recognised in {files}. Name its column in one of these ways: {ways} "
        f"(worst first). Or add a table of ratings with {option('join')}. The columns are "
        f"{some(dict.fromkeys(columns), 60)}. "
        + likely_ratings([table.readings.table for table in reversed(tables)], Words())
    ).strip()
