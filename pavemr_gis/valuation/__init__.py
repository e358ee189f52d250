"""Puts a price on condition, and a value on the state in which a plan leaves each section.

Both come from one long-run shadow price of money: the price at which the best upkeep of every
section, for ever, spends just the budgets that are expected. A markup that fades away does the same
for the first years. Both are found before the search. The end value is then a fixed function of a
section's own state, so sections still separate and the search's bound still holds.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pavemr_gis.model import Aim, Floats, Problem, start
from pavemr_gis.model.aims import Continuation
from pavemr_gis.model.limits import MAX_YEARS

from .kinds import covers_of, sort_into_kinds
from .upkeep import CONDITION, WORKS, Upkeep

# The price is one of these steps from a first guess, so that it is the same on every machine.
STEP, LEAST_STEP, MOST_STEPS = 1.02, -150, 384
NEAR_YEARS = 15
SEARCH_KNOTS = 26
# The final tables have the finer steps of condition where they have few enough rows.
FINE_KNOTS, COARSE_KNOTS, FINE_ROWS = 101, 51, 300
# An endless future needs some discount to have a finite cost.
LEAST_RATE = 0.02


def needs_valuing(aim: Aim) -> bool:
    return (aim.objective, aim.end_value) != ("cost", "linear")


def is_valued(problem: Problem) -> bool:
    return not needs_valuing(problem.aim) or bool(problem.condition_price or problem.continuation)


def valued_as(problem: Problem, other: Problem) -> Problem:
    """The problem with the valuation of another of the same sections, so that the two compare."""
    return replace(problem, condition_price=other.condition_price, continuation=other.continuation)


def valued(problem: Problem) -> Problem:
    """The problem with the `condition_price` and `continuation` that its aim and budgets give.

    Call it again after changing either, or prices, curves or conditions. The paper's aim needs
    neither figure, and its problem comes back as it is.
    """
    aim = problem.aim
    if not needs_valuing(aim):
        return problem
    real_rate = max(LEAST_RATE, (1 + problem.discount_rate) / (1 + aim.inflation) - 1)
    problem = replace(problem, condition_price=float(aim.objective == "condition"))
    kinds, covers, factor = sort_into_kinds(problem), covers_of(problem), 1 / (1 + real_rate)
    search, state = Upkeep(problem, kinds, covers, factor, SEARCH_KNOTS), start(problem)
    cover, overall = covers.of(-1 - state.last_applied), problem.overall(state.condition)

    def spending(table: Floats) -> float:
        later = Continuation(covers, table, kinds.kind, kinds.scale)
        return float(later.parts(cover, overall)[:, WORKS].sum())

    # Under the cost objective a dollar costs at least itself.
    guess, least = (1.0, 0) if aim.objective == "cost" else (kinds.typical_price, LEAST_STEP)
    budgets, worth = _real_budgets(problem), factor ** np.arange(MAX_YEARS + 1)
    for_ever = float(worth @ budgets + worth[-1] * budgets[-1] * factor / (1 - factor))
    step = _first_step(lambda n: spending(search.solve(guess * STEP**n)) <= for_ever, least)
    price = guess * STEP**step
    search.solve(price)

    # Money is dearer while a backlog is worked off, and cheaper while the roads are young.
    fading = np.linspace(1, 0, NEAR_YEARS, endpoint=False)
    near = float((worth * budgets)[:NEAR_YEARS] @ fading)
    markup = _first_step(
        lambda n: spending(search.before(STEP ** (n * fading), fading)) <= near, least - step
    )

    # The objective's unit is then money: under the condition objective, money of the first budget.
    unit = 1.0 if aim.objective == "cost" else 1 / (price * STEP**markup)
    problem = replace(problem, continuation=None)
    if aim.end_value == "continuation":
        knots = FINE_KNOTS if search.n_rows <= FINE_ROWS else COARSE_KNOTS
        fine, years = Upkeep(problem, kinds, covers, factor, knots), problem.tree.n_years
        fine.solve(price, like=search)
        parts = np.zeros(2)
        parts[CONDITION], parts[WORKS] = unit, unit * price
        parts *= factor * (1 + aim.inflation) ** (years - 1)
        table = _above_best(
            fine.before(STEP ** (markup * fading[years:])) * parts, kinds.typical_scale
        )
        problem = replace(
            problem, continuation=Continuation(covers, table, kinds.kind, kinds.scale)
        )
    return replace(problem, condition_price=problem.condition_price * unit)


def _first_step(affordable: Callable[[int], bool], least: int) -> int:
    """The least step at which upkeep is affordable.

    Near steps come first, as they solve fastest.
    """
    low, high, step, stride = least - 1, MOST_STEPS, 0, 12
    while high - low > 1:
        if affordable(step):
            high, step = step, max(step - stride, (low + step) // 2)
        else:
            low, step = step, min(step + stride, (step + high) // 2)
        stride *= 2
    return high


def _real_budgets(problem: Problem) -> Floats:
    """(MAX_YEARS + 1,): the expected budgets and then the long-run one, at the first prices."""
    tree, aim = problem.tree, problem.aim
    real = (1 + aim.inflation) ** -np.arange(tree.n_years, dtype=float)
    expected, last = tree.probability @ tree.budgets, tree.budgets[0, -1]
    pooled = [
        rule.limit_at(tree, tree.node[0, -1])
        for rule in problem.rules
        if (rule.first_year, rule.year, rule.at_least) == (0, tree.n_years - 1, False)
        and rule.treatments is None
        and rule.sections.all()
    ]
    if pooled and min(pooled) < expected.sum():
        expected, last = expected * min(pooled) / expected.sum(), min(pooled) / tree.n_years
    later = last * real[-1] if aim.long_run_budget is None else aim.long_run_budget
    return np.r_[expected * real, np.full(MAX_YEARS + 1 - tree.n_years, later)]


def _above_best(table: Floats, scale: Floats) -> Floats:
    """Count from each kind's best state, so that a new road has lost nothing.

    Single precision is what a plan file stores.
    """
    flat = table.reshape(len(table), -1, 2)
    best = flat[np.arange(len(flat)), (flat * scale[:, None]).sum(axis=2).argmin(axis=1)]
    return (table - best[:, None, None]).astype(np.float32).astype(float)
