"""Points out columns that were not recognised, but look like something that the plan lacks."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..cells import UnclearNumberError, numbers
from ..findings import Findings
from .dates import survey_times
from .field import Field, is_stored
from .guessing import holds_words
from .roles import name_words
from .table import Table
from .units import rating_offers
from .words import Words

_SAMPLE = 500
_MEASURE = "pci|oci|pqi|pcr|psci|paser|cond|rat(e|ed|ing)|score|overall"
# What each role is called in a message, and words that a column's name may hold for it.
_LIKELY = {
    "length": ("length", r"len\w*|lngth|lgth|miles?|dist|distance"),
    "width": ("width", r"\w*wid\w*|wdth|wth|wd"),
    "area": ("area", r"\w*area|sq\w*|sy|sf"),
    "lanes": ("number of lanes", r"\w*lanes|lns"),
    "aadt": ("traffic", r"\w*adt|volume|vpd|traffic"),
    "surveyed": (
        "survey date",
        rf"((last )?({_MEASURE}|iri|ps[ir]|insp|surv|eval|collect)\w*.*)?(date|year|yr|dt)",
    ),
    "surface": ("surface", r"surf\w*|pav\w* ?(type|typ)|material"),
    "class": ("class", r"(func|road|street|fed)\w* ?(class|cls)\w*|hierarchy"),
}
ROLES = (*_LIKELY, "rating")
_OTHER_THINGS = re.compile(
    r"\b(row|r o w|shoulder|sh[ol]?l?d\w*|side ?walk|curb|kerb|median|shape|lane|patch\w*|crack\w*"
    r"|truck\w*|peak|built|const\w*|pav(ed|ing)|overlay|edit\w*|creat\w*|updat\w*|modif\w*|adt year"
    r"|service|maint\w*|council|plan\w*|work|treat\w*)\b"
)


def point_out(
    tables: Sequence[Table],
    fields: Sequence[Field],
    lacking: Collection[str],
    words: Words,
    findings: Findings,
) -> None:
    """`fields` are all that were given a role, and `lacking` the roles that nothing fills."""
    if "rating" in lacking and (offers := likely_ratings(tables, words, fields)):
        findings.note(f"No overall rating was recognised. {offers}")
    for role in (role for role in _LIKELY if role in lacking):
        likely = [item for item in _unused(role, tables, fields) if _is_likely(item, words)]
        if likely:
            first, noun = likely[0], _LIKELY[role][0]
            findings.doubt(
                "unused_column",
                first.place,
                f"No {noun} was recognised, but {' or '.join(f.column for f in likely[:3])} of "
                f"{first.table.name} may be one.",
                f"It is not used. To use it: {' or '.join(f.as_option() for f in likely[:3])}",
            )


def likely_ratings(tables: Sequence[Table], words: Words, fields: Sequence[Field] = ()) -> str:
    """The unused columns that look like a condition, each with the option that names it."""
    offers = []
    for item in _unused("rating", tables, fields):
        is_text = not np.isfinite(_numbers(item)).any()
        if is_text and holds_words("grade", item.table, item.column, words):
            offers.append(f"For {item.column}, give {item.as_option(role='grade')}.")
        elif re.search(rf"\b({_MEASURE}|condition)\d*\b", _name(item)) and np.any(
            _numbers(item) < 1000
        ):
            values = _numbers(item, None)
            if re.search(r"\b[po]ci", _name(item)) and 10 < np.nanmax(values) <= 100:
                offers.append(f"For {item.column}, give {item.as_option(role='pci')}.")
                continue
            offers.append(f"If {item.column} is a rating, {rating_offers(item, values)}.")
    return " ".join(offers[:2])


def _unused(role: str, tables: Sequence[Table], fields: Sequence[Field]) -> list[Field]:
    taken = {(field.table.name, column) for field in fields for column in field.columns}
    found = [
        Field(role, table, column)
        for table in tables
        if not is_stored(table)
        for column in table.frame
        if (table.name, column) not in taken
    ]
    return [
        replace(item, needs_file=sum(bool(t.find(item.column)) for t in tables) > 1)
        for item in found
    ]


def _name(item: Field) -> str:
    return " ".join(name_words(item.column)).lower()


def _numbers(item: Field, most: int | None = _SAMPLE) -> np.ndarray:
    try:
        return numbers(item.table.cells(item.column)[:most], whole=True)
    except UnclearNumberError:
        return np.empty(0)


def _is_likely(item: Field, words: Words) -> bool:
    name, cells = _name(item), item.table.cells(item.column).head(_SAMPLE).dropna()
    if not len(cells):
        return False
    if item.role in ("surface", "class") and item.table.words(item.column, _SAMPLE).nunique() < 25:
        is_text = not np.isfinite(_numbers(item)).any() or item.column in item.table.domains
        is_other = _OTHER_THINGS.search(name) or "name" in name
        if is_text and not is_other and holds_words(item.role, item.table, item.column, words):
            return True
    pattern = _LIKELY[item.role][1]
    is_named = re.search(f"^{pattern}$" if item.role == "surveyed" else rf"\b({pattern})\b", name)
    if not is_named or _OTHER_THINGS.search(name):
        return False
    if item.role == "surveyed":
        return bool(np.isfinite(survey_times(cells)).mean() > 0.5)
    return item.role in ("surface", "class") or 2 * int(np.sum(_numbers(item) > 0)) > len(cells)
