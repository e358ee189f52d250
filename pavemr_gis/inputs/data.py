"""The two stages of reading: the network as found, and the problem made from it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pavemr_gis.model import Flags, Floats, Problem

from .recognition import Recognition
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Network:
    """Road sections in PaveMR's own terms."""

    source: str
    """The file's name, for messages."""
    sections: pd.DataFrame
    """Every input section once, in input order; a GeoDataFrame where there is geometry.

    Always there: `section_id` (unique text), `name`, `planned` (bool), the four `q_*` (as
    surveyed; NaN where not planned), `surveyed` (year), `length_m`, `width_m`, `area_m2`, `lanes`,
    `aadt`, `truck_share` (0-1), `family`, `surface` (one of `SURFACES`), `road_class`, `district`.
    Sizes and traffic are filled with defaults; `name`, `surveyed` and the last four may be missing.
    Then come the contract's other columns where the source has them, and the user's own.
    """
    own_columns: tuple[str, ...]
    """The user's own columns, renamed where they would clash with any that PaveMR writes."""
    tables: dict[str, pd.DataFrame]
    """The planning tables that the source file holds, as stored."""
    problems: pd.DataFrame
    """`PROBLEM_COLUMNS`. `section_id` is missing where a problem is not one section's."""
    notes: tuple[str, ...]
    """What was recognised and assumed, a sentence each."""
    scale: str
    """The condition scale that the user gave, as `pci` or `iri:in/mi`; see `inputs.scales`."""
    recognition: Recognition = field(default_factory=Recognition)
    """The columns that it was read from."""
    records: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The crews' entries and photos of earlier years, which every file made from it keeps."""


@dataclass(frozen=True, eq=False)
class PlanningData:
    """A problem, with everything needed to store it so that it loads again as the same problem."""

    problem: Problem
    network: Network
    """With conditions aged to the plan's start, and the problems and notes of both stages.

    The rows of `network.sections` that are `planned` are the problem's sections, in order.
    `network.tables` holds the tables to store, `budgets` and `settings` always among them.
    """

    settings: Settings
    input_files: tuple[Path, ...] = ()
    """The files that it was read from, none of which may become an output."""
    mobilisation: Floats | None = None
    """(section, year, treatment): the share of `problem.cost` that is mobilisation, if any is."""
    forbidden_elsewhere: Flags | None = None
    """`problem.forbidden` without the rows that name a place. None where no row does."""
    rough_prices: bool = False
    """Whether some prices are a built-in profile's, and so not fit to quote."""


def geometry_of(rows: pd.DataFrame) -> Any:
    """The GeoSeries of a frame that has a column of geometry, and otherwise None."""
    return rows.geometry if getattr(rows, "active_geometry_name", None) in rows else None
