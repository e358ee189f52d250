"""The yearly step for a box of states: whatever any state in it may do, at the least cost of any.

A box has a best and a worst corner for each indicator and each future loss, and the shortest waits
of any state in it. Each section of a project's box has a slot of its own, one after the other.
Losses are held before the section's `wear`, in single precision, rounded outwards.
"""

from typing import NamedTuple

import numpy as np

from pavemr_gis.model import BANDS, FREE, NOTHING, TOLERANCE, Floats, Ints
from pavemr_gis.model.arrays import N_INDICATORS, SKID

from .bundles import bundle
from .compiling import inline, inner
from .packing import COVER, LOSSES, TREATED, Roads
from .vectors import SINGLES, Vector, load, store, total
from .year import (
    Moves,
    add_measures,
    admits,
    band_of,
    clear,
    end_value,
    new_moves,
    overall_of,
    pace_at,
    repaired,
    vehicle_cost,
)

BEST, WORST = 0, 1
IS_TREATED, COVERED_BY, SEALS = range(3)  # The columns of `Boxes.marks`.
OUTWARDS = (1 - 2e-7, 1 + 2e-7)  # More than single precision can round a loss by.
FAR = 1e30


@bundle
class Curves(NamedTuple):
    """What each option does to a box's future losses and waits."""

    number: Ints  # (family, option, indicator): its first curve
    losses: np.ndarray  # (curve, corner, age); each number has a curve for every range of bands
    waits: np.ndarray  # (option, treatment): from the next year on
    banded: bool  # whether any curve depends on the band
    steepest: float  # the most that a pace rises for a unit of condition


@bundle
class Boxes(NamedTuple):
    curves: Curves
    condition: Floats  # (slot, corner, indicator); `expand_box` leaves the worn condition there
    losses: Floats  # (slot and indicator, corner, years ahead)
    waits: Floats  # (slot, treatment): the years left
    marks: Ints  # (slot, column)
    bands: Ints  # (slot, indicator): the number of the worn condition's range of bands
    best: Moves  # `open` says which options to try, and then which are open
    worst: Moves  # the same as `best`, unless `both_corners`
    both_corners: bool  # whether some dual can make the worst corner the cheaper


def pack_curves(roads: Roads) -> Curves:
    years, options = len(roads.discount), len(roads.members)
    curves = np.where(roads.renews[:, None, None, None], roads.curves, FAR).reshape(
        -1, BANDS, years
    )
    distinct, number = np.unique(curves, axis=0, return_inverse=True)
    losses = np.zeros((len(distinct), BANDS, BANDS, 2, _padded(years)), dtype=np.float32)
    for lowest in range(BANDS):
        for corner, pick in enumerate((np.minimum, np.maximum)):
            extremes = pick.accumulate(distinct[:, lowest:], axis=1)
            losses[:, lowest, lowest:, corner, :years] = OUTWARDS[corner] * extremes
    waits = np.zeros((options, _padded(len(roads.seals)) * roads.has_waits), dtype=np.float32)
    if roads.has_waits:
        waits[:, : len(roads.seals)] = np.maximum(0, roads.waits - 1)
    number = BANDS**2 * number.reshape(-1, options, N_INDICATORS).astype(np.int64)
    banded = bool((distinct != distinct[:, :1]).any())
    steepest = float(np.diff(roads.pace).max() * roads.pace.shape[2]) if roads.pace.size else 0.0
    return Curves(number, losses.reshape(-1, *losses.shape[-2:]), waits, banded, steepest)


def new_boxes(roads: Roads, curves: Curves, slots: int, both_corners: bool) -> Boxes:
    # Moving the losses on by a year reads one entry past a slot's end.
    ages, best = curves.losses.shape[-1], new_moves(roads)
    return Boxes(
        curves,
        np.zeros((slots, 2, N_INDICATORS)),
        np.zeros((slots * N_INDICATORS + 1, 2, ages), dtype=np.float32),
        np.zeros((slots, curves.waits.shape[1]), dtype=np.float32),
        np.zeros((slots, 3), dtype=np.int64),
        np.zeros((slots, N_INDICATORS), dtype=np.int64),
        best,
        new_moves(roads) if both_corners else best,
        both_corners,
    )


