"""Proves that rules cannot all hold.

The proof is a set of duals at which even the sections' least priced use of the constraints is above
the priced limits (Farkas' lemma).
"""

from collections.abc import Iterator

import numpy as np

from pavemr_gis.model import NOTHING, Floats, Ints, NoPlanError, Problem, Rule
from pavemr_gis.model.replay import allowance

from . import infeasibility_text
from .box_bounds import BoxBounds
from .pricing import Groups, Pricer
from .surrogate import averaged

MOST_TRIES = 30  # At leaving a row out of a conflict.
WIDTH = 64


def refutes(pricer: Pricer, duals: Floats) -> bool:
    return _excess(pricer, duals) > 0


def check_duals(pricer: Pricer, duals: Floats) -> None:
    """Raise `NoPlanError` if these duals prove that the rules conflict."""
    prover, scenario = _prover(pricer)
    duals = duals if prover is pricer else pricer.linking.fold(duals)
    if refutes(prover, duals):
        check_forced_work(pricer)
        duals = _fewest_constraints(prover, duals)
        message = infeasibility_text.clash(prover.linking, duals, _excess(prover, duals), scenario)
        raise NoPlanError(message, proved=True)


def check_forced_work(pricer: Pricer) -> None:
    """Raise `NoPlanError` if commitments, floors or stop-gaps alone are proved impossible."""
    prover, scenario = _prover(pricer)
    linking = prover.linking
    if not infeasibility_text.forced_work(linking.problem):
        return
    _check_floors(prover)
    for nodes in _lean_years(linking.problem):
        _check_spend(prover, nodes, scenario)
    stuck = np.flatnonzero(np.isinf(_least(prover, np.zeros(len(linking.limit)))))
    if len(stuck):
        raise NoPlanError(infeasibility_text.unaffordable(linking.problem, stuck), proved=True)


def check_arithmetic(pricer: Pricer) -> None:
    """Raise `NoPlanError` for the conflicts that show without any search."""
    problem = pricer.linking.problem
    tree, includes = problem.tree, problem.catalogue.includes
    for t, budget in enumerate(tree.budgets.min(axis=0)):
        bound = np.flatnonzero(problem.committed[:, t] > NOTHING)
        list_price = (problem.cost[bound, t] * includes[problem.committed[bound, t]]).sum()
        if list_price > budget:
            prover, scenario = _prover(pricer, int(tree.budgets[:, t].argmin()))
            lean = prover.linking.problem.tree
            _check_spend(prover, lean.node[lean.budgets[:, t].argmin(), t : t + 1], scenario)
        nodes = tree.node[:, t]
        node = int(nodes[problem.spend_cap[nodes].argmin()])
        rules, most = _separate_minimums(problem, node), problem.spend_cap[node]
        least = sum(rule.limit_at(tree, node) for rule in rules)
        if least > most + (1 + len(rules)) * allowance(most):
            raise NoPlanError(
                infeasibility_text.minimums_too_high(problem, node, rules), proved=True
            )


def _check_spend(prover: Pricer, nodes: Ints, scenario: int | None) -> None:
    unit = np.zeros(len(prover.linking.limit))
    if prover.linking.problem.carry_over:  # The last year's constraint counts the earlier ones.
        nodes = nodes[-1:]
    unit[nodes] = 1.0
    if (excess := _excess(prover, unit, capped=False)) > 0:
        message = infeasibility_text.too_dear(prover.linking.problem, nodes, excess, scenario)
        raise NoPlanError(message, proved=True)


def _separate_minimums(problem: Problem, node: int) -> list[Rule]:
    """Least spends of a year that no work counts twice toward, so that they add up."""
    t = problem.tree.node_year[node]
    yearly = (r for r in problem.rules if r.year == t and r.first_year is None)
    minimums = [r for r in yearly if r.measure == "spend" and r.at_least]
    counted, kept = np.zeros(problem.cost[:, t].shape, dtype=bool), []
    for rule in sorted(minimums, key=lambda rule: -rule.limit_at(problem.tree, node)):
        works = rule.sections[:, None] & (True if rule.treatments is None else rule.treatments)
        if not (counted & works).any():
            counted |= works
            kept.append(rule)
    return kept


