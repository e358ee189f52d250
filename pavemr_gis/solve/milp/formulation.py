"""The whole program: every section at every node, tied by budgets, rules and the objective."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from pavemr_gis.model import (
    GOOD,
    TOLERANCE,
    InputError,
    Ints,
    NoPlanError,
    Problem,
    Rule,
    State,
    start,
)
from pavemr_gis.model.replay import allowance
from pavemr_gis.model.replay import place as in_words
from pavemr_gis.model.step import first_allowed
from pavemr_gis.remedies import option

from . import costs
from .choices import applies, condition_floor, one_option
from .condition import Pavement, Place, advance, as_found
from .linear import OneOf, Program, Term, constant, total

# Sections times nodes, each node counted once for every year that it looks ahead.
MAX_SIZE = 25_000


@dataclass(frozen=True, eq=False)
class SectionYear:
    """The variables of one section at one node."""

    place: Place
    option: OneOf
    bands: list[OneOf]
    after: Pavement
    spend: list[Term]
    """By treatment."""
    cost: Term


Sections = list[list[SectionYear]]
"""By section, then node."""


@dataclass(frozen=True, eq=False)
class Formulation:
    problem: Problem
    program: Program
    sections: Sections
    objective: Term
    """In money."""

    def choices(self) -> Ints:
        """(section, node): the options of the solution in hand."""
        return np.array([[taken(year.option) for year in years] for years in self.sections])


def taken(choice: OneOf) -> int:
    return max(choice, key=lambda key: choice[key].value.valueOrDefault())


def formulate(problem: Problem, on_section: Callable[[int], None] | None = None) -> Formulation:
    _check_supported(problem)
    _check_size(problem)
    program, first, sections = Program(), start(problem), []
    ready = first_allowed(problem, first.last_applied)
    for n in range(problem.n_sections):
        if on_section:
            on_section(n)
        sections.append(_section(program, problem, first, ready, n))
    for node, t in enumerate(problem.tree.node_year):
        budget_limit(program, problem, node, sections)
        announced_ahead(program, problem, node, sections)
        for number, rule in enumerate(problem.rules, start=1):
            if rule.year == t:
                agency_rule(program, f"rule{number}", rule, node, sections)
    return Formulation(problem, program, sections, objective(program, problem, sections))


def budget_limit(program: Program, problem: Problem, node: int, sections: Sections) -> None:
    """Equation 17, with any money carried over."""
    rule = problem.budget_rules[problem.tree.node_year[node]]
    agency_rule(program, "budget", rule, node, sections)


def announced_ahead(program: Program, problem: Problem, node: int, sections: Sections) -> None:
    """Work that needs announcing is done only where the baseline has it in the same year."""
    for k, treatment in enumerate(problem.catalogue.treatments):
        for years in sections if treatment.announce_ahead else ():
            here, there = years[node], years[problem.tree.node_baseline[node]]
            done, announced = (applies(year.place, year.option, k) for year in (here, there))
            program.at_most(here.place.name("announced"), done, announced)


def agency_rule(program: Program, name: str, rule: Rule, node: int, sections: Sections) -> None:
    problem = sections[0][node].place.problem
    along, covered = rule.along(problem.tree, node).items(), np.flatnonzero(rule.sections)
    values = [
        total(contribution(sections[n][v], name, rule) * w for v, w in along) for n in covered
    ]
    if rule.by_area:
        shares = problem.area[rule.sections] / problem.area[rule.sections].sum()
        values = [value * share for value, share in zip(values, shares, strict=True)]
    limit = rule.limit_at(problem.tree, node)
    _limit(program, f"{name}_n{node + 1}", total(values), limit, at_least=rule.at_least)


def contribution(year: SectionYear, rule_name: str, rule: Rule) -> Term:
    """What one section adds to a rule's measure, before any weighting by area."""
    match rule.measure:
        case "spend":
            counts = np.ones(len(year.spend)) if rule.treatments is None else rule.treatments
            return total(year.spend[k] for k in np.flatnonzero(counts))
        case "mean_condition":
            return year.after.overall
        case "poor_share":
            return is_poor(year, rule_name, rule.poor_below)
        case "good_share":
            return 1 - is_poor(year, rule_name, GOOD)
    assert_never(rule.measure)


def is_poor(year: SectionYear, rule_name: str, poor_below: float) -> Term:
    """1 where the section ends the year below the threshold. On it, either value fits."""
    overall, edge = year.after.overall, poor_below - TOLERANCE
    if overall.high < edge or overall.low >= edge:
        return constant(overall.high < edge)
    program, name = year.place.program, year.place.name(f"poor_{rule_name}")
    poor = program.binary(name)
    program.at_most(name, edge - poor * (edge - overall.low), overall)
    program.at_most(name, overall, overall.high - poor * (overall.high - edge))
    return poor


