"""The agency's rules: commitments, forbidden works, floors, spend limits and targets."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pavemr_gis.model import FREE, INDICATORS, Catalogue, Flags, Floats, InputError, Ints, Rule
from pavemr_gis.remedies import option

from .amounts import read_money, read_share
from .roads import Roads, scope_label
from .table import Table, name_key, position
from .treatments import treatments_in
from .wording import some

Cells = dict[str, Any]

PAVING = "paving"
"""As a `treatment_group`: work that renews the surface, unlike patching and crack sealing."""


def _covered(table: Table, roads: Roads, years: range) -> Iterator[tuple[int, Cells, Ints, slice]]:
    """Each row that bears on the plan, with its sections and its years counted from 0."""
    for row, cells, members in roads.scopes(table):
        first = cells.get("year", min(years[0], cells.get("last_year", years[0])))
        last = cells.get("last_year", cells.get("year", years[-1]))
        if last < first:
            raise InputError(f"{table.place(row)}: last_year {last} is before year {first}.")
        if last < years[0] or first > years[-1]:
            place = table.place(row) + (f" ({cells['place']})" if "place" in cells else "")
            roads.findings.problem(
                "outside_plan",
                f"{place}: {first} is outside the plan, {years[0]} to {years[-1]}.",
                f"The row was not used. Check its year, or {option('start_year')} and "
                f"{option('years')}.",
                cells.get("section_id"),
            )
        else:
            yield row, cells, members, slice(max(0, first - years[0]), last - years[0] + 1)


def _need_one(table: Table, *columns: str) -> None:
    empty = np.all([table.blank(column) for column in columns], axis=0)
    table.refuse(empty, None, f"it sets no limit. Fill in {' or '.join(columns)}.")


def make_committed(table: Table, catalogue: Catalogue, roads: Roads, years: range) -> Ints:
    """Rows for one section and year are done together, so 2 and 4 commit it to 2+4."""
    if not len(table):
        return np.broadcast_to(FREE, (len(roads), len(years)))
    if "treatment" not in table:
        raise InputError(f"{table.place()}: it needs a column treatment, empty for no work.")
    committed = np.full((len(roads), len(years)), FREE)
    for row, cells, members, when in _covered(table, roads, years):
        with table.at(row, "treatment"):
            label = cells.get("treatment", "")
            chosen = set(treatments_in("" if name_key(label) == "no work" else label, catalogue))
            for section in members:
                earlier = committed[section, when.start]
                together = chosen | set(() if earlier == FREE else catalogue.options[earlier])
                if earlier != FREE and bool(chosen) != bool(catalogue.options[earlier]):
                    raise InputError(
                        f"section {roads.ids[section]} is committed both to work and to no work "
                        f"in {cells['year']}. Keep one of the rows."
                    )
                committed[section, when] = _option(together, catalogue)
    return committed


def _option(treatments: set[int], catalogue: Catalogue) -> int:
    label = "+".join(catalogue.codes[k] for k in sorted(treatments))
    try:
        return catalogue.option(label)
    except KeyError:
        allowed = some(label for label in catalogue.labels if "+" in label) or "none"
        raise InputError(
            f"{label} cannot be done on one section in one year. The combinations allowed are "
            f"{allowed}; add others under combines_with in the treatments table."
        ) from None


def _chosen(cells: Cells, catalogue: Catalogue) -> Flags | None:
    """(treatment,): those that the row names, by code or by group. None where it names none."""
    if "treatment" not in cells and "treatment_group" not in cells:
        return None
    chosen = np.zeros(len(catalogue.codes), dtype=bool)
    chosen[catalogue.with_variants(treatments_in(cells.get("treatment", ""), catalogue))] = True
    if "treatment_group" in cells:
        groups = [treatment.group for treatment in catalogue.treatments]
        position(cells["treatment_group"], sorted({*groups, PAVING} - {""}), "treatment group")
        keys = np.array([*map(name_key, groups)])
        named = keys == name_key(cells["treatment_group"])
        chosen |= named if named.any() else (keys != "stop-gap") & renews_surface(catalogue)
    return chosen


def renews_surface(catalogue: Catalogue) -> Flags:
    """(treatment,): whether it is priced for the whole road, and mends more than its cracks."""
    effects = np.array([np.add(t.gain, t.reset_to) for t in catalogue.treatments])
    return np.delete(effects, INDICATORS.index("thermal"), axis=1).any(axis=1) & ~catalogue.scaled


def make_forbidden(
    table: Table, unsuited: Flags, catalogue: Catalogue, roads: Roads, years: range
) -> tuple[Flags, Flags | None]:
    """`Problem.forbidden`; and if any row names a place, the same without those rows."""
    forbidden = np.broadcast_to(unsuited[:, None], (len(roads), len(years), len(catalogue.codes)))
    forbidden = forbidden.copy() if len(table) else forbidden
    elsewhere = None if table.blank("place").all() else forbidden.copy()
    for row, cells, members, when in _covered(table, roads, years):
        with table.at(row):
            chosen = _chosen(cells, catalogue)
        forbidden[members, when] |= True if chosen is None else chosen
        if elsewhere is not None and "place" not in cells:
            elsewhere[members, when] |= True if chosen is None else chosen
    return forbidden, elsewhere


def make_floors(table: Table, roads: Roads, years: range) -> tuple[Floats, Floats]:
    """`Problem.floor` and `Problem.stop_gap_below`. Where rows overlap, the highest holds."""
    _need_one(table, "floor", "stop_gap_below")
    table.refuse(
        ~table.blank("stop_gap_below") & ~(table.blank("year") & table.blank("last_year")),
        "stop_gap_below",
        "it holds in every year. Put it in a row without years.",
    )
    everywhere = roads.settings.stop_gap_below
    stop_gap = np.full(len(roads), -np.inf if everywhere is None else everywhere)
    floor = np.broadcast_to(-np.inf, (len(roads), len(years)))
    floor = floor.copy() if len(table) else floor
    for _, cells, members, when in _covered(table, roads, years):
        floor[members, when] = np.maximum(floor[members, when], cells.get("floor", -np.inf))
        stop_gap[members] = np.maximum(stop_gap[members], cells.get("stop_gap_below", -np.inf))
    return floor, stop_gap


def _mask(members: Ints, roads: Roads) -> Flags:
    mask = np.zeros(len(roads), dtype=bool)
    mask[members] = True
    return mask


def spend_rules(table: Table, catalogue: Catalogue, roads: Roads, years: range) -> Iterator[Rule]:
    """A row's limits hold in each of its years, or with `over` as `plan` on their sum."""
    _need_one(table, "at_least", "at_most")
    for row, cells, members, when in _covered(table, roads, years):
        with table.at(row):
            chosen, limits = _chosen(cells, catalogue), spend_limits(cells)
            summed = position(cells.get("over", "year"), ("year", "plan"), "period")
        label, sections = scope_label(cells), _mask(members, roads)
        if kind := cells.get("treatment_group"):
            label = f"{kind} work in {label}"
        elif codes := cells.get("treatment"):
            label = f"treatment {codes} in {label}"
        covered = range(len(years))[when]
        if summed and not {cells.get(end, years[0]) for end in ("year", "last_year")} <= {*years}:
            wrong = f"{table.place(row)}: its years reach outside the plan."
            action = f"The whole limit holds on {years[covered[0]]} to {years[covered[-1]]} alone."
            roads.findings.problem("outside_plan", wrong, action)
        for t in covered[-1:] if summed else covered:
            for column, (limit, is_share) in limits.items():
                rule = Rule(
                    label, "spend", t, sections, limit, column == "at_least", chosen, is_share
                )
                yield replace(rule, first_year=covered[0]) if summed else rule