def _padded(count: int) -> int:
    return -(-count // SINGLES) * SINGLES


@inner
def first_box(roads: Roads, boxes: Boxes, u: int, box: int) -> None:
    """Write the box that holds just the state in which a project starts."""
    years, state = len(roads.discount), roads.first_state
    for n in range(roads.first_member[u], roads.first_member[u + 1]):
        slot, at = box + n - roads.first_member[u], n * roads.columns
        for corner in range(2):
            store(boxes.condition, (slot, corner), load(state, at))
            factor = OUTWARDS[corner] / roads.wear[n] if roads.wear[n] else 0.0
            for entry in range(N_INDICATORS * years):
                i, year = entry % N_INDICATORS, entry // N_INDICATORS
                boxes.losses[N_INDICATORS * slot + i, corner, year] = (
                    factor * state[at + LOSSES + entry]
                )
        boxes.marks[slot, IS_TREATED] = state[at + TREATED]
        boxes.marks[slot, COVERED_BY] = state[at + COVER]
        if roads.has_waits:
            boxes.marks[slot, SEALS] = state[at + roads.columns - 1]
            for k in range(len(roads.seals)):
                boxes.waits[slot, k] = state[at + LOSSES + N_INDICATORS * years + k]


@inner
def expand_box(roads: Roads, boxes: Boxes, u: int, t: int, box: int) -> None:
    """As `expand`, giving each measure at both corners. The best has the least of every cost."""
    first, members = roads.first_member[u], roads.first_member[u + 1] - roads.first_member[u]
    best, worst, committed = boxes.best, boxes.worst, roads.committed[first, t]
    top = load(boxes.condition, (box, BEST)) * roads.share[first]
    bottom = load(boxes.condition, (box, WORST)) * roads.share[first]
    for member in range(1, members):
        top = top + load(boxes.condition, (box + member, BEST)) * roads.share[first + member]
        bottom = bottom + load(boxes.condition, (box + member, WORST)) * roads.share[first + member]
    most, least = overall_of(roads, top), overall_of(roads, bottom)
    for member in range(members):
        n, slot = first + member, box + member
        high = overall_of(roads, load(boxes.condition, (slot, BEST)))
        low = overall_of(roads, load(boxes.condition, (slot, WORST)))
        users = _least_users_cost(roads, n, t, low, high)
        users += roads.crash_cost[n, t] * (1.0 - boxes.condition[slot, BEST, SKID])
        _wear(roads, boxes, n, slot)
        for option in range(len(roads.members)):
            is_open = best.open[option]
            if committed != FREE:
                is_open &= option == committed
            elif option == NOTHING:
                is_open &= high >= roads.stop_gap_below[n] - TOLERANCE
            else:
                for place in range(roads.member_count[option] if is_open else 0):
                    k = roads.members[option, place]
                    is_open = (
                        is_open
                        and (not roads.has_waits or _due(roads, boxes, k, slot))
                        and admits(roads, n, t, k, high, bottom, top, least, most)
                    )
            if is_open:
                if member == 0:
                    clear(best, option)
                after = repaired(roads, option, load(boxes.condition, (slot, BEST)))
                store(best.condition, option, load(best.condition, option) + after * roads.share[n])
                high_end, other = overall_of(roads, after), users
                last = t == len(roads.discount) - 1
                if last or boxes.both_corners:
                    after = repaired(roads, option, load(boxes.condition, (slot, WORST)))
                    low_end = overall_of(roads, after)
                    if last:
                        cover = roads.next_cover[boxes.marks[slot, COVERED_BY], option]
                        other += _least_end_value(roads, n, cover, low_end, high_end)
                    if boxes.both_corners:
                        if member == 0:
                            clear(worst, option)
                        add_measures(roads, n, t, option, low, low_end, other, worst.measures)
                add_measures(roads, n, t, option, high, high_end, other, best.measures)
                is_open = high_end >= roads.floor[n, t] - TOLERANCE
            best.open[option] = is_open


@inline
def _due(roads: Roads, boxes: Boxes, k: int, slot: int) -> bool:
    sealed_out = roads.seals[k] and boxes.marks[slot, SEALS] >= roads.most_seals
    return boxes.waits[slot, k] <= 0.0 and not sealed_out


@inline
def _least_users_cost(roads: Roads, n: int, t: int, low: float, high: float) -> float:
    bend = min(high, max(low, roads.critical_overall[n]))
    at_ends = min(vehicle_cost(roads, n, t, high), vehicle_cost(roads, n, t, low))
    return min(at_ends, vehicle_cost(roads, n, t, bend))


@inline
def _wear(roads: Roads, boxes: Boxes, n: int, slot: int) -> None:
    """Replace a section's corners by the highest and lowest that a year's wear can leave.

    Worn condition is straight between the pace's knots, so each is at one of those or at an end.
    It is at an end unless the pace is so steep that a better section can end the year worse.
    """
    for i in range(N_INDICATORS):
        high, low = boxes.condition[slot, BEST, i], boxes.condition[slot, WORST, i]
        least = roads.wear[n] * boxes.losses[N_INDICATORS * slot + i, BEST, 0]
        most = roads.wear[n] * boxes.losses[N_INDICATORS * slot + i, WORST, 0]
        top, bottom = high - least, low - most
        if len(roads.pace):
            fast, slow = pace_at(roads, n, i, high), pace_at(roads, n, i, low)
            top = max(high - least * fast, low - least * slow)
            bottom = min(high - most * fast, low - most * slow)
            steps = (roads.pace.shape[2] - 1) * (most * boxes.curves.steepest > 1.0)
            for knot in range(int(low * steps) + 1, int(high * steps) + 1):
                pace = roads.pace[roads.family[n], i, knot]
                top = max(top, knot / steps - least * pace)
                bottom = min(bottom, knot / steps - most * pace)
        top, bottom = max(0.0, top), max(0.0, bottom)
        boxes.condition[slot, BEST, i], boxes.condition[slot, WORST, i] = top, bottom
        if boxes.curves.banded:
            boxes.bands[slot, i] = BANDS * band_of(bottom) + band_of(top)


@inline
def _least_end_value(roads: Roads, n: int, cover: int, low: float, high: float) -> float:
    """A better condition may have a higher cost ahead, as it can rule out a treatment."""
    least = min(end_value(roads, n, cover, low), end_value(roads, n, cover, high))
    if len(roads.end_table):
        steps = roads.end_table.shape[2] - 1
        for knot in range(max(0, int(np.ceil(low * steps))), int(high * steps) + 1):
            least = min(least, end_value(roads, n, cover, knot / steps))
    return least


@inline
def _forgotten(roads: Roads, boxes: Boxes, slot: int, option: int) -> float:
    """What to add to a section's earlier losses, so that they count or do not after an option."""
    afresh = roads.latest_curve or boxes.marks[slot, IS_TREATED] == 0
    return FAR if afresh and roads.renews[option] else 0.0


@inline
def _losses_after(
    boxes: Boxes, row: int, forgotten: float, curve: int, corner: int, age: int
) -> Vector:
    """Eight years' losses of one indicator, from `age` years after an option on."""
    before = load(boxes.losses, (row, corner, age + 1)) + forgotten
    return min(load(boxes.curves.losses, (curve, corner, age)), before)


@inline
def next_losses(roads: Roads, boxes: Boxes, n: int, slot: int, option: int, worth: Floats) -> float:
    """A section's least losses in the eight years after an option, weighed by `worth`."""
    wear, forgotten = load(worth, 0) * 0.0, _forgotten(roads, boxes, slot, option)
    for i in range(N_INDICATORS):
        curve = boxes.curves.number[roads.family[n], option, i] + boxes.bands[slot, i]
        losses = _losses_after(boxes, N_INDICATORS * slot + i, forgotten, curve, BEST, 0)
        wear = wear + load(worth, i) * losses
    return total(wear)


@inline
def all_treated(roads: Roads, boxes: Boxes, u: int, box: int, option: int) -> bool:
    """Whether an option leaves a project's sections all treated. If not, they are as at first."""
    treated, members = True, roads.first_member[u + 1] - roads.first_member[u]
    for slot in range(box, box if roads.renews[option] else box + members):
        treated &= boxes.marks[slot, IS_TREATED] != 0
    return treated


@inner
def empty_box(boxes: Boxes, box: int, members: int, ages: int) -> None:
    """Write a box that holds no state, with room for the losses of so many years."""
    for slot in range(box, box + members):
        store(boxes.condition, (slot, BEST), -FAR)
        store(boxes.condition, (slot, WORST), FAR)
        for age in range(0, ages, SINGLES):
            for i in range(N_INDICATORS):
                store(boxes.losses, (N_INDICATORS * slot + i, BEST, age), FAR)
                store(boxes.losses, (N_INDICATORS * slot + i, WORST, age), -FAR)
        for k in range(0, boxes.waits.shape[1], SINGLES):
            store(boxes.waits, (slot, k), FAR)
        boxes.marks[slot, COVERED_BY], boxes.marks[slot, SEALS] = -1, 2**30


@inline
def absorb(roads: Roads, boxes: Boxes, u: int, t: int, parent: int, option: int, box: int) -> None:
    """Widen a box to hold all that an option makes of an expanded one.

    Whatever a box absorbs must have the same sections treated.
    """
    first, condition, losses = roads.first_member[u], boxes.condition, boxes.losses
    for member in range(roads.first_member[u + 1] - first):
        n, source, slot = first + member, parent + member, box + member
        top = repaired(roads, option, load(condition, (source, BEST)))
        store(condition, (slot, BEST), max(top, load(condition, (slot, BEST))))
        bottom = repaired(roads, option, load(condition, (source, WORST)))
        store(condition, (slot, WORST), min(bottom, load(condition, (slot, WORST))))
        forgotten = _forgotten(roads, boxes, source, option)
        for i in range(N_INDICATORS):
            curve = boxes.curves.number[roads.family[n], option, i] + boxes.bands[source, i]
            before, row = N_INDICATORS * source + i, N_INDICATORS * slot + i
            for age in range(0, len(roads.discount) - t - 1, SINGLES):
                least = _losses_after(boxes, before, forgotten, curve, BEST, age)
                most = _losses_after(boxes, before, forgotten, curve, WORST, age)
                store(losses, (row, BEST, age), min(least, load(losses, (row, BEST, age))))
                store(losses, (row, WORST, age), max(most, load(losses, (row, WORST, age))))
        for k in range(0, boxes.waits.shape[1], SINGLES):
            waits = max(load(boxes.waits, (source, k)) - 1.0, load(boxes.curves.waits, (option, k)))
            store(boxes.waits, (slot, k), min(waits, load(boxes.waits, (slot, k))))
        marks, cover = boxes.marks, roads.next_cover[boxes.marks[source, COVERED_BY], option]
        alike = marks[slot, COVERED_BY] < 0 or marks[slot, COVERED_BY] == cover
        marks[slot, COVERED_BY] = cover if alike else len(roads.next_cover) - 1
        marks[slot, IS_TREATED] = 1 if roads.renews[option] else marks[source, IS_TREATED]
        seals = roads.seal_count[option, 0] * marks[source, SEALS] + roads.seal_count[option, 1]
        marks[slot, SEALS] = min(marks[slot, SEALS], int(seals))
