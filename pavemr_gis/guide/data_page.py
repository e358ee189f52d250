"""What the Data page shows: each role's column, the agency's words, and the totals and doubts."""

from contextlib import suppress

import pandas as pd

from pavemr_gis.api.check import CheckResult
from pavemr_gis.inputs.cells import texts
from pavemr_gis.inputs.data import Network
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.scales import scale
from pavemr_gis.inputs.sources.description import samples
from pavemr_gis.inputs.sources.fields import is_stored, resolve
from pavemr_gis.inputs.sources.roles import MEASURES, ROLES
from pavemr_gis.inputs.sources.table import Table
from pavemr_gis.inputs.sources.words import UNKNOWN, VOCABULARIES, Words
from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import InputError
from pavemr_gis.units import METRES, SQUARE_METRES

from .draft import Draft, View

LABELS = {
    "id": "Section id",
    "name": "Street name",
    "pci": "PCI",
    "paser": "PASER",
    "rating": "Other rating",
    "grade": "Condition in words",
    "iri": "IRI",
    "psi": "PSI",
    "rutting": "Rut depth",
    "aadt": "Daily traffic",
    "family": "Pavement family",
    "class": "Road class",
    "surveyed": "Survey date",
    "from": "From milepost",
    "to": "To milepost",
}
MAIN_ROLES = ("id", "name", "length", "width", "lanes", "aadt", "surface", "class", "surveyed")
RATING_SCALES = ("1-10", "1-5", "5-1", "10-1", "0-10", "0-100")
MOST_WORDS = 60
"""Of one column. A column with more is hardly one of words."""


def role_labels() -> dict[str, list[str]]:
    """The `remedies.Labels` by which advice names the page's row for each role."""
    labels = {
        f"--field={role}": [
            f"“{_label(role)}”",
            *["“Unit”"] * bool(about.units or role == "rating"),
        ]
        for role, about in ROLES.items()
    }
    return labels | {"--field": ["“Your column”"]}


def roles_view(draft: Draft, tables: list[Table], network: Network | None) -> View:
    """`tables` starts with the sections. Without a `network`, the columns are still offered."""
    read = _roles_read(draft, tables, network)
    has_condition = is_stored(tables[0]) or any(role in read for role in MEASURES)
    roles = []
    for role, about in ROLES.items():
        column, unit = read.get(role, (None, None))
        units = RATING_SCALES if role == "rating" else tuple(about.units)
        roles.append(
            {
                "role": role,
                "label": _label(role),
                "column": column,
                "unit": unit,
                "units": list(dict.fromkeys([*units, *filter(None, [unit])])),
                "samples": samples(_cells(tables, column)) if column else [],
                "is_main": role in MAIN_ROLES or (role in MEASURES and not has_condition),
            }
        )
    every = [column for table in tables for column in table.columns]
    columns = list(dict.fromkeys([*every, *(column for column, _ in read.values())]))
    return {"roles": roles, "columns": columns, "words": _words(draft, tables, read, network)}


def findings_view(checked: CheckResult) -> View:
    summary, is_us = checked.summary, checked.data.settings.units == "us"
    long, flat = ("mi", "yd2") if is_us else ("km", "m2")
    skipped = f", {summary['sections_skipped']:,} skipped" if summary["sections_skipped"] else ""
    totals = (
        f"{counted(summary['sections_planned'], 'section')} can be planned{skipped}. "
        f"Length {summary['length_m'] / METRES[long]:,.1f} {long}, "
        f"area {summary['area_m2'] / SQUARE_METRES[flat]:,.0f} {flat.replace('2', '²')}, "
        f"mean {summary['condition_name']} "
        f"{summary['condition']:.{scale(summary['condition_scale']).decimals + 1}f} as surveyed."
    )
    doubts = []
    for kind, rows in checked.problems.groupby("kind", sort=False):
        first, others = rows.iloc[0], len(rows) - 1
        where = f"Section {first.section_id}: " if isinstance(first.section_id, str) else ""
        more = (
            f" There are {others:,} more like it."
            if others > 1
            else " One more is like it." * others
        )
        if kind in {f"unknown_{role}" for role in VOCABULARIES}:
            doubts.append(f"{first.problem} Say what each means on the Words tab.")
        elif kind != "no_budget":  # The last page asks for it.
            doubts.append(f"{where}{first.problem} {first.action}{more}")
    return {"totals": totals, "doubts": doubts, "notes": list(checked.notes)}


def _roles_read(
    draft: Draft, tables: list[Table], network: Network | None
) -> dict[str, tuple[str, str | None]]:
    """Each role's column and unit. Where two tables have the role, that of the sections."""
    if network is not None:
        used = [each for each in network.recognition.roles if each.used or each.origin == "user"]
        used.sort(key=lambda each: each.table == tables[0].name)
        return {each.role: (each.column, each.unit) for each in used}
    for given in (draft.fields, {}):
        with suppress(InputError):
            return {f.role: (f.column, f.unit) for f in resolve(tables, given, Findings())}
    return {}


def _label(role: str) -> str:
    return LABELS.get(role, role.capitalize())


def _cells(tables: list[Table], column: str) -> pd.Series:
    """Of a role that several columns share, such as an id in two parts, those of the first."""
    names = (column, column.partition(",")[0])
    return next((t.cells(n) for n in names for t in tables if n in t.columns), pd.Series())


def _words(
    draft: Draft,
    tables: list[Table],
    read: dict[str, tuple[str, str | None]],
    network: Network | None,
) -> list[View]:
    stored = network.tables.get("words") if network else None
    words, listed = Words().with_table(stored, draft.source).with_option(draft.words), []
    for role, vocabulary in VOCABULARIES.items():
        column, unit = read.get(role, (None, None))
        if column is None or unit == "hpms":
            continue
        counts = pd.Series(texts(_cells(tables, column))).value_counts().head(MOST_WORDS)
        for word, count in counts.items():
            meaning = words.meaning(role, word)
            choices = dict.fromkeys([*vocabulary.meanings, UNKNOWN, *filter(None, [meaning])])
            listed.append(
                {
                    "key": f"{role}:{word}",
                    "column": column,
                    "word": word,
                    "count": count,
                    "meaning": meaning,
                    "choices": [[choice, choice] for choice in choices],
                }
            )
    return listed