def objective(program: Program, problem: Problem, sections: Sections) -> Term:
    """Equations 1 and 46, discounted, with any weight on the dearest scenarios."""
    tree = problem.tree
    discount = problem.discount[tree.node_year]
    node_cost = [total(years[v].cost for years in sections) * d for v, d in enumerate(discount)]
    weights = tree.through_nodes(problem.scenario_weights)
    parts = [cost * weight for cost, weight in zip(node_cost, weights, strict=True)]
    for v, announced in enumerate(tree.node_baseline):
        price = tree.node_probability[v] * discount[v]
        if v != announced and price * (problem.change_cost + problem.change_share) > 0:
            parts += [
                costs.change_cost(years[v].place, years[v].option, years[announced].option) * price
                for years in sections
            ]
    if problem.risk.weight:
        scenario_cost = [total(node_cost[v] for v in path) for path in tree.node]
        parts.append(tail_cost(program, problem, scenario_cost) * problem.risk.weight)
    return total(parts)


def tail_cost(program: Program, problem: Problem, scenario_cost: list[Term]) -> Term:
    """The conditional value at risk: a threshold, plus the weighted excess over it."""
    unit = money_unit(max(cost.high for cost in scenario_cost))
    scaled = [cost * (1 / unit) for cost in scenario_cost]
    low, high = min(cost.low for cost in scaled), max(cost.high for cost in scaled)
    threshold = program.variable("tail_threshold", low, high)
    parts = [threshold]
    for s, cap in enumerate(problem.risk.caps(problem.tree.probability)):
        excess = program.variable(f"tail_excess_{s + 1}", 0.0, high - low)
        program.at_most(f"tail_{s + 1}", scaled[s] - threshold, excess)
        parts.append(excess * cap)
    return total(parts) * unit


def money_unit(amount: float, digits: int = 3) -> float:
    """The power of ten that brings an amount to a size that suits a solver's tolerances."""
    return 10.0 ** (math.floor(math.log10(abs(amount))) - digits) if amount else 1.0


def _limit(program: Program, name: str, figure: Term, limit: float, *, at_least: bool) -> None:
    if at_least:
        figure, limit = figure * -1, -limit
    scale = 1 / money_unit(max(abs(figure.low), abs(figure.high)))
    program.at_most(name, figure * scale, constant((limit + allowance(limit)) * scale))


def _section(
    program: Program, problem: Problem, first: State, ready: Ints, n: int
) -> list[SectionYear]:
    tree, years = problem.tree, list[SectionYear]()
    for node, parent in enumerate(tree.node_parent):
        place = Place(program, problem, n, node)
        before = as_found(problem, first, n) if parent < 0 else years[parent].after
        earlier = [years[v].option for v in tree.node[tree.node_scenario[node], : place.year]]
        option = one_option(place, before, ready[n], earlier)
        if not option:
            raise NoPlanError(
                f"Section {problem.section_ids[n]} must get work in {in_words(problem, node)}, but "
                "no treatment is both allowed and within that budget.",
                proved=True,
            )
        after, bands = advance(place, before, option)
        condition_floor(place, after)
        spend = costs.agency_cost(place, before, option)
        users = [
            costs.delay_cost(place, option),
            costs.vehicle_cost(place, before),
            costs.crash_cost(place, before),
        ]
        money = total(spend) * problem.aim.spend_weight + total(users) * problem.aim.user_weight
        cost = money + costs.condition_cost(place, option, after) + costs.salvage_loss(place, after)
        years.append(SectionYear(place, option, bands, after, spend, cost))
    return years


def _check_size(problem: Problem) -> None:
    tree = problem.tree
    most = MAX_SIZE // int((tree.n_years - tree.node_year).sum())
    if problem.n_sections > most:
        raise InputError(
            f"{problem.n_sections:,} sections are too many for the reference MILP, which holds "
            f"{most:,} with these years and scenarios. Use {option('method', 'auto')}, which "
            "solves the same model, or plan fewer sections, years or scenarios."
        )


def unsupported(problem: Problem) -> list[str]:
    """The terms of a problem that the reference MILP does not hold, by name."""
    terms = {
        "wear that depends on condition (curve_rule)": problem.pace is not None,
        "the continuation value (end_value)": problem.continuation is not None,
        "projects (min_project_length)": len(problem.projects) < problem.n_sections,
        "a limit on seals (most_seals)": problem.catalogue.seals.any(),
    }
    return [name for name, present in terms.items() if present]


def _check_supported(problem: Problem) -> None:
    if names := unsupported(problem):
        raise InputError(
            f"The reference MILP does not hold {', '.join(names)}. Use "
            f"{option('method', 'auto')}, or plan the road layer with "
            f"{option('profile', 'paper')}."
        )
