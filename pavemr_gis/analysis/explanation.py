"""Why this street, and why not mine: each section's chances and a sentence on its plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis import solve as solvers
from pavemr_gis.model import (
    NOTHING,
    POOR,
    Floats,
    Ineligibility,
    Ints,
    Plan,
    ineligibility,
    short_money,
    start,
    step,
)
from pavemr_gis.valuation import needs_valuing

from .answer import is_money
from .life_gained import life_sentences
from .network import money_per_point

CERTAINTY = {
    "certain": "Survives every cut",
    "at_risk": "May change after a cut",
    "first_to_go": "First to go in a cut",
    "standby": "Only if the budget changes",
    "not_planned": "No work planned",
}
"""The values of the `certainty` column, with their words for a legend."""

# The most telling rule first. {0} is the barred option and {1} the year.
_INELIGIBLE = {
    Ineligibility.COMMITTED_OTHERWISE: "A commitment fixes {1}.",
    Ineligibility.BELOW_FLOOR: "{0} in {1} would leave it below its condition floor.",
    Ineligibility.STOP_GAP: "It is below the stop-gap level, so it must get some work in {1}.",
    Ineligibility.FORBIDDEN: "{0} is not allowed here in {1}.",
    Ineligibility.TOO_SOON: "{0} is barred in {1}: too soon after the last one.",
    Ineligibility.TOO_MANY_SEALS: "{0} is barred in {1}: it has had all the seals allowed.",
    Ineligibility.CONDITION_TOO_LOW: "{0} is barred in {1}: the pavement is too worn for it.",
    Ineligibility.CONDITION_TOO_HIGH: "{0} is barred in {1}: the pavement is too good for it.",
    Ineligibility.DEARER_THAN_REHABILITATION: (
        "{0} is barred in {1}: it would cost more than rehabilitation."
    ),
}
# Nearly every section has one of the others, so they are named only where nothing else is open.
_ALWAYS_NAMED = 7


@dataclass(frozen=True, eq=False)
class _Picks:
    """One year and option for each section. The option is -1 where there is none."""

    year: Ints
    option: Ints


def reasons(plan: Plan, poor_below: float = POOR) -> pd.DataFrame:
    """A row for each planned section, in order. docs/analyses.md describes the columns."""
    problem, tree = plan.problem, plan.problem.tree
    everyone, announced = np.arange(problem.n_sections), plan.choices[:, tree.node[0]]
    year = (announced != NOTHING).argmax(axis=1)
    work = _Picks(year, announced[everyone, year])
    treated = plan.choices != NOTHING
    in_year = tree.node_year[:, None] == np.arange(tree.n_years)
    chances = (treated * tree.node_probability) @ in_year
    ever = treated[:, tree.node].any(axis=2) @ tree.probability
    certainty, kept = _certainty(plan, work, ever)

    # A treated section is explained in the year of its first work, any other over all years.
    looked_at = (work.option == NOTHING)[:, None] | (year[:, None] == np.arange(tree.n_years))
    next_best, extra = _next_best(plan, announced, looked_at)
    rule, barred = _main_ineligibility(plan, announced, looked_at, next_best.option < 0)
    sentences = (
        _plan_sentences(plan, work, certainty, np.where(work.option == NOTHING, ever, kept)),
        life_sentences(problem, announced, poor_below),
        _next_best_sentences(plan, work, next_best, extra * money_per_point(plan.outcome)),
        _ineligibility_sentences(plan, rule, barred),
    )
    names, none = np.array([*problem.catalogue.names, None]), next_best.option < 0
    return pd.DataFrame(
        {
            **{f"chance_{y}": chances[:, t].round(9) for t, y in enumerate(tree.years)},
            "chance_treated": ever.round(9),
            "chance_kept": kept.round(9),
            "certainty": pd.array(certainty, dtype="string"),
            "next_best": pd.array(names[next_best.option], dtype="string"),
            "next_best_year": pd.Series(tree.first_year + next_best.year, dtype="Int64").mask(none),
            "next_best_extra_cost": extra,
            "reason": pd.array(
                [" ".join(filter(None, parts)) for parts in zip(*sentences, strict=True)],
                dtype="string",
            ),
        }
    )


def _certainty(plan: Plan, work: _Picks, ever: Floats) -> tuple[list[str], Floats]:
    """How each section's first announced work fares, and the chance that it is done as it is."""
    tree = plan.problem.tree
    that_year = work.year[:, None] == tree.node_year
    same = that_year & (plan.choices == work.option[:, None])
    cut = that_year & (tree.node_budget < tree.node_budget[tree.node_baseline])
    dropped = cut.any(axis=1) & ~(cut & (plan.choices != NOTHING)).any(axis=1)
    idle = work.option == NOTHING
    certainty = np.select(
        [idle & (ever > 0), idle, (same == that_year).all(axis=1), dropped],
        ["standby", "not_planned", "certain", "first_to_go"],
        "at_risk",
    )
    return certainty.tolist(), np.where(idle, np.nan, same @ tree.node_probability)


