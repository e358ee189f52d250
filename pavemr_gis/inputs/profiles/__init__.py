"""Profiles: the defaults for whatever the user does not give. Each is a TOML file."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from pavemr_gis.model import InputError

from ..config import parse_toml, rows_of
from ..settings import Given, setting_key
from ..table import Table, name_key
from ..wording import about, suggestion

BUILT_IN = ("city", "highway", "paper")
PROFILE_TABLES = (
    *("treatments", "intervals", "wear_curves", "deterioration", "decision_tree", "unit_costs"),
)
_KEYS = ("name", "description", "prices_of", "based_on", "settings", "yearly_loss", *PROFILE_TABLES)


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    origin: str
    """For messages: "the city profile", or an agency's file."""
    description: str
    prices_of: int | None
    settings: Given
    tables: Mapping[str, pd.DataFrame]
    yearly_loss: Mapping[str, float]
    """Each indicator's loss where wear goes by age, and the user gives no curve for it."""
    treatments: Mapping[str, dict[str, Any]]
    """The cells of each row of that table, by the `name_key` of its code."""

    @property
    def is_built_in(self) -> bool:
        return self.origin == f"the {self.name} profile"


@cache
def built_in(name: str) -> Profile:
    return _read(Path(__file__).with_name(f"{name}.toml"), f"the {name} profile")


def open_profile(given: str | Path) -> Profile:
    """A built-in profile by its name, or an agency's own by its file."""
    if (name := str(given).strip().lower()) in BUILT_IN:
        return built_in(name)
    path = Path(given).expanduser()
    if not path.is_file():
        raise InputError(
            f"there is no profile '{given}'. Use {', '.join(BUILT_IN)}, or the .toml file of your "
            "own."
        )
    return _read(path, path.name)


def _read(path: Path, origin: str) -> Profile:
    """An agency's file takes each setting and table that it lacks from the one it is based on."""
    with about(origin):
        found = parse_toml(path)
        for key in (key for key in found if key not in _KEYS):
            raise InputError(f"a profile has no key '{key}'. {suggestion(key, _KEYS)}")
        if not isinstance(given := found.get("settings", {}), dict):
            raise InputError("settings must be a heading, [settings], over name = value lines.")
        if (based_on := found.get("based_on", "city")) not in BUILT_IN:
            raise InputError(f"based_on is '{based_on}'. Use {', '.join(BUILT_IN)}.")
        tables = {name: rows_of(name, found[name]) for name in PROFILE_TABLES if name in found}
    settings: dict[str, tuple[object, str]] = {
        setting_key(k): (v, origin) for k, v in given.items()
    }
    if path.parent != Path(__file__).parent:
        base = built_in(based_on)
        settings = {**base.settings, **settings}
        # Waits between the base's treatments mean nothing for another catalogue.
        own = {"intervals"} if "treatments" in tables else set()
        tables = {name: rows for name, rows in base.tables.items() if name not in own} | tables
    rows = Table("treatments", tables["treatments"], origin)
    if not len(rows):
        raise InputError(f"{origin}: treatments has no rows. Add some, or take the key out.")
    rows.refuse_repeats(rows.coded("treatment")[0], rows.row_numbers, "treatment with that code")
    return Profile(
        name=str(found.get("name", path.stem)),
        origin=origin,
        description=str(found.get("description", "")),
        prices_of=found.get("prices_of"),
        settings=settings,
        tables=tables,
        yearly_loss=found.get("yearly_loss") or built_in("paper").yearly_loss,
        treatments={name_key(cells["treatment"]): cells for _, cells in rows.records()},
    )
