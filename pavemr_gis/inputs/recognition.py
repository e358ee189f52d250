"""How a network was read: from which columns, and which words were not understood."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from pavemr_gis.model import Flags, Floats

from .scales import Scale


class UnknownWord(NamedTuple):
    """A word for a class, surface or grade that has no meaning yet."""

    role: str
    table: str
    column: str
    word: str
    count: int  # type: ignore[assignment]
    choices: tuple[str, ...]


class RoleRead(NamedTuple):
    """The column that plays a role, or that was considered for it and left out."""

    role: str
    table: str
    column: str
    unit: str | None
    units: tuple[str, ...]
    """The units that the role can have."""
    origin: str
    """Named by the `user`, `stored` by PaveMR, known by its `name`, or the `year` in a name."""
    used: bool
    samples: tuple[str, ...]
    doubts: tuple[str, ...]


class ColumnSeen(NamedTuple):
    """One column of the sections or of a joined table."""

    table: str
    column: str
    samples: tuple[str, ...]


class Survey(NamedTuple):
    """The main measure of condition, and each section's reading of it as it was given."""

    scale: Scale
    readings: Floats
    is_given: Flags | None = None
    """Where the source gives the indicators themselves, and no reading replaces them."""


@dataclass(frozen=True, eq=False)
class Recognition:
    """What a person needs to confirm or correct the reading."""

    roles: tuple[RoleRead, ...] = ()
    columns: tuple[ColumnSeen, ...] = ()
    unknown_words: tuple[UnknownWord, ...] = ()
    survey: Survey | None = None
    """None where the source gives the indicators themselves."""
    conditions: Floats | None = None
    """(section, indicator): as they were read, before any ageing."""
    overview: pd.DataFrame | None = None
    """The table of `inputs.overview` that a plan file kept from when its inputs were read."""
