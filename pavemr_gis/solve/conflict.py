"""Proves that rules cannot all hold, and says which, in numbers.

The proof is a set of prices at which even the sections' least priced use of the rows is above the
priced limits (Farkas' lemma).
"""

from collections.abc import Iterator

import numpy as np

from pavemr_gis.model import NOTHING, Floats, Ints, NoPlanError, Problem, short_money
from pavemr_gis.model.money import contrasting_money

from .pricing import Groups, Pricer
from .relaxed import raise_bounds
from .rows import Rows
from .surrogate import averaged

MOST_TRIES = 30  # At leaving a row out of a conflict.
MOST_NAMED = 8
WIDTH = 64


def refutes(pricer: Pricer, prices: Floats) -> bool:
    return _excess(pricer, prices) > 0


def check_conflict(pricer: Pricer, prices: Floats | None, scenario: int | None = None) -> None:
    """Raise `NoPlanError` if the rules are proved to conflict. `prices` are a guess at the proof.

    `scenario` is the one that a pricer of one scenario stands for.
    """
    rows, tree = pricer.rows, pricer.rows.problem.tree
    if not pricer.exact and tree.n_scenarios > 1:
        poorest = int(tree.budgets.sum(axis=1).argmin())
        path = averaged(pricer, np.eye(tree.n_scenarios)[poorest])
        folded = None if prices is None else rows.fold(prices)
        check_conflict(path, folded, poorest)
        return
    _check_floors(pricer)
    for nodes in _lean_years(rows.problem):
        unit = np.zeros(len(rows.limit))
        unit[nodes] = 1.0
        if (excess := _excess(pricer, unit, capped=False)) > 0:
            raise NoPlanError(_too_dear(rows.problem, nodes, excess, scenario), proved=True)
    if prices is None:
        if np.isinf(_least(pricer, np.zeros(len(rows.limit)))).any():
            raise NoPlanError(_unaffordable(pricer), proved=True)
    elif refutes(pricer, prices):
        prices = _fewest_rows(pricer, prices)
        raise NoPlanError(_clash(rows, prices, _excess(pricer, prices), scenario), proved=True)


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
        now, floor = problem.overall(problem.condition[stuck[0]]), problem.floor[stuck[0]].max()
        need = f"keep it at its floor of {floor:.2f}" if np.isfinite(floor) else "patch it"
        raise NoPlanError(
            f"{_sections(problem, stuck)} starts at condition {now:.2f}, and no treatment that is "
            f"allowed there can {need}, at any price. Lower the floor, or lift a closure or a ban.",
            proved=True,
        )


def _unaffordable(pricer: Pricer) -> str:
    problem = pricer.rows.problem
    stuck = np.flatnonzero(np.isinf(_least(pricer, np.zeros(len(pricer.rows.limit)))))
    return (
        f"{_sections(problem, stuck)} needs work for {_forced_work(problem)} that alone costs more "
        f"than the year's budget, which can fall to {short_money(problem.tree.budgets.min())}. "
        "Raise the budget, split the section, or ease the rule."
    )


def _sections(problem: Problem, sections: Ints) -> str:
    others = f" (and {len(sections) - 1:,} more like it)" if len(sections) > 1 else ""
    return f"Section {problem.section_ids[sections[0]]}{others}"


def _forced_work(problem: Problem, years: slice = slice(None)) -> str:
    kinds = {
        "commitments": (problem.committed[:, years] > NOTHING).any(),
        "floors": np.isfinite(problem.floor).any(),
        "stop-gap patches": np.isfinite(problem.stop_gap_below).any(),
    }
    return " and ".join(kind for kind, present in kinds.items() if present)


def _lean_years(problem: Problem) -> Iterator[Ints]:
    """Nodes that forced work is likeliest to overspend: each year's poorest, then runs of years."""
    tree = problem.tree
    if _forced_work(problem):
        for t in range(tree.n_years):
            yield tree.node[tree.budgets[:, t].argmin(), t : t + 1]
        for t in range(2, tree.n_years + 1):
            yield tree.node[tree.budgets[:, :t].sum(axis=1).argmin(), :t]


