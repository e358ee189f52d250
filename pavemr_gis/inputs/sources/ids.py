"""Section ids, which other programs pad with zeros or turn into decimals."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pavemr_gis.model import Ints

from ..cells import by_distinct, distinct, texts

_PADDED = re.compile(r"'?0*(\d+?)(?:[.,]0+)?")
_BETWEEN_PARTS = re.compile(r"(?<=.)(?:\s*(?:::|[-_|/])\s*|\s+)")


def _loose(text: str) -> str:
    match = _PADDED.fullmatch(text)
    if match:
        return match[1]
    if text.isalnum():
        return text.casefold()
    parts = _BETWEEN_PARTS.split(text.casefold().strip("{}"))
    return "-".join(part.lstrip("0") or "0" if part.isdecimal() else part for part in parts)


def _unpadded(text: str) -> str:
    return match[1] if (match := _PADDED.fullmatch(text)) else text


def digits_only(ids: np.ndarray) -> np.ndarray:
    """`id00123` as `00123`; None where there is no digit."""
    return by_distinct(pd.Series(ids), lambda text: re.sub(r"\D", "", _unpadded(text)) or None)


def match_ids(wanted: Iterable[object], known: Iterable[object]) -> Ints:
    """The first position of each wanted id among the known, or -1.

    `00123`, `123` and `123.0` match each other, as do `a1` and `A1`, and `ASH::010` and `ASH-10`,
    unless the known ids themselves differ in that way alone.
    """
    exact: dict[str, int] = {}
    for position, text in enumerate(texts(_series(known))):
        if text is not None:
            exact.setdefault(text, position)
    codes, values = distinct(_series(wanted))
    words = texts(pd.Series(values, dtype=object))
    found = np.array([*(exact.get(word, -1) for word in words), -1])
    if missed := [k for k in np.flatnonzero(found[:-1] < 0) if words[k] is not None]:
        loose: dict[str, int] = {}
        for text, position in exact.items():
            key = _loose(text)
            loose[key] = -1 if key in loose else position
        found[missed] = [loose.get(_loose(words[k]), -1) for k in missed]
    return found[codes]


def _series(values: Iterable[object]) -> pd.Series:
    return values if isinstance(values, pd.Series) else pd.Series(list(values), dtype=object)
