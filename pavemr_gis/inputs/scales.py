"""Condition scales, to and from the model's 0 (worst) to 1 (best).

On every scale `GOOD` and above is good, and below `POOR` is poor. docs/data.md gives the sources.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pavemr_gis.model import GOOD, POOR, Floats, InputError
from pavemr_gis.units import IN_MI_PER_M_KM, MM_PER_INCH

REVISED, BLENDED = "revised", "blended"
# A reading that is exactly on an edge is put so far inside the class to which it belongs.
_HAIR = 1e-7
_LOW_TAIL, _HIGH_TAIL = 0.15, 0.99

GRADES = {
    "Excellent": 0.95,
    "Very good": 0.9,
    "Good": 0.85,
    "Satisfactory": 0.75,
    "Fair": 0.65,
    "At risk": 0.55,
    "Poor": 0.42,
    "Very poor": 0.28,
    "Serious": 0.15,
    "Failed": 0.05,
}


@dataclass(frozen=True)
class Scale:
    """Straight pieces through `values`, which run from worst to best, and their `conditions`."""

    key: str
    """As `pci`, `iri:in/mi` or `rating:1-10`."""
    name: str
    """For a legend or an axis, with the unit."""
    values: tuple[float, ...]
    conditions: tuple[float, ...]
    valid: tuple[float, float]
    """The least and the greatest reading that can be true."""
    decimals: int = 0
    marks: tuple[str, ...] = ()
    """How it departs from the plain scale of its key, in the words that `scale` reads."""

    @property
    def setting(self) -> str:
        """The scale as it is stored, as `iri:m/km; revised; from 16 to 0.6`."""
        return "; ".join((self.key, *self.marks))

    @property
    def is_straight(self) -> bool:
        """Whether the reading of a mean condition is the mean of the readings."""
        return len(self.values) == 2

    @property
    def higher_is_better(self) -> bool:
        return self.values[-1] > self.values[0]

    @property
    def breaks(self) -> tuple[float, float]:
        """The readings at which poor turns fair, and fair turns good."""
        poor, good = self.from_condition([POOR, GOOD])
        return float(poor), float(good)

    @property
    def class_labels(self) -> tuple[str, str, str]:
        """Legend entries for poor, fair and good."""
        if self.key == "grade":
            return "Poor", "Fair", "Good"
        poor, good = (f"{edge:.3g}" if edge < 1000 else f"{edge:.0f}" for edge in self.breaks)
        if REVISED in self.marks and self.higher_is_better:
            return (
                f"Poor ({poor} and below)",
                f"Fair ({poor} to {good})",
                f"Good ({good} and above)",
            )
        if REVISED in self.marks:
            return f"Poor (above {poor})", f"Fair ({good} to {poor})", f"Good (below {good})"
        if self.higher_is_better:
            return f"Poor (below {poor})", f"Fair ({poor} to {good})", f"Good ({good} and above)"
        return f"Poor (above {poor})", f"Fair ({good} to {poor})", f"Good ({good} and below)"

    def to_condition(self, readings: ArrayLike) -> Floats:
        """Readings past either end of the scale give 0 or 1."""
        found, order = np.asarray(readings, dtype=float), self._sign
        return np.interp(found, self.values[::order], self.conditions[::order])

    def from_condition(self, condition: ArrayLike) -> Floats:
        return np.interp(np.asarray(condition, dtype=float), self.conditions, self.values)

    def text(self, condition: float) -> str:
        """One condition as the user would write it: `72`, `1.85` or `Fair`."""
        if self.key == "grade":
            alike = [word for word, value in GRADES.items() if _class(value) == _class(condition)]
            return min(alike, key=lambda word: abs(GRADES[word] - condition))
        return f"{float(self.from_condition(condition)):.{self.decimals}f}"

    def in_unit(self, key: str, name: str, factor: float, decimals: int) -> "Scale":
        """The same scale with every reading multiplied by `factor`."""
        values = tuple(value * factor for value in self.values)
        valid = (self.valid[0] * factor, self.valid[1] * factor)
        return Scale(key, name, values, self.conditions, valid, decimals)

    def revised(self) -> "Scale":
        """With the edges of 23 CFR 490.313, where it has any, and room for the roughest roads."""
        measure, marks = self.key.partition(":")[0], (*self.marks, REVISED)
        if measure == "psi":
            edges = (0, POOR - _HAIR, GOOD, 1)
            return replace(self, values=(0, 2, 4, 5), conditions=edges, marks=marks)
        if measure not in ("iri", "cracking", "rutting"):
            return self
        conditions = tuple(GOOD - _HAIR if each == GOOD else each for each in self.conditions)
        valid = (self.valid[0], self.valid[1] * (1.5 if measure == "iri" else 1))
        return replace(self, conditions=conditions, valid=valid, marks=marks)

    def stretched(self, worst: float, best: float) -> "Scale":
        """With its ends drawn out to these readings, so that readings past them still rank."""
        points, sign = list(zip(self.values, self.conditions, strict=True)), self._sign
        if sign * worst < sign * self.values[0]:
            points[:1] = [(worst, 0), (float(self.from_condition(_LOW_TAIL)), _LOW_TAIL)]
        if sign * best > sign * self.values[-1]:
            points[-1:] = [(float(self.from_condition(_HIGH_TAIL)), _HIGH_TAIL), (best, 1)]
        if len(points) == len(self.values):
            return self
        values, conditions = zip(*points, strict=True)
        marks = (*self.marks, f"from {values[0]:.15g} to {values[-1]:.15g}")
        return replace(self, values=values, conditions=conditions, marks=marks)

    def named(self, name: str) -> "Scale":
        """Under the agency's name for the same measure, as OCI for PCI."""
        return replace(self, name=name.upper(), marks=(*self.marks, f"named {name.lower()}"))

    def blended(self) -> "Scale":
        """For a blend of several measures, which is shown on this scale but is not this measure."""
        unit = self.key.partition(":")[2] or ("%" if self.key == "cracking" else "")
        span = f"{self.values[0]:g}-{self.values[-1]:g}"
        return replace(self, name=f"Blended index ({unit or span})", marks=(*self.marks, BLENDED))

    @property
    def _sign(self) -> int:
        return 1 if self.higher_is_better else -1


