"""The two commonest map rules, given as options: utility works, and zones."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from ..cells import texts
from ..config import Request
from ..data import Network
from ..filters import column_named
from ..findings import Findings
from ..options import input_files
from ..rules import PAVING, spend_limits
from ..sources.table import FileOptions
from ..streets import group_numbers
from ..wording import about, some
from .expansion import UTILITY_WORKS, ZONE, Cells, Frames, MapRules
from .features import Features

_DIG_YEARS = ("dig_year", "end_year", "end_date", "year", "fiscal_year", "date", "start_date")
_NEEDS = {"dig_year": "utility_works", "zone_name": "zones"}
_NEEDS |= {"zone_at_least": "zones", "zone_at_most": "zones"}


def resolve_layers(
    network: Network, frames: Frames, request: Request, beside: Sequence[Path], findings: Findings
) -> list[Path]:
    """Rewrite the planning tables' `frames` so that they need no layer, and list those read.

    A layer's name is looked for `beside` these files, and first beside the table that has it.
    """
    options = FileOptions.from_settings(request.options["settings"])
    rules = MapRules(network, frames, options, findings)
    for keyword, kind in (("utility_works", UTILITY_WORKS), ("zones", ZONE)):
        if keyword in request.options:
            rules.forget(kind)
    own = {name: input_files(source) for name, (source, _) in request.tables.items()}
    rules.expand_tables({name: [*own.get(name, ()), *beside] for name in frames})
    _add_shortcuts(rules, request)
    return rules.files


def _add_shortcuts(rules: MapRules, request: Request) -> None:
    """Add the rules that the options ask for."""
    options = request.options
    for keyword, needed in _NEEDS.items():
        if keyword in options and needed not in options:
            raise InputError(f"{request.place(keyword)} is given without {option(needed)}.")
    near = {"tolerance": options["map_tolerance"]} if "map_tolerance" in options else {}
    if (works := options.get("utility_works")) is not None:
        with about(request.place("utility_works")):
            layer = rules.features(works)
            year = options.get("dig_year") or layer.first_field(_DIG_YEARS)
            cells = {"last_year": _cell(layer, year, "dig_year"), "treatment_group": PAVING}
            rows = rules.place_rows(layer, "forbidden_works", cells | near, UTILITY_WORKS)
        rules.findings.note(f"No paving along {layer.name} until the year after its {year}.")
        rules.add("forbidden_works", rows, request.place("utility_works"))
    if "zones" in options:
        with about(request.place("zones")):
            rows = _zones(rules, request, near)
        rules.add("spend_limits", [row for row in rows if "over" in row], request.place("zones"))


def _cell(layer: Features, given: object, keyword: str) -> str:
    """An option names a field, or else is a figure for every feature."""
    if given is None:
        raise InputError(
            f"say which field of {layer.name} to use, as {option(keyword, 'FIELD')}. It has "
            f"{some(layer.table.columns, 30) or 'none'}."
        )
    is_figure = str(given).lstrip("$€£ ")[:1].isdigit() and not layer.table.find(str(given))
    return str(given) if is_figure or "{" in str(given) else f"{{{given}}}"


def _zones(rules: MapRules, request: Request, near: Cells) -> list[Cells]:
    """A row of `spend_limits` for each zone of a layer, or for each value of a column."""
    options, zones = request.options, request.options["zones"]
    given = {end: options.get(f"zone_{end}") for end in ("at_least", "at_most")}
    limits = {end: str(limit) for end, limit in given.items() if limit is not None}
    over = {"over": "plan"} if limits else {}
    if isinstance(zones, str) and not any(file.exists() for file in input_files(zones)):
        with about(f"there is no file {zones}, and"):
            column = column_named(rules.sections, zones)
        spend_limits(limits)
        return [{"place": name, **limits, **over} for name in _by_column(rules, column)]
    layer = rules.features(zones)
    cells = {end: _cell(layer, limit, f"zone_{end}") for end, limit in limits.items()}
    cells["place"] = _cell(layer, options.get("zone_name") or layer.name_field, "zone_name")
    rows = rules.place_rows(layer, "zones", cells | over | near, ZONE)
    for row in rows:
        with about(row["place"]):
            spend_limits(row)
    return rows


def _by_column(rules: MapRules, column: str) -> list[str]:
    cells = rules.sections[column]
    names = texts(cells)
    numbers, places = group_numbers(pd.Series(names, dtype=object)), []
    for number, rows in pd.Series(np.arange(len(cells))).groupby(numbers):
        if number >= 0:
            name = names[rows.iloc[0]]
            met = pd.DataFrame({"section": rows, "meets": "inside", "applies": True})
            places.append((f"{column} {name}" if name.isdigit() else name, met))
    return rules.store(sorted(places, key=lambda place: place[0]), ZONE, f"column {column}")
