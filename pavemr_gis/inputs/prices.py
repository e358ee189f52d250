"""Scales the price list by the one price that an agency knows."""

import re

import numpy as np
import pandas as pd

from pavemr_gis.model import Catalogue, Flags, Floats, InputError

from .amounts import read_money
from .findings import Findings
from .profiles import Profile
from .table import Table, name_key
from .treatments import COST_UNITS, cost_unit, treatment_index

LANE_WIDTH = 3.66  # Metres: what turns a price by the lane into one by area.
_FORM = re.compile(r"(.+?)\s*[=:]\s*(.+?)\s*(?:(?:/|\bper\b|\ban?\b)\s*(.+))?")


def at_profile_prices(treatments: Table, profile: Profile) -> Flags:
    """(treatment,): whether its price is still the profile's."""
    rows = (cells for _, cells in treatments.records())
    pairs = ((row, profile.treatments.get(name_key(row["treatment"]), {})) for row in rows)
    return np.array([row.get("unit_cost", -1) == own.get("unit_cost") for row, own in pairs])


def price_level(treatments: Table, profile: Profile) -> float:
    """The usual ratio of these prices to the profile's own for the same treatments, or else 1."""
    ratios = []
    for _, row in treatments.records():
        own = profile.treatments.get(name_key(row["treatment"]), {})
        units = cost_unit(own.get("cost_unit", "m2")), row["cost_unit"]
        by_length = any(COST_UNITS[unit][0] == "length" for unit in units)
        if own.get("unit_cost") and row.get("unit_cost") and not by_length:
            ratios.append(row["unit_cost"] * _ratio(*units) / own["unit_cost"])
    return float(np.median(ratios)) if ratios else 1.0


def usual_prices(treatments: Table, sections: pd.DataFrame, heavy_traffic_aadt: float) -> Floats:
    """(treatment,): the price on most of the network's area, which may be that of heavy traffic."""
    planned = sections[sections["planned"].to_numpy(dtype=bool)]
    busy_area = planned["area_m2"][planned["aadt"] >= heavy_traffic_aadt].sum()
    is_busy = busy_area > planned["area_m2"].sum() / 2
    factor = treatments.numbers("heavy_traffic_factor") if is_busy else 1.0
    return treatments.numbers("unit_cost") * factor


def scale_prices(
    known: str,
    treatments: Table,
    usual: Floats,
    catalogue: Catalogue,
    rough: Flags,
    findings: Findings,
) -> None:
    """`known` reads as `6=45/yd2`, and takes the place of that treatment's `usual` price.

    It scales the `rough` prices, or all where none is rough.
    """
    if not (typed := _FORM.fullmatch(known.strip())):
        raise InputError(f"'{known}' is not a treatment and its price. Write it as 6=45/yd2.")
    k, price = treatment_index(typed[1], catalogue), read_money(typed[2])
    listed, unit = treatments.numbers("unit_cost"), treatments.frame.at[k, "cost_unit"]
    if typed[3] is None:
        raise InputError(
            f"say what {typed[2]} buys, as {known}/m2. The units are {', '.join(COST_UNITS)}."
        )
    if not (price > 0 and usual[k] > 0):
        raise InputError("the price, and the treatment's own in the list, must both be above 0.")
    factor = price * _ratio(unit, cost_unit(typed[3])) / usual[k]
    scaled = (rough if rough.any() else ~rough) | (np.arange(len(rough)) == k)
    treatments.frame["unit_cost"] = np.where(scaled, (listed * factor).round(6), listed)
    treatments.frame.loc[scaled, "source"] = f"Scaled by {known.strip()}"
    where = "" if usual[k] == listed[k] else " for heavy traffic, which most of these roads have"
    findings.note(
        f"{catalogue.treatments[k].name} at {price:g} for each {cost_unit(typed[3])} is "
        f"{factor:.2f} times the listed price{where}, so {scaled.sum()} prices are scaled by that."
    )


def _ratio(first: str, second: str) -> float:
    """How many of the second unit make one of the first."""
    (measure, size), (other, other_size) = COST_UNITS[first], COST_UNITS[second]
    if measure != other and "length" in (measure, other):
        raise InputError(
            f"a price by the {second} cannot be compared with one by the {first}. Give it by the "
            f"{first}."
        )
    widths = [LANE_WIDTH if kind == "lane length" else 1.0 for kind in (measure, other)]
    return size * widths[0] / (other_size * widths[1])
