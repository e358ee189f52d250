"""What each choice that a plan passed over would have cost, at the plan's prices."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba.core.event import install_listener

from pavemr_gis.model import Floats, Ints, Plan, Progress, bars, start, step

from .decomposition import cores, stored_prices
from .kernels.beam import new_beam
from .kernels.packing import CHOICE
from .kernels.shortlists import weigh_alternatives
from .pricing import Pricer
from .rows import Rows, build_rows
from .watch import Watch

WIDTH = 4


def extra_costs(plan: Plan, progress: Progress) -> Floats:
    """(section, year, option): an estimate of the extra expected cost of that option instead.

    The section follows the baseline until that year, takes the option in every scenario, and plans
    its later years afresh, paying the rows' prices. The option chosen gets 0, and one that is
    barred or leads to a dead end NaN. A negative figure means that it did not fit what was left of
    a budget. Without prices, nothing is known of the others: all are NaN.
    """
    baseline = np.ascontiguousarray(plan.choices[:, plan.problem.tree.node[0]], dtype=CHOICE)
    costs, rows = _open_options(plan, baseline), build_rows(plan.problem)
    prices = stored_prices(plan, len(rows.limit))
    if prices is None:
        costs[:] = np.nan
    else:
        _weigh(rows, prices, baseline, costs, Watch(None, progress))
    costs[np.isinf(costs)] = np.nan
    chosen = baseline[:, :, None].astype(int)
    costs -= np.take_along_axis(costs, chosen, axis=2)
    np.put_along_axis(costs, chosen, 0.0, axis=2)
    return costs


def _weigh(rows: Rows, prices: Floats, baseline: Ints, costs: Floats, watch: Watch) -> None:
    with install_listener("numba:compile", watch), ThreadPoolExecutor(cores()) as executor:
        pricer = Pricer(rows, executor, watch)
        paid = np.add.reduceat(rows.section_prices(prices), pricer.tree.year_start[:-1], axis=2)
        paid = np.ascontiguousarray(paid.transpose(0, 2, 1)) / rows.problem.neutral_weights.sum()
        uncapped = np.full(baseline.shape[1], np.inf)

        def run(part: Ints) -> None:
            batch, beam = pricer.batch(part, baseline[part]), new_beam(pricer.roads, WIDTH)
            weigh_alternatives(pricer.roads, paid, uncapped, batch, beam, costs)

        pricer.each(run, np.array_split(np.arange(len(costs)), 1 + len(costs) // 500))


def _open_options(plan: Plan, baseline: Ints) -> Floats:
    """(section, year, option): 0 where it is open on the baseline, else NaN."""
    state, years = start(plan.problem), []
    for options in baseline.T:
        years.append(np.where(bars(plan.problem, state), np.nan, 0.0))
        state = step(plan.problem, state, options).state
    return np.stack(years, axis=1)
