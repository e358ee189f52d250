"""The columns of the sections that hold their projects, and their places along a route."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags
from pavemr_gis.remedies import option

from ..cells import numbers, texts
from ..data import Network
from ..filters import column_named
from ..settings import Settings
from ..sources.columns import OWN_PREFIX, free_name
from ..sources.table import squash
from ..streets import group_numbers
from ..wording import about

COLUMNS = ("project", "default_project", "project_note")
_POSTS = {"route": "on_route", "from": "from_post", "to": "to_post"}


def with_projects_read(
    network: Network, named: str | None, settings: Settings
) -> tuple[Network, bool]:
    """The network with its projects read, and whether it is to be planned as projects.

    `named` is the column that the user named for projects. One that is merely called project is
    enough to ask for them too, but not under the paper's profile.
    """
    wanted = bool(settings.min_project_length or settings.mobilisation_cost)
    source = next((c for c in network.sections if str(c).lower() == "project"), None)
    if named is not None:
        with about(option("fields", f"project={named}")):
            source = None if named.lower() == "none" else column_named(network.sections, named)
    made_before = "default_project" in network.sections
    if not (wanted or made_before or (source and (named or settings.profile != "paper"))):
        return network, False
    network = _with_project_columns(network, source)
    if wanted or is_given(*stored(network.sections)[:2]).any():
        return network, True
    sections = network.sections.drop(columns=list(COLUMNS), errors="ignore")
    return replace(network, sections=sections), False


def is_given(name: np.ndarray, default: np.ndarray) -> Flags:
    """A project is the user's once a section has been moved into it or out of it."""
    now, made = group_numbers(pd.Series([*name, *default], dtype=object)).reshape(2, -1)
    return (now >= 0) & np.isin(now, [now[now != made], made[now != made]])


def stored(sections: pd.DataFrame) -> list[np.ndarray]:
    """The texts of each of `COLUMNS`, with None for an empty cell."""
    return [texts(cells) for _, cells in pd.DataFrame(sections).reindex(columns=COLUMNS).items()]


def _with_project_columns(network: Network, source: str | None) -> Network:
    """The network with its projects under `project`, and its mileposts under names that are stored.

    Any other column of the user's that has a name in `COLUMNS` is kept under another.
    """
    sections, own = network.sections.copy(), list(network.own_columns)
    given = None if source is None else texts(sections[source])
    made_before = "default_project" in sections
    for column in [c for c in sections if str(c).lower() in COLUMNS]:
        if made_before and source == "project":  # PaveMR wrote these, and they still hold.
            continue
        if column == source or made_before:
            sections = sections.drop(columns=column)
        else:
            own.append(free_name(OWN_PREFIX + column, {str(c).lower() for c in sections}))
            sections = sections.rename(columns={column: own[-1]})
    sections["project"] = pd.Series(given, sections.index, dtype="string")
    for read in network.recognition.roles:
        of_sections = read.table == network.recognition.columns[0].table
        if read.role in _POSTS and read.used and of_sections and read.column in network.sections:
            # An inventory may have measures along each segment as well as along the route.
            along_route = (c for c in own if squash(c) == f"route{read.role}")
            column = read.column if read.origin == "user" else next(along_route, read.column)
            cells = network.sections[column]
            sections[_POSTS[read.role]] = texts(cells) if read.role == "route" else numbers(cells)
    ours = {*COLUMNS, *_POSTS.values()}
    kept = tuple(column for column in own if column in sections and column not in ours)
    return replace(network, sections=sections, own_columns=kept)