def _prover(pricer: Pricer, poorest: int | None = None) -> tuple[Pricer, int | None]:
    """A pricer that gives bounds, and the one scenario that it stands for, if not for all."""
    tree = pricer.linking.problem.tree
    if pricer.exact or tree.n_scenarios == 1:
        return pricer, None
    poorest = int(tree.budgets.sum(axis=1).argmin()) if poorest is None else poorest
    return averaged(pricer, np.eye(tree.n_scenarios)[poorest]), poorest


def _least(pricer: Pricer, duals: Floats, *, capped: bool = True) -> Floats:
    """(section,): a lower bound on its priced use of the constraints; infinite with no policy."""
    everyone = np.arange(pricer.linking.problem.n_sections)
    if pricer.exact:
        columns = pricer.price(Groups.singles(everyone), duals, with_costs=False, capped=capped)
        return np.where(np.isinf(columns.cost), np.inf, (columns.activity * duals).sum(axis=1))
    path = averaged(pricer)
    if not capped:
        path.tree.spend_cap[:] = np.inf
    boxes = BoxBounds(path, pricer.linking.fold(duals), with_costs=False)
    boxes.improve(everyone, WIDTH, np.full(len(everyone), np.inf))
    return boxes.bounds


def _excess(pricer: Pricer, duals: Floats, *, capped: bool = True) -> float:
    """How far the least priced use is above the priced limits; 0 unless clearly so."""
    linking, duals = pricer.linking, duals.copy()
    duals[linking.n_hard :] = 0.0
    excess = _least(pricer, duals, capped=capped).sum() - (duals * linking.limit).sum()
    hard = slice(linking.n_hard)
    noise = (duals[hard] * (linking.allowance + 1e-11 * np.abs(linking.limit[hard]))).sum()
    return float(excess) if excess > noise else 0.0


def _check_floors(pricer: Pricer) -> None:
    problem = pricer.linking.problem
    if not (np.isfinite(problem.floor).any() or np.isfinite(problem.stop_gap_below).any()):
        return
    stuck = np.flatnonzero(
        np.isinf(_least(pricer, np.zeros(len(pricer.linking.limit)), capped=False))
    )
    if len(stuck):
        raise NoPlanError(infeasibility_text.out_of_reach(problem, stuck), proved=True)


def _lean_years(problem: Problem) -> Iterator[Ints]:
    """Nodes that forced work is likeliest to overspend: each year's poorest, then runs of years."""
    tree = problem.tree
    for t in range(tree.n_years):
        yield tree.node[tree.budgets[:, t].argmin(), t : t + 1]
    for t in range(2, tree.n_years + 1):
        yield tree.node[tree.budgets[:, :t].sum(axis=1).argmin(), :t]


def _fewest_constraints(pricer: Pricer, duals: Floats) -> Floats:
    """Leave rows out of a proof while it still stands: whole scenarios and years, then each row."""
    linking, tree = pricer.linking, pricer.linking.problem.tree
    duals = np.where(np.arange(len(duals)) < linking.n_hard, duals, 0.0)
    size = (duals / linking.scale)[: linking.n_hard]
    on_path = [np.isin(linking.node, path) for path in tree.node]
    outside = [~path for path in sorted(on_path, key=lambda path: -size[path].sum())[:3]]
    later = [tree.node_year[linking.node] > t for t in range(tree.n_years - 1)]
    single = [np.arange(linking.n_hard) == row for row in np.argsort(size, kind="stable")]
    tries = 0
    for dropped in (*outside, size < 0.01 * size.max(), *later, *single):
        trial = duals.copy()
        trial[: linking.n_hard][dropped] = 0.0
        if tries < MOST_TRIES and trial.any() and (trial != duals).any():
            tries += 1
            duals = trial if refutes(pricer, trial) else duals
    return duals
