"""Cuts linked works into stretches, each in order from one end to the other."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from pavemr_gis.model import Floats, Ints


class Stretch(NamedTuple):
    members: list[int]
    """In order. Each touches an earlier one."""
    last: int
    """The member at the far end; where the stretch forks, that of the longest branch."""
    before_last: int


def stretches(links: Ints, centres: Floats, sizes: Floats) -> Iterator[Stretch]:
    """`sizes` is (work, cap), as shares of each cap. A work above a cap stands alone.

    Ties go to the lower index, so the result depends on the order of the works alone.
    """
    places, loads = centres.tolist(), sizes.tolist()
    neighbours: list[list[int]] = [[] for _ in places]
    for first, second in links.tolist():
        neighbours[first].append(second)
        neighbours[second].append(first)
    for work, near in enumerate(neighbours):
        near.sort(key=lambda other: (round(math.dist(places[work], places[other]), 3), other))
    seen: set[int] = set()
    for work in range(len(places)):
        if work not in seen:
            one_end = _farthest(_steps(work, neighbours))
            steps = _steps(min(one_end, _farthest(_steps(one_end, neighbours))), neighbours)
            seen.update(steps)
            yield from _capped(_walk(next(iter(steps)), neighbours), steps, loads)


def _steps(start: int, neighbours: list[list[int]]) -> dict[int, int]:
    """How many links each work is from `start`."""
    steps, queue = {start: 0}, deque([start])
    while queue:
        work = queue.popleft()
        for other in neighbours[work]:
            if other not in steps:
                steps[other] = steps[work] + 1
                queue.append(other)
    return steps


def _farthest(steps: dict[int, int]) -> int:
    return next(reversed(steps))


def _walk(start: int, neighbours: list[list[int]]) -> dict[int, int]:
    """Each work with the one that it is reached from, following each branch to its end."""
    reached: dict[int, int] = {}
    pending = [(start, start)]
    while pending:
        work, before = pending.pop()
        if work not in reached:
            reached[work] = before
            pending += [(other, work) for other in reversed(neighbours[work])]
    return reached


def _capped(
    walk: dict[int, int], steps: dict[int, int], loads: list[list[float]]
) -> Iterator[Stretch]:
    pieces: list[list[int]] = []
    totals: list[list[float]] = []
    piece_of: dict[int, int] = {}
    for work, before in walk.items():
        piece = piece_of.get(before)
        if piece is not None:
            total = [a + b for a, b in zip(totals[piece], loads[work], strict=True)]
        if piece is None or max(total, default=0) > 1 + 1e-9:
            piece, total = len(pieces), loads[work]
            pieces.append([])
            totals.append(total)
        piece_of[work], totals[piece] = piece, total
        pieces[piece].append(work)
    for members in pieces:
        last = max(reversed(members), key=steps.__getitem__)
        yield Stretch(members, last, walk[last] if len(members) > 1 else last)
