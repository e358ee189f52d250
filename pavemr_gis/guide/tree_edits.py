"""Turns the cells that were changed in the grid into rows of `decision_tree` and `unit_costs`.

A new price alone becomes a row of `unit_costs`, so that the plan keeps its choice of treatments.
A new treatment makes its whole row of the grid a decision tree. Rows for other roads are kept.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.inputs.amounts import read_money
from pavemr_gis.inputs.decision_tree import NO_WORK
from pavemr_gis.inputs.schema import SCOPE
from pavemr_gis.inputs.table import name_key
from pavemr_gis.inputs.treatments import treatments_in
from pavemr_gis.inputs.triggers import unsuited_surfaces
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import InputError, Ints

from .draft import Draft
from .tree_grid import Band, RoadKind, TreeGrid

Row = dict[str, Any]


def edited_tables(draft: Draft, grid: TreeGrid) -> dict[str, pd.DataFrame]:
    """Those of the two tables that the draft changes."""
    costs = [cells for _, cells in grid.loader.tables["unit_costs"].records()]
    trees: dict[str, dict[Band, Row]] = {}
    tables = {}
    for kind in grid.kinds:
        edits = {band: edit for band in grid.bands if (edit := _edit(draft, grid, kind, band))}
        prices = {(edit["treatment"], edit.get("unit_cost")) for edit in edits.values()}
        has_one_price_each = len(prices) == len(dict(prices))
        if (
            grid.is_governed(kind)
            or any(e["alone"] for e in edits.values())
            or not has_one_price_each
        ):
            trees |= {kind.key: edits} if edits else {}
        elif edits:
            for code, price in sorted(prices):
                same = {**kind.scope, "treatment": code}
                costs = [row for row in costs if _choosing(row) != same]
                costs.append({**same, "unit_cost": price})
            tables["unit_costs"] = pd.DataFrame(costs)
    if trees:
        tables["decision_tree"] = pd.DataFrame(list(_tree_rows(grid, trees)))
    return tables


def _choosing(row: Row) -> Row:
    return {key: row[key] for key in (*SCOPE, "treatment") if key in row}


def _edit(draft: Draft, grid: TreeGrid, kind: RoadKind, band: Band) -> Row | None:
    """A cell's treatment, any price typed for it, and whether it was chosen to stand `alone`."""
    code, typed = (part.get(band.key_in(kind)) for part in (draft.cells, draft.prices))
    codes = [treatment.code for treatment in grid.listed]
    if code is not None and code not in codes:
        return {"treatment": "none", "alone": True}
    allowed = list(grid.allowed(kind, band)) if typed else []
    if code is None and not allowed:
        return None
    k = allowed[-1] if code is None else codes.index(code)
    edit: Row = {"treatment": codes[k], "alone": code is not None}
    if typed:
        with about(f"The price of {grid.listed[k].name} on {' '.join(kind.label.split())}"):
            if (price := read_money(typed)) <= 0:
                raise InputError("it must be more than 0.")
        edit["unit_cost"] = price / grid.shown_unit(k)[1]
    return edit


def _tree_rows(grid: TreeGrid, trees: dict[str, dict[Band, Row]]) -> Iterator[Row]:
    """The tree's rows, of which those that reach into a changed cell are first cut to the grid."""
    loader, changed = grid.loader, [kind for kind in grid.kinds if kind.key in trees]
    table = loader.tables["decision_tree"]
    members_of = {row: members for row, _, members in loader.roads.scopes(table, strict=False)}
    pieces = [
        (kind, band, _cell(kind, band, grid.listed[k].code))
        for kind in changed
        if not grid.is_governed(kind)
        for band in grid.bands
        for k in grid.allowed(kind, band)
    ]
    for row, cells in table.records():
        own = list(_cut(grid, cells, members_of.get(row, np.array([], dtype=int))))
        if any(band in trees.get(kind.key, ()) for kind, band, _ in own):
            pieces += own
        else:
            yield cells
    for kind, band, cells in pieces:
        edit = trees.get(kind.key, {}).get(band, {})
        if not edit.get("alone") and cells["treatment"] != edit.get("treatment"):
            yield cells
        elif not edit["alone"]:
            yield cells | {"unit_cost": edit["unit_cost"]}
    for kind in changed:
        for band, edit in trees[kind.key].items():
            if edit["alone"]:
                yield _cell(kind, band, edit["treatment"]) | {"unit_cost": edit.get("unit_cost")}


def _cut(grid: TreeGrid, cells: Row, members: Ints) -> Iterator[tuple[RoadKind, Band, Row]]:
    """One row of the tree as a row for each kind of road, band and treatment that it covers."""
    loader, label = grid.loader, cells.get("treatment", "")
    chosen = [] if name_key(label) in NO_WORK else treatments_in(label, loader.catalogue)
    unsuited = unsuited_surfaces(loader.tables["treatments"], loader.roads)
    if "surface" not in cells:
        members = members[~unsuited[members][:, chosen].all(axis=1)]
    low, high = float(cells["condition_from"]), float(cells["condition_to"])
    for kind in (kind for kind in grid.kinds if np.isin(kind.sections, members).any()):
        for band in (band for band in grid.bands if low <= band.low and band.high <= high):
            for code in [grid.listed[k].code for k in chosen] or ["none"]:
                piece = cells | _cell(kind, band, code)
                if "where" in cells and cells["where"] != piece["where"]:
                    piece["where"] += f" and {cells['where']}"
                yield kind, band, piece


def _cell(kind: RoadKind, band: Band, code: str) -> Row:
    ends = {"condition_from": repr(band.low), "condition_to": repr(band.high)}
    return {**kind.scope, **ends, "treatment": code}
