"""Cuts runs of sections into projects, by dynamic programming (optimal partitioning).

A cut is scored by the sum over its projects of

    1 + length × variance of condition / (least length × LIKE²)
      + (length / usual length)² + (cost / usual cost)² + penalties,

so like sections join until the project is of the usual size. The penalty for a short project is
so large that unlike sections join too, as far as `MIXED` and a year's budget allow.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import Flags, Floats, Ints

LIKE = 0.05
"""A spread of condition, from 0 to 1, that is worth one more project of the least length."""
MIXED = 0.15
"""The greatest standard deviation of condition, by area, within a project."""
USUAL_LENGTHS = 10
USUAL_BUDGET_SHARE = 1 / 3
SHORT_PENALTY, SEAM_PENALTY = 1000.0, 100.0
# A longer run is cut first into even parts, which keeps the effort in proportion to the sections.
LONGEST_RUN = 500


class Pieces(NamedTuple):
    """The sections, run by run and in order along each."""

    starts_run: Flags
    seam: Flags
    """Whether a project should start here, unless that leaves one short."""
    length: Floats
    area: Floats
    condition: Floats
    """(section, indicator), each multiplied by the root of its weight."""
    budget_share: Floats
    """The share of a year's budget that its dearest likely work would take."""


def project_starts(pieces: Pieces, least_length: float) -> Flags:
    """Whether each section is the first of a project. All runs are worked on together."""
    first, size = _runs(pieces.starts_run)
    score = _Score(pieces, least_length)
    # `best[k]` scores the run's sections before k, and `begins[k]` starts the last project up to k.
    best, begins = np.zeros(len(pieces.length) + 1), np.arange(len(pieces.length))
    for step in range(size.max(initial=0)):
        origin = first[size > step, None]
        last = origin + step
        widest = (last - np.maximum(score.earliest[last], origin)).max()
        start = np.maximum(last - np.arange(widest + 1), origin)
        total = (np.where(start > origin, best[start], 0.0) + score.of(start, last)).round(5)
        chosen = np.arange(len(last)), total.argmin(axis=1)
        best[last[:, 0] + 1], begins[last[:, 0]] = total[chosen], start[chosen]
    starts, last = np.zeros(len(begins), dtype=bool), first + size - 1
    while len(last):
        starts[begins[last]] = True
        more = begins[last] > first
        first, last = first[more], begins[last][more] - 1
    return starts


def _runs(starts_run: Flags) -> tuple[Ints, Ints]:
    """The first section of each run, and how many it has."""
    first = np.flatnonzero(starts_run)
    size = np.diff(first, append=len(starts_run))
    parts = -(-size // LONGEST_RUN)
    run = np.repeat(np.arange(len(first)), parts)
    part = np.arange(len(run)) - (parts.cumsum() - parts)[run]
    first = first[run] + part * size[run] // parts[run]
    return first, np.diff(first, append=len(starts_run))


class _Score:
    """Scores any stretch of sections at once, from running totals."""

    def __init__(self, pieces: Pieces, least_length: float) -> None:
        self.least, self.usual = least_length, USUAL_LENGTHS * least_length
        area, condition = np.maximum(pieces.area.round(1), 0.1), pieces.condition
        columns = (pieces.length.round(1), area, pieces.budget_share, pieces.seam)
        moments = area[:, None] * np.column_stack([(condition**2).sum(axis=1), condition])
        self.totals = np.pad(np.column_stack([*columns, moments]).cumsum(axis=0), [(1, 0), (0, 0)])
        self.seam, reached = pieces.seam, self.totals[:-1, 0]
        self.earliest = np.maximum(np.searchsorted(reached, reached - 2 * self.usual) - 1, 0)
        """The first section that a project which ends at each one may have."""

    def of(self, start: Ints, last: Ints) -> Floats:
        sums = np.moveaxis(self.totals[last + 1] - self.totals[start], -1, 0)
        length, area, share, seams, squares = sums[:5]
        variance = np.maximum(squares / area - ((sums[5:] / area) ** 2).sum(axis=0), 0.0)
        shortfall = np.maximum(1 - length.round(1) / self.least, 0.0)
        score = (
            1
            + length * variance / (self.least * LIKE**2)
            + (length / self.usual) ** 2
            + (share / USUAL_BUDGET_SHARE) ** 2
            + SHORT_PENALTY * ((shortfall > 0) + shortfall)
            + SEAM_PENALTY * (seams - self.seam[start])
        )
        barred = (variance > MIXED**2 + 1e-7) | (share > 1) | (start < self.earliest[last])
        return np.where(barred & (start < last), np.inf, score)
