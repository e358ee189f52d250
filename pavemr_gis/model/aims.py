"""What a plan aims at beyond the paper's costs: condition, and the life that is left at its end."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from .arrays import Flags, Floats, Ints

Objective = Literal["cost", "condition"]
EndValue = Literal["linear", "continuation"]

# Under the condition objective, spending counts only enough to rule out work that buys nothing.
TIE_BREAK = 1e-3


@dataclass(frozen=True)
class Aim:
    """The defaults are the paper's. `valuation.valued` works out what the others need."""

    objective: Objective = "cost"
    end_value: EndValue = "linear"
    long_run_budget: float | None = None
    """The yearly budget after the plan, at its first year's prices. None continues the last."""
    inflation: float = 0.0
    """The yearly rise in prices, which the worth of condition follows."""

    @property
    def spend_weight(self) -> float:
        """The objective's factor on the agency's cost."""
        return 1.0 if self.objective == "cost" else TIE_BREAK

    @property
    def user_weight(self) -> float:
        """The objective's factor on delay, vehicle and crash costs."""
        return float(self.objective == "cost")


@dataclass(frozen=True, eq=False)
class Covers:
    """A cover is what a past work still does for a section: it slows wear, or bars other work.

    Cover 0 is none. The others are each treatment at each age up to its `years`. Of several, a
    section has the one with most years left, and then that of the later treatment in the catalogue.
    """

    years: Ints
    """(treatment,): for how many years it covers a section."""

    @cached_property
    def treatment(self) -> Ints:
        """(cover,), with -1 for none."""
        return np.r_[-1, np.repeat(np.arange(len(self.years)), self.years)]

    @cached_property
    def age(self) -> Ints:
        """(cover,): 0 in the year after the work."""
        return np.concatenate([[0], *map(np.arange, self.years)]).astype(np.int64)

    def of(self, ages: Ints) -> Ints:
        """The cover that goes with each treatment's age, given on the last axis."""
        left = np.maximum(0, self.years - ages)
        k = len(self.years) - 1 - left[..., ::-1].argmax(axis=-1)
        first = 1 + self.years.cumsum() - self.years
        return np.where(left.max(axis=-1) > 0, first[k] + self.years[k] - left.max(axis=-1), 0)

    def following(self, includes: Flags) -> Ints:
        """(cover, option): the cover a year later, given `Catalogue.includes`."""
        own = self.treatment[:, None] == np.arange(len(self.years))
        ages = np.where(own, self.age[:, None] + 1, self.years)
        return self.of(np.where(includes, 0, ages[:, None]))


@dataclass(frozen=True, eq=False)
class Continuation:
    """The cost of all the years after the plan, as a fixed function of how it leaves a section.

    It has two parts: what the section's condition will cost, and what its works will. Sections of
    one kind share the shape of each part, and each scales them by its own size.
    """

    covers: Covers
    table: Floats
    """(kind, cover, knot, part), at even steps of overall condition from 0 to 1."""
    kind: Ints
    """(section,)."""
    scale: Floats
    """(section, part), never negative."""

    def of(self, sections: Ints) -> "Continuation":
        return replace(self, kind=self.kind[sections], scale=self.scale[sections])

    def parts(self, cover: Ints, overall: Floats) -> Floats:
        """(section, part), in the money of the plan's last year."""
        knot, beyond = between_knots(overall, self.table.shape[2])
        low, high = (self.table[self.kind, cover, knot + step] for step in (0, 1))
        return self.scale * (low + beyond[:, None] * (high - low))


def between_knots(values: Floats, knots: int) -> tuple[Ints, Floats]:
    """On even steps from 0 to 1, the knot below each value and the share of the way to the next."""
    place = np.clip(values, 0.0, 1.0) * (knots - 1)
    knot = np.minimum(place.astype(np.int64), knots - 2)
    return knot, place - knot
