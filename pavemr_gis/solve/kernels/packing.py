"""A problem as the plain arrays that the kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pavemr_gis.model import Flags, Floats, Ints, Problem, State, start
from pavemr_gis.model.arrays import N_INDICATORS
from pavemr_gis.model.replay import allowance

from .measures import ExtraMeasure

# The measures of a year. Those that rules need follow these two.
COST, SPEND = 0, 1
# A section's state is one row: four indicators, whether it has been treated, four losses for each
# year, and then the first year in which each treatment may be repeated.
TREATED, LOSSES = N_INDICATORS, N_INDICATORS + 1

CHOICE = np.int16


class Roads(NamedTuple):
    """Sections and catalogue. Names and shapes follow `Problem`, except where noted."""

    first_state: Floats
    area: Floats
    family: Ints
    wear: Floats
    deterioration_rates: Floats  # (family, treatment, indicator, band, age - 1)
    cost: Floats
    delay_cost: Floats
    cost_cap: Floats  # (section, year, treatment); minus infinity where it is forbidden
    vehicle_cost: Floats
    critical_overall: Floats
    crash_cost: Floats
    asset_value: Floats
    trigger_low: Floats
    trigger_high: Floats
    committed: Ints
    floor: Floats
    stop_gap_below: Floats
    weights: Floats
    overall_constant: float
    discount: Floats
    members: Ints  # (option, place): its treatments, then -1
    gains: Floats
    resets: Floats
    scaled: Flags
    sets_curve: Flags
    repeat_after: Ints
    has_repeats: bool
    latest_curve: bool
    measure_kind: Ints
    measure_treatments: Flags
    measure_poor_below: Floats


class Tree(NamedTuple):
    year_start: Ints  # (year + 1,): each year's first node, which is the baseline's
    year: Ints
    parent: Ints
    child_start: Ints  # (node + 1,): where each node's run of `children` starts
    children: Ints
    first_year_nodes: int
    spend_cap: Floats  # no one section can spend more than the whole budget
    change_charge: Floats  # the objective's charge for one change at each node
    path_change_charge: (
        Floats  # the least of those off the baseline, from the first year to the node
    )
    changes: Floats  # (option, option)


def pack_state(problem: Problem, state: State) -> Floats:
    """(section, column): a state as the kernels hold it. The losses of past years are zero."""
    repeat_after = problem.catalogue.repeat_after
    losses = np.pad(state.losses, [(0, 0), (0, 0), (state.year, 0)]).transpose(0, 2, 1)
    columns = [state.condition, state.treated, losses.reshape(len(losses), -1)]
    if (repeat_after > 1).any():
        columns.append(state.last_applied + repeat_after)
    return _plain(np.column_stack(columns))


def pack_roads(problem: Problem, measures: Sequence[ExtraMeasure]) -> Roads:
    catalogue, years = problem.catalogue, problem.tree.n_years
    cost_cap = np.full(problem.cost.shape, np.inf)
    for k in np.flatnonzero(catalogue.cost_caps.any(axis=1)):
        cost_cap[:, :, k] = problem.cost[:, :, catalogue.cost_caps[k]].min(axis=2)
    cost_cap[problem.forbidden] = -np.inf
    members = np.full((len(catalogue.options), max(map(len, catalogue.options)) + 1), -1)
    for row, option in zip(members, catalogue.options, strict=True):
        row[: len(option)] = option
    lifted, shape = not problem.technical_constraints, problem.trigger_low.shape
    return Roads(
        first_state=pack_state(problem, start(problem)),
        area=_plain(problem.area),
        family=_plain(problem.family, np.int64),
        wear=_plain(problem.wear),
        deterioration_rates=_plain(
            problem.deterioration_rates[:, :-1, :, :, :years].transpose(0, 1, 3, 2, N_INDICATORS)
        ),
        cost=_plain(problem.cost),
        delay_cost=_plain(problem.delay_cost),
        cost_cap=cost_cap,
        vehicle_cost=_plain(problem.vehicle_cost),
        critical_overall=_plain(problem.critical_overall),
        crash_cost=_plain(problem.crash_cost),
        asset_value=_plain(problem.asset_value),
        trigger_low=np.full(shape, -np.inf) if lifted else _plain(problem.trigger_low),
        trigger_high=np.full(shape, np.inf) if lifted else _plain(problem.trigger_high),
        committed=_plain(problem.committed, np.int64),
        floor=_plain(problem.floor),
        stop_gap_below=_plain(problem.stop_gap_below),
        weights=_plain(problem.weights),
        overall_constant=float(problem.overall_constant),
        discount=_plain(problem.discount),
        members=_plain(members, np.int64),
        gains=_plain(catalogue.gains),
        resets=_plain(catalogue.resets),
        scaled=_plain(catalogue.scaled, bool),
        sets_curve=_plain(problem.sets_curve, bool),
        repeat_after=_plain(catalogue.repeat_after, np.int64),
        has_repeats=bool((catalogue.repeat_after > 1).any()),
        latest_curve=problem.curve_rule == "latest",
        measure_kind=np.array([m.kind for m in measures], dtype=np.int64),
        measure_treatments=np.array([m.treatments for m in measures], dtype=bool).reshape(
            len(measures), len(catalogue.codes)
        ),
        measure_poor_below=np.array([m.poor_below for m in measures], dtype=float),
    )


def pack_tree(problem: Problem) -> Tree:
    tree = problem.tree
    by_parent = np.argsort(tree.node_parent, kind="stable")
    charged = tree.node_probability * problem.discount[tree.node_year] * problem.change_cost
    on_path = np.where(tree.node_baseline == np.arange(tree.n_nodes), np.inf, charged)
    for node in np.flatnonzero(tree.node_parent >= 0):
        on_path[node] = min(on_path[node], on_path[tree.node_parent[node]])
    return Tree(
        year_start=np.searchsorted(tree.node_year, np.arange(tree.n_years + 1)),
        year=_plain(tree.node_year, np.int64),
        parent=_plain(tree.node_parent, np.int64),
        child_start=np.searchsorted(tree.node_parent[by_parent], np.arange(tree.n_nodes + 1)),
        children=by_parent,
        first_year_nodes=int((tree.node_year == 0).sum()),
        spend_cap=np.array([budget + allowance(budget) for budget in tree.node_budget]),
        change_charge=charged,
        path_change_charge=on_path,
        changes=_plain(problem.catalogue.changes),
    )


def _plain(array: Any, dtype: Any = np.float64) -> Any:
    """One layout and type whatever came in, since each other one would be compiled anew."""
    return np.require(array, dtype, ["C", "W", "O"])
