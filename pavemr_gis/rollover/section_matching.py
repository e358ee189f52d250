"""Which of the plan's sections a log entry speaks of: by its id, or else by where it lies."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.streets import in_metres

from .log_rows import LogRow

REACH = 10.0  # Metres: how far a line drawn on a tablet may stray from its street.
MOST = 0.6  # Work on this share of a section counts for all of it.
# As 12A, 12-1 or 12#2, from 12.
_PART = re.compile(r"(.*\d)[-_ .]?[A-Za-z]|(.+)[-_ ./#]\d{1,2}")


def parent_id(section_id: str) -> str | None:
    """The id that this one would have been split from."""
    match = _PART.fullmatch(section_id)
    return match and (match[1] or match[2])


class SectionMatcher:
    """Indices count the rows of `sections`."""

    def __init__(self, sections: pd.DataFrame, log_rows: Sequence[LogRow]) -> None:
        self.ids = sections["section_id"].tolist()
        named = list({log_row.section_id for log_row in log_rows if log_row.section_id})
        named += filter(None, [*map(parent_id, named)])
        self.index = dict(zip(named, match_ids(named, self.ids).tolist(), strict=True))
        self.drawn: dict[object, shapely.Geometry] = {}
        if shapes := list({log_row.shape for log_row in log_rows if log_row.shape}):
            flat = in_metres(np.array([*sections.geometry, *shapes]), sections.crs)
            self.shapes = flat[: len(sections)]
            self.drawn = dict(zip(shapes, flat[len(sections) :], strict=True))

    def named(self, log_row: LogRow) -> int | None:
        """The section that has the entry's id."""
        found = self.index.get(log_row.section_id or "", -1)
        return None if found < 0 else found

    def find(self, log_row: LogRow) -> tuple[list[int], bool]:
        """Its sections, and whether they are known only by the line that the entry has."""
        section, line = self.named(log_row), self.drawn.get(log_row.shape)
        if section is not None and not (log_row.planned_treatment and self._recut(section, line)):
            return [section], False
        if line is not None and (along := self._along(line)):
            return along, True
        if section is not None:
            return [section], False
        return self._parts.get((log_row.section_id or "").casefold(), []), False

    def whole_of(self, log_row: LogRow) -> str | None:
        """The id of the section that the entry's id looks like a part of."""
        found = self.index.get(parent_id(log_row.section_id or "") or "", -1)
        return None if found < 0 else self.ids[found]

    def share(self, section: int, log_rows: Sequence[LogRow]) -> float:
        """How much of a section the entries' lines cover together."""
        reach = shapely.union_all([_reach(self.drawn[log_row.shape]) for log_row in log_rows])
        return _share(self.shapes[section], reach)

    def _recut(self, section: int, line: shapely.Geometry | None) -> bool:
        """Whether a row as it was exported, and its section, are no longer of one length."""
        own = self.shapes[section] if line else None
        return bool(own and line and abs(line.length - own.length) > 0.2 * own.length)

    def _along(self, line: shapely.Geometry) -> list[int]:
        reach = _reach(line)
        return [
            section
            for section in sorted(self._tree.query(reach, predicate="intersects").tolist())
            if _share(self.shapes[section], reach) >= MOST
            or _share(line, _reach(self.shapes[section])) >= MOST
        ]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def _parts(self) -> dict[str, list[int]]:
        parts: dict[str, list[int]] = {}
        for section, name in enumerate(self.ids):
            if parent := parent_id(name):
                parts.setdefault(parent.casefold(), []).append(section)
        return parts


def _reach(shape: shapely.Geometry) -> shapely.Geometry:
    return shape.buffer(0) if shape.area else shape.buffer(REACH, cap_style="flat")


def _share(shape: shapely.Geometry, reach: shapely.Geometry) -> float:
    if shape.area:
        return shape.buffer(0).intersection(reach).area / shape.area
    return shape.intersection(reach).length / shape.length if shape.length else 0.0
