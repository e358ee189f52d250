"""The unit of a column: checked against its values where given, inferred where they are plain."""

from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from pavemr_gis.model import Floats, InputError
from pavemr_gis.units import METRES, SQUARE_METRES

from ..scales import Scale, scale
from .fields import Field

NO_DATA_CODES = (999, 9999, 99999, 999999, 999.9, 999.99, 9999.99)

# The range of a whole network's median in each unit. Between two ranges there is doubt.
_MEDIANS: dict[str, dict[str, tuple[float, float]]] = {
    "iri": {"m/km": (0, 12), "in/mi": (20, np.inf)},
    "rutting": {"in": (0, 0.75), "mm": (1.5, np.inf)},
    "friction": {"mu": (0, 1), "sn": (5, np.inf)},
    "width": {"m": (0, 10), "ft": (20, np.inf)},
}
_LANE_WIDTHS = {"m": (2, 7), "ft": (8, 25)}
# A median beyond these, in metres or square metres, is not a road's.
_BELIEVABLE = {"length": (3, 100_000), "width": (1.5, 40), "area": (10, 2_000_000)}


class UnclearUnitError(InputError):
    """The values fit more than one unit."""


def _real(values: Floats) -> Floats:
    return values[(values > 0) & ~np.isin(values, NO_DATA_CODES)]


def _within(value: float, ranges: Mapping[str, tuple[float, float]]) -> str | None:
    return next((unit for unit, (low, high) in ranges.items() if low <= value <= high), None)


def _ask(field: Field, typical: float, units: list[str]) -> NoReturn:
    raise UnclearUnitError(
        f"{field.where}: values around {typical:.4g} could be in {' or '.join(units)}. "
        f"Give the unit, as {field.as_option(units[0])}."
    )


def _refuse(field: Field, typical: float, likely: str) -> NoReturn:
    raise InputError(
        f"{field.where}: values around {typical:.4g} are not believable as {field.role} in "
        f"{field.unit}. They are likely in {likely}: use {field.as_option(likely)}."
    )


def measure_scale(field: Field, values: Floats) -> Scale:
    """The scale of a condition measure. Refuses values that are plainly on another."""
    real = _real(values)
    if field.role in _MEDIANS:
        return scale(f"{field.role}:{_measure_unit(field, real)}")
    if field.role == "rating" and not field.unit:
        raise InputError(
            f"{field.where}: a rating needs its scale, worst first, as {field.as_option('1-10')}."
        )
    found = scale(f"rating:{field.unit}" if field.role == "rating" else field.role)
    if len(real) and field.role != "grade":
        _check_range(field, real, found)
    return found


def _measure_unit(field: Field, real: Floats) -> str:
    ranges = _MEDIANS[field.role]
    if not len(real):
        return field.unit or next(iter(ranges))
    typical = float(np.median(real))
    likely = _within(typical, ranges)
    shallow_ruts = field.unit == "mm" and real.max() > 1
    if field.unit and likely and likely != field.unit and not shallow_ruts:
        _refuse(field, typical, likely)
    return field.unit or likely or _ask(field, typical, list(ranges))


def _check_range(field: Field, real: Floats, found: Scale) -> None:
    low, high = found.valid
    inside = real[(real >= low) & (real <= high)]
    if field.role == "cracking":
        if not field.unit and len(real) > 2 and real.max() < 1:
            _ask(field, float(np.median(real)), ["share", "percent"])
        if 2 * len(inside) < len(real):
            raise InputError(
                f"{field.where}: values around {np.median(real):.4g} are not a percentage of the "
                f"area. Give their scale, worst first, as {field.as_option('1000-0', 'rating')}."
            )
        return
    top = inside.max() if 2 * len(inside) >= len(real) else float(np.median(real))
    too_small = field.role != "rating" and (
        (top <= 1 and (high > 10 or (inside < 1).any()))
        or (top <= 10 and high > 10 and len(real) > 4)
    )
    if too_small or not low <= top <= high:
        span = "0-1" if top <= 1 else "1-10" if top <= 10 else "0-100" if top <= 100 else "0-1000"
        raise InputError(
            f"{field.where}: {found.name} runs from {low:.0f} to {high:.0f}, but the values run "
            f"from {real.min():g} to {real.max():g}. They are likely on a {span} scale: use "
            f"{field.as_option(span, 'rating')}, with the worst end first."
        )


def truck_unit(field: Field, values: Floats) -> str:
    """Percent, unless the values cannot be."""
    real = _real(values)
    if not len(real):
        return field.unit or "percent"
    typical = float(np.median(real))
    if field.unit == "share" and typical > 1:
        _refuse(field, typical, "percent")
    if typical > 100 and field.unit == "percent":
        _refuse(field, typical, "count")
    if not field.unit and typical <= 100 and np.mean(real > 100) > 0.2:
        _ask(field, typical, ["count", "percent"])
    return field.unit or ("share" if real.max() < 1 else "count" if typical > 100 else "percent")


def size_unit(field: Field, values: Floats, measured: Floats, lanes: Floats) -> str:
    """The unit of a length, width or area. `measured` is the same size from other evidence."""
    factors = SQUARE_METRES if field.role == "area" else METRES
    real = _real(values)
    if not len(real) or field.origin == "stored":
        return field.unit or next(iter(factors))
    typical = float(np.median(real))
    likely = _by_comparison(values, measured, factors)
    if field.role == "width":
        likely = _width_unit(field, typical, _real(values / lanes))
    low, high = _BELIEVABLE[field.role]
    usual = ["ft", "m"] if field.role == "width" else [u for u in factors if u != "yd"]
    possible = [unit for unit in usual if low <= typical * factors[unit] <= high] or usual
    if not field.unit:
        return likely or _ask(field, typical, possible[::-1])
    margin = 1.2 if len(real) > 4 else 2  # A few odd rows do not prove miles to be kilometres.
    if likely and not 1 / margin < factors[likely] / factors[field.unit] < margin:
        _refuse(field, typical, likely)
    if not likely and not low <= typical * factors[field.unit] <= high:
        _refuse(field, typical, possible[-1 if field.role == "length" else 0])
    return field.unit


def _width_unit(field: Field, typical: float, per_lane: Floats) -> str | None:
    """Against a unit that is given, only an impossible width of lane is evidence."""
    lane = float(np.median(per_lane)) if len(per_lane) else np.nan
    if field.unit and 1.8 <= lane * METRES[field.unit] <= 10:
        return None
    by_lane = _within(lane, _LANE_WIDTHS)
    return by_lane if by_lane or field.unit else _within(typical, _MEDIANS["width"])


def _by_comparison(values: Floats, measured: Floats, factors: dict[str, float]) -> str | None:
    """The unit in which at least half of the values are within 15% of what was measured."""
    both = (values > 0) & (measured > 0)
    if not both.any():
        return None
    ratios = measured[both] / values[both]
    shares = {
        unit: np.mean(np.abs(ratios / factor - 1) < 0.15)
        for unit, factor in factors.items()
        if unit != "yd"  # Too near a metre to tell apart.
    }
    best = max(shares, key=lambda unit: shares[unit])
    return best if shares[best] >= 0.5 else None
