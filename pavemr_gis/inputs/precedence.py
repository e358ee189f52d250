"""Which tables and settings hold, where the source file and the options both give some."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from .config import Request
from .data import Network
from .settings import Given, Settings, given_in
from .sources import read_table
from .table import Table

Frames = dict[str, tuple[pd.DataFrame, str]]
"""Each table's rows and their origin."""


def tables_and_settings(network: Network, in_file: Given, request: Request) -> tuple[Frames, Given]:
    """The source file's, overridden by the tables that are given apart and then by the options."""
    frames, given = _frames(network, request), dict(in_file)
    if "treatments" in request.tables:  # The file's word was on its own catalogue.
        given.pop("builtin_treatments", None)
    if "settings" in request.tables:
        given |= given_in(Table("settings", *frames["settings"]))
    elif request.tables.keys() & {"wear_curves", "deterioration"}:
        # New curves choose their own rule, but the paper's two both suit curves by age.
        by_condition = str(given.get("curve_rule", [""])[0]) == "condition"
        if by_condition != ("wear_curves" in request.tables):
            given.pop("curve_rule", None)
            frames.pop("wear_curves" if by_condition else "deterioration", None)
    return frames, {**given, **request.settings}


def _frames(network: Network, request: Request) -> Frames:
    frames = {name: (rows, network.source) for name, rows in network.tables.items()}
    for name, (source, origin) in request.tables.items():
        if isinstance(source, pd.DataFrame):
            frames[name] = source, origin
        else:
            frames[name] = read_table(source, name, request.options["settings"]), Path(source).name
    return frames


def with_implied(settings: Settings, given: Given, tables: dict[str, Table]) -> Settings:
    """What the user gives chooses the settings that it needs, unless they set those too."""
    valued_by_hand = (
        "asset_value_per_m2" in given or not tables["section_values"].blank("asset_value").all()
    )
    if valued_by_hand and "end_value" not in given:
        settings = replace(settings, end_value="linear")
    if "change_cost" in given and "change_cost_share" not in given:
        settings = replace(settings, change_cost_share=0.0)
    if "curve_rule" in given:
        return settings
    if len(tables["wear_curves"]):
        return replace(settings, curve_rule="condition")
    if len(tables["deterioration"]) and settings.curve_rule == "condition":
        return replace(settings, curve_rule="smallest")
    return settings
