"""The unit of a length, width or area, from the geometry, the lanes or the other two sizes."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from pavemr_gis.model import Floats, InputError
from pavemr_gis.units import METRES, SQUARE_METRES

from .field import Field
from .roles import SIZES
from .units import ask, offers, real, refuse, within

FACTORS = METRES | SQUARE_METRES

_WIDTHS = {"m": (0, 10), "ft": (20, np.inf)}
_LANE_WIDTHS = {"m": (2, 7), "ft": (8, 25)}
# A median beyond these, in metres or square metres, is not a road's.
_BELIEVABLE = {"length": (3, 100_000), "width": (1.5, 40), "area": (10, 2_000_000)}
# A yard is too near a metre to tell apart, so it is never inferred.
_USUAL = {"length": ("ft", "m", "km", "mi"), "width": ("ft", "m"), "area": ("ft2", "yd2", "m2")}
_METRIC = ("m", "km", "m2")


def size_unit(field: Field, values: Floats, measured: Floats, lanes: Floats) -> str:
    """The unit of a length, width or area. `measured` is the same size from other evidence."""
    given = real(values)
    if not len(given) or field.origin == "stored":
        return field.unit or ("m2" if field.role == "area" else "m")
    typical = float(np.median(given))
    likely = unit_by_comparison(field.role, values, measured)
    if field.role == "width":
        likely = _width_unit(field, typical, real(values / lanes))
    possible = _possible(field.role, typical)
    outcomes = {unit: total(field.role, given * FACTORS[unit], unit) for unit in possible}
    if not field.unit:
        return likely or ask(field, typical, outcomes or {"m": "no road's size"})
    margin = 1.2 if len(given) > 4 else 2  # A few odd rows do not prove miles to be kilometres.
    if likely and not 1 / margin < FACTORS[likely] / FACTORS[field.unit] < margin:
        refuse(field, typical, likely)
    low, high = _BELIEVABLE[field.role]
    if not likely and not low <= typical * FACTORS[field.unit] <= high:
        choices = {field.as_option(unit): outcome for unit, outcome in outcomes.items()}
        raise InputError(
            f"{field.where}: values around {typical:.4g} are not believable as {field.role} in "
            f"{field.unit}. If the column is something else, give {field.off_option()}."
            + f" Otherwise give its unit: {offers(choices)}."
            * bool(choices)
        )
    return field.unit


def total(role: str, sizes: Floats, like: str = "m") -> str:
    """What these metres or square metres come to, in the system of the unit `like`."""
    metric = like in _METRIC
    if role == "width":
        width = float(np.nanmedian(sizes))
        return f"roads about {width:.3g} m ({width / METRES['ft']:.3g} ft) wide"
    unit = ("km" if metric else "mi") if role == "length" else ("m2" if metric else "yd2")
    amount = np.nansum(sizes) / FACTORS[unit]
    in_metric = "" if metric else f" ({total(role, sizes).removesuffix(' in all')})"
    return (
        f"{amount:,.{0 if amount >= 100 else 1 if amount >= 10 else 2}f} {unit}{in_metric} in all"
    )


def _possible(role: str, typical: float) -> list[str]:
    low, high = _BELIEVABLE[role]
    return [unit for unit in _USUAL[role] if low <= typical * FACTORS[unit] <= high]


def _width_unit(field: Field, typical: float, per_lane: Floats) -> str | None:
    """Against a unit that is given, only an impossible width of lane is evidence."""
    lane = float(np.median(per_lane)) if len(per_lane) else np.nan
    if field.unit and 1.8 <= lane * METRES[field.unit] <= 10:
        return None
    by_lane = within(lane, _LANE_WIDTHS)
    return by_lane if by_lane or field.unit else within(typical, _WIDTHS)


def share_agreeing(sizes: Floats, measured: Floats, tolerance: float = 0.15) -> float:
    """The share of the sizes that are near what was measured; NaN where none can be compared."""
    both = (sizes > 0) & (measured > 0)
    near = np.abs(measured[both] / sizes[both] - 1) < tolerance
    return float(near.mean()) if both.any() else np.nan


def unit_by_comparison(role: str, values: Floats, measured: Floats) -> str | None:
    """The unit in which at least half of the values are within 15% of what was measured."""
    shares = {unit: share_agreeing(values * FACTORS[unit], measured) for unit in _USUAL[role]}
    best = max(shares, key=lambda unit: shares[unit])
    return best if shares[best] >= 0.5 else None


def units_by_area(sizes: Mapping[str, tuple[Field, Floats]], lanes: Floats) -> dict[str, str]:
    """The units in which length times width is the area, where only one choice makes it so.

    Units that are not given are taken to be all metric or all not.
    """
    if sizes.keys() != set(SIZES) or not all(len(real(values)) for _, values in sizes.values()):
        return {}
    choices = []
    for field, values in map(sizes.__getitem__, SIZES):
        typical = float(np.median(real(values)))
        is_open = field.role == "width" and not field.unit
        known = _width_unit(field, typical, real(values / lanes)) if is_open else field.unit
        choices.append([known] if known else _possible(field.role, typical))
    if units := _only_fit(choices, sizes):
        return units
    # An area whose unit is given wrongly still shows the units of the other two.
    units = _only_fit([*choices[:2], list(_USUAL["area"])], sizes)
    return {role: unit for role, unit in units.items() if role != "area"}


def _only_fit(
    choices: list[list[str]], sizes: Mapping[str, tuple[Field, Floats]]
) -> dict[str, str]:
    length, width, area = (sizes[role][1] for role in SIZES)
    fits = [
        units
        for units in product(*choices)
        if len({unit in _METRIC for unit in units}) == 1
        and share_agreeing(
            length * width * FACTORS[units[0]] * FACTORS[units[1]], area * FACTORS[units[2]], 0.1
        )
        >= 0.5
    ]
    return dict(zip(SIZES, fits[0], strict=True)) if len(fits) == 1 else {}
