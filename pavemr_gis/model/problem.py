"""Everything that decides a plan, as arrays."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from .aims import Aim, Continuation
from .arrays import N_INDICATORS, Flags, Floats, Ints
from .catalogue import Catalogue
from .projects import Projects, runs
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
        entries, owner = runs(order, first, end)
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

    # With these at their defaults, the model is the paper's.
    pace: Floats | None = None
    """(family, indicator, knot): multiplies each loss, at even steps of present condition."""
    project: Ints | None = by_section(default=None)
    """(section,): `Projects.number`. A project's sections share their commitments and rules."""
    carry_over: float = 0.0
    """The share of unspent money that the next year may use."""
    change_share: float = 0.0
    """The share of a treatment's full cost that a change adds to `change_cost`."""
    surcharge: Floats | None = by_section(default=None)
    """(section, year, treatment): counted in the objective for that work, but in no budget."""
    aim: Aim = field(default_factory=Aim)
    importance: Floats | None = by_section(default=None)
    """(section,): its weight in the condition objective, in square metres. None is its area."""
    condition_price: float = 0.0
    """The first year's cost of one unit of `importance` at the worst condition."""
    continuation: Continuation | None = None
    """Takes the place of `asset_value`."""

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

    @cached_property
    def projects(self) -> Projects:
        own = np.arange(self.n_sections)
        return Projects(own if self.project is None else self.project, self.area)

    @property
    def condition_weight(self) -> Floats:
        """(section,): `importance`, or else the area."""
        return self.area if self.importance is None else self.importance

    @cached_property
    def condition_prices(self) -> Floats:
        """(year,): `condition_price`, with inflation."""
        return self.condition_price * (1 + self.aim.inflation) ** np.arange(self.tree.n_years)

    @cached_property
    def budget_rules(self) -> tuple[Rule, ...]:
        """Each year's budget (eq. 17) as a rule.

        With carry-over, spend and budgets are both summed from the first year, each year's share
        shrinking as unspent money does.
        """
        everyone, first = np.ones(self.n_sections, dtype=bool), 0 if self.carry_over else None
        rule = Rule("the network", "spend", 0, everyone, 1.0, False, of_budget=True)
        rule = replace(rule, first_year=first, decay=self.carry_over)
        return tuple(replace(rule, year=t) for t in range(self.tree.n_years))

    @cached_property
    def spend_cap(self) -> Floats:
        """(node,): the most that can be spent there, were nothing spent before."""
        rules, tree = self.budget_rules, self.tree
        return np.array([rules[t].limit_at(tree, node) for node, t in enumerate(tree.node_year)])

    def change_charges(self, t: int) -> Floats:
        """(section, treatment): the cost of adding it to year t's announced plan or dropping it."""
        return self.change_cost + self.change_share * self.cost[:, t]

    def charge_for_changes(self, t: int, options: Ints, announced: Ints) -> Floats:
        """(section,): the undiscounted change cost of these options in year t (eq. 30)."""
        includes = self.catalogue.includes
        return (self.change_charges(t) * (includes[options] != includes[announced])).sum(axis=1)

    def overall(self, condition: Floats) -> Floats:
        """Overall condition (eq. 13) from indicators on the last axis."""
        return self.overall_constant + (condition * self.weights).sum(axis=-1)

    def take(self, sections: Ints) -> "Problem":
        """The problem of these sections, which may repeat, with nothing that ties them together."""
        arrays = {
            f.name: getattr(self, f.name) for f in fields(self) if f.metadata.get("by_section")
        }
        rows: dict[str, Any] = {k: v if v is None else v[sections] for k, v in arrays.items()}
        rows["project"] = None
        return replace(
            self,
            section_ids=tuple(map(self.section_ids.__getitem__, sections.tolist())),
            past_works=self.past_works.of(sections),
            continuation=self.continuation and self.continuation.of(sections),
            rules=(),
            **rows,
        )

    def take_projects(self, projects: Ints) -> tuple["Problem", Ints]:
        """The problem of these projects, which may repeat, and the sections that it has."""
        sections, owner = self.projects.members(projects)
        return replace(self.take(sections), project=owner), sections
