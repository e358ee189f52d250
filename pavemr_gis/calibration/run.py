"""One calibration from start to finish: fit, test, and put the tables together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.wording import counted, some
from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from . import back_tests
from .curves import LEAST_LOSS, LEAST_SCATTER, pace_at
from .effects import LEAST_WORKS, NEAR_YEARS, fit_effects
from .fitting import OLDEST_AGE, Fit
from .history import PAVED
from .plots import curve_plots
from .result import LOSS, Calibration
from .tables import treatments_table, wear_curves
from .tracking import LEAST_RISE

_THIN = 0.02
"""The scale is thinly covered below this share of the ratings."""


def fit_and_test(fit: Fit, hold_out: int | None, findings: Findings) -> Calibration:
    """The test on a later survey fits only those before it. The curves returned use every survey,
    unless `hold_out` names the year to test: then they are the ones tested.
    """
    _refuse_without_wear(fit)
    years = np.unique(fit.panel.year)
    test_year = (
        int(fit.panel.year[fit.panel.follows].max(initial=0)) if hold_out is None else hold_out
    )
    earlier = fit.until(test_year - 1)
    errors = back_tests.on_later_survey(earlier, fit.until(test_year), test_year)
    if hold_out is not None and errors.empty:
        raise InputError(
            f"{hold_out} cannot be held out: that takes a survey in {hold_out} and two before it. "
            f"The surveys are from {some(years, 20)}."
        )
    fit = fit if hold_out is None else earlier
    families, effects = _families(fit), fit_effects(fit)
    spread, periods = back_tests.wear_spread(fit)
    notes = [*_on_evidence(fit, families), *_on_effects(fit, effects), _on_spread(spread, periods)]
    groups = fit.groups.assign(curve=np.where(fit.groups["fitted"], "fitted", "profile"))
    groups.insert(0, "group", fit.start.groups)
    return Calibration(
        families=families,
        errors=errors,
        test_year=None if errors.empty else test_year,
        scale=fit.surveys.scale,
        notes=(*findings.notes, *notes),
        problems=findings.table(),
        profile=fit.start.profile,
        groups=groups.drop(columns="fitted"),
        years_ahead=back_tests.by_years_ahead(fit),
        wear_curves=wear_curves(fit),
        effects=effects,
        treatments=treatments_table(effects, fit.start.own_treatments),
        wear_spread=spread,
        plots=curve_plots(fit),
    )


def _refuse_without_wear(fit: Fit) -> None:
    again = np.diff(fit.panel.section, prepend=-1) == 0
    if len(fit.aged.section):
        return
    if not again.any() and len(fit.surveys.works):
        raise InputError(
            f"No section was paved from 1 to {OLDEST_AGE} years before its survey, with no other "
            "work since, so there is no wear to fit. Check the years of the works, and name "
            "pavings as overlay, reconstruction or by their treatment's code."
        )
    if not again.any():
        raise InputError(
            "No section is surveyed in two different years. Give a file or a column for each year, "
            f"or one table with the year in a column ({option('fields', 'surveyed=COLUMN')}), and "
            f"name the column that identifies a section ({option('fields', 'id=COLUMN')}). With "
            f"one survey, add a table of past works ({option('history')}) or name the year of the "
            f"last paving ({option('fields', f'{PAVED}=COLUMN')})."
        )
    rose = np.diff(fit.conditions, axis=0, prepend=0.0).max(axis=1) > LEAST_RISE
    if (rose | ~fit.panel.follows)[again].all() or not fit.untouched.any():
        raise InputError(
            "Every section got better between its surveys, or had works, so there is no wear to "
            "fit. Check the survey years, and the direction of the scale "
            f"({option('fields', 'rating=COLUMN:WORST-BEST')})."
        )


def _families(fit: Fit) -> pd.DataFrame:
    """The network and each family: its pairs of successive surveys without works and with them, and
    the mean pace of its curves at the conditions that its sections were found in.
    """
    panel = fit.panel
    kind, clear = fit.start.kind[panel.section], np.zeros(len(panel.year), dtype=bool)
    clear[panel.follows] = fit.untouched[: panel.follows.sum()]
    rows = pd.DataFrame(
        {"pairs": clear, "works": ~clear & (np.diff(panel.section, prepend=-1) == 0)}
    )
    for i, column in enumerate(LOSS):
        rows[column] = pace_at(fit.paces[:, i], kind, fit.conditions[:, i])
    how = {"pairs": "sum", "works": "sum"} | dict.fromkeys(LOSS, "mean")
    whole = rows.groupby(np.zeros(len(rows))).agg(how).assign(family=None)
    each = rows.groupby(fit.start.labels["family"].array[kind]).agg(how)
    table = pd.concat([whole, each.assign(family=each.index)], ignore_index=True)
    table[LOSS] = table[LOSS].clip(lower=LEAST_LOSS).round(5)
    return table[["family", *how]].astype({"family": "string"})


def _on_evidence(fit: Fit, families: pd.DataFrame) -> Iterator[str]:
    scale, year = fit.surveys.scale, fit.panel.year
    sections = counted(len(np.unique(fit.panel.section)), "section")
    pairs, works = families.loc[0, ["pairs", "works"]]
    if pairs:
        yield (
            f"Fitted to {len(np.unique(year))} surveys of {sections}, {year.min()} to "
            f"{year.max()}. Of {counted(pairs + works, 'pair')} of successive ratings, "
            f"{works:,} had works or seemed to, and were left out."
        )
    if pairs and len(fit.measures) == 1 and fit.evidence[0].model.noise > LEAST_SCATTER:
        middle, noise = np.median(fit.conditions), fit.evidence[0].model.noise
        width = abs(np.diff(scale.from_condition([middle - 0.01, middle + 0.01]))[0]) / 0.02
        yield f"A typical rating seems off by about {noise * width:.2g} on the scale {scale.name}."
    if aged := len(fit.aged.section):
        yield (
            f"Fitted to the age and rating of {counted(aged, 'section')} with no two ratings to "
            "compare. Roads that wore fast were paved again and look young, so ages alone make "
            "wear seem slower than it is."
        )
    if fit.start.labels.isna().all(axis=None):
        yield (
            "No family, surface or class was found, so one curve stands for every road. Add your "
            "network to the surveys to fit them apart."
        )
    seen = fit.spans.take(fit.untouched)
    if (low := np.quantile(seen.end @ fit.start.weights, _THIN)) > 0.3:
        yield (
            f"Few ratings are worse than {scale.text(low)}. Beyond that the curves take their "
            "shape from the profile."
        )
    change = (seen.end - seen.start) @ fit.start.weights
    for group, name in enumerate(fit.start.groups):
        own = fit.group[fit.untouched] == group
        if fit.groups["fitted"][group] and (change / seen.years)[own].mean() > -LEAST_LOSS:
            yield (
                f"Hardly any wear was found for {name}. Check the direction of the scale, and "
                f"whether old ratings were copied forward. No curve loses less than {LEAST_LOSS} "
                "a year."
            )


def _on_effects(fit: Fit, effects: pd.DataFrame) -> Iterator[str]:
    if fit.start.own_treatments is None and len(effects.dropna(subset=["treatment", "after"])):
        yield (
            "The fitted treatments have the profile's prices. To keep your own, calibrate with "
            f"{option('tables', 'treatments=FILE')}, which may be your planning file."
        )
    if len(few := effects["work"][effects["after"].isna()]):
        yield (
            f"No effect is fitted for {some(few)}: that takes repeated surveys, and {LEAST_WORKS} "
            f"works with a rating within {NEAR_YEARS} years after them. A seal needs one "
            "before them too."
        )
    if len(unlisted := effects["work"][effects["treatment"].isna()]):
        yield (
            f"These works are not among the treatments, so a plan cannot use their effects: "
            f"{some(unlisted)}. Write a treatment's code or name in the history, or give your own "
            f"list as {option('tables', 'treatments=FILE')}."
        )


def _on_spread(spread: float, periods: int) -> str:
    basis = (
        f"from how {periods} past periods differed, and an assumed figure"
        if periods
        else "mostly assumed, since the surveys cover one period"
    )
    return (
        f"The network's wear over five years may be {1 / spread:.2f} to {spread:.2f} times the "
        f"curves' (an 80% range, {basis})."
    )
