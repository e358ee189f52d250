"""Conditions in words."""

import re

from ..scales import GRADES
from .table import squash

_SYNONYMS = {
    "Excellent": "new",
    "Very good": "vgood vg",
    "Satisfactory": "adequate acceptable",
    "Fair": "average moderate intermediate",
    "At risk": "marginal mediocre",
    "Poor": "bad deficient",
    "Very poor": "vpoor vp verybad",
    "Serious": "horrible",
    "Failed": "fail failing failure veryhorrible impassable",
}
_GRADES = {
    word: grade for grade in GRADES for word in (squash(grade), *_SYNONYMS.get(grade, "").split())
}


def grade_of(word: str) -> str | None:
    """One of `GRADES` for `Very Poor`, `3 - Fair` or `Good (70-85)`; None for any other word."""
    return _GRADES.get(squash(re.sub(r"\d", "", word)))
