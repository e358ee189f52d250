"""Names each project by its street and its ends: "Main Street, Oak Avenue to Fifth Street"."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Ints

from ..cells import texts
from ..streets import DEAD_END, MID_BLOCK, UNNAMED, Streets, ends_of
from ..table import name_key
from .chains import directions, posts, routes

_COMPASS = re.compile(r"[nsew]b?|(north|south|east|west)( ?bound)?", re.IGNORECASE)


def project_names(streets: Streets, rows: Ints, starts: Flags, backwards: Flags) -> list[str]:
    """Name each project. `rows` are their sections in order, and `starts` marks each first."""
    sections, first = streets.sections, np.flatnonzero(starts)
    last = np.append(first[1:], len(rows)) - 1
    lengths = pd.Series(sections["length_m"].to_numpy(dtype=float)[rows].round(1))
    longest = rows[lengths.fillna(0).groupby(starts.cumsum()).idxmax().to_numpy()]
    ends = [rows[first], rows[last]]
    met = [
        streets.cross_streets(ends_of(streets.shapes[end])[side, np.arange(len(end))], end)
        for end, side in zip(ends, (1 * backwards[first], 1 - backwards[last]), strict=True)
    ]
    marks, ids = posts(sections)[rows], sections["section_id"].to_numpy()
    spans = np.fmin.reduceat(marks.min(axis=1), first), np.fmax.reduceat(marks.max(axis=1), first)
    extents = map(_extent, zip(*met, strict=True), zip(*spans, strict=True), ids[np.array(ends).T])
    return [
        f"{road}, {extent}" if road else extent[0].upper() + extent[1:]
        for road, extent in zip(_roads(sections.iloc[longest]), extents, strict=True)
    ]


def _roads(sections: pd.DataFrame) -> Iterable[str | None]:
    """Each section's name or else its route, with any direction of travel."""
    columns = (sections["name"], routes(sections), directions(sections))
    for name, route, way in zip(*map(texts, columns), strict=True):
        road = name or (f"Route {route}" if route and route.isdigit() else route)
        bound = road and way and _COMPASS.fullmatch(way) and way not in road.split()
        yield f"{road} {way}" if bound else road


def _extent(met: tuple[str | None, ...], span: tuple[float, float], ids: np.ndarray) -> str:
    """The ends by their cross streets, or else by their mileposts, or else by their sections."""
    vague = [words in (None, MID_BLOCK, UNNAMED) for words in met]
    if np.isfinite(span).all() and (any(vague) or DEAD_END in met):
        return "post {:.10g} to {:.10g}".format(*np.round(span, 2))
    if all(vague) or met == (DEAD_END, DEAD_END):
        return f"section {ids[0]}" if ids[0] == ids[1] else f"sections {ids[0]} to {ids[1]}"
    ends = (
        f"section {section}" if unclear else str(words).partition(" / ")[0]
        for words, unclear, section in zip(met, vague, ids, strict=True)
    )
    return " to ".join(ends)


def distinct_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """The names, with a number after each that is taken or has come before."""
    used, result = set(map(name_key, taken)), []
    counts: dict[str, int] = {}
    for base in names:
        name = base
        while name_key(name) in used:
            counts[base] = counts.get(base, 1) + 1
            name = f"{base} ({counts[base]})"
        used.add(name_key(name))
        result.append(name)
    return result
