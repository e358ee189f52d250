"""Replays a plan's choices through the model, costs them and audits every rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import N_INDICATORS, TOLERANCE, Floats, Ints
from .money import contrasting_money
from .problem import Problem
from .rules import Rule
from .step import Ineligibility, State, Year, ineligibility, start, step

COST_PARTS = {
    **{name: name for name in ("agency_cost", "delay_cost", "vehicle_cost", "crash_cost")},
    "condition_cost": "condition_cost",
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
    condition_cost: Floats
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
    def node_parts(self) -> dict[str, Floats]:
        """(node,): each of `costs` as the objective counts it, weighted and discounted."""
        problem, users = self.problem, ("delay_cost", "vehicle_cost", "crash_cost")
        weights = dict.fromkeys(users, problem.aim.user_weight)
        weights["agency_cost"] = problem.aim.spend_weight
        discount = problem.discount[problem.tree.node_year]
        return {k: weights.get(k, 1.0) * v.sum(axis=0) * discount for k, v in self.costs.items()}

    @cached_property
    def node_cost(self) -> Floats:
        """(node,): the sum of `node_parts`."""
        return np.sum(list(self.node_parts.values()), axis=0)

    @cached_property
    def available(self) -> Floats:
        """(node,): its budget, and what is carried over to it."""
        problem, tree = self.problem, self.problem.tree
        money, spent = tree.node_budget.astype(float), self.agency_cost.sum(axis=0)
        for node, parent in enumerate(tree.node_parent):
            if parent >= 0:
                money[node] += problem.carry_over * (money[parent] - spent[parent])
        return money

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
        problem, tree, chosen = self.problem, self.problem.tree, self.choices
        charged = problem.change_cost * self.changes.astype(float)
        for node in np.flatnonzero(self.changes) if problem.change_share else ():
            announced, t = chosen[:, tree.node_baseline[node]], tree.node_year[node]
            charged[node] = problem.charge_for_changes(t, chosen[:, node], announced).sum()
        return charged[tree.node] @ problem.discount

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
    limits = LimitAudit(problem)
    seen, barred = None, np.empty((0, 0), dtype=np.int8)
    for node, state, year in walk(problem, choices):
        if state is not seen:
            seen, barred = state, ineligibility(problem, state).astype(np.int8)
        condition[:, node] = year.state.condition
        for part, values in costs.items():
            values[:, node] = getattr(year, part)
        violations += _barred_choices(problem, node, choices[:, node], barred)
        violations += _uncoordinated(problem, node, choices)
        violations += limits.broken(node, year)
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


def _uncoordinated(problem: Problem, node: int, choices: Ints) -> Iterator[str]:
    """Sections that part from their project, or do unannounced work that needs announcing."""
    projects, options = problem.projects, choices[:, node]
    announced = choices[:, problem.tree.node_baseline[node]]
    faults = {
        "differs from the rest of its project": options != options[projects.lead][projects.number],
        "was not announced": problem.catalogue.unannounced[options, announced],
    }
    for fault, wrong in faults.items():
        if wrong.any():
            section = problem.section_ids[wrong.argmax()]
            yield f"{place(problem, node)}: the work on section {section} {fault}"


class LimitAudit:
    """Checks the budgets and rules node by node. Each node must come after its parent."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._figures: dict[tuple[Rule, int], float] = {}
        self._spent: dict[int, float] = {}

    def broken(self, node: int, year: Year) -> list[str]:
        """Each limit that is passed at this node, in words."""
        problem, tree, found = self._problem, self._problem.tree, []
        t, when = int(tree.node_year[node]), place(problem, node)
        spent = self._spent[node] = float(year.agency_cost.sum())
        budget, along = problem.spend_cap[node], problem.budget_rules[t].along(tree, node)
        used = sum(weight * self._spent[v] for v, weight in along.items())
        if used > budget + allowance(budget):
            figures = contrasting_money(spent, budget - (used - spent))
            found.append("{}: {} is spent of a budget of {}".format(when, *figures))
        for rule in (rule for rule in problem.rules if rule.counts_in(t)):
            self._figures[rule, node] = float(rule.contributions(problem, year, slice(None)).sum())
            if rule.year != t:
                continue
            value = sum(w * self._figures[rule, v] for v, w in rule.along(tree, node).items())
            if rule.sign * (value - (limit := rule.limit_at(tree, node))) > allowance(limit):
                found.append(
                    f"{when}: {rule.kind.words} {rule.label} is {value:,.10g}, not at "
                    f"{'least' if rule.at_least else 'most'} {limit:,.10g}"
                )
        return found
