"""Finds the sections that differ only in size, so that one search can serve them all.

Every cost and measure of such a section is a fixed multiple of its example's. On one run of years
with no change cost, so is the priced cost of any sequence, and so is a bound on it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pavemr_gis.model import Floats, Ints

from .pricing import Pricer

# Figures count as equal if they agree to this share. A shared bound gives up `MARGIN` for that.
PRECISION, MARGIN = 1e-11, 1e-9
# The fields of `Roads` that grow with a section's size, and those that must be the same.
PER_SIZE = (
    *("cost", "delay_cost", "cost_cap", "vehicle_cost", "crash_cost"),
    *("asset_value", "importance", "end_scale"),
)
SAME = (
    *("wear", "critical_overall", "trigger_low", "trigger_high"),
    *("end_kind", "committed", "floor", "stop_gap_below"),
)


@dataclass(frozen=True, eq=False)
class Alike:
    example: Ints
    """(section,): the section that stands for it, which may be itself."""
    size: Floats
    """(section,): as a multiple of its example's."""

    @cached_property
    def examples(self) -> Ints:
        return np.unique(self.example)

    def spread(self, bounds: Floats) -> Floats:
        """Every section's bound, from those of the examples."""
        own = bounds[self.example] * self.size
        shared = (self.example != np.arange(len(own))) & np.isfinite(own)
        own[shared] -= MARGIN * np.abs(own[shared])
        return own


def find_alike(pricer: Pricer) -> Alike:
    """A project of several sections stands alone."""
    roads, everyone = pricer.roads, np.arange(len(pricer.linking.zone))
    dearest = roads.cost.max(axis=2) * roads.member_count.max()
    least_budget = np.minimum.reduceat(pricer.tree.spend_cap, pricer.tree.year_start[:-1])
    first = roads.first_member[:-1]
    single = (np.diff(roads.first_member) == 1) & (roads.area[first] > 0)
    # A section that a budget could hold back shares only with those of its own size.
    strain = np.maximum(1.0, (dearest[first] / np.maximum(least_budget, 1e-9)).max(axis=1))
    state = roads.first_state.reshape(-1, roads.columns)[first]
    key = np.c_[state, pricer.linking.zone, strain, roads.family[first]]
    rng, area = np.random.default_rng(0), roads.area[first]
    # The hash only proposes an example. Every figure is then compared.
    unit_costs = np.c_[roads.cost[first, 0], roads.vehicle_cost[first, 0], roads.importance[first]]
    per_area = (unit_costs / np.maximum(area, 1e-300)[:, None]).astype(np.float32)
    hashed = np.add(*((part * rng.random(part.shape[1])).sum(axis=1) for part in (key, per_area)))
    by_size = np.argsort(np.where(single, area, np.inf), kind="stable")
    _, smallest, kind = np.unique(hashed[by_size], return_index=True, return_inverse=True)
    example = everyone.copy()
    example[by_size] = by_size[smallest][kind]
    own = np.flatnonzero((example != everyone) & single & single[example])
    size = area[own] / area[example[own]]
    same = (key[own] == key[example[own]]).all(axis=1)
    for name in (*PER_SIZE, *SAME):
        values = getattr(roads, name)
        if values.size and len(own):
            mine, other = (values[first[s]].reshape(len(own), -1) for s in (own, example[own]))
            if name in PER_SIZE:
                same &= np.isclose(mine, other * size[:, None], rtol=PRECISION, atol=0).all(axis=1)
            else:
                same &= (mine == other).all(axis=1)
    result = Alike(everyone, np.ones(len(everyone)))
    result.example[own[same]], result.size[own[same]] = example[own[same]], size[same]
    return result
