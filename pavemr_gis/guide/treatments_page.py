"""The Treatments page: the profile, the one known price, and what the grid shows."""

from dataclasses import replace

import numpy as np

from pavemr_gis.inputs.data import Network
from pavemr_gis.inputs.prices import usual_prices
from pavemr_gis.inputs.profiles import BUILT_IN, PROFILE_TABLES, built_in
from pavemr_gis.inputs.scales import Scale
from pavemr_gis.inputs.settings import setting_key
from pavemr_gis.outputs.palette import option_symbols

from .draft import Draft, View
from .tree_grid import Band, RoadKind, TreeGrid

USUAL_KNOWN = "6"
"""The overlay, whose price every agency knows."""
NOTE = (
    "The plan picks from what each cell allows. Choose a treatment in a cell to allow only that "
    "one there. A price that you type in a cell stands; the others may be higher on busy roads."
)


def without_own_defaults(network: Network) -> Network:
    """A planning file less all that a profile gives, so that another profile can give it afresh."""
    tables = {name: rows for name, rows in network.tables.items() if name not in PROFILE_TABLES}
    if "key" in tables.get("settings", ()):
        given = {key for name in BUILT_IN for key in built_in(name).settings}
        given |= {"profile", "builtin_treatments", "format_version"}
        tables["settings"] = tables["settings"][
            ~tables["settings"]["key"].map(setting_key).isin(given)
        ]
    return replace(network, tables=tables)


def known_price(draft: Draft, grid: TreeGrid) -> str | None:
    """The setting of that name. A price without a unit is in the one that the grid shows."""
    if not (price := draft.known.get("price")):
        return None
    k = _known_treatment(draft, grid)
    unit = "" if "/" in price or " per " in price else f"/{grid.shown_unit(k)[0]}"
    return f"{grid.listed[k].code}={price}{unit}"


def treatments_view(draft: Draft, grid: TreeGrid, has_rough_prices: bool) -> View:
    symbols, settings = option_symbols(grid.problem.catalogue)[1:], grid.settings
    known = _known_treatment(draft, grid)
    unit, size = grid.shown_unit(known)
    treatments, sections = grid.loader.tables["treatments"], grid.loader.network.sections
    usual = usual_prices(treatments, sections, settings.heavy_traffic_aadt)[known] * size
    profiles = {name: f"{name.capitalize()}: {built_in(name).description}" for name in BUILT_IN}
    rough = " Unless scaled, they are rough US figures." * has_rough_prices
    tree = {
        "bands": [_band_label(band, settings.scale) for band in grid.bands],
        "rows": [
            {"label": kind.label, "cells": [_cell(grid, kind, band) for band in grid.bands]}
            for kind in grid.kinds
        ],
        "treatments": [
            [t.code, t.name, s.colour] for t, s in zip(grid.listed, symbols, strict=False)
        ],
        "known_hint": f"now {_price(usual)} {_per(settings.currency, unit)}",
        "note": NOTE + rough,
    }
    choices = {
        "profile": list(({settings.profile: settings.profile} | profiles).items()),
        "treatment": [(treatment.code, treatment.name) for treatment in grid.listed],
    }
    return {"tree": tree, "choices": choices, "values": {"treatment": grid.listed[known].code}}


def _known_treatment(draft: Draft, grid: TreeGrid) -> int:
    codes = [treatment.code for treatment in grid.listed]
    wanted = (draft.known.get("treatment"), USUAL_KNOWN, codes[0])
    return codes.index(next(code for code in wanted if code in codes))


def _cell(grid: TreeGrid, kind: RoadKind, band: Band) -> View:
    allowed, cell = grid.allowed(kind, band), {"key": band.key_in(kind)}
    if not allowed:
        return cell | {"treatment": None, "price": "", "unit": "", "others": []}
    *others, own = allowed
    unit, size = grid.shown_unit(own)
    return cell | {
        "treatment": grid.listed[own].code,
        "price": _price(allowed[own] * size),
        "unit": _per(grid.settings.currency, unit),
        "others": [grid.listed[k].name for k in reversed(others)],
    }


def _band_label(band: Band, scale: Scale) -> str:
    ends = sorted(scale.from_condition(band))
    low, high = (f"{end:.{scale.decimals}f}" for end in ends)
    if not scale.higher_is_better and (band.high == 1 or band.low == 0):
        return f"{scale.name} {f'up to {high}' if band.high == 1 else f'over {low}'}"
    return f"{scale.name} {low} to {high}"


def _price(amount: float) -> str:
    """Empty where each section has a cost of its own in place of a price."""
    return "" if np.isnan(amount) else f"{amount:.2f}".rstrip("0").rstrip(".")


def _per(currency: str, unit: str) -> str:
    return f"{currency}/{unit.replace('2', '²')}"
