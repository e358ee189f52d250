"""The linking constraints: budgets (eq. 17), the agency's rules, and risk."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pavemr_gis.model import Flags, Floats, Ints, Problem, Rule
from pavemr_gis.model.replay import allowance

from ..kernels.measures import ExtraMeasure, extra_measure
from ..kernels.packing import COST, SPEND


@dataclass(frozen=True, eq=False)
class LinkingConstraints:
    """Each row reads `activity <= limit`, a minimum with both sides negated.

    Budgets come first, one for each node, then rules; together they are the hard constraints. Under
    risk one row for each scenario follows, whose dual is that scenario's weight in the tail.
    Sections that the same rules cover form a zone, and pay the same duals.
    """

    source: Problem
    problem: Problem
    """The `source` with each project as one section. The search's sections are these."""
    extra_measures: tuple[ExtraMeasure, ...]
    zone: Ints  # (section,)
    covers: Flags  # (zone, row)
    matrix: sparse.csr_array  # (row, node and measure)
    limit: Floats
    scale: Floats  # the size of dual to expect, for a node of weight 1
    weight: Floats  # of the row's node in the objective
    rule: tuple[Rule | None, ...]  # this and the rest: hard linking constraints only
    node: Ints
    measure: Ints
    sign: Floats
    allowance: Floats
    series: Ints  # the row that stands for it in the same problem with one scenario

    @property
    def n_hard(self) -> int:
        return len(self.node)

    @property
    def n_measures(self) -> int:
        return 2 + len(self.extra_measures)

    @property
    def cost_weights(self) -> Floats:
        """(node,): the objective's factor on each node's cost, tail apart."""
        return self.problem.tree.through_nodes(self.problem.scenario_weights)

    @property
    def usual_duals(self) -> Floats:
        """The size to expect of each dual, given its node's weight and year."""
        discount = np.ones(len(self.limit))
        discount[: self.n_hard] = self.problem.discount[self.problem.tree.node_year[self.node]]
        return self.scale * self.weight * discount

    def first_duals(self) -> Floats:
        problem = self.problem
        duals = np.zeros(len(self.limit))
        budgets = slice(problem.tree.n_nodes)
        # With carry-over, most of a year's price is paid through the later years' constraints.
        kept = problem.carry_over * (problem.tree.node_year < problem.tree.n_years - 1)
        # Under the condition objective, a dollar is worth one unit of it in the long run.
        usual = 1.0 - 0.5 * problem.aim.spend_weight
        duals[budgets] = usual * self.usual_duals[budgets] * (1 - 0.9 * kept)
        if problem.risk.weight:
            duals[self.n_hard :] = problem.risk.weight * problem.tree.probability
        return duals

    def section_duals(
        self, duals: Floats, *, with_costs: bool = True, yearly: bool = False
    ) -> Floats:
        """(zone, measure, node): what a section pays for each unit, given the duals.

        `yearly` is for kernels that do not keep the sums over years. Each year's own part of a sum
        then pays for all that it adds to later years.
        """
        paid = ((self.covers * duals) @ self.matrix).reshape(len(self.covers), -1, self.n_measures)
        tree = self.problem.tree
        for m, measure in enumerate(self.extra_measures if yearly else (), start=2):
            for node in np.flatnonzero(tree.node_parent >= 0)[::-1] if measure.decay else ():
                paid[:, tree.node_parent[node], m] += measure.decay * paid[:, node, m]
            if measure.decay and all(measure.treatments):
                paid[:, :, SPEND] += paid[:, :, m] * (tree.node_year >= measure.first_year)
                paid[:, :, m] = 0.0
        if with_costs:
            paid[:, :, COST] += self.cost_weights
        return np.ascontiguousarray(paid.transpose(0, 2, 1))

    def activity(self, measures: Floats, zone: Ints) -> Floats:
        """(group, row), from (group, node, measure)."""
        return (self.matrix @ measures.reshape(len(measures), -1).T).T * self.covers[zone]

    def cost(self, measures: Floats, change_cost: Floats) -> Floats:
        """(group,): the share of the objective, tail apart."""
        return (measures[:, :, COST] * self.cost_weights).sum(axis=1) + change_cost

    def tail(self, activity: Floats) -> float:
        """The objective's charge for risk, from the whole network's activity."""
        risk = self.problem.risk
        if not risk.weight:
            return 0.0
        return risk.weight * risk.tail_cost(activity[self.n_hard :], self.problem.tree.probability)

    def slack(self, activity: Floats) -> Floats:
        """(hard row,): negative where broken. Half the replay's allowance covers sums' order."""
        return (self.limit - activity)[: self.n_hard] + self.allowance / 2

    def fold(self, duals: Floats) -> Floats:
        """Duals for the same problem with one scenario: each year's, summed over its nodes."""
        return np.bincount(self.series, duals[: self.n_hard]).astype(float)

    def for_sample(self, sections: Ints) -> "LinkingConstraints":
        """The linking constraints with limits cut down to these sections' share."""
        money = self.problem.cost[:, 0].sum(axis=1)
        shares = []
        for size in (money, self.problem.area):
            whole = np.bincount(self.zone, size, len(self.covers))
            part = np.bincount(self.zone[sections], size[sections], len(self.covers))
            whole, part = ((self.covers * sums[:, None]).sum(axis=0) for sums in (whole, part))
            shares.append(part / np.maximum(whole, 1e-300))
        by_area = np.zeros(len(self.limit), dtype=bool)
        by_area[: self.n_hard] = [r is not None and r.by_area for r in self.rule]
        return replace(self, limit=self.limit * np.where(by_area, shares[1], shares[0]))


