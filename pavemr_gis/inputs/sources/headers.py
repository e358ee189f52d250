"""Finds the header among rows of cells: under a title or a form, and in one row or several."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from ..cells import MISSING, as_text
from ..schema import TABLES
from .roles import MEASURES, ROLES, split_year
from .table import squash

Row = Sequence[Any]

LOOK_AHEAD = 60
_DATA_ROWS = 30  # So many rows under a header show which columns hold figures.
_FURTHER_ROWS = 2
_YEAR = re.compile(r"(?:FY ?)?(?:19[5-9]|20\d)\d", re.IGNORECASE)
_RANGE = re.compile(r"[01] ?(?:-|–|to) ?(?:5|10|100)")
_REMARK = re.compile(r"[(\[].*[)\]]")


class Header(NamedTuple):
    first: int
    last: int
    """The positions of its first and last rows."""
    names: list[Any]
    units: dict[int, str]
    """What a row of units says, by the position of the column."""


def filled(row: Row) -> list[int]:
    """The positions of the cells that are not empty."""
    return [k for k, cell in enumerate(row) if cell is not None and str(cell).strip()]


def find_header(rows: Sequence[Row], given_row: int | None = None) -> Header | None:
    """None where there is no cell at all. `given_row` is the user's choice, counted from 1."""
    top = _likeliest(rows) if given_row is None else given_row - 1
    if top is None or top >= len(rows):
        return None
    first = top
    if given_row is None and top and _needs_row_above(rows, top):
        first = top - 1
    header = Header(first, first, list(rows[first]), {})
    for _ in range(_FURTHER_ROWS):
        below = next((k for k in range(header.last + 1, len(rows)) if filled(rows[k])), None)
        if below is None or not (below == top or _goes_on(header.names, rows, below)):
            break
        header = _joined(header, rows[below], below)
    return header


def _likeliest(rows: Sequence[Row]) -> int | None:
    """The row with the shape of a header, unless another has far more of the usual names."""
    places = {k: cells for k, row in enumerate(rows[:LOOK_AHEAD]) if (cells := filled(row))}
    places = {k: cells for k, cells in places.items() if not _is_form(rows[k])} or places
    if not places:
        return None
    by_shape = _by_shape(rows, places)
    known = {
        k: len({squash(str(rows[k][c])) for c in cells if _is_known(rows[k][c])})
        for k, cells in places.items()
        if not any(_is_figure(rows[k][c]) and not _is_year(rows[k][c]) for c in cells)
    }
    best = max(known, key=lambda k: known[k], default=by_shape)
    above_data = best < by_shape and by_shape not in known and known.get(best, 0) > 0
    return best if above_data or known.get(best, 0) >= known.get(by_shape, 0) + 2 else by_shape


def _is_form(row: Row) -> bool:
    """Whether a row is labels with their values, as `Road:` beside `R1`."""
    labels = [str(row[k]).rstrip().endswith(":") for k in filled(row)]
    return labels[0] and not all(labels)


def _by_shape(rows: Sequence[Row], places: dict[int, list[int]]) -> int:
    sizes = Counter(len(cells) for cells in places.values() if len(cells) > 1)
    usual = max(sizes, key=lambda size: (sizes[size], size), default=1)
    left = min(cells[0] for cells in places.values())
    # The id column may have no header.
    full = [k for k, cells in places.items() if len(cells) + (cells[0] > left) >= usual]
    in_words = [k for k in places if not any(_is_figure(rows[k][c]) for c in places[k])]
    above = [k for k in in_words if k < full[0] and len(places[k]) > 1]
    if full[0] in in_words:
        return full[0]
    # Figures: either data under a header with gaps, or a dated title, or years as headings.
    if len(full) > 2 and [k for k in full if k in in_words] == [full[1]]:
        return full[1]
    return above[-1] if above and 2 * len(places[above[-1]]) >= usual else full[0]


