"""The figures behind the chart of each curve over its data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.inputs.scales import Scale, scale
from pavemr_gis.model import INDICATORS, Flags, Floats

from .curves import forecast
from .fitting import Fit

MOST_PLOTS = 24
_MOST_DOTS, _MOST_YEARS, _LEAST_IN_MEAN = 2500, 60, 8


@dataclass(frozen=True, eq=False)
class CurvePlot:
    """One kind of road and one measure. Conditions run from 0 to 1."""

    title: str
    scale: Scale
    by_age: Floats
    """The fitted and the profile's condition in each year from new."""
    paces: Floats
    """The fitted and the profile's pace."""
    age: Floats
    """Where each pair ends on the fitted curve, in years."""
    rating: Floats
    mean_age: Floats
    mean_rating: Floats
    mean_start: Floats
    """The mean condition of the pairs in each tenth of the scale."""
    mean_loss: Floats
    loss_margin: Floats
    """Two standard errors of `mean_loss`."""


def curve_plots(fit: Fit) -> tuple[CurvePlot, ...]:
    """A plot for each measure of each kind that was tested, those with the most pairs first."""
    kind = fit.start.kinds.of_section[fit.spans.section]
    tested = fit.groups["error_fitted"].notna().to_numpy()[fit.group]
    shown = fit.untouched & (tested | ~tested.any())
    commonest = pd.Series(kind[shown]).value_counts().index[: MOST_PLOTS // len(fit.measures)]
    return tuple(
        _plot(fit, own, measure, (kind == own) & fit.untouched)
        for own in commonest
        for measure in range(len(fit.measures))
    )


def _plot(fit: Fit, kind: int, measure: int, rows: Flags) -> CurvePlot:
    indicators, pairs = fit.measures[measure], fit.evidence[measure].pairs.take(rows)
    paces = np.array([fit.fitted_paces[kind, indicators[0]], fit.start.exact(indicators)[kind]])
    by_age = [np.ones(2)]
    while len(by_age) <= _MOST_YEARS and by_age[-1][0] > 0:
        by_age.append(forecast(paces, np.arange(2), by_age[-1], 1))
    curve = np.transpose(by_age)
    age = np.interp(-pairs.start, -curve[0], np.arange(len(by_age))) + pairs.years
    rating, loss = fit.spans.end[rows, indicators[0]], (pairs.start - pairs.end) / pairs.years
    frame = pd.DataFrame({"age": age, "rating": rating, "loss": loss, "section": pairs.section})
    frame = frame.assign(start=(pairs.start + forecast(paces, 0, pairs.start, pairs.years - 1)) / 2)
    yearly = frame.groupby(age // 2).agg({"age": "mean", "rating": "mean", "section": "nunique"})
    tenths = frame.groupby(frame["start"].clip(upper=0.99) // 0.1).agg(
        start=("start", "mean"),
        loss=("loss", "mean"),
        spread=("loss", "std"),
        section=("section", "nunique"),
    )
    yearly, tenths = (means[means["section"] >= _LEAST_IN_MEAN] for means in (yearly, tenths))
    dots = np.random.default_rng(0).permutation(len(age))[:_MOST_DOTS]
    used = "fitted" if fit.groups["fitted"][fit.start.kinds.group[kind]] else "profile's"
    what = "" if len(fit.measures) == 1 else f" ({', '.join(INDICATORS[i] for i in indicators)})"
    return CurvePlot(
        title=f"{fit.start.kind_name(kind)}{what}: {frame['section'].nunique():,} sections. "
        f"The {used} curve is used.",
        scale=fit.surveys.scale if len(fit.measures) == 1 else scale("index"),
        by_age=curve[:, : max(15, int(np.quantile(age, 0.99)) + 6)],
        paces=paces,
        age=age[dots],
        rating=rating[dots],
        mean_age=yearly["age"].to_numpy(),
        mean_rating=yearly["rating"].to_numpy(),
        mean_start=tenths["start"].to_numpy(),
        mean_loss=tenths["loss"].to_numpy(),
        loss_margin=(2 * tenths["spread"] / np.sqrt(tenths["section"])).to_numpy(),
    )
