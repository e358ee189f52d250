"""What the user says about the inputs, on the command line, in a dialog or from Python."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias, TypedDict

import pandas as pd

from .locating import files_behind

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

_FILE_OPTIONS = ("config", "join", "utility_works", "zones", "profile")


class UpdateOptions(TypedDict, total=False):
    """The keywords that also bear on next year's file. `keywords.py` says what each means.

    An absent key, or None, leaves the choice open.
    """

    fields: Mapping[str, str] | None
    words: Mapping[str, str] | None
    on: str | Sequence[str] | None
    duplicates: str | None
    tables: Mapping[str, Source] | None
    budget: str | float | Sequence[str | float] | None
    years: int | None
    cut: str | float | Sequence[float] | None
    cut_probability: str | float | Sequence[float] | None
    change_cost: str | float | None
    settings: Mapping[str, str | float | bool] | None
    utility_works: Source | None
    dig_year: str | int | None
    zones: Source | None
    zone_name: str | None
    zone_at_least: str | float | None
    zone_at_most: str | float | None
    map_tolerance: str | float | None


class InputOptions(UpdateOptions, total=False):
    """Every keyword that says how to read a network and what to plan."""

    profile: str | PathLike[str] | None
    layer: str | None
    config: str | PathLike[str] | None
    crs: str | None
    join: Source | Sequence[Source] | None
    start_year: int | None


def input_files(*sources: object) -> Iterator[Path]:
    """The files that these sources and options lead to, none of which may become an output.

    They include the file that a folder stands for, and those that a config file names.
    """
    layers = [source.get("layer") for source in sources if isinstance(source, Mapping)]
    for source in sources:
        if isinstance(source, str | PathLike):
            yield from files_behind(str(source), [None, *layers])
        elif isinstance(source, list | tuple):
            yield from input_files(*source, *({"layer": layer} for layer in layers))
        elif isinstance(source, Mapping):
            tables = source.get("tables") or {}
            yield from input_files(*map(source.get, _FILE_OPTIONS), *tables.values())
            if source.get("config"):
                from .config import config_options  # It reads into the options defined here.

                in_config = config_options(Path(source["config"]))
                paths = (each for each in sources if not isinstance(each, Mapping))
                yield from input_files(*paths, in_config)
