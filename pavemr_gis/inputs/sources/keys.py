"""Ids of several columns, as street and section, and rows that share an id but are not alike."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, Ints

from ..cells import as_text, by_distinct, texts
from .table import Table

JOINER = "-"
# Sizes that differ by less than this share may be one section's, measured twice.
SAME_SIZE = 0.02

_BRANCHES = ("branchid", "branch", "streetid", "stid", "streetcode", "roadid", "roadcode")
_ABBREVIATED = {"street": "st", "avenue": "ave", "av": "ave", "road": "rd", "drive": "dr"}
_ABBREVIATED |= {"lane": "ln", "boulevard": "blvd", "court": "ct", "place": "pl"}
_ABBREVIATED |= {"north": "n", "south": "s", "east": "e", "west": "w", "highway": "hwy"}


def key_texts(table: Table, columns: Sequence[str], most: int | None = None) -> np.ndarray:
    """Each row's id, as `ASH-10`. It is None where every part is missing."""
    if len(columns) == 1:
        return texts(table.cells(columns[0])[:most])
    key, *others = (by_distinct(table.cells(column)[:most], _part) for column in columns)
    for part in others:
        both = pd.notna(key) & pd.notna(part)
        key = np.where(pd.isna(key), part, key)
        key[both] = key[both] + JOINER + part[both]
    return key


def _part(cell: object) -> str | None:
    """A part of a key, without the `.0` that some programs put after a whole number."""
    text = as_text(cell)
    return text and re.sub(r"^(\d+)\.0+$", r"\1", text)


def key_columns(table: Table, text: str) -> list[str | None]:
    """The columns in `COLUMN`, `A,B` or `A+B`, with None for each that the table lacks."""
    if text in table.columns:
        return [text]
    parts = [table.find(part.strip()) for part in re.split("[,+]", text)]
    return parts if all(parts) or not table.find(text) else [table.find(text)]


def branch_column(table: Table) -> str | None:
    """The id of the street that a section lies on, as PAVER and StreetSaver have it."""
    return next(filter(None, map(table.find, _BRANCHES)), None)


def numbered_within(table: Table, column: str, streets: Sequence[str]) -> tuple[str, ...]:
    """The columns within which an id starts again, or none. `streets` may name each street."""
    has_context = streets or branch_column(table) or table.find("networkid")
    if not has_context or table.cells(column).dropna().is_unique:
        return ()
    ids = pd.factorize(texts(table.cells(column)))[0]
    within: tuple[str, ...] = ()
    if (branch := branch_column(table)) not in (None, column):
        within = (branch,) if branch and _shared(ids, table.cells(branch)).any() else ()
    else:
        for street in (street for street in streets if street != column):
            # A few ids on two streets are sections that were split, or streets that were renamed.
            shared = _shared(ids, table.cells(street))
            if shared.mean() >= 0.3 and (len(set(ids[shared])) > 1 or _is_one_each(ids, shared)):
                within = (street,)
                break
    if network := table.find("networkid"):
        keys = pd.factorize(key_texts(table, (*within, column)))[0]
        return (network, *within) if _shared(keys, table.cells(network)).any() else within
    return within


def _is_one_each(ids: Ints, shared: np.ndarray) -> bool:
    """Whether every street is one section, numbered alike. Two rows are too few to show it."""
    return len(ids) > 2 and bool(shared.all())


def _shared(ids: Ints, names: pd.Series) -> np.ndarray:
    """Whether each row's id is found under more than one name."""
    codes = pd.Series(_name_codes(names))
    return (ids >= 0) & (codes.groupby(ids).transform("nunique") > 1).to_numpy()


def _name_codes(names: pd.Series) -> Floats:
    """One number for `Main Street` and `MAIN ST.`; NaN for no name."""

    def plain(name: str) -> str:
        words = re.findall(r"[^\W_]+", name.casefold())
        return "".join(_ABBREVIATED.get(word, word.lstrip("0")) for word in words)

    codes = pd.factorize(by_distinct(pd.Series(texts(names)), plain))[0]
    return np.where(codes < 0, np.nan, codes)


def split_unlike(
    groups: Ints, names: dict[str, pd.Series], sizes: dict[str, Floats]
) -> tuple[Ints, list[str]]:
    """The groups, split until none holds two names or two sizes, and the columns that split any.

    A row that leaves a column empty is like the first of its group that fills it.
    """
    splitting = []
    marks = {column: (_name_codes(cells), 0.0) for column, cells in names.items()}
    marks |= {column: (np.log(cells), SAME_SIZE) for column, cells in sizes.items()}
    groups = pd.factorize(groups)[0]
    for column, (cells, tolerance) in marks.items():
        first = pd.Series(cells).groupby(groups).transform("first").fillna(0).to_numpy()
        values = np.where(np.isnan(cells), first, cells)
        order = np.lexsort((values, groups))
        is_new = (np.diff(groups[order]) > 0) | (np.diff(values[order]) > tolerance)
        if is_new.sum() > groups.max(initial=0):
            splitting.append(column)
            groups[order] = np.r_[0, is_new.cumsum()]
    return groups, splitting
