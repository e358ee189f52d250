"""The treatments as a grid of class and surface against condition, whatever tables they come from.

A decision tree gives each cell its treatments outright. Without one, a cell holds every treatment
whose range of condition covers the middle of its band.
"""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.inputs.costs import unit_prices
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.suitability import surfaces_of
from pavemr_gis.model import GOOD, POOR, Flags, Floats, Ints
from pavemr_gis.model.arrays import OVERALL
from pavemr_gis.units import SQUARE_METRES

# Where there is no tree: the usual breaks of PCI, or those of good, fair and poor on other scales.
PCI_EDGES = (0.7, 0.5, 0.25)
OTHER_EDGES = (GOOD, POOR, 0.35)


class RoadKind(NamedTuple):
    """One row of the grid. `scope` has the cells by which a table's row chooses just its roads."""

    key: str
    label: str
    scope: dict[str, str]
    sections: Ints


class Band(NamedTuple):
    low: float
    high: float

    def key_in(self, kind: RoadKind) -> str:
        return f"{kind.key}|{self.low:.6g}"


class TreeGrid:
    """Treatments are counted in the agency's list, without the variants that a tree adds."""

    def __init__(self, loader: Loader, data: PlanningData) -> None:
        self.loader, self.problem, self.settings = loader, data.problem, data.settings
        self.listed = loader.catalogue.treatments[: len(loader.tables["treatments"])]

    @cached_property
    def kinds(self) -> list[RoadKind]:
        """Each pair of class and surface that the network has, the largest surface first."""
        roads = self.loader.roads
        classes = np.full(len(roads), "", dtype=object)
        for name, members in roads.groups("road_class").items():
            classes[members] = name
        frame = pd.DataFrame({"surface": surfaces_of(roads.everyone)[roads.rows], "class": classes})
        kinds = []
        for (surface, name), sections in frame.groupby(["surface", "class"]).indices.items():
            scope, label = {"surface": surface}, surface.capitalize()
            if name:
                scope["road_class"], label = name, f"{name}\n{surface}"
            elif classes.any():
                scope["where"], label = "road_class = null", f"No class\n{surface}"
            kinds.append(RoadKind(f"{name}|{surface}", label, scope, sections))
        common = frame["surface"].value_counts()
        traffic = {kind.key: roads["aadt"][kind.sections].mean() for kind in kinds}
        return sorted(kinds, key=lambda kind: (-common[kind.scope["surface"]], -traffic[kind.key]))

    @cached_property
    def bands(self) -> list[Band]:
        """From the best condition down."""
        tree = self.loader.tables["decision_tree"].frame
        own = {float(end) for name in ("condition_from", "condition_to") for end in tree[name]}
        is_like_pci = self.settings.condition_scale in ("pci", "grade", "index")
        edges = own or set(PCI_EDGES if is_like_pci else OTHER_EDGES)
        return [Band(low, high) for high, low in pairwise(sorted(edges | {0.0, 1.0}, reverse=True))]

    def allowed(self, kind: RoadKind, band: Band) -> dict[int, float]:
        """The treatments of a cell, each with the price that most of its sections pay.

        The last is the cell's own, since catalogues run from light work to heavy.
        """
        problem, sections, middle = self.problem, kind.sections, (band.low + band.high) / 2
        is_open: Flags = ~np.asarray(problem.forbidden[sections].all(axis=1))
        if problem.technical_constraints:
            is_open &= problem.trigger_low[sections, :, OVERALL] <= middle
            is_open &= middle <= problem.trigger_high[sections, :, OVERALL]
        found = {}
        for k in np.flatnonzero(is_open.any(axis=0)).tolist():
            treatment = problem.catalogue.treatments[k]
            base = problem.catalogue.codes.index(treatment.variant_of or treatment.code)
            prices, counts = np.unique(self._prices[sections[is_open[:, k]], k], return_counts=True)
            found[base] = float(prices[counts.argmax()])
        return dict(sorted(found.items(), key=lambda item: (self._is_repair(item[0]), item[0])))

    def is_governed(self, kind: RoadKind) -> bool:
        """Whether the decision tree, and not the treatments' ranges, says what these roads get."""
        return bool(self.loader.decision_tree.governed[kind.sections].any())

    def shown_unit(self, k: int) -> tuple[str, float]:
        """The unit in which a treatment's price is shown, and its size in the stored unit."""
        unit = self.loader.tables["treatments"].frame.at[k, "cost_unit"]
        is_converted = unit == "m2" and self.settings.units == "us"
        return ("yd2", SQUARE_METRES["yd2"]) if is_converted else (str(unit), 1.0)

    def _is_repair(self, k: int) -> bool:
        return not self.listed[k].scales_with_distress

    @cached_property
    def _prices(self) -> Floats:
        loader = self.loader
        tables = loader.tables | {"treatments": loader.treatments}
        return unit_prices(tables, loader.decision_tree, loader.catalogue, loader.roads)
