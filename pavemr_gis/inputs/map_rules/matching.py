"""Decides which of the sections that a feature meets come under its rule."""

from typing import Literal

import numpy as np
import pandas as pd

Meets = Literal["along", "crossing", "any"]
MEETS: tuple[Meets, ...] = ("along", "crossing", "any")
LEAST_DIG = 25.0
"""Metres of a section that a forbidding feature must cover, unless that is over half of it."""
# In these a section counts in only one polygon of a layer, or its money would be counted twice.
_EXCLUSIVE = ("spend_limits", "targets", "zones")
_WORDS = np.array(["at", "along", "inside"], dtype=object)


def judged(met: pd.DataFrame, rule: str, meets: Meets) -> pd.DataFrame:
    """Add how each `place` `meets` each `section`, and whether the rule `applies` there.

    `met` has the columns of `overlaps`, with a `place` for each feature. Places are numbered in
    the order in which they win a tie.
    """
    sums = {"overlap_m": "sum", "share": "sum", "dimension": "max"}
    table = met.groupby(["place", "section"], as_index=False).agg(sums)
    share, by_section = table["share"].clip(upper=1.0), table["section"]
    along = share >= 0.5
    if rule == "forbidden_works":  # A trench spoils new paving, however little of it.
        along |= table["overlap_m"] >= LEAST_DIG
    if rule in _EXCLUSIVE:
        area = table["dimension"] == 2
        # A street on a boundary lies wholly in both zones, but for rounding.
        nearly = share >= share.where(area).groupby(by_section).transform("max") - 0.02
        first = (area & nearly).groupby(by_section).cumsum() == 1
        covered = share.where(area, 0.0).groupby(by_section).transform("sum") >= 0.5
        along = along.where(~area, nearly & first & covered)
    applies = {"along": along, "crossing": ~along, "any": along | True}[meets]
    words = np.where(along, _WORDS[table["dimension"]], "crosses")
    return table[["place", "section", "overlap_m"]].assign(meets=words, applies=applies)
