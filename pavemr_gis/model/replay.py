"""Replays a plan's choices through the model, costs them and audits every rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import N_INDICATORS, TOLERANCE, Floats, Ints
from .money import contrasting_money
from .problem import Problem
from .step import Ineligibility, State, Year, ineligibility, start, step

COST_PARTS = {
    **{name: name for name in ("agency_cost", "delay_cost", "vehicle_cost", "crash_cost")},
    "value_lost": "salvage_loss",
}
"""Each cost's column in stored tables, and its name in `Year` and `Outcome`."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a set of choices leads to. Arrays are (section, node), and money there is undiscounted.

    Index one with `problem.tree.node` to get (section, scenario, year).
    """

    problem: Problem
    choices: Ints
    """The option taken."""
    condition: Floats
    """(section, node, indicator) at the year's end."""
    agency_cost: Floats
    delay_cost: Floats
    vehicle_cost: Floats
    crash_cost: Floats
    salvage_loss: Floats
    violations: tuple[str, ...]
    """Each rule that the choices break, in words. Empty for a valid plan."""

    @property
    def costs(self) -> dict[str, Floats]:
        """Each part of the cost, under the name of its stored column."""
        return {column: getattr(self, name) for column, name in COST_PARTS.items()}

    @cached_property
    def overall(self) -> Floats:
        return self.problem.overall(self.condition)

    @cached_property
    def node_cost(self) -> Floats:
        """(node,): all five costs, discounted."""
        total = np.sum([cost.sum(axis=0) for cost in self.costs.values()], axis=0)
        return total * self.problem.discount[self.problem.tree.node_year]

    @cached_property
    def scenario_cost(self) -> Floats:
        """(scenario,): C(s), discounted, without the change cost."""
        return self.node_cost[self.problem.tree.node].sum(axis=1)

    @cached_property
    def changes(self) -> Ints:
        """(node,): treatments that differ from the baseline's in the same year (eq. 30)."""
        announced = self.choices[:, self.problem.tree.node_baseline]
        return self.problem.catalogue.changes[self.choices, announced].sum(axis=0)

    @cached_property
    def scenario_change_cost(self) -> Floats:
        """(scenario,), discounted."""
        problem = self.problem
        return problem.change_cost * (self.changes[problem.tree.node] @ problem.discount)

    @property
    def expected_cost(self) -> float:
        return float(self.problem.tree.probability @ self.scenario_cost)

    @cached_property
    def objective(self) -> float:
        return objective(self.problem, self.scenario_cost, self.scenario_change_cost)


def objective(problem: Problem, cost: Floats, change_cost: Floats) -> float:
    """Equations 1 and 46 from each scenario's cost and change cost, with any weight on risk."""
    probability, risk = problem.tree.probability, problem.risk
    tail = risk.weight * risk.tail_cost(cost, probability)
    return float(problem.scenario_weights @ cost + probability @ change_cost + tail)


def walk(problem: Problem, choices: Ints) -> Iterator[tuple[int, State, Year]]:
    """Each node, after its parent, with the state that it finds and the year that follows."""
    parent = problem.tree.node_parent
    pending = [(-1, start(problem))]
    while pending:
        above, state = pending.pop()
        for node in np.flatnonzero(parent == above):
            year = step(problem, state, choices[:, node])
            yield int(node), state, year
            pending.append((int(node), year.state))


def replay(problem: Problem, choices: Ints) -> Outcome:
    """Cost the (section, node) choices, and list every rule that they break."""
    shape = (problem.n_sections, problem.tree.n_nodes)
    # Column-major, so that sums over sections are pairwise and keep their last cents.
    costs = {part: np.empty(shape, order="F") for part in COST_PARTS.values()}
    condition = np.empty((*shape, N_INDICATORS))
    violations: list[str] = []
    seen, barred = None, np.empty((0, 0), dtype=np.int8)
    for node, state, year in walk(problem, choices):
        if state is not seen:
            seen, barred = state, ineligibility(problem, state).astype(np.int8)
        condition[:, node] = year.state.condition
        for part, values in costs.items():
            values[:, node] = getattr(year, part)
        violations += _barred_choices(problem, node, choices[:, node], barred)
        violations += broken_limits(problem, node, year)
    return Outcome(problem, choices, condition, **costs, violations=tuple(violations))


def allowance(limit: float) -> float:
    """How far a sum may pass its limit: rounding error, and no more."""
    return TOLERANCE + 1e-13 * abs(limit)


def place(problem: Problem, node: int) -> str:
    """A node in words, as "2028 of scenario 3"."""
    tree = problem.tree
    year = str(tree.years[tree.node_year[node]])
    return year if tree.n_scenarios == 1 else f"{year} of scenario {tree.node_scenario[node] + 1}"


def _barred_choices(problem: Problem, node: int, options: Ints, barred: Ints) -> Iterator[str]:
    reasons = barred[np.arange(problem.n_sections), options]
    wrong = np.flatnonzero(reasons)
    if len(wrong):
        first = wrong[0]
        why = Ineligibility(reasons[first]).name.lower().replace("_", " ")
        others = f", and so for {len(wrong) - 1} more sections" if len(wrong) > 1 else ""
        yield (
            f"{place(problem, node)}: {problem.catalogue.names[options[first]]} is not allowed on "
            f"section {problem.section_ids[first]} ({why}){others}"
        )


def broken_limits(problem: Problem, node: int, year: Year) -> Iterator[str]:
    budget, spent = float(problem.tree.node_budget[node]), float(year.agency_cost.sum())
    if spent > budget + allowance(budget):
        yield "{}: {} is spent of a budget of {}".format(
            place(problem, node), *contrasting_money(spent, budget)
        )
    for rule in problem.rules:
        if rule.year != problem.tree.node_year[node]:
            continue
        value, limit = (
            float(rule.contributions(problem, year, slice(None)).sum()),
            rule.limit_at(budget),
        )
        if rule.sign * (value - limit) > allowance(limit):
            yield (
                f"{place(problem, node)}: {rule.kind.words} {rule.label} is "
                f"{value:,.10g}, not at {'least' if rule.at_least else 'most'} {limit:,.10g}"
            )
