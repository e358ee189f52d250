"""Prices on the budgets, each section planned alone, and a bound on how good a plan can be."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from pavemr_gis.model import Floats, NoPlanError, Plan, Problem, Progress, replay
from pavemr_gis.model.plan import OPTIMAL_GAP

from .closing import close_gap
from .conflict import check_arithmetic, check_forced_work, check_prices
from .dual import DualSearch, NoPolicy, begin_search
from .incumbent import Incumbent
from .kernels.packing import CHOICE
from .long_horizon import plan_long_horizon
from .options import SolveOptions
from .pricing import Groups, Pricer
from .ranking import simple_plan
from .rounding import RETRIES, round_mix, rounded_if_stopped, tend_ignored_scenarios
from .rows import build_rows
from .watch import Stopped, Watch

MOST_ROUNDS = 300
FINE = 1e-7  # The closest that prices are settled, as a share of the objective.
# Histories are listed in full where one section's surely fit in memory, and all are few enough.
MOST_HISTORIES, MOST_VALUES, MOST_WORK = 3.5e6, 4e7, 6e8


def solve_by_prices(
    problem: Problem, options: SolveOptions, progress: Progress, start: Plan | None
) -> Plan:
    watch = Watch(options.time_limit, progress)
    with watch.running(), ThreadPoolExecutor(options.threads or cores()) as executor:
        best = Incumbent(Pricer(build_rows(problem), executor, watch))
        with suppress(Stopped):
            _search(best, options, start)
    return _audited(best, options)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _search(best: Incumbent, options: SolveOptions, start: Plan | None) -> None:
    pricer, prices = best.pricer, None
    best.report("Pricing the budgets", 0.0)
    if start is not None and start.choices.shape == (len(pricer.rows.zone), len(pricer.tree.year)):
        best.offer(start.choices.astype(CHOICE))
        prices = stored_prices(start, len(pricer.rows.limit))
    work = _work_of_a_round(pricer)
    try:
        if work <= MOST_WORK:
            _plan_exactly(best, options, prices, work)
        else:
            plan_long_horizon(best, options, prices)
    except NoPolicy:
        check_forced_work(pricer)
    tend_ignored_scenarios(best)


def stored_prices(start: Plan, rows: int) -> Floats | None:
    if start.budget_prices is None:
        return None
    prices = np.r_[start.budget_prices, [] if start.rule_prices is None else start.rule_prices]
    return prices if len(prices) == rows and np.isfinite(prices).all() else None


def _work_of_a_round(pricer: Pricer) -> float:
    """About how many histories all sections have, each counted once more for every 32 nodes."""
    most, widths = pricer.most_by_year, np.diff(pricer.tree.year_start).tolist()
    values = sum(count * width for count, width in zip(most[:-1], widths, strict=False))
    if sum(most) > MOST_HISTORIES or values > MOST_VALUES:
        return math.inf
    sections, counts = len(pricer.rows.zone), []
    for section in np.unique(np.linspace(0, sections - 1, 24).astype(np.int64)):
        pricer.price(Groups.singles(np.array([section])), pricer.rows.first_prices())
        counts.append(pricer.workspace().histories.year_start[-1])
    return float(sections * np.mean(counts) * (1 + widths[-1] / 32))


def _plan_exactly(
    best: Incumbent, options: SolveOptions, prices: Floats | None, work: float
) -> None:
    pricer = best.pricer
    pricer.section_work = work / len(pricer.rows.zone)
    check_arithmetic(pricer)
    # Where rounds are cheap, settle the prices far better than the gap needs: they are reported.
    tolerance = FINE if work < 1e5 else max(FINE, min(options.target_gap, 2e-3) / 2)
    search = begin_search(pricer, np.arange(len(pricer.rows.zone)), prices, tolerance)
    with rounded_if_stopped(search, best):
        _settle_prices(best, search, tolerance)
        round_mix(search, best, options.target_gap, RETRIES)
        # Better prices can close no more of the gap than the tolerance that they were left at.
        if options.target_gap < best.gap < 4 * tolerance:
            _settle_prices(best, search, max(FINE, tolerance / 8))
            round_mix(search, best, options.target_gap, RETRIES)
    if best.choices is None:
        check_forced_work(pricer)
        check_prices(pricer, search.prices)
    close_gap(best, search, options, work)


def _settle_prices(best: Incumbent, search: DualSearch, tolerance: float) -> None:
    for number in range(MOST_ROUNDS):
        best.prices = search.prices
        best.raise_bound(search.value)
        best.report("Pricing the budgets", 0.7 * (number + 1) / (number + 6))
        if search.runaway and number % 3 == 0:
            check_prices(best.pricer, search.prices)
        if best.pricer.watch.past(0.8) or not search.advance(tolerance):
            break
    best.prices = search.prices
    best.raise_bound(search.value)


def _audited(best: Incumbent, options: SolveOptions) -> Plan:
    """The best plan, replayed; where the search has none, one from a ranking rule."""
    watch, problem = best.pricer.watch, best.pricer.rows.problem
    seconds = watch.seconds
    watch.progress("Checking the plan", 0.97)
    outcome = simple_plan(problem) if best.choices is None else replay(problem, best.choices)
    if outcome is None and watch.reason == "interrupted":
        raise KeyboardInterrupt
    if outcome is None:
        when = "within the time limit" if watch.reason else "with the effort allowed"
        raise NoPlanError(
            f"No plan that keeps every rule was found {when}, though none is proved impossible. "
            "Give the search a longer time limit and a gap to reach, or ease the tightest rule.",
            proved=False,
        )
    bound, nodes = None, problem.tree.n_nodes
    if math.isfinite(best.bound):
        # Rounding error may put the bound a hair above the objective; more is for the audit.
        hair = best.bound - outcome.objective <= OPTIMAL_GAP * abs(outcome.objective)
        bound = float(min(best.bound, outcome.objective) if hair else best.bound)
    reached = bound is not None and outcome.objective - bound <= max(
        options.target_gap, OPTIMAL_GAP
    ) * abs(outcome.objective)
    return Plan(
        outcome,
        method="decomposition",
        bound=bound,
        target_gap=options.target_gap,
        stop_reason="gap"
        if reached
        else watch.reason or ("time_limit" if watch.hurried else "effort"),
        seconds=seconds,
        budget_prices=None if best.prices is None else best.prices[:nodes],
        rule_prices=None if best.prices is None else best.prices[nodes:],
    )
