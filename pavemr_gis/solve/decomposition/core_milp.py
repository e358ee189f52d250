"""Solves the core of a small network as a mixed-integer program.

Where one work takes much of a year's budget, the dual bound is weak because it may split that work.
HiGHS' cuts and branching close such a gap quickly. The program's columns are the kernels' own arcs,
so it holds for every model that they do.
"""

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from pavemr_gis.model import Flags, Floats, Ints

from ..deadline import Stopped
from ..highs import Status, add_columns, has_solution, new_model, run
from ..kernels.arcs import BASELINE, NODE, OPTION, PARENT, SECTION, Arcs
from ..kernels.packing import CHOICE
from .core import arc_lister
from .dual import DualSearch
from .incumbent import Incumbent
from .linking import LinkingConstraints
from .master import add_risk_columns

MOST_ARCS = 400_000
OPTIONS: dict[str, Any] = {
    "mip_rel_gap": 0.0,
    "mip_pool_soft_limit": 100,
    "mip_allow_restart": False,
}


@dataclass(frozen=True, eq=False)
class Core:
    """A column is a baseline, or an arc that has a rival. It stands also for the arcs it forces."""

    arcs: Arcs
    column: Ints
    """(arc,): the column that it goes with."""
    cost: Floats
    """(column,): its reduced cost, less what its activity pays at the duals."""
    activity: Floats
    """(column, linking constraint)."""
    flow: sparse.csr_array
    """(column, row): each section takes one baseline; each other row sums to 0."""
    useful: Ints
    """The columns that no other dominates."""


def solve_core(
    best: Incumbent, search: DualSearch, target: float, columns: int, nodes: int
) -> None:
    """Search the widest core of so many columns, for so many nodes or until the gap is `target`."""
    pricer, floor = best.pricer, search.value
    enough = 0.98 * target * abs(best.objective)
    reach = best.objective - floor - enough
    arcs_of, everyone = (
        arc_lister(pricer, search.duals, MOST_ARCS),
        np.arange(len(search.linking.zone)),
    )
    for _ in range(12):
        arcs = arcs_of(everyone, reach)
        core = None if arcs is None else _core_of(pricer.linking, search.duals, arcs, columns)
        if core is not None:
            break
        reach *= 0.6
    else:
        return
    best.report("Choosing among the plans that could be better", 0.8)
    unit = (best.objective - floor) / 100
    model = _model(core, pricer.linking, search.duals, unit)
    settings = {"objective_bound": 100.0, "mip_abs_gap": enough / unit, "mip_max_nodes": nodes}
    for name, value in settings.items():
        model.setOptionValue(name, value)
    if not run(model, pricer.deadline.over):
        raise Stopped
    status, least = model.getModelStatus(), -math.inf
    if status == Status.kInfeasible:
        least = 100.0
    elif status in (Status.kOptimal, Status.kSolutionLimit, Status.kInterrupt):
        least = min(100.0, model.getInfo().mip_dual_bound)
    if pricer.exact:
        best.raise_bound(floor + min(reach, least * unit))
    if status == Status.kInterrupt:
        pricer.deadline.allow(1.0)
    if has_solution(model):
        best.offer(_choices(core, np.array(model.getSolution().col_value), len(pricer.tree.year)))
    if status == Status.kInterrupt:
        raise Stopped


