"""Finds the survey years that would mislead a fit: those copied, and those rated leniently."""

import pandas as pd

from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.schema import CONDITIONS
from pavemr_gis.inputs.wording import some

from .tracking import LEAST_RISE, is_coarse

_LEAST_RATINGS = 20
_COPIED_SHARE, _COPIED_SHARE_IF_COARSE = 0.4, 0.98
"""A survey that repeats more of the previous ratings than this has copies among them."""
_SAME = 5e-4


def screened(readings: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The readings that are fit to use. Those left out are reported."""
    return _without_lenient(_without_copies(readings, findings), findings).reset_index(drop=True)


def _without_copies(readings: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The readings without those that only repeat the one before, in years that are full of them.

    Copies would pass for proof that the survey has no noise, and its noise then for works and wear.
    """
    change = readings.groupby("section")[CONDITIONS].diff().dropna()
    year, conditions = readings["year"][change.index], readings.loc[change.index, CONDITIONS]
    same = (change.abs() < _SAME).all(axis=1)
    # A road at either end of the scale reads the same again without being copied.
    free = ((conditions > 0) & (conditions < 1)).any(axis=1)
    shares = same[free].groupby(year[free]).agg(["mean", "size"])
    shares = shares["mean"][shares["size"] >= _LEAST_RATINGS]
    coarse = all(is_coarse(readings[column].to_numpy()) for column in CONDITIONS)
    copied = shares.index[shares > (_COPIED_SHARE_IF_COARSE if coarse else _COPIED_SHARE)]
    # Where every year is so, the roads may simply not have changed.
    if 0 < len(copied) < len(shares):
        copies = same & year.isin(copied)
        wrong = (
            f"{copies.sum():,} ratings of {some(copied)} are the same as the ones before, too many "
            "for new surveys."
        )
        findings.problem("copied_ratings", wrong, "They are taken as copied forward, and not used.")
        readings = readings.drop(index=copies.index[copies])
    return readings


def _without_lenient(readings: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The readings without any survey in which most roads got better, only to fall back after it.

    Its rise would pass for works, and the fall for very fast wear of new roads.
    """
    overall = readings[CONDITIONS].mean(axis=1).groupby(readings["section"])
    change = pd.DataFrame({"rise": overall.diff(), "fall": overall.diff(-1)})
    for year, own in list(change.dropna(subset="rise").groupby(readings["year"])):
        if len(own) < _LEAST_RATINGS or (share := (own["rise"] > LEAST_RISE).mean()) <= 0.5:
            continue
        action = (
            "Unless they were paved, the way of rating changed. If so, calibrate again with only "
            "the surveys before that year, or only those from it on."
        )
        if own["fall"].mean() > own["rise"].mean() / 2:
            action = "They fell back by the next survey, so that year's ratings are not used."
            readings = readings[readings["year"] != year]
        wrong = f"{share:.0%} of the sections got clearly better in {year}."
        findings.problem("shifted_survey", wrong, action)
    return readings
