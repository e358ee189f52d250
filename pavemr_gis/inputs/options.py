"""What the user says about the inputs, on the command line, in a dialog or from Python."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TypeAlias, TypedDict

import pandas as pd

Source: TypeAlias = str | PathLike[str] | pd.DataFrame


class InputOptions(TypedDict, total=False):
    """Each key is the flag of the same name. An absent key, or None, leaves the choice open."""

    layer: str | None
    config: str | PathLike[str] | None
    fields: Mapping[str, str] | None
    """Role to `COLUMN` or `COLUMN:UNIT`."""
    crs: str | None
    join: Source | Sequence[Source] | None
    on: str | Sequence[str] | None
    """`LEFT=RIGHT`, one for each joined table or one for all."""
    duplicates: str | None
    tables: Mapping[str, Source] | None
    """Planning tables kept in other files, by table name, as `{"commitments": "promises.xlsx"}`."""

    budget: str | float | Sequence[str | float] | None
    years: int | None
    start_year: int | None
    cut: str | float | Sequence[float] | None
    cut_probability: str | float | Sequence[float] | None
    change_cost: str | float | None
    settings: Mapping[str, str | float | bool] | None
    """Any key of the `settings` table."""
