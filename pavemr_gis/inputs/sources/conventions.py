"""The choices about reading that the data cannot make for itself."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from pavemr_gis.model import InputError

from ..amounts import read_number
from ..cells import as_text
from ..options import InputOptions
from ..settings import LATER_SETTINGS, given_in
from ..table import Table
from .dates import as_time


@dataclass(frozen=True)
class Conventions:
    as_released: bool = False
    """Measures become conditions exactly as in the first release, whose results must not change.

    A column in doubt is then listed, but still used.
    """
    zero_means: str | None = None
    """`failed` or `unrated`, for a rating of 0. Where it is not said, failed, with a warning."""
    latest: float = field(default_factory=lambda: as_time(dt.date.today() + dt.timedelta(days=1)))
    """No survey can be later than this. A day is added for other time zones."""

    @classmethod
    def of(
        cls, tables: Mapping[str, pd.DataFrame], name: str, options: InputOptions
    ) -> "Conventions":
        """`tables` are those of the source `name`. A plan for later may have surveys up to then."""
        settings, year = options.get("settings") or {}, str(options.get("start_year"))
        zero = (as_text(settings.get("zero_means")) or "").lower() or None
        if zero not in (None, "failed", "unrated"):
            raise InputError(f"The setting zero_means is '{zero}'. Use failed or unrated.")
        latest = max(cls().latest, int(year) + 0.999 if year.isdecimal() else 0)
        return cls(_is_as_released(tables, name, options), zero, latest)


def _is_as_released(tables: Mapping[str, pd.DataFrame], name: str, options: InputOptions) -> bool:
    """Whether the paper's profile is named, or the file is one that is planned by it."""
    asked = options.get("profile") or (options.get("settings") or {}).get("profile")
    if profile := asked or stored_setting(tables, "profile"):
        return str(profile).strip().lower() == "paper"
    stored = given_in(Table("settings", tables.get("settings"), name))
    if "format_version" in stored:
        return read_number(stored["format_version"][0]) < 2
    values = tables.get("section_values", pd.DataFrame()).get("asset_value")
    is_valued = values is not None and bool(values.notna().any())
    return is_valued or (bool(stored) and not stored.keys() & LATER_SETTINGS)


def stored_setting(tables: Mapping[str, pd.DataFrame], key: str) -> str | None:
    settings = tables.get("settings", pd.DataFrame())
    if "key" not in settings or "value" not in settings:
        return None
    return next(map(as_text, settings["value"][settings["key"] == key].dropna()), None)