def linking_constraints(source: Problem) -> LinkingConstraints:
    problem, tree = _by_project(source), source.tree
    hard: list[tuple[Rule | None, int]] = [(None, node) for node in range(tree.n_nodes)]
    series = tree.node_year.tolist()
    for number, stated_rule in enumerate(problem.rules, start=tree.n_years):
        nodes = np.flatnonzero(tree.node_year == stated_rule.year).tolist()
        hard += [(stated_rule, node) for node in nodes]
        series += [number] * len(nodes)
    limits = [rule or problem.budget_rules[tree.node_year[node]] for rule, node in hard]
    needed = [extra_measure(rule, len(problem.catalogue.codes)) for rule in limits]
    extra = tuple(dict.fromkeys(filter(None, needed)))
    measure = np.array([SPEND if m is None else 2 + extra.index(m) for m in needed])
    node = np.array([node for _, node in hard])
    sign = np.array([rule.sign if rule else 1.0 for rule, _ in hard])
    stated = np.array([rule.limit_at(tree, v) for rule, v in zip(limits, node, strict=True)])
    # Means and shares are summed over area.
    by_area = np.array([bool(rule and rule.by_area) for rule, _ in hard])
    size = np.ones(len(hard))
    size[by_area] = [problem.area[r.sections].sum() for r, _ in hard if r and r.by_area]
    money_per_area = max(problem.cost[:, 0].mean(axis=1).sum() / problem.area.sum(), 1e-300)

    zone, example = _zones(problem)
    risky = tree.n_scenarios if problem.risk.weight else 0
    covers = np.ones((len(example), len(hard) + risky), dtype=bool)
    for row, (rule, _) in enumerate(hard):
        if rule:
            covers[:, row] = rule.sections[example]
    width = 2 + len(extra)
    row_index = np.r_[np.arange(len(hard)), len(hard) + np.arange(risky).repeat(tree.n_years)]
    column_index = np.r_[node * width + measure, tree.node[:risky].ravel() * width + COST]
    matrix = sparse.csr_array(
        (np.r_[sign, np.ones(risky * tree.n_years)], (row_index, column_index)),
        shape=(covers.shape[1], tree.n_nodes * width),
    )
    weights = problem.neutral_weights
    return LinkingConstraints(
        source=source,
        problem=problem,
        extra_measures=extra,
        zone=zone,
        covers=covers,
        matrix=matrix,
        limit=np.r_[sign * stated * size, np.zeros(risky)],
        scale=np.r_[np.where(by_area, money_per_area, 1.0), np.ones(risky)],
        weight=np.maximum(np.r_[tree.through_nodes(weights)[node], np.full(risky, 0.1)], 1e-6),
        rule=tuple(rule for rule, _ in hard),
        node=node,
        measure=measure,
        sign=sign,
        series=np.array(series),
        allowance=size * [allowance(limit) for limit in stated],
    )


def _by_project(source: Problem) -> Problem:
    """Each project's size, commitments and rules. Its costs over time come from the kernels."""
    projects, lead = source.projects, source.projects.lead
    if projects.trivial:
        return source
    shared = [source.committed, *(rule.sections for rule in source.rules)]
    if any((values != values[lead][projects.number]).any() for values in shared):
        raise ValueError("The sections of a project must share their commitments and rules.")
    return replace(
        source.take(lead),
        condition=projects.mean(source.condition),
        area=projects.total(source.area),
        cost=projects.total(source.cost),
        floor=projects.total(source.floor, np.maximum),
        stop_gap_below=projects.total(source.stop_gap_below, np.maximum),
        rules=tuple(replace(rule, sections=rule.sections[lead]) for rule in source.rules),
    )


def _zones(problem: Problem) -> tuple[Ints, Ints]:
    """Each section's zone, and one section of each zone."""
    zone, example = np.zeros(problem.n_sections, dtype=np.int64), np.zeros(1, dtype=np.int64)
    for mask in {rule.sections.tobytes(): rule.sections for rule in problem.rules}.values():
        _, example, zone = np.unique(2 * zone + mask, return_index=True, return_inverse=True)
    return zone, example
