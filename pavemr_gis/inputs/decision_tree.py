"""An agency's decision tree: the treatment, and its price, for each class, surface and condition.

The model has one range of condition and one price for a treatment on a section. Where a tree gives
it more, each further one becomes a variant of the treatment, as `6/2`.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.model import TOLERANCE, Catalogue, Flags, Floats, InputError, Ints
from pavemr_gis.model.arrays import OVERALL, number_rows

from .amounts import read_number
from .roads import Roads
from .scales import Scale
from .schema import SCOPE
from .table import Table, name_key, read_condition
from .treatments import treatments_in
from .triggers import unsuited_surfaces

NO_WORK = ("no work", "do nothing", "nothing", "none", "")
_ENDS = ("condition_from", "condition_to")


class Cell(NamedTuple):
    low: float
    high: float
    unit_cost: float
    """NaN where the catalogue's price holds."""


@dataclass(frozen=True, eq=False)
class DecisionTree:
    governed: Flags
    """(section,): whether any row speaks of it. It then gets only what the tree gives it."""
    cells: list[tuple[Ints, int, list[Cell]]]
    """Some sections, a treatment, and its cells there from the best condition down."""

    def with_variants(self, treatments: Table) -> Table:
        """The table, followed by a row for each variant that the tree needs."""
        rows = [cells for _, cells in treatments.records()]
        for k, base in enumerate(list(rows)):
            most = max((len(cells) for _, own, cells in self.cells if own == k), default=1)
            for number in range(2, most + 1):
                code, name = f"{base['treatment']}/{number}", f"{base['name']} (band {number})"
                own = {"treatment": code, "name": name, "variant_of": base["treatment"]}
                rows.append(base | own | {"combines_with": None})
        if len(rows) == len(treatments):
            return treatments
        return Table(
            "treatments", pd.DataFrame(rows, dtype=object), treatments.origin, treatments.scale.key
        )

    def placed(self, catalogue: Catalogue) -> list[tuple[Ints, int, Cell]]:
        """Each cell with its sections, and the treatment or variant that stands for it."""
        return [
            (sections, k, cell)
            for sections, base, cells in self.cells
            for k, cell in zip(catalogue.with_variants([base]), cells, strict=False)
        ]

    def overrule(
        self, catalogue: Catalogue, low: Floats, high: Floats, unsuited: Flags
    ) -> tuple[Floats, Floats, Flags]:
        """The triggers and (section, treatment) bans, with the tree's in place of the others."""
        if not self.governed.any():
            return low, high, unsuited
        low, high = low.copy(), high.copy()
        unsuited = (
            unsuited | self.governed[:, None] | [bool(t.variant_of) for t in catalogue.treatments]
        )
        for sections, k, cell in self.placed(catalogue):
            low[sections, k], high[sections, k], unsuited[sections, k] = -np.inf, np.inf, False
            low[sections, k, OVERALL], high[sections, k, OVERALL] = cell.low, cell.high
        return low, high, unsuited


def read_tree(table: Table, treatments: Table, catalogue: Catalogue, roads: Roads) -> DecisionTree:
    """A row that names no surface holds for the surfaces that its treatment suits."""
    bands, unsuited = _bands(table), unsuited_surfaces(treatments, roads)
    covered, chosen = {}, {}
    for row, cells, members in roads.scopes(table, strict=False):
        label = cells.get("treatment", "")
        with table.at(row, "treatment"):
            chosen[row] = [] if name_key(label) in NO_WORK else treatments_in(label, catalogue)
            if "+" in label and "unit_cost" in cells:
                raise InputError("one price cannot be shared out. Give each treatment its own row.")
        suited = ~unsuited[members][:, chosen[row]].all(axis=1) if chosen[row] else False
        covered[row] = np.zeros(len(roads), dtype=bool)
        covered[row][members[suited | np.full(len(members), "surface" in cells)]] = True
    group = number_rows(np.array(list(covered.values())).reshape(len(covered), len(roads)).T)
    found, governed, prices = [], np.zeros(len(roads), dtype=bool), table.numbers("unit_cost")
    for sections in pd.Series(group).groupby(group).indices.values():
        rows = [row for row, flags in covered.items() if flags[sections[0]]]
        governed[sections] = bool(rows)
        for k in sorted({k for row in rows for k in chosen[row]}):
            own = {
                row: Cell(bands[row, 0], bands[row, 1], prices[row])
                for row in rows
                if k in chosen[row]
            }
            found.append((sections, k, _joined(table, own)))
    return DecisionTree(governed, found)


def _bands(table: Table) -> Floats:
    """(row, end), from 0 to 1, as they are then stored. Bands typed as 50-69 and 70-100 meet."""
    texts = [table.frame.get(end, pd.Series(None, range(len(table)))).tolist() for end in _ENDS]
    typed = [text for column in texts for text in column if isinstance(text, str)]
    # In a tree typed on the survey's scale, 1 is a reading and not the best condition.
    as_read = any(text.replace(".", "", 1).isdecimal() and float(text) > 1 for text in typed)
    bands = np.tile([0.0, 1.0], (len(table), 1))
    for end, column in enumerate(texts):
        for row, text in enumerate(column):
            with table.at(row, _ENDS[end]):
                bands[row, end] = _end(text, end, table.scale, as_read)
    bands.sort(axis=1)
    span = abs(table.scale.values[-1] - table.scale.values[0])
    step = (1.0 if span > 5 else 0.1 if span > 1 else 0.01) * 1.001
    readings, scopes = table.scale.from_condition(bands), table.frame.reindex(columns=list(SCOPE))
    for rows in scopes.astype("string").fillna("").groupby(list(SCOPE)).indices.values():
        for row in rows:
            near = np.abs(readings[rows, 0] - readings[row, 1]) <= step
            above = bands[rows, 0][near & (bands[rows, 0] >= bands[row, 1])]
            bands[row, 1] = above.min() if len(above) else bands[row, 1]
    for name, values in zip(_ENDS, bands.T, strict=True):
        table.frame[name] = pd.array(list(map(repr, values.tolist())), dtype="string")
    return bands


def _end(text: Any, end: int, scale: Scale, as_read: bool) -> float:
    """An empty end is open: the lowest reading for the first, and the highest for the second."""
    if not isinstance(text, str):
        return float(end if scale.higher_is_better or not as_read else 1 - end)
    if (
        as_read
        and text.replace(".", "", 1).isdecimal()
        and read_number(text) <= max(1, scale.valid[0])
    ):
        return float(scale.to_condition(read_number(text)))
    return read_condition(text, scale)


def _joined(table: Table, by_row: dict[int, Cell]) -> list[Cell]:
    """One treatment's cells from the best condition down, those that meet at one price as one."""
    rows = sorted(by_row, key=lambda row: by_row[row][:2], reverse=True)
    cells = [by_row[rows[0]]]
    for before, row in pairwise(rows):
        last, cell = cells[-1], by_row[row]
        same_price = np.array_equal(last.unit_cost, cell.unit_cost, equal_nan=True)
        if same_price and cell.high >= last.low - TOLERANCE:
            cells[-1] = Cell(cell.low, max(last.high, cell.high), cell.unit_cost)
        elif cell.high > last.low + TOLERANCE:
            raise InputError(
                f"{table.place(row)}: row {table.row_numbers[before]} gives this treatment another "
                "price for the same roads and condition. Keep one, or part their bands or roads."
            )
        else:
            cells.append(cell)
    return cells
