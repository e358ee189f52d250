"""Synthetic surveys of roads whose true wear is known."""

import numpy as np
import pandas as pd

from pavemr_gis.inputs import load
from pavemr_gis.model import NOTHING, replay

RATING = {"rating": "rating:1-10"}
# Conditions from 0 to 1, and the yearly loss at each.
CURVES = {
    "S-shaped": ([0, 0.3, 0.6, 1], [0.02, 0.05, 0.055, 0.015]),
    "flattening": ([0, 0.45, 0.7, 1], [0.005, 0.008, 0.025, 0.07]),
    "slow": ([0, 1], [0.012, 0.012]),
}
YEARS_BEFORE = 8


def worn(curve, condition, years):
    for _ in range(years):
        condition = np.maximum(0, condition - np.interp(condition, *curve))
    return condition


def rated_roads(curve, *, sections=800, years=12, noise=0.5, skipped=0.3, dropped_below=0, seed=0):
    """Whole ratings from 1 to 10. Sections differ in their wear by about 30%, and nobody records
    the paving that each year reaches 30% of those below 5, and 2% of the others.
    """
    random = np.random.default_rng(seed)
    factor, true = random.lognormal(-0.045, 0.3, sections), random.uniform(0.4, 1, sections)
    listed, surveys = np.ones(sections, dtype=bool), []
    for year in range(-YEARS_BEFORE, years):
        paved = random.random(sections) < np.where(true < 0.45, 0.3, 0.02)
        true = np.maximum(0, true - factor * np.interp(true, *curve))
        true = np.where(paved, random.uniform(0.93, 1, sections), true)
        rating = np.rint(1 + 9 * true + random.normal(0, noise, sections)).clip(1, 10)
        if year >= 0:
            seen = listed & (random.random(sections) >= skipped)
            rows = {"id": np.arange(sections), "year": 2008 + year, "rating": rating}
            surveys.append(pd.DataFrame(rows)[seen])
            listed &= ~seen | (rating >= dropped_below)
    return pd.concat(surveys, ignore_index=True)


def planned_without_work(roads, options, years):
    """(section, year): overall condition as the planning model itself wears it."""
    problem = load(roads.assign(area_m2=1000), options | {"budget": 0, "years": years}).problem
    return replay(problem, np.full((problem.n_sections, years), NOTHING)).overall


def miss(tables, curve, years):
    """How far a plan with these tables is from the true curve, in steps of the 1-10 scale: the most
    among roads that start at 10, 8 and 6.
    """
    roads = pd.DataFrame({"id": [1, 2, 3], "rating": [10, 8, 6]})
    planned = planned_without_work(roads, {"fields": RATING, "tables": tables}, years)[:, -1]
    return 9 * np.abs(planned - worn(curve, (roads["rating"].to_numpy() - 1) / 9, years)).max()
