"""Chooses sections by any of their columns, as in `ward = 3, 4 and aadt >= 5000`."""

import operator
import re

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, InputError

from .amounts import read_number
from .cells import as_text, by_distinct, numbers
from .schema import CONDITIONS
from .sources.columns import OWN_PREFIX
from .table import name_key
from .wording import suggestion

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_QUOTED = r"""(?:"[^"]*"|(?<!\w)'(?:[^']|'')*'(?!\w))"""
_TEST = re.compile(rf"\s*({_QUOTED}|[^<>=!]+?)\s*(<=|>=|<>|!=|==?|<|>)\s*(.*?)\s*", re.DOTALL)
_SWITCHES = {"yes": "true", "no": "false"}
# A stored plan has other values in these than its input had, so it would choose other sections.
_REWRITTEN = (*CONDITIONS, "untreated_age", "aged_to", "project", "default_project", "project_note")


def column_named(sections: pd.DataFrame, name: str) -> str:
    """The column that the user means. One of their own may have been kept under another name."""
    columns = {str(c).casefold(): c for c in sections if sections[c].dtype.name != "geometry"}
    key = name.strip().casefold()
    if (column := columns.get(key) or columns.get(OWN_PREFIX + key)) is None:
        raise InputError(f"the sections have no column '{name}'. {suggestion(key, columns)}")
    return column


def matching(sections: pd.DataFrame, text: str) -> Flags:
    """Which sections pass every test in the text. An empty cell passes only `!=` and `= null`."""
    chosen = np.ones(len(sections), dtype=bool)
    for part in _split(text, r"\s+and\s+"):
        if not (test := _TEST.fullmatch(part)) or not test[3] or _has_sign(test[3]):
            raise InputError(
                f"'{part}' is not a test of one column. Write it as ward = 3, 4 and aadt >= 5000, "
                'with quotes around a value that holds a comma, a sign or "and".'
            )
        column = column_named(sections, _unquoted(test[1]))
        if column.lower() in _REWRITTEN:
            raise InputError(
                f"{column} changes as the plan is made, so it cannot choose roads. Use a column "
                "of your own, such as the survey's."
            )
        chosen &= _passes(sections[column], test[2], test[3])
    return chosen


def _passes(cells: pd.Series, sign: str, values: str) -> Flags:
    if sign in _ORDERS:
        figures = numbers(cells)
        if np.isnan(figures).all() and cells.notna().any():
            raise InputError(f"{cells.name} holds no numbers, so {sign} cannot test it. Use =.")
        return _ORDERS[sign](figures, read_number(_unquoted(values)))
    wanted = {_key(_unquoted(value)) for value in _split(values, ",")}
    found = by_distinct(
        cells, lambda cell: _key(as_text(cell) or "null") in wanted, "null" in wanted
    )
    return found if sign.startswith("=") else ~found


def _key(text: str) -> str:
    return _SWITCHES.get(name_key(text), name_key(text))


def _masked(text: str) -> str:
    """The text with whatever is in quotes blanked out."""
    return re.sub(_QUOTED, lambda quoted: "_" * len(quoted[0]), text)


def _has_sign(values: str) -> bool:
    return bool(re.search("[<>=]", _masked(values)))


def _split(text: str, mark: str) -> list[str]:
    cuts = [end for m in re.finditer(mark, _masked(text), re.IGNORECASE) for end in m.span()]
    return [text[a:b] for a, b in zip([0, *cuts[1::2]], [*cuts[::2], len(text)], strict=True)]


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1].replace("''", "'") if re.fullmatch(_QUOTED, text) else text
