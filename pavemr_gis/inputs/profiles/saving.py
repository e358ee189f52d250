"""An agency's own profile: what a planning file holds that suits its other networks too."""

from typing import Any

import tomli_w

from ..data import PlanningData
from ..settings import SETTINGS
from ..table import Table
from . import BUILT_IN, PROFILE_TABLES

# They are about one network, one plan or one file.
NOT_SAVED = (
    *("profile", "total_budget", "long_run_budget", "known_price", "builtin_treatments"),
    *("condition_scale", "format_version"),
)


def profile_text(data: PlanningData, name: str) -> str:
    """The TOML of a profile with the settings, treatments, prices and curves that are in force."""
    settings = data.settings
    profile: dict[str, Any] = {
        "name": name,
        "description": f"Saved from {data.network.source}",
        "based_on": settings.profile if settings.profile in BUILT_IN else "city",
        "prices_of": settings.price_year,
        "settings": {key: _plain(settings[key]) for key in SETTINGS if key not in NOT_SAVED},
    }
    for table in PROFILE_TABLES:
        rows = Table(table, data.network.tables.get(table), data.network.source).records()
        profile[table] = [cells for _, cells in rows]
    return tomli_w.dumps(profile)


def _plain(text: str) -> str | float:
    return float(text) if text.replace(".", "", 1).isdecimal() else text
