"""A problem as the plain arrays that the kernels read."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pavemr_gis.model import Catalogue, Flags, Floats, Ints, Problem, State, start
from pavemr_gis.model.arrays import N_INDICATORS
from pavemr_gis.model.replay import allowance
from pavemr_gis.model.step import first_allowed

from .bundles import bundle
from .measures import ExtraMeasure

# The measures of a year. Those that rules need follow these two.
COST, SPEND = 0, 1
# A section's state is one row: its indicators, whether it has been treated, its cover, and each
# indicator's loss in each year. Where work must wait or seals are limited, there follow the first
# year in which each treatment is allowed and the count of seals.
# A project's state is its sections' rows, one after the other.
TREATED, COVER, LOSSES = range(N_INDICATORS, N_INDICATORS + 3)

CHOICE = np.int16


@bundle
class Roads(NamedTuple):
    """Sections, project by project, and the catalogue.

    Names and shapes follow `Problem`, except where noted. Road users' costs carry their weight.
    """

    first_member: Ints  # (project + 1,): where each project's sections start
    share: Floats  # of its project's area
    first_state: Floats  # every section's row, one after the other
    columns: int  # in one section's row
    most_members: int
    area: Floats
    family: Ints
    wear: Floats
    curves: Floats  # (family, option, indicator, band, age - 1): the least of its treatments' rates
    pace: Floats  # empty where wear does not depend on condition
    cost: Floats
    delay_cost: Floats  # with any surcharge
    cost_cap: Floats  # (section, year, treatment); minus infinity where it is forbidden
    vehicle_cost: Floats
    critical_overall: Floats
    crash_cost: Floats
    asset_value: Floats
    importance: Floats
    condition_prices: Floats
    spend_weight: float
    end_table: Floats  # empty for the linear end value; its last cover stands for any cover
    end_kind: Ints
    end_scale: Floats
    next_cover: Ints  # (cover, option)
    trigger_low: Floats
    trigger_high: Floats
    committed: Ints
    floor: Floats
    stop_gap_below: Floats
    weights: Floats
    overall_constant: float
    discount: Floats
    members: Ints  # (option, place): its treatments, then -1
    member_count: Ints
    gains: Floats
    resets: Floats
    scaled: Flags
    renews: Flags  # (option,): whether later wear follows its curve
    has_waits: bool
    waits: Ints  # (option, treatment)
    seals: Flags
    most_seals: int
    seal_count: Floats  # (option, 2): the factor on the count so far, and what the option adds
    latest_curve: bool
    measure_kind: Ints
    measure_treatments: Flags  # (measure, year, treatment)
    measure_poor_below: Floats
    measure_decay: Floats


@bundle
class Tree(NamedTuple):
    year_start: Ints  # (year + 1,): each year's first node, which is the baseline's
    year: Ints
    parent: Ints
    child_start: Ints  # (node + 1,): where each node's run of `children` starts
    children: Ints
    first_year_nodes: int
    spend_cap: Floats  # no one project can spend more than the whole budget
    change_charge: Floats  # (node,): the objective's charge for a change of size 1
    path_change_charge: Floats  # the least of those off the baseline, on the way to the node
    changes: Floats  # (option, announced): how many differ; infinite where it must be announced
    change_size: Floats  # (project, year, treatment); with no years where every size is 1
    members: Ints
    includes: Flags


def pack_state(problem: Problem, state: State) -> Floats:
    """(section, column): a state as the kernels hold it. The losses of past years are zero."""
    later, ages = problem.continuation, state.year - 1 - state.last_applied
    cover = np.zeros(len(ages)) if later is None else later.covers.of(ages)
    losses = np.pad(state.losses, [(0, 0), (0, 0), (state.year, 0)]).transpose(0, 2, 1)
    columns = [state.condition, state.treated, cover, losses.reshape(len(losses), -1)]
    if _has_waits(problem.catalogue):
        columns += [np.maximum(0, first_allowed(problem, state.last_applied)), state.seals]
    return _plain(np.column_stack(columns))


def pack_roads(problem: Problem, measures: Sequence[ExtraMeasure]) -> Roads:
    projects, catalogue, years = problem.projects, problem.catalogue, problem.tree.n_years
    if not projects.trivial:
        problem = problem.take(projects.order)
    cost_cap = np.full(problem.cost.shape, np.inf)
    for k in np.flatnonzero(catalogue.cost_caps.any(axis=1)):
        cost_cap[:, :, k] = problem.cost[:, :, catalogue.cost_caps[k]].min(axis=2)
    cost_cap[problem.forbidden] = -np.inf
    lifted, shape = not problem.technical_constraints, problem.trigger_low.shape
    state, users = pack_state(problem, start(problem)), problem.aim.user_weight
    surcharge = 0.0 if problem.surcharge is None else problem.surcharge
    includes, counted = catalogue.includes, np.zeros((len(measures), years, shape[1]), dtype=bool)
    for flags, measure in zip(counted, measures, strict=True):
        flags[measure.first_year :] = measure.treatments
    return Roads(
        first_member=_plain(projects.start, np.int64),
        share=_plain(projects.share[projects.order]),
        first_state=state.ravel(),
        columns=state.shape[1],
        most_members=int(np.diff(projects.start).max()),
        area=_plain(problem.area),
        family=_plain(problem.family, np.int64),
        wear=_plain(problem.wear),
        curves=_curves(problem),
        pace=np.empty((0, 0, 0)) if problem.pace is None else _plain(problem.pace),
        cost=_plain(problem.cost),
        delay_cost=_plain(users * problem.delay_cost + surcharge),
        cost_cap=cost_cap,
        vehicle_cost=_plain(users * problem.vehicle_cost),
        critical_overall=_plain(problem.critical_overall),
        crash_cost=_plain(users * problem.crash_cost),
        asset_value=_plain(problem.asset_value),
        importance=_plain(problem.condition_weight),
        condition_prices=_plain(problem.condition_prices),
        spend_weight=problem.aim.spend_weight,
        **_pack_continuation(problem),
        trigger_low=np.full(shape, -np.inf) if lifted else _plain(problem.trigger_low),
        trigger_high=np.full(shape, np.inf) if lifted else _plain(problem.trigger_high),
        committed=_plain(problem.committed, np.int64),
        floor=_plain(problem.floor),
        stop_gap_below=_plain(problem.stop_gap_below),
        weights=_plain(problem.weights),
        overall_constant=float(problem.overall_constant),
        discount=_plain(problem.discount),
        members=_members(catalogue),
        member_count=_plain(includes.sum(axis=1), np.int64),
        gains=_plain(catalogue.gains),
        resets=_plain(catalogue.resets),
        scaled=_plain(catalogue.scaled, bool),
        renews=_plain(includes @ problem.sets_curve, bool),
        has_waits=_has_waits(catalogue),
        waits=_plain((includes[:, :, None] * catalogue.waits).max(axis=1), np.int64),
        seals=_plain(catalogue.seals, bool),
        most_seals=catalogue.most_seals or 0,
        seal_count=_plain(np.c_[~(includes @ catalogue.clears_seals), includes @ catalogue.seals]),
        latest_curve=problem.curve_rule == "latest",
        measure_kind=np.array([m.kind for m in measures], dtype=np.int64),
        measure_treatments=counted,
        measure_poor_below=np.array([m.poor_below for m in measures], dtype=float),
        measure_decay=np.array([m.decay for m in measures], dtype=float),
    )


def _curves(problem: Problem) -> Floats:
    rates = problem.deterioration_rates[:, :-1, ..., : problem.tree.n_years].swapaxes(2, 3)
    curves = np.zeros((len(rates), len(problem.catalogue.options), *rates.shape[2:]))
    for option, sets_curve in enumerate(problem.catalogue.includes & problem.sets_curve):
        if sets_curve.any():
            curves[:, option] = rates[:, sets_curve].min(axis=1)
    return curves


def _pack_continuation(problem: Problem) -> dict[str, Any]:
    """A box of states with unlike covers takes the last cover, whose value is the least of all."""
    later, options = problem.continuation, len(problem.catalogue.options)
    if later is None:
        table, following = np.empty((0, 0, 0, 0)), np.zeros((1, options), dtype=int)
        kind, scale = np.zeros(0, dtype=int), np.zeros((0, 0))
    else:
        table = np.concatenate([later.table, later.table.min(axis=1, keepdims=True)], axis=1)
        following = later.covers.following(problem.catalogue.includes)
        # After the work that covers longest, the cover is known whatever came before.
        known = (following == following[0]).all(axis=0)
        following = np.vstack([following, np.where(known, following[0], len(following))])
        kind, scale = later.kind, later.scale
    return {
        "end_table": _plain(table),
        "end_kind": _plain(kind, np.int64),
        "end_scale": _plain(scale),
        "next_cover": _plain(following, np.int64),
    }


def pack_tree(problem: Problem) -> Tree:
    tree, catalogue, projects = problem.tree, problem.catalogue, problem.projects
    by_parent = np.argsort(tree.node_parent, kind="stable")
    unit, sizes = problem.change_cost, np.empty((len(projects), 0, 0))
    if tree.n_scenarios > 1 and (problem.change_share or not projects.trivial):
        by_year = [projects.total(problem.change_charges(t)) for t in range(tree.n_years)]
        unit, sizes = 1.0, _plain(np.stack(by_year, axis=1))
    charged = tree.node_probability * problem.discount[tree.node_year] * unit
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
        spend_cap=np.array([budget + allowance(budget) for budget in problem.spend_cap]),
        change_charge=charged,
        path_change_charge=on_path,
        changes=np.where(catalogue.unannounced, np.inf, catalogue.changes),
        change_size=sizes,
        members=_members(catalogue),
        includes=_plain(catalogue.includes, bool),
    )


def _has_waits(catalogue: Catalogue) -> bool:
    return bool((catalogue.waits > 1).any() or catalogue.seals.any())


def _members(catalogue: Catalogue) -> Ints:
    members = np.full((len(catalogue.options), max(map(len, catalogue.options)) + 1), -1)
    for row, option in zip(members, catalogue.options, strict=True):
        row[: len(option)] = option
    return members


def _plain(array: Any, dtype: Any = np.float64) -> Any:
    """One layout and type whatever came in, since each other one would be compiled anew."""
    return np.require(array, dtype, ["C", "W", "O"])
