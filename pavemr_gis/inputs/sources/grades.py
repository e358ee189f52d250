"""Conditions in words."""

import re

import numpy as np

from ..scales import GRADES
from .table import squash

_SYNONYMS = {
    "Excellent": "new",
    "Very good": "vgood vg",
    "Satisfactory": "adequate acceptable",
    "Fair": "average moderate",
    "At risk": "marginal mediocre",
    "Poor": "bad deficient",
    "Very poor": "vpoor vp verybad",
    "Failed": "fail failing failure",
}
_VALUES = {
    word: 100 * value
    for grade, value in GRADES.items()
    for word in (squash(grade), *_SYNONYMS.get(grade, "").split())
}


def grade_value(cell: object) -> float:
    """From 0 to 100 for `Very Poor`, `3 - Fair` or `Good (70-85)`; NaN for any other word."""
    return _VALUES.get(squash(re.sub(r"\d", "", str(cell))), np.nan)
