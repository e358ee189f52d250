"""Duals on the budgets, each section planned alone, and a bound on how good a plan can be."""

import math
from contextlib import suppress

import numpy as np

from pavemr_gis.model import Floats, NoPlanError, Outcome, Plan, Problem, Progress, replay
from pavemr_gis.model.plan import OPTIMAL_GAP

from ..deadline import Deadline, Stopped
from ..fallback import ranked_plan
from ..kernels.packing import CHOICE
from ..options import SolveOptions
from ..workers import workers
from .closing import close_gap
from .dual import DualSearch, NoPolicy, begin_search
from .incumbent import Incumbent
from .infeasibility import check_arithmetic, check_duals, check_forced_work
from .linking import linking_constraints
from .long_horizon import plan_long_horizon
from .pricing import Pricer
from .rounding import RETRIES, round_solution, rounded_if_stopped, tend_ignored_scenarios

MOST_ROUNDS = 300
FINE = 1e-7  # The closest that duals are settled, as a share of the objective.
# Histories are listed in full where one section's surely fit in memory, and all are few enough.
MOST_HISTORIES, MOST_VALUES, MOST_WORK = 3.5e6, 4e7, 6e8
# By default they must also be so few that listing is the quicker way: in all, and a section.
QUICK_WORK, QUICK_WORK_EACH = 3e5, 1500


def solve_by_decomposition(
    problem: Problem, options: SolveOptions, progress: Progress, start: Plan | None
) -> Plan:
    deadline = Deadline(options.time_limit, progress)
    with deadline.running(), workers(options.threads) as executor:
        best = Incumbent(Pricer(linking_constraints(problem), executor, deadline))
        with suppress(Stopped):
            _search(best, options, start)
    return _audited(best, options)


def _search(best: Incumbent, options: SolveOptions, start: Plan | None) -> None:
    pricer, source, duals = best.pricer, best.pricer.linking.source, None
    best.report("Pricing the budgets", 0.0)
    if start is not None and start.choices.shape == (source.n_sections, source.tree.n_nodes):
        best.offer(start.choices[source.projects.lead].astype(CHOICE))
        duals = stored_duals(start, len(pricer.linking.limit))
    most = MOST_WORK
    if options.gap is None:
        most = min(most, QUICK_WORK + QUICK_WORK_EACH * len(pricer.linking.zone))
    work = _work_of_a_round(pricer, most)
    try:
        if work <= most:
            _plan_exactly(best, options, duals, work)
        else:
            plan_long_horizon(best, options, duals)
    except NoPolicy:
        check_forced_work(pricer)
    tend_ignored_scenarios(best)


def stored_duals(start: Plan, rows: int) -> Floats | None:
    if start.budget_duals is None:
        return None
    duals = np.r_[start.budget_duals, [] if start.rule_duals is None else start.rule_duals]
    return duals if len(duals) == rows and np.isfinite(duals).all() else None


def _work_of_a_round(pricer: Pricer, enough: float) -> float:
    """About how many histories all sections have, each counted once more for every 32 nodes.

    It is infinite as soon as it is sure to be more than `enough`.
    """
    most, widths = pricer.most_by_year, np.diff(pricer.tree.year_start).tolist()
    values = sum(count * width for count, width in zip(most[:-1], widths, strict=False))
    if sum(most) > MOST_HISTORIES or values > MOST_VALUES:
        return math.inf
    sections, work = len(pricer.linking.zone), 0.0
    tried = np.unique(np.linspace(0, sections - 1, 24).astype(np.int64))
    for section in tried:
        work += pricer.count_histories(section) * (1 + widths[-1] / 32) * sections / len(tried)
        if work > enough:
            return math.inf
    return work


def _plan_exactly(
    best: Incumbent, options: SolveOptions, duals: Floats | None, work: float
) -> None:
    pricer = best.pricer
    pricer.section_work = work / len(pricer.linking.zone)
    check_arithmetic(pricer)
    # Where rounds are cheap, settle the duals far better than the gap needs: they are reported.
    tolerance = FINE if work < 1e5 else max(FINE, min(options.target_gap, 2e-3) / 2)
    search = begin_search(pricer, np.arange(len(pricer.linking.zone)), duals, tolerance)
    with rounded_if_stopped(lambda: search, best):
        _settle_duals(best, search, tolerance)
        round_solution(search, best, options.target_gap, RETRIES)
        # Better duals can close no more of the gap than the tolerance that they were left at.
        if options.target_gap < best.gap < 4 * tolerance:
            _settle_duals(best, search, max(FINE, tolerance / 8))
            round_solution(search, best, options.target_gap, RETRIES)
    if best.choices is None:
        check_forced_work(pricer)
        check_duals(pricer, search.duals)
    close_gap(best, search, options, work)


def _settle_duals(best: Incumbent, search: DualSearch, tolerance: float) -> None:
    for number in range(MOST_ROUNDS):
        best.duals = search.duals
        best.raise_bound(search.value)
        best.report("Pricing the budgets", 0.7 * (number + 1) / (number + 6))
        if search.runaway and number % 3 == 0:
            check_duals(best.pricer, search.duals)
        if best.pricer.deadline.past(0.8) or not search.advance(tolerance):
            break
    best.duals = search.duals
    best.raise_bound(search.value)


def _audited(best: Incumbent, options: SolveOptions) -> Plan:
    """The best plan, replayed; where the search has none, one from a ranking rule."""
    deadline, problem = best.pricer.deadline, best.pricer.linking.source
    seconds = deadline.seconds
    deadline.progress("Checking the plan", 0.97)
    if best.choices is not None:
        outcome: Outcome | None = replay(problem, best.choices[problem.projects.number])
    else:
        outcome = ranked_plan(problem, hurried=deadline.reason is not None)
    if outcome is None and deadline.reason == "interrupted":
        raise KeyboardInterrupt
    if outcome is None:
        when = "within the time limit" if deadline.reason else "with the effort allowed"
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
        else deadline.reason or ("time_limit" if deadline.hurried else "effort"),
        seconds=seconds,
        budget_duals=None if best.duals is None else best.duals[:nodes],
        rule_duals=None if best.duals is None else best.duals[nodes:],
    )
