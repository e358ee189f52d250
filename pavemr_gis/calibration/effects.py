"""Fits what each recorded treatment did: where it left the road, and how it slowed wear."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from pavemr_gis.inputs.table import name_key
from pavemr_gis.model import INDICATORS, Floats

from .curves import LEAST_SCATTER, forecast, pace_at
from .fitting import Fit
from .starting_point import NOT_LISTED, Effect

LEAST_WORKS = 10
"""A treatment with fewer works that were surveyed keeps its assumed effect."""
NEAR_YEARS = 3
"""A survey further than this from a work says little of the work itself."""
_EFFECT_DOUBT, _WEAR_DOUBT = 0.08, 0.25
"""Assumed standard deviations of a treatment's listed reset or gain, and of its `early_wear`."""
RESETS, GAINS = ([f"{effect}_{name}" for name in INDICATORS] for effect in ("reset", "gain"))
COLUMNS = ["work", "treatment", "works", "usable", "before", "after", *RESETS, *GAINS, "early_wear"]


def fit_effects(fit: Fit) -> pd.DataFrame:
    """A row for each treatment in the history, with its effect where enough works show it.

    `before` and `after` are the mean overall condition just before the work and just after.
    """
    start, works = fit.start, fit.surveys.works.dropna(subset="treatment")
    names = {}
    for name in works["treatment"].unique():
        listed = start.treatment(name)
        names[name] = name_key(name) if listed == NOT_LISTED else listed
    cases, rows = _cases(fit), []
    if not fit.panel.follows.any():
        # Curves from ages alone start at the listed resets, and would only give those back.
        cases = cases[:0]
    for _, own in works.groupby(works["treatment"].map(names), sort=False):
        name = own["treatment"].iloc[0]
        assumed, listed = start.effect(name), start.treatment(name)
        seen = cases[cases["work"].isin(own.index)]
        seen = seen[seen["age"] <= max(NEAR_YEARS, assumed.sheltered_years)]
        seen = seen if assumed.reset.all() else seen[seen["before"] >= 0]
        usable = seen["work"][seen["age"] <= NEAR_YEARS].nunique()
        row = {
            "work": name,
            "works": len(own.drop_duplicates(["section", "year"])),
            "usable": usable,
        }
        if listed != NOT_LISTED:
            treatment = start.catalogue.treatments[listed]
            row |= {"work": treatment.name, "treatment": treatment.code}
        rows.append(row | (_fitted(fit, seen, assumed) if usable >= LEAST_WORKS else {}))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"work": "string", "treatment": "string"})


def _cases(fit: Fit) -> pd.DataFrame:
    """Each reading whose latest `work` was the only one of its year, `age` years earlier.

    `before` is the reading shortly before that work and after any other, `waited` years before it;
    or -1. A reading in a work's own year is neither, as it may have come before it or after.
    """
    works = fit.surveys.works.rename_axis("work").reset_index()
    works = works[works["treatment"].notna() | ~works.duplicated(["section", "year"], keep=False)]
    works = works.assign(
        done=works["year"], alone=~works.duplicated(["section", "year"], keep=False)
    )
    works["earlier_work"] = works.groupby("section")["year"].shift()
    readings = pd.DataFrame({"section": fit.panel.section, "year": fit.panel.year})
    readings = readings.rename_axis("after").reset_index().sort_values("year")
    earlier = readings.assign(rated=readings["year"]).rename(columns={"after": "before"})
    works = pd.merge_asof(
        works.sort_values("year"), earlier, on="year", by="section", allow_exact_matches=False
    )
    works["waited"] = (works["year"] - works["rated"]).fillna(0).astype(int)
    usable = works["waited"].between(1, NEAR_YEARS) & ~(works["earlier_work"] >= works["rated"])
    works["before"] = works["before"].where(usable, -1)
    cases = pd.merge_asof(readings, works, on="year", by="section").dropna(subset="work")
    cases["age"] = cases["year"] - cases["done"]
    cases = cases[cases["alone"].astype(bool) & (cases["age"] > 0)]
    return cases[["work", "section", "before", "after", "waited", "age"]].astype(int)


def _fitted(fit: Fit, cases: pd.DataFrame, assumed: Effect) -> dict[str, float]:
    """Robust least squares on the later ratings, drawn towards the assumed effect."""
    kind, age = fit.start.kind[cases["section"]], cases["age"].to_numpy()
    resets, paces = bool(assumed.reset.all()), fit.paces
    worn, found = np.empty((2, len(INDICATORS), len(cases)))
    for measure, each in zip(fit.measures, fit.evidence, strict=True):
        found[measure], tracked = each.track.reading[cases["after"]], each.track.before
        for i in measure:
            worn[i] = forecast(
                paces[:, i], kind, tracked[cases["before"]], cases["waited"].to_numpy()
            )
    # The readings after one work share its errors.
    share = np.sqrt(1 / cases.groupby("work")["age"].transform("size").to_numpy())
    size = assumed.reset if resets else assumed.gain
    guess = np.array([fit.start.mean_of(m, size[m]) for m in fit.measures])
    guess = np.append(guess, assumed.early_wear)
    doubt = np.append(np.full(len(fit.measures), _EFFECT_DOUBT), _WEAR_DOUBT)

    def effect(values: Floats) -> Effect:
        sizes = np.empty(len(INDICATORS))
        for measure, value in zip(fit.measures, values[:-1], strict=True):
            sizes[measure] = value
        if resets:
            return replace(assumed, reset=sizes)
        return replace(assumed, gain=sizes, early_wear=float(values[-1]))

    def repaired(trial: Effect) -> Floats:
        added = np.zeros_like(worn) if resets else np.minimum(1, worn + trial.gain[:, None])
        return np.maximum(added, trial.reset[:, None])

    def off(values: Floats) -> Floats:
        trial = effect(values)
        condition = repaired(trial)
        for year in range(age.max()):
            pace = [pace_at(paces[:, i], kind, row) for i, row in enumerate(condition)]
            condition = np.maximum(
                0, condition - np.array(pace) * trial.shelter(year) * (year < age)
            )
        return np.array([fit.start.mean_of(m, condition[m] - found[m]) for m in fit.measures])

    def misses(values: Floats, scatter: Floats) -> Floats:
        return np.append(off(values) * share / scatter[:, None], (values - guess) / doubt)

    values = guess.clip(0.01, 0.99)
    for _ in range(2):  # The second time, the scatter is measured about the first fit.
        scatter = np.maximum(off(values).std(axis=1), LEAST_SCATTER)
        values = least_squares(misses, values, bounds=(0, 1), loss="soft_l1", args=(scatter,)).x
    best = effect(values)
    known = ((cases["before"] >= 0) & ~cases.duplicated("work")).to_numpy()
    row = dict(zip(RESETS if resets else GAINS, best.reset if resets else best.gain, strict=True))
    row |= {"early_wear": best.early_wear} if assumed.sheltered_years else {}
    row["after"] = fit.start.weights @ repaired(best).mean(axis=1)
    if known.any():
        row["before"] = fit.start.weights @ worn[:, known].mean(axis=1)
    return {column: round(float(value), 3) for column, value in row.items()}