def _next_best(plan: Plan, announced: Ints, looked_at: np.ndarray) -> tuple[_Picks, Floats]:
    extra = solvers.extra_costs(plan, wanted=looked_at)
    n, _, options = extra.shape
    other = looked_at[:, :, None] & (announced[:, :, None] != np.arange(options))
    flat = np.where(other & np.isfinite(extra), extra, np.inf).reshape(n, -1)
    year, option = np.divmod(flat.argmin(axis=1), options)
    found = np.isfinite(least := flat.min(axis=1))
    return _Picks(year, np.where(found, option, -1)), np.where(found, least, np.nan)


def _main_ineligibility(
    plan: Plan, announced: Ints, looked_at: np.ndarray, no_next_best: np.ndarray
) -> tuple[Ints, _Picks]:
    """The rule most worth naming for each section, and the first option and year that it bars."""
    problem, state = plan.problem, start(plan.problem)
    rank = np.full(len(Ineligibility), len(_INELIGIBLE), dtype=np.int8)
    rank[list(_INELIGIBLE)] = np.arange(len(_INELIGIBLE))
    # Most sections are unsuited to some treatment, such as concrete work, which explains nothing.
    unsuited = problem.forbidden.all(axis=1) @ problem.catalogue.includes.T
    suits_none = np.delete(unsuited, NOTHING, axis=1).all(axis=1, keepdims=True)
    telling = ~unsuited | suits_none | (not needs_valuing(problem.aim))
    by_year = []
    for t in range(problem.tree.n_years):
        by_year.append(
            np.where(
                looked_at[:, t, None] & telling,
                rank[ineligibility(problem, state)],
                len(_INELIGIBLE),
            )
        )
        state = step(problem, state, announced[:, t]).state
    ranks = np.concatenate(by_year, axis=1)
    year, option = np.divmod(ranks.argmin(axis=1), len(problem.catalogue.options))
    best = ranks.min(axis=1)
    named = best < np.where(no_next_best, len(_INELIGIBLE), _ALWAYS_NAMED)
    return best, _Picks(year, np.where(named, option, -1))


def _plan_sentences(plan: Plan, work: _Picks, certainty: list[str], chance: Floats) -> list[str]:
    tree, names = plan.problem.tree, plan.problem.catalogue.names
    patterns = {
        "certain": "{0} in {1}, whatever the budget." if tree.n_scenarios > 1 else "{0} in {1}.",
        "at_risk": "{0} in {1}, {2} likely to go ahead as announced.",
        "first_to_go": "{0} in {1}, {2} likely to go ahead: it is dropped if that year is cut.",
        "standby": "No work is announced, but some is {2} likely if the budget changes.",
        "not_planned": "No work is planned.",
    }
    # Never 0% or 100% for what is not certain.
    percents = np.clip(np.round(100 * chance), 1, 99).astype(int).tolist()
    rows = zip(certainty, work.option.tolist(), work.year.tolist(), percents, strict=True)
    return [patterns[c].format(names[o], tree.first_year + t, f"{p}%") for c, o, t, p in rows]


def _next_best_sentences(plan: Plan, work: _Picks, next_best: _Picks, extra: Floats) -> list[str]:
    names, first = plan.problem.catalogue.names, plan.problem.tree.first_year
    meaning = "to reach the same condition over the years"
    if is_money(plan.problem):
        meaning = "overall, counting what the money would do elsewhere"

    def sentence(own: int, option: int, year: int, cost: float) -> str:
        if option < 0:
            return ""
        lead = "The best candidate" if own == NOTHING else "The next best choice"
        choice = f"{lead}, {names[option]} in {first + year},"
        if abs(cost) < 0.005:
            return f"{choice} would do as well."
        if cost < 0 and option == NOTHING:
            return "It only just pays, and uses money that no better work fits."
        if cost < 0:
            return f"{choice} would save {_money(-cost)}, but was not fitted into the budgets."
        return f"{choice} would cost {_money(cost)} more {meaning}."

    columns = (work.option, next_best.option, next_best.year, extra)
    return [sentence(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _ineligibility_sentences(plan: Plan, rule: Ints, barred: _Picks) -> list[str]:
    names, first = plan.problem.catalogue.names, plan.problem.tree.first_year
    patterns = list(_INELIGIBLE.values())
    rows = zip(rule.tolist(), barred.option.tolist(), barred.year.tolist(), strict=True)
    return ["" if o < 0 else patterns[r].format(names[o], first + t) for r, o, t in rows]


def _money(amount: float) -> str:
    return short_money(round(amount) if amount >= 10 else round(amount, 2))
