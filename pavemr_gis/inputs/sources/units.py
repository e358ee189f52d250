"""The unit of a measure or of trucks: checked against its values, or inferred where they are plain.

Where several units are possible, each is offered with what it would give.
"""

from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from pavemr_gis.model import POOR, Floats, InputError

from ..scales import Scale, scale
from .field import Field

NO_DATA_CODES = (999, 9999, 99999, 999999, 999.9, 999.99, 9999.99)

# The range of a whole network's median in each unit. Between two ranges there is doubt.
_MEDIANS: dict[str, dict[str, tuple[float, float]]] = {
    "iri": {"m/km": (0, 12), "in/mi": (20, np.inf)},
    "rutting": {"in": (0, 0.75), "mm": (1.5, np.inf)},
    "friction": {"mu": (0, 1), "sn": (5, np.inf)},
}
_RATING_TOPS = (1, 4, 5, 10, 20, 100, 1000)


class UnclearUnitError(InputError):
    """The values fit more than one unit."""


def real(values: Floats) -> Floats:
    """The values above 0 that are not codes for "no data"."""
    return values[(values > 0) & ~np.isin(values, NO_DATA_CODES)]


def within(value: float, ranges: Mapping[str, tuple[float, float]]) -> str | None:
    return next((unit for unit, (low, high) in ranges.items() if low <= value <= high), None)


def offers(outcomes: Mapping[str, str]) -> str:
    """Options, each with what it gives."""
    return "; ".join(f"{choice} gives {outcome}" for choice, outcome in outcomes.items())


def ask(field: Field, typical: float, outcomes: Mapping[str, str]) -> NoReturn:
    """`outcomes` says what each possible unit gives."""
    choices = {field.as_option(unit): outcome for unit, outcome in outcomes.items()}
    raise UnclearUnitError(
        f"{field.where}: values around {typical:.4g} could be in {' or '.join(outcomes)}. "
        f"Give the unit: {offers(choices)}."
    )


def refuse(field: Field, typical: float, likely: str) -> NoReturn:
    raise InputError(
        f"{field.where}: values around {typical:.4g} are not believable as {field.role} in "
        f"{field.unit}. They are likely in {likely}: use {field.as_option(likely)}."
    )


def measure_scale(field: Field, values: Floats) -> Scale:
    """The scale of a condition measure. Refuses values that are plainly on another."""
    if field.role in _MEDIANS:
        return scale(f"{field.role}:{_measure_unit(field, real(values))}")
    if field.role == "rating" and not field.unit:
        raise InputError(
            f"{field.where}: a rating needs its scale, worst first: {rating_offers(field, values)}."
        )
    found = scale(f"rating:{field.unit}" if field.role == "rating" else field.role)
    if len(real(values)) and field.role != "grade":
        _check_range(field, values, found)
    return found


def rating_offers(field: Field, values: Floats) -> str:
    """The smallest usual scale that holds nearly all of the values, in either direction."""
    rated = values[(values >= 0) & ~np.isin(values, NO_DATA_CODES)]
    if not len(rated):
        return field.as_option("WORST-BEST", "rating")
    tops = (top for top in _RATING_TOPS if np.mean(rated <= top) >= 0.95)
    top = next(tops, None) or int(np.ceil(rated.max()))
    tops_offered = (4, 5) if top == 4 else (top,)
    bottom = 1 if 1 < top <= 10 and rated.min() >= 1 else 0
    spans = [span for t in tops_offered for span in (f"{bottom}-{t}", f"{t}-{bottom}")]
    return offers(
        {field.as_option(s, "rating"): _outcome(scale(f"rating:{s}"), rated) for s in spans}
    )


def _outcome(found: Scale, values: Floats) -> str:
    inside = values[(values >= found.valid[0]) & (values <= found.valid[1])]
    poor = np.mean(found.to_condition(inside) < POOR) if len(inside) else 0
    lost = len(values) - len(inside)
    return f"{poor:.0%} of the rows poor" + f", and leaves out {lost:,}" * bool(lost)


def _measure_unit(field: Field, values: Floats) -> str:
    ranges = _MEDIANS[field.role]
    if not len(values):
        return field.unit or next(iter(ranges))
    typical = float(np.median(values))
    likely = within(typical, ranges)
    shallow_ruts = field.unit == "mm" and values.max() > 1
    if field.unit and likely and likely != field.unit and not shallow_ruts:
        refuse(field, typical, likely)
    if unit := field.unit or likely:
        return unit
    ask(field, typical, {u: _outcome(scale(f"{field.role}:{u}"), values) for u in ranges})


def _check_range(field: Field, every: Floats, found: Scale) -> None:
    low, high = found.valid
    values = real(every)
    inside = values[(values >= low) & (values <= high)]
    if field.role == "cracking":
        if not field.unit and len(values) > 2 and values.max() < 1:
            outcomes = {"share": _outcome(found, 100 * values), "percent": _outcome(found, values)}
            ask(field, float(np.median(values)), outcomes)
        if 2 * len(inside) < len(values):
            raise InputError(
                f"{field.where}: values around {np.median(values):.4g} are not a percentage of "
                f"the area. Give their scale, worst first: {rating_offers(field, every)}."
            )
        return
    top = inside.max() if 2 * len(inside) >= len(values) else float(np.median(values))
    too_small = field.role != "rating" and (
        (top <= 1 and (high > 10 or (inside < 1).any()))
        or (top <= 10 and high > 10 and len(values) > 4)
    )
    if too_small or not low <= top <= high:
        raise InputError(
            f"{field.where}: {found.name} runs from {low:.0f} to {high:.0f}, but the values run "
            f"from {values.min():g} to {values.max():g}. Give their scale, worst first: "
            f"{rating_offers(field, every)}."
        )


def truck_unit(field: Field, every: Floats) -> str:
    """Percent, unless the values cannot be."""
    values = real(every)
    if not len(values):
        return field.unit or "percent"
    typical = float(np.median(values))
    if field.unit == "share" and typical > 1:
        refuse(field, typical, "percent" if typical <= 100 else "count")
    if typical > 100 and field.unit == "percent":
        refuse(field, typical, "count")
    if not field.unit and typical <= 100 and np.mean(values > 100) > 0.2:
        share = f"about {typical:.3g}% trucks, and leaves out {np.sum(values > 100):,}"
        ask(field, typical, {"count": f"about {typical:.3g} trucks a day", "percent": share})
    return field.unit or ("share" if values.max() < 1 else "count" if typical > 100 else "percent")
