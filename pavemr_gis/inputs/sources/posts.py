"""Lengths from mileposts, and columns that are named like a length but hold a position."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, InputError
from pavemr_gis.units import METRES

from ..findings import Findings
from .field import Field
from .joins import Aligned
from .size_units import share_agreeing, total, unit_by_comparison
from .table import squash
from .units import offers

# These say how far, but not whether along the section or from the start of its route.
_ONLY_A_DISTANCE = ("km", "miles", "feet", "dist")
_FEWEST_IN_A_ROW = 6


def spans(main: Aligned) -> Floats | None:
    """The distance between each section's posts, in their own unit; None where there are none."""
    values = main.values
    if "from" in values and "to" in values:
        span = (values["to"] - values["from"]).abs().to_numpy(float)
        return np.where(span > 0, span, np.nan)
    if "from" in values and main.readings.fields["from"].origin == "user":
        return _to_the_next(values["from"].to_numpy(float), main)
    return None


def _to_the_next(posts: Floats, main: Aligned) -> Floats:
    """From each post to the next on its route. The last is as long as the one before it."""
    roads = [main.values[role].fillna("") for role in ("route", "name") if role in main.values]
    ordered = pd.Series(posts).sort_values(kind="stable")
    route = roads[0] if roads else pd.Series(0, ordered.index)
    steps = -ordered.groupby(route).diff(-1)
    steps = steps.where(steps > 0).groupby(route).bfill().groupby(route).ffill()
    return steps.sort_index().where(np.isfinite(posts)).to_numpy()


def post_unit(main: Aligned) -> str | None:
    fields = main.readings.fields
    return next(filter(None, (fields[end].unit for end in ("from", "to") if end in fields)), None)


def lengths_between(main: Aligned, findings: Findings) -> Floats | None:
    """In metres. Refuses posts of no known unit."""
    span, unit, fields = spans(main), post_unit(main), main.readings.fields
    if span is None:
        return None
    start = fields["from"]
    if unit is None:
        choices = {start.as_option(u): total("length", span * METRES[u], u) for u in _UNITS}
        raise InputError(
            f"{start.where}: the mileposts give the lengths, but their unit is not known. Give "
            f"it: {offers(choices)}. If they are no mileposts, give {start.off_option()}."
        )
    end = fields["to"].column if "to" in fields else "the next"
    findings.routine(f"Lengths run from {start.column} to {end}, in {unit}.")
    return span * METRES[unit]


_UNITS = ("mi", "km", "ft", "m")


def is_contradicted(item: Field, values: Floats, main: Aligned, findings: Findings) -> bool:
    """Whether the mileposts show that a column, recognised by its name, is not the length."""
    span, unit = spans(main), post_unit(main)
    if span is None or item.origin == "stored":
        return False
    ends = [end for end in ("from", "to") if end in main.values]
    is_post = any(np.mean(values == main.values[end].to_numpy(float)) >= 0.8 for end in ends)
    metres = span * METRES[unit or item.unit or "m"]
    fitting = unit_by_comparison("length", values, metres)
    if not share_agreeing(values, span) < 0.5 or (fitting and fitting == (item.unit or fitting)):
        return False
    if not (is_post or unit):
        return False
    if is_post and not unit and (unit := item.unit):
        main.readings.fields["from"] = replace(main.readings.fields["from"], unit=unit)
    # Where they differ just as two units do, it is the mileposts' unit that was guessed.
    stands = item.origin == "user" or bool(fitting and not is_post)
    names = " to ".join(main.readings.fields[end].column for end in ends)
    wrong = "holds a position on the route" if is_post else "disagrees with the mileposts"
    stated = total("length", values * METRES[item.unit], item.unit) if item.unit else ""
    between = f" {names} gives {total('length', metres, item.unit or unit)}." if unit else ""
    findings.doubt(
        "doubtful_column",
        item.place,
        f"{item.where} {wrong}." + f" As a length it gives {stated}." * bool(stated) + between,
        f"It is used. For the mileposts, give {item.off_option()}."
        if stands
        else f"The mileposts are used. To use it all the same: {item.as_option(item.unit)}",
    )
    return not stands


def refuse_running_distance(item: Field, values: Floats, main: Aligned) -> None:
    """Refuse a column such as `km` that only rises along each route, as no lengths would."""
    if item.origin != "name" or not squash(item.column).startswith(_ONLY_A_DISTANCE):
        return
    roads = [main.values[role].fillna("") for role in ("route", "name") if role in main.values]
    steps = pd.Series(values).groupby(roads[0] if roads else np.zeros(len(values))).diff().dropna()
    if len(steps) + 1 < _FEWEST_IN_A_ROW or max((steps > 0).mean(), (steps < 0).mean()) < 0.9:
        return
    as_posts, choices = _to_the_next(values, main), {}
    for unit in [item.unit] if item.unit else _UNITS:
        for role, lengths in (("from", as_posts), ("length", values)):
            choices[item.as_option(unit, role)] = total("length", lengths * METRES[unit], unit)
    raise InputError(
        f"{item.where} runs in order from row to row, so it may be a position on the route and "
        f"not a length. Say which: {offers(choices)}."
    )
