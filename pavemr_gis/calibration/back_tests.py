"""How well the curves forecast: on a later survey, on other sections, and from period to period."""

import numpy as np
import pandas as pd

from pavemr_gis.inputs.settings import ASSUMED_WEAR_SPREAD
from pavemr_gis.model import Flags, Floats

from .curves import forecast
from .fitting import FITTED, Fit, Spans
from .tracking import Series, follow

NO_TEST = pd.DataFrame(columns=["prediction", "sections", "mean_error"])
_EIGHTY_PERCENT = 1.2816
"""Of a normal distribution lies within so many standard deviations of its mean."""
_ASSUMED_PERIODS = 3
"""The assumed spread of wear counts for as much as so many periods of the agency's own."""
_PERIOD_YEARS = 5


def _scores(error: Floats) -> dict[str, float]:
    rms = float(np.sqrt(np.square(error).mean()))
    return {"mean_error": np.abs(error).mean(), "rms_error": rms, "bias": error.mean()}


def on_later_survey(earlier: Fit, later: Fit, year: int) -> pd.DataFrame:
    """Errors in predicting each rating of `year` from the one before, by the `earlier` curves.

    `later` has the surveys up to that year. It only says which sections had works.
    """
    panel = later.panel
    rows = np.flatnonzero((panel.year == year) & (np.diff(panel.section, prepend=-1) == 0))
    if not earlier.panel.follows.any() or not earlier.untouched.any():
        return NO_TEST
    worn = _without_works(earlier, later)[rows]
    if not worn.any():
        return NO_TEST
    before, after = later.conditions[rows - 1], later.conditions[rows]
    spans = Spans(panel.section[rows], before, after, year - panel.year[rows - 1])
    errors = {FITTED: earlier.errors(earlier.paces, spans)} | earlier.rival_errors(spans)
    return pd.DataFrame(
        {"prediction": name, "sections": int(worn.sum()), **_scores(error[worn])}
        | {"all_sections": len(error), "mean_error_all": np.abs(error).mean()}
        for name, error in errors.items()
    )


def _without_works(earlier: Fit, later: Fit) -> Flags:
    """(reading,): whether it probably follows the one before without works."""
    panel, clear = later.panel, later.panel.follows.copy()
    kind = later.start.kinds.of_section[panel.section]
    for measure, evidence in zip(earlier.measures, earlier.evidence, strict=True):
        readings = Series(panel.series, kind, panel.year, later.conditions[:, measure[0]])
        clear &= follow(readings, evidence.paces, evidence.model)[0].works < 0.5
    return clear


def by_years_ahead(fit: Fit) -> pd.DataFrame:
    """Errors on sections that the curves were not fitted to, and that probably had no works.

    The fitted curves stand for every group here, so that no choice is made on these same errors.
    """
    rows, errors = [], fit.unseen_errors(fit.spans)
    for years in np.unique(fit.spans.years[fit.untouched]).tolist():
        pairs = fit.untouched & (fit.spans.years == years)
        for name, error in errors.items():
            counts = {"years_ahead": years, "prediction": name, "pairs": int(pairs.sum())}
            rows.append(counts | _scores(error[pairs]))
    return pd.DataFrame(rows)


def wear_spread(fit: Fit) -> tuple[float, int]:
    """The factor within which the whole network's wear over five years should stay, four times in
    five; and the number of past periods that it rests on.

    Sections differ far more than this, but their differences cancel in the network's average.
    """
    panel, later = fit.panel, np.flatnonzero(fit.panel.follows)
    kind, years = fit.start.kinds.of_section[panel.section[later]], np.diff(panel.year)[later - 1]
    seen, expected = np.zeros((2, len(later)))
    for measure, each in zip(fit.measures, fit.evidence, strict=True):
        start, clear = each.track.before[later - 1], np.maximum(0, 1 - each.track.works[later])
        for indicator in measure:
            weight = fit.start.weights[indicator] * clear
            seen += weight * (start - each.track.reading[later])
            expected += weight * (start - forecast(fit.paces[:, indicator], kind, start, years))
    variance, periods = (np.log(ASSUMED_WEAR_SPREAD) / _EIGHTY_PERCENT) ** 2, 0
    if expected.sum() > 0:
        span = panel.year[later].max() - panel.year[later - 1].min()
        count = max(2, span // _PERIOD_YEARS)
        period = (panel.year[later] - panel.year[later - 1].min() - 1) * count // span
        sums = pd.DataFrame({"seen": seen, "expected": expected}).groupby(period).sum()
        sums = sums[sums["expected"] > 0.2 * sums["expected"].mean()]
        if (periods := len(sums) * (len(sums) > 1)) > 0:
            squares = ((sums["seen"] / sums["expected"] - 1) ** 2).sum()
            # A coming period varies as the past ones did, and so does their mean. Short periods
            # vary more than one of five years would.
            squares *= (1 + 1 / periods) * min(1, span / count / _PERIOD_YEARS)
            variance = (_ASSUMED_PERIODS * variance + squares) / (_ASSUMED_PERIODS + periods - 1)
        by_section = np.bincount(panel.section[later], seen - expected)
        variance += np.square(by_section).sum() / expected.sum() ** 2
    return round(float(np.exp(_EIGHTY_PERCENT * np.sqrt(min(variance, 0.7)))), 2), periods