def _too_dear(problem: Problem, nodes: Ints, excess: float, scenario: int | None) -> str:
    tree = problem.tree
    budget, (first, last) = tree.node_budget[nodes].sum(), tree.node_year[nodes[[0, -1]]]
    need, has = contrasting_money(budget + excess, budget)
    when = (
        f"in {tree.years[last]}"
        if first == last
        else f"over {tree.years[first]}-{tree.years[last]}"
    )
    named = _scenario(problem, nodes[-1], scenario)
    owner = f"{named} has" if named else "the budget is"
    return (
        f"The rules cannot all hold: {_forced_work(problem, slice(first, last + 1))} need {need} "
        f"{when}; {owner} {has}. Raise the budget, or move or drop some of that work."
    )


def _scenario(problem: Problem, node: int, scenario: int | None) -> str:
    if scenario is None and problem.tree.n_scenarios > 1:
        scenario = int(problem.tree.node_scenario[node])
    return "" if scenario is None else f"scenario {scenario + 1}"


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


def _clash(rows: Rows, prices: Floats, excess: float, scenario: int | None) -> str:
    involved = sorted(
        np.flatnonzero(prices).tolist(),
        key=lambda row: (rows.rule[row] is None, -prices[row] * abs(rows.limit[row])),
    )
    lead, others = involved[0], sorted(involved[1:])
    reachable = rows.limit[lead] + excess / prices[lead]
    asked, possible = _amounts(rows, lead, rows.limit[lead], reachable)
    text = f"{_subject(rows, lead, scenario)} must be {_side(rows, lead)} {asked}"
    if np.isfinite(reachable) and rows.sign[lead] * reachable >= 0:
        text += f", but cannot be {'more' if rows.sign[lead] < 0 else 'less'} than {possible}"
    named = [_statement(rows, row, scenario) for row in others[:MOST_NAMED]]
    if others[MOST_NAMED:]:
        named.append(f"and {len(others) - MOST_NAMED} more limits hold")
    given = "; ".join(named) or "each section's work is allowed and fits the year's budget"
    return f"The rules cannot all hold: {text} while {given}. Ease a rule, or raise the budget."


def _statement(rows: Rows, row: int, scenario: int | None) -> str:
    amount = _amounts(rows, row, rows.limit[row], -1.0)[0]
    side = f"{_side(rows, row)} " if rows.rule[row] else ""
    return f"{_subject(rows, row, scenario)} is {side}{amount}"


def _side(rows: Rows, row: int) -> str:
    return "at least" if rows.sign[row] < 0 else "at most"


def _subject(rows: Rows, row: int, scenario: int | None) -> str:
    rule, tree, node = rows.rule[row], rows.problem.tree, rows.node[row]
    named = _scenario(rows.problem, node, scenario)
    when = f"in {tree.years[tree.node_year[node]]}" + (f" ({named})" if named else "")
    if rule is None:
        return f"the budget {when}"
    what = {
        "spend": "spend on",
        "mean_condition": "mean condition of",
        "poor_share": "poor share of",
    }
    return f"the {what[rule.measure]} {rule.label} {when}"


def _amounts(rows: Rows, row: int, first: float, second: float) -> tuple[str, str]:
    """Two values of a row's activity in the rule's own terms, with enough digits to differ."""
    rule, values = rows.rule[row], rows.sign[row] * np.array([first, second]) + 0.0
    if rule is None or rule.measure == "spend":
        return contrasting_money(*values)
    values /= rows.problem.area[rule.sections].sum()
    digits = 1 if abs(values[0] - values[1]) > 1e-3 else 4
    form = f".{digits}%" if rule.measure == "poor_share" else f".{digits + 2}f"
    return format(values[0], form), format(values[1], form)
