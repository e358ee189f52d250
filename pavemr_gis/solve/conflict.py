"""Proves that rules cannot all hold.

The proof is a set of prices at which even the sections' least priced use of the rows is above the
priced limits (Farkas' lemma).
"""

from collections.abc import Iterator

import numpy as np

from pavemr_gis.model import NOTHING, Floats, Ints, NoPlanError, Problem, Rule
from pavemr_gis.model.replay import allowance

from . import conflict_text
from .pricing import Groups, Pricer
from .relaxed import raise_bounds
from .surrogate import averaged

MOST_TRIES = 30  # At leaving a row out of a conflict.
WIDTH = 64


def refutes(pricer: Pricer, prices: Floats) -> bool:
    return _excess(pricer, prices) > 0


def check_prices(pricer: Pricer, prices: Floats) -> None:
    """Raise `NoPlanError` if these prices prove that the rules conflict."""
    prover, scenario = _prover(pricer)
    prices = prices if prover is pricer else pricer.rows.fold(prices)
    if refutes(prover, prices):
        check_forced_work(pricer)
        prices = _fewest_rows(prover, prices)
        message = conflict_text.clash(prover.rows, prices, _excess(prover, prices), scenario)
        raise NoPlanError(message, proved=True)


def check_forced_work(pricer: Pricer) -> None:
    """Raise `NoPlanError` if commitments, floors or stop-gaps alone are proved impossible."""
    prover, scenario = _prover(pricer)
    rows = prover.rows
    if not conflict_text.forced_work(rows.problem):
        return
    _check_floors(prover)
    for nodes in _lean_years(rows.problem):
        _check_spend(prover, nodes, scenario)
    stuck = np.flatnonzero(np.isinf(_least(prover, np.zeros(len(rows.limit)))))
    if len(stuck):
        raise NoPlanError(conflict_text.unaffordable(rows.problem, stuck), proved=True)


def check_arithmetic(pricer: Pricer) -> None:
    """Raise `NoPlanError` for the conflicts that show without any search."""
    problem = pricer.rows.problem
    tree, includes = problem.tree, problem.catalogue.includes
    for t, budget in enumerate(tree.budgets.min(axis=0)):
        bound = np.flatnonzero(problem.committed[:, t] > NOTHING)
        list_price = (problem.cost[bound, t] * includes[problem.committed[bound, t]]).sum()
        if list_price > budget:
            prover, scenario = _prover(pricer, int(tree.budgets[:, t].argmin()))
            lean = prover.rows.problem.tree
            _check_spend(prover, lean.node[lean.budgets[:, t].argmin(), t : t + 1], scenario)
        rules = _separate_minimums(problem, t)
        least = sum(rule.limit_at(budget) for rule in rules)
        if least > budget + (1 + len(rules)) * allowance(budget):
            raise NoPlanError(conflict_text.minimums_too_high(problem, t, rules), proved=True)


def _check_spend(prover: Pricer, nodes: Ints, scenario: int | None) -> None:
    unit = np.zeros(len(prover.rows.limit))
    unit[nodes] = 1.0
    if (excess := _excess(prover, unit, capped=False)) > 0:
        message = conflict_text.too_dear(prover.rows.problem, nodes, excess, scenario)
        raise NoPlanError(message, proved=True)


def _separate_minimums(problem: Problem, t: int) -> list[Rule]:
    """Least spends of a year that no work counts twice toward, so that they add up."""
    budget = problem.tree.budgets[:, t].min()
    minimums = [r for r in problem.rules if r.year == t and r.measure == "spend" and r.at_least]
    counted, kept = np.zeros(problem.cost[:, t].shape, dtype=bool), []
    for rule in sorted(minimums, key=lambda rule: -rule.limit_at(budget)):
        works = rule.sections[:, None] & (True if rule.treatments is None else rule.treatments)
        if not (counted & works).any():
            counted |= works
            kept.append(rule)
    return kept


def _prover(pricer: Pricer, poorest: int | None = None) -> tuple[Pricer, int | None]:
    """A pricer that gives bounds, and the one scenario that it stands for, if not for all."""
    tree = pricer.rows.problem.tree
    if pricer.exact or tree.n_scenarios == 1:
        return pricer, None
    poorest = int(tree.budgets.sum(axis=1).argmin()) if poorest is None else poorest
    return averaged(pricer, np.eye(tree.n_scenarios)[poorest]), poorest


def _least(pricer: Pricer, prices: Floats, *, capped: bool = True) -> Floats:
    """(section,): a lower bound on its priced use of the rows; infinite with no policy."""
    everyone = np.arange(pricer.rows.problem.n_sections)
    if pricer.exact:
        columns = pricer.price(Groups.singles(everyone), prices, with_costs=False, capped=capped)
        return np.where(np.isinf(columns.cost), np.inf, (columns.activity * prices).sum(axis=1))
    path, bounds = averaged(pricer), np.full(len(everyone), -np.inf)
    if not capped:
        path.tree.spend_cap[:] = np.inf
    paid = path.rows.section_prices(prices, with_costs=False)
    raise_bounds(path, paid, everyone, WIDTH, bounds)
    return bounds


def _excess(pricer: Pricer, prices: Floats, *, capped: bool = True) -> float:
    """How far the least priced use is above the priced limits; 0 unless clearly so."""
    rows, prices = pricer.rows, prices.copy()
    prices[rows.n_hard :] = 0.0
    excess = _least(pricer, prices, capped=capped).sum() - (prices * rows.limit).sum()
    hard = slice(rows.n_hard)
    noise = (prices[hard] * (rows.allowance + 1e-11 * np.abs(rows.limit[hard]))).sum()
    return float(excess) if excess > noise else 0.0


def _check_floors(pricer: Pricer) -> None:
    problem = pricer.rows.problem
    if not (np.isfinite(problem.floor).any() or np.isfinite(problem.stop_gap_below).any()):
        return
    stuck = np.flatnonzero(np.isinf(_least(pricer, np.zeros(len(pricer.rows.limit)), capped=False)))
    if len(stuck):
        raise NoPlanError(conflict_text.out_of_reach(problem, stuck), proved=True)


def _lean_years(problem: Problem) -> Iterator[Ints]:
    """Nodes that forced work is likeliest to overspend: each year's poorest, then runs of years."""
    tree = problem.tree
    for t in range(tree.n_years):
        yield tree.node[tree.budgets[:, t].argmin(), t : t + 1]
    for t in range(2, tree.n_years + 1):
        yield tree.node[tree.budgets[:, :t].sum(axis=1).argmin(), :t]


def _fewest_rows(pricer: Pricer, prices: Floats) -> Floats:
    """Leave rows out of a proof while it still stands: whole scenarios and years, then each row."""
    rows, tree = pricer.rows, pricer.rows.problem.tree
    prices = np.where(np.arange(len(prices)) < rows.n_hard, prices, 0.0)
    size = (prices / rows.scale)[: rows.n_hard]
    on_path = [np.isin(rows.node, path) for path in tree.node]
    outside = [~path for path in sorted(on_path, key=lambda path: -size[path].sum())[:3]]
    later = [tree.node_year[rows.node] > t for t in range(tree.n_years - 1)]
    single = [np.arange(rows.n_hard) == row for row in np.argsort(size, kind="stable")]
    tries = 0
    for dropped in (*outside, size < 0.01 * size.max(), *later, *single):
        trial = prices.copy()
        trial[: rows.n_hard][dropped] = 0.0
        if tries < MOST_TRIES and trial.any() and (trial != prices).any():
            tries += 1
            prices = trial if refutes(pricer, trial) else prices
    return prices