def _needs_row_above(rows: Sequence[Row], top: int) -> bool:
    """Whether the row above names columns that this one leaves unnamed, or names only in part."""
    upper, lower = _words(rows[top - 1]), _words(rows[top])
    if not upper or _is_form(rows[top - 1]) or upper.keys() == {min(upper.keys() | lower.keys())}:
        return False  # A title.
    if any(_is_figure(word) and not _is_year(word) for word in upper.values()):
        return False
    counts = Counter(lower.values())
    return any(
        (k not in lower and _is_known(word))
        or (k in lower and (_is_year(lower[k]) or _is_unit(lower[k]) or counts[lower[k]] > 1))
        or (k in lower and not _is_known(lower[k]) and _is_known(f"{word} {lower[k]}"))
        for k, word in upper.items()
    )


def _goes_on(names: Row, rows: Sequence[Row], position: int) -> bool:
    """Whether the row at this position is more of the header, and not the first of the data."""
    upper, lower = _words(names), _words(rows[position])
    data = [words for row in rows[position + 1 :][:_DATA_ROWS] if (words := _words(row))]
    if not data or lower == upper:
        return False
    if all(map(_is_unit, lower.values())):  # Or nothing but dashes.
        return True
    if any(map(_is_unit, lower.values())) and min(data[0]) not in lower:
        return not any(_is_figure(w) and not (_is_year(w) or _is_unit(w)) for w in lower.values())
    if any(_is_figure(w) and not (_is_year(w) or _is_unit(w)) for w in lower.values()):
        return False
    over_figures = {
        k: word
        for k, word in lower.items()
        if 2 * sum(_is_figure(row.get(k, "?")) and not _is_year(row[k]) for row in data)
        > sum(k in row for row in data)
    }
    if any(_is_known(f"{upper.get(k)} {word}") and not _is_year(word) for k, word in lower.items()):
        return True
    has_no_id = min(data[0]) not in lower
    return any(
        has_no_id or k not in upper or _is_measure(upper[k])
        if _is_year(word)
        else _is_unit(word) or _is_known(word)
        for k, word in over_figures.items()
    )


def _joined(header: Header, row: Row, position: int) -> Header:
    """The header with one more row. A heading spreads over the unnamed columns to its right."""
    upper, lower = _words(header.names), _words(row)
    names = [*header.names, *[None] * (len(row) - len(header.names))]
    units, counts = dict(header.units), Counter(lower.values())
    for k, word in lower.items():
        if k not in upper and k - 1 in upper and k - 1 in lower:
            upper[k] = upper[k - 1]
        if k not in upper or upper[k] == word:
            names[k] = word
        elif _is_unit(word):
            names[k], units[k] = upper[k], word
        elif _is_year(upper[k]):
            names[k] = f"{word} {upper[k]}"
        else:
            both = f"{upper[k]} {word}"
            names[k] = (
                word if _is_known(word) and counts[word] == 1 and not _is_known(both) else both
            )
    return Header(header.first, position, names, units)


def _words(row: Row) -> dict[int, str]:
    """The cells that say something, by their position."""
    words = {k: (as_text(row[k]) or "").removesuffix(".0") for k in filled(row)}
    return {k: word for k, word in words.items() if word.lower() not in MISSING}


def _is_figure(cell: object) -> bool:
    return not isinstance(cell, str) or bool(re.fullmatch(r"[-+\d.,/: ]+", cell))


def _is_year(cell: object) -> bool:
    return bool(_YEAR.fullmatch((as_text(cell) or "").removesuffix(".0")))


def _is_unit(word: str) -> bool:
    """Whether a word is a unit, as `ft`, a scale, as `0-100`, or a remark in brackets."""
    spelt = any(role.unit_spelt(word) for role in ROLES.values())
    return spelt or bool(_RANGE.fullmatch(word) or _REMARK.fullmatch(word))


def _is_measure(word: str) -> bool:
    return any(squash(word) in ROLES[role].spellings for role in MEASURES)


def _is_known(cell: object) -> bool:
    return split_year(str(cell))[0] in _known_names()


@cache
def _known_names() -> frozenset[str]:
    of_tables = (squash(column) for columns in TABLES.values() for column in columns)
    return frozenset((*(name for role in ROLES.values() for name in role.spellings), *of_tables))
