"""What each choice that a plan passed over would have cost, at the plan's duals."""

import numpy as np
from numba.core.event import install_listener

from pavemr_gis.model import Flags, Floats, Ints, Plan, Progress, ineligibility, start, step

from ..deadline import Deadline
from ..kernels.beam import new_beam
from ..kernels.packing import CHOICE
from ..kernels.shortlists import weigh_alternatives
from ..workers import workers
from .linking import LinkingConstraints, linking_constraints
from .pricing import PARTS, Pricer
from .search import stored_duals

WIDTH = 4


def extra_costs(plan: Plan, progress: Progress, wanted: Flags | None) -> Floats:
    """(section, year, option): an estimate of the extra expected cost of that option instead.

    The section follows the baseline until that year, takes the option in every scenario, and plans
    its later years afresh, paying the duals. The option chosen gets 0, and one that is
    barred or leads to a dead end NaN. A negative figure means that it did not fit what was left of
    a budget. Without duals, nothing is known of the others: all are NaN. The sections of a
    project each get the whole project's figure. Only the (section, year) pairs that are `wanted`
    are weighed, if any are named.
    """
    baseline = np.ascontiguousarray(plan.choices[:, plan.problem.tree.node[0]], dtype=CHOICE)
    costs, linking = _open_options(plan, baseline), linking_constraints(plan.problem)
    projects = plan.problem.projects
    if wanted is not None:
        costs[~wanted] = np.nan
    baseline, costs = baseline[projects.lead], costs[projects.lead]
    duals = stored_duals(plan, len(linking.limit))
    if duals is None:
        costs[:] = np.nan
    else:
        _weigh(linking, duals, baseline, costs, Deadline(None, progress), plan.threads)
    costs[np.isinf(costs)] = np.nan
    chosen = baseline[:, :, None].astype(int)
    costs -= np.take_along_axis(costs, chosen, axis=2)
    np.put_along_axis(costs, chosen, 0.0, axis=2)
    return costs[projects.number]


def _weigh(
    linking: LinkingConstraints,
    duals: Floats,
    baseline: Ints,
    costs: Floats,
    deadline: Deadline,
    threads: int | None,
) -> None:
    with install_listener("numba:compile", deadline), workers(threads) as executor:
        pricer = Pricer(linking, executor, deadline)
        paid = np.add.reduceat(
            linking.section_duals(duals, yearly=True), pricer.tree.year_start[:-1], axis=2
        )
        paid = np.ascontiguousarray(paid.transpose(0, 2, 1)) / linking.problem.neutral_weights.sum()
        uncapped = np.full(baseline.shape[1], np.inf)

        def run(part: Ints) -> None:
            batch, beam = pricer.batch(part, baseline[part]), new_beam(pricer.roads, WIDTH)
            weigh_alternatives(pricer.roads, paid, uncapped, batch, beam, costs)

        parts = np.array_split(np.arange(len(costs)), min(len(costs), PARTS))
        pricer.each(run, parts, len(pricer.roads.area) * WIDTH * costs[0].size ** 2)


def _open_options(plan: Plan, baseline: Ints) -> Floats:
    """(section, year, option): 0 where it is open on the baseline, else NaN."""
    state, years = start(plan.problem), []
    for options in baseline.T:
        years.append(np.where(ineligibility(plan.problem, state), np.nan, 0.0))
        state = step(plan.problem, state, options).state
    return np.stack(years, axis=1)