def _core_of(linking: LinkingConstraints, duals: Floats, arcs: Arcs, most: int) -> Core | None:
    """None where more than `most` columns are useful."""
    keys, tree = arcs.keys.astype(np.int64), linking.problem.tree
    section, node, parent = keys[:, SECTION], keys[:, NODE], keys[:, PARENT]
    names = section * (keys[:, BASELINE].max() + 1) + keys[:, BASELINE]
    _, example, baseline = np.unique(names, return_index=True, return_inverse=True)
    base_cost = np.full(len(example), np.inf)
    np.minimum.at(base_cost, baseline, arcs.reduced_cost)
    # Baselines are numbered after the arcs, as the parents of the first year's.
    parent = np.where(parent >= 0, parent, len(keys) + baseline)
    slots, slot, rivals = np.unique(
        parent * tree.n_nodes + node, return_inverse=True, return_counts=True
    )
    chosen = np.flatnonzero(rivals[slot] > 1)
    if len(chosen) > most:
        return None
    count = len(example) + len(chosen)
    column = np.r_[np.full(len(keys), -1), np.arange(len(example))]
    column[chosen] = np.arange(len(example), count)
    for t in range(tree.n_years):
        forced = np.flatnonzero((tree.node_year[node] == t) & (rivals[slot] == 1))
        column[forced] = column[parent[forced]]

    added = arcs.reduced_cost - np.r_[arcs.reduced_cost, base_cost][parent]
    reduced_cost = np.bincount(column, np.r_[added, base_cost], count)
    width, owner = linking.n_measures, section[np.r_[example, chosen]]
    places = column[: len(keys)].repeat(width), (node[:, None] * width + np.arange(width)).ravel()
    measures = sparse.csr_array((arcs.measures.ravel(), places), (count, tree.n_nodes * width))
    activity = (measures @ linking.matrix.T).toarray() * linking.covers[linking.zone[owner]]

    contested, sections = np.flatnonzero(rivals > 1), len(linking.zone)
    rows = np.r_[owner[: len(example)], sections + np.searchsorted(contested, slot[chosen])]
    above = column[slots[contested] // tree.n_nodes]
    flow = sparse.csr_array(
        (
            np.r_[np.ones(count), -np.ones(len(above))],
            (np.r_[np.arange(count), above], np.r_[rows, sections + np.arange(len(above))]),
        ),
        (count, sections + len(above)),
    )
    cost, useful = reduced_cost - activity @ duals, np.ones(count, dtype=bool)
    # Baselines that force all their arcs are whole policies, and can be compared.
    whole = np.setdiff1d(np.arange(len(example)), above)
    for own in np.split(whole, np.flatnonzero(np.diff(owner[whole])) + 1):
        own = own[np.argsort(cost[own], kind="stable")]
        useful[own] = _undominated(activity[own], most)
        if useful[: own.max(initial=0)].sum() > most:
            return None
    if useful.sum() > most:
        return None
    return Core(arcs, column[: len(keys)], cost, activity, flow, np.flatnonzero(useful))


def _undominated(activity: Floats, most: int) -> Flags:
    """Whether no earlier row uses as little of everything. After `most` such, all count as such."""
    kept, first = np.ones(len(activity), dtype=bool), 0
    for _ in range(most):
        later = first + 1 + np.flatnonzero(kept[first + 1 :])
        if not len(later):
            break
        beaten = (activity[later] >= activity[first]).all(axis=1)
        kept[later[beaten]] = False
        first = later[beaten.argmin()]
    return kept


def _model(core: Core, linking: LinkingConstraints, duals: Floats, unit: float) -> highspy.Highs:
    """The objective is the plan's, less the dual bound, in this unit."""
    row_unit, limit = unit / linking.scale, linking.limit.copy()
    limit[: linking.n_hard] += linking.allowance / 2
    taken = (np.arange(core.flow.shape[1]) < len(linking.zone)).astype(float)
    low, high = np.r_[np.full(len(limit), -np.inf), taken], np.r_[limit / row_unit, taken]
    model = new_model(low, high, **OPTIONS)
    use = sparse.csr_array(core.activity[core.useful] / row_unit)
    matrix = sparse.hstack([use, core.flow[core.useful]])
    add_columns(model, core.cost[core.useful] / unit, matrix, high=1.0, whole=True)
    add_risk_columns(model, linking)
    model.changeObjectiveOffset(float(duals @ linking.limit) / unit)
    return model


def _choices(core: Core, solution: Floats, nodes: int) -> Ints:
    taken = core.useful[solution[: len(core.useful)] > 0.5]
    keys = core.arcs.keys[np.isin(core.column, taken)]
    choices = np.zeros((keys[:, SECTION].max() + 1, nodes), dtype=CHOICE)
    choices[keys[:, SECTION], keys[:, NODE]] = keys[:, OPTION]
    return choices