def _class(condition: float) -> int:
    return int(condition >= POOR) + int(condition >= GOOD)


_IRI = Scale(
    "iri:in/mi", "IRI (in/mi)", (420, 220, 170, 95, 40), (0, 0.35, POOR, GOOD, 1), (10, 1300)
)
_RUTTING = Scale("rutting:in", "Rut depth (in)", (1, 0.4, 0.2, 0), (0, POOR, GOOD, 1), (0, 4), 2)
_FRICTION = Scale("friction:sn", "Skid number", (10, 30, 40, 55), (0, POOR, GOOD, 1), (2, 100))

SCALES = {
    scale.key: scale
    for scale in (
        Scale("index", "Condition (0-1)", (0, 1), (0, 1), (0, 1), 2),
        Scale("pci", "PCI", (0, 100), (0, 1), (0, 100)),
        Scale("paser", "PASER", (1, 5, 8, 10), (0, POOR, GOOD, 1), (1, 10), 1),
        Scale("psi", "PSI", (0, 2.5, 3.5, 4.5), (0, POOR, GOOD, 1), (0.01, 5), 1),
        Scale("grade", "Condition (0-100)", (0, 100), (0, 1), (0, 100)),
        Scale("cracking", "Cracking (%)", (100, 50, 20, 5, 0), (0, 0.2, POOR, GOOD, 1), (0, 100)),
        _IRI,
        _IRI.in_unit("iri:m/km", "IRI (m/km)", 1 / IN_MI_PER_M_KM, 2),
        _RUTTING,
        _RUTTING.in_unit("rutting:mm", "Rut depth (mm)", MM_PER_INCH, 1),
        _FRICTION,
        _FRICTION.in_unit("friction:mu", "Friction coefficient", 0.01, 2),
    )
}

_RATING = re.compile(r"rating:(-?\d+(?:\.\d+)?)\s*[-–]\s*(-?\d+(?:\.\d+)?)")


def scale(setting: str) -> Scale:
    """One of `SCALES` or `rating:WORST-BEST`, with any marks, as `Scale.setting` writes them."""
    key, *marks = (part.strip() for part in setting.lower().split(";"))
    found = _plain_scale(key)
    for mark in marks:
        if ends := re.fullmatch(r"from (\d+\.?\d*) to (\d+\.?\d*)", mark):
            found = found.stretched(float(ends[1]), float(ends[2]))
        elif mark.startswith("named "):
            found = found.named(mark.removeprefix("named "))
        elif mark in (REVISED, BLENDED):
            found = found.revised() if mark == REVISED else found.blended()
        else:
            raise InputError(f"'{mark}' is no part of a condition scale. Write it as '{key}'.")
    return found


def _plain_scale(key: str) -> Scale:
    if key in SCALES:
        return SCALES[key]
    if (match := _RATING.fullmatch(key)) and float(match[1]) != float(match[2]):
        worst, best = float(match[1]), float(match[2])
        span, valid = f"{worst:g}-{best:g}", (min(worst, best), max(worst, best))
        decimals = 0 if abs(best - worst) > 20 else 1 if abs(best - worst) > 2 else 2
        return Scale(f"rating:{span}", f"Rating ({span})", (worst, best), (0, 1), valid, decimals)
    raise InputError(
        f"'{key}' is not a condition scale. Use one of {', '.join(SCALES)}, "
        "or rating:WORST-BEST, as rating:1-10."
    )
