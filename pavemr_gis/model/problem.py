"""Everything that decides a plan, as arrays."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .arrays import N_INDICATORS, Flags, Floats, Ints
from .catalogue import Catalogue
from .rules import Risk, Rule
from .tree import ScenarioTree

FREE = -1  # In `Problem.committed`: the plan chooses.
UNTREATED = (
    -1
)  # In `Problem.deterioration_rates`: the untreated curve follows those of the treatments.

CurveRule = Literal["smallest", "latest"]


def by_section(**default: Any) -> Any:
    """Declare a field of `Problem` that has a row for each section, so that `take` cuts it."""
    return field(metadata={"by_section": True}, **default)


@dataclass(frozen=True, eq=False)
class PastWorks:
    """Work done before the plan's first year, one entry for each treatment applied."""

    section: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    treatment: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    years_ago: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """1 for the year before the plan's first."""
    bands: Ints = field(default_factory=lambda: np.empty((0, N_INDICATORS), dtype=np.int64))
    """(entry, indicator), counted from 0."""

    def of(self, sections: Ints) -> "PastWorks":
        """The works of these sections, which may repeat, numbered by their place among them."""
        order = np.argsort(self.section, kind="stable")
        first, end = (np.searchsorted(self.section[order], sections, s) for s in ("left", "right"))
        owner = np.repeat(np.arange(len(sections)), end - first)
        entries = order[first[owner] + np.arange(len(owner)) - np.searchsorted(owner, owner)]
        return PastWorks(
            owner, self.treatment[entries], self.years_ago[entries], self.bands[entries]
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A planning problem. Years, bands and scenarios are counted from 0; money is undiscounted.

    Arrays may be read-only broadcasts. Make a variant with `dataclasses.replace`.
    """

    section_ids: tuple[str, ...]
    tree: ScenarioTree
    catalogue: Catalogue

    condition: Floats = by_section()
    """(section, indicator) at the start."""
    area: Floats = by_section()
    """(section,) in square metres: the weight in condition targets and averages."""
    family: Ints = by_section()
    """(section,): index into `deterioration_rates`."""
    wear: Floats = by_section()
    """(section,): multiplies every loss."""
    untreated_age: Ints = by_section()
    """(section,): years already spent on the untreated curve."""
    deterioration_rates: Floats
    """(family, treatment + 1, band, indicator, age - 1): one year's loss, never negative (eq.
    8-11).

    It reaches the plan's last year from the oldest past work and the greatest `untreated_age`.
    """

    cost: Floats = by_section()
    """(section, year, treatment)."""
    delay_cost: Floats = by_section()
    """(section, year, treatment)."""
    vehicle_cost: Floats = by_section()
    """(section, year, 3): at the worst, critical and best condition (eq. 19-27)."""
    critical_overall: Floats = by_section()
    """(section,)."""
    crash_cost: Floats = by_section()
    """(section, year): multiplied by one less the skid condition at the year's start."""
    asset_value: Floats = by_section()
    """(section,) in the last year."""

    trigger_low: Floats = by_section()
    """(section, treatment, 5): least condition at the year's start, for the four indicators and
    overall (eq. 31-44); minus infinity for none."""
    trigger_high: Floats = by_section()
    """As `trigger_low`, the greatest; infinity for none."""
    forbidden: Flags = by_section()
    """(section, year, treatment): barred by the agency, or not for this family or class."""
    committed: Ints = by_section()
    """(section, year): the option that must be taken, or `FREE`.

    A commitment overrides triggers, repeats, price caps, `forbidden` and `stop_gap_below`.
    """
    floor: Floats = by_section()
    """(section, year): least overall condition at the year's end; minus infinity for none."""
    stop_gap_below: Floats = by_section()
    """(section,): starting a year below this overall condition, the section must get some work."""

    weights: Floats
    """(indicator,), none negative (eq. 13)."""
    overall_constant: float = 0.0
    change_cost: float = 0.0
    baseline_weight: float = 1.0
    discount_rate: float = 0.0
    technical_constraints: bool = True
    """False lifts `trigger_low` and `trigger_high`."""
    curve_rule: CurveRule = "smallest"
    past_works: PastWorks = field(default_factory=PastWorks)
    rules: tuple[Rule, ...] = ()
    risk: Risk = field(default_factory=Risk)

    @property
    def n_sections(self) -> int:
        return len(self.section_ids)

    @cached_property
    def discount(self) -> Floats:
        """(year,): the worth today of money spent in each year. The first is not discounted."""
        return (1.0 + self.discount_rate) ** -np.arange(self.tree.n_years, dtype=float)

    @cached_property
    def scenario_weights(self) -> Floats:
        """(scenario,): each scenario's weight in the objective (eq. 1, 46), tail apart."""
        weights = self.tree.probability * (1.0 - self.risk.weight)
        if self.tree.n_scenarios > 1:
            weights[0] += self.baseline_weight
        return weights

    @property
    def neutral_weights(self) -> Floats:
        """(scenario,): `scenario_weights`, with the weight on risk spread by plain probability."""
        return self.scenario_weights + self.risk.weight * self.tree.probability

    @cached_property
    def sets_curve(self) -> Flags:
        """(treatment,): whether later wear can follow the treatment's curve."""
        smallest = self.curve_rule == "smallest"
        return np.array([smallest or t.resets_curve for t in self.catalogue.treatments])

    def overall(self, condition: Floats) -> Floats:
        """Overall condition (eq. 13) from indicators on the last axis."""
        return self.overall_constant + (condition * self.weights).sum(axis=-1)

    def take(self, sections: Ints) -> "Problem":
        """The problem of these sections, which may repeat, without the rules that link them."""
        names = (part.name for part in fields(self) if part.metadata.get("by_section"))
        return replace(
            self,
            section_ids=tuple(map(self.section_ids.__getitem__, sections.tolist())),
            past_works=self.past_works.of(sections),
            rules=(),
            **{name: getattr(self, name)[sections] for name in names},
        )