def spend_limits(cells: Cells) -> dict[str, tuple[float, bool]]:
    """Each limit that is given, and whether it is a share of the budget."""
    limits = {}
    for column in ("at_least", "at_most"):
        if (text := cells.get(column)) is None:
            continue
        is_share = text.endswith("%")
        limit = read_share(text) if is_share else read_money(text)
        if 0 < limit < 1 and not is_share:
            raise InputError(
                f"{column} {text} could be money or a share. For a share of the budget write "
                f"{100 * limit:g}%; for money, {1000 * limit:g}e-3."
            )
        limits[column] = limit, is_share
    if len(limits) == 2:
        (least, least_is_share), (most, most_is_share) = limits.values()
        if least > most and least_is_share == most_is_share:
            raise InputError("at_least is more than at_most. Swap them, or change one.")
    return limits


def target_rules(table: Table, roads: Roads, years: range) -> Iterator[Rule]:
    _need_one(table, "mean_condition", "poor_share", "good_share")
    poor = roads.settings.poor_below
    for _, cells, members, when in _covered(table, roads, years):
        label, sections = scope_label(cells), _mask(members, roads)
        for t in range(len(years))[when]:
            if "mean_condition" in cells:
                yield Rule(label, "mean_condition", t, sections, cells["mean_condition"], True)
            if "good_share" in cells:
                yield Rule(label, "good_share", t, sections, cells["good_share"], True)
            if "poor_share" in cells:
                share = cells["poor_share"]
                yield Rule(label, "poor_share", t, sections, share, False, poor_below=poor)
