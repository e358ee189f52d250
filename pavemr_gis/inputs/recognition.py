"""How a network was read: from which files and columns, and which words were not understood."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd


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
    """Named by the `user`, `stored` by PaveMR, or recognised by its `name`."""
    used: bool
    samples: tuple[str, ...]
    doubts: tuple[str, ...]


class ColumnSeen(NamedTuple):
    """One column of the sections or of a joined table."""

    table: str
    column: str
    samples: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Recognition:
    """What a person needs to confirm or correct the reading."""

    files: tuple[Path, ...] = ()
    """Every file that was opened, however it was named."""
    roles: tuple[RoleRead, ...] = ()
    columns: tuple[ColumnSeen, ...] = ()
    unknown_words: tuple[UnknownWord, ...] = ()
    survey: pd.Series = field(default_factory=pd.Series)
    """Each section's main reading as it was given, on the scale that names this series. It is
    empty where the source gives the indicators themselves."""
