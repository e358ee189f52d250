"""Says in words and numbers why rules cannot all hold."""

import numpy as np

from pavemr_gis.model import NOTHING, Floats, Ints, Problem, Rule, short_money
from pavemr_gis.model.money import contrasting_money

from .linking import LinkingConstraints

MOST_NAMED = 8


def unaffordable(problem: Problem, stuck: Ints) -> str:
    return (
        f"{_sections(problem, stuck)} needs work for {forced_work(problem)} that alone costs more "
        f"than the year's budget, which can fall to {short_money(problem.tree.budgets.min())}. "
        "Raise the budget, split the section, or ease the rule."
    )


def _sections(problem: Problem, sections: Ints) -> str:
    others = f" (and {len(sections) - 1:,} more like it)" if len(sections) > 1 else ""
    return f"Section {problem.section_ids[sections[0]]}{others}"


def forced_work(problem: Problem, years: slice = slice(None)) -> str:
    kinds = {
        "commitments": (problem.committed[:, years] > NOTHING).any(),
        "floors": np.isfinite(problem.floor).any(),
        "stop-gap patches": np.isfinite(problem.stop_gap_below).any(),
    }
    return " and ".join(kind for kind, present in kinds.items() if present)


def too_dear(problem: Problem, nodes: Ints, excess: float, scenario: int | None) -> str:
    tree = problem.tree
    budget, (first, last) = problem.spend_cap[nodes].sum(), tree.node_year[nodes[[0, -1]]]
    need, has = contrasting_money(budget + excess, budget)
    when = (
        f"in {tree.years[last]}"
        if first == last
        else f"over {tree.years[first]}-{tree.years[last]}"
    )
    named = _scenario(problem, nodes[-1], scenario)
    owner = f"{named} has" if named else "the budget is"
    return (
        f"The rules cannot all hold: {forced_work(problem, slice(first, last + 1))} need {need} "
        f"{when}; {owner} {has}. Raise the budget, or move or drop some of that work."
    )


def _scenario(problem: Problem, node: int, scenario: int | None) -> str:
    if scenario is None and problem.tree.n_scenarios > 1:
        scenario = int(problem.tree.node_scenario[node])
    return "" if scenario is None else f"scenario {scenario + 1}"


def clash(linking: LinkingConstraints, duals: Floats, excess: float, scenario: int | None) -> str:
    involved = sorted(
        np.flatnonzero(duals).tolist(),
        key=lambda row: (linking.rule[row] is None, -duals[row] * abs(linking.limit[row])),
    )
    lead, others = involved[0], sorted(involved[1:])
    reachable = linking.limit[lead] + excess / duals[lead]
    asked, possible = _amounts(linking, lead, linking.limit[lead], reachable)
    text = f"{_subject(linking, lead, scenario)} must be {_side(linking, lead)} {asked}"
    if np.isfinite(reachable) and linking.sign[lead] * reachable >= 0:
        text += f", but cannot be {'more' if linking.sign[lead] < 0 else 'less'} than {possible}"
    named = [_statement(linking, row, scenario) for row in others[:MOST_NAMED]]
    if others[MOST_NAMED:]:
        named.append(f"and {len(others) - MOST_NAMED} more limits hold")
    given = "; ".join(named) or "each section's work is allowed and fits the year's budget"
    return f"The rules cannot all hold: {text} while {given}. Ease a rule, or raise the budget."


def _statement(linking: LinkingConstraints, row: int, scenario: int | None) -> str:
    amount = _amounts(linking, row, linking.limit[row], -1.0)[0]
    side = f"{_side(linking, row)} " if linking.rule[row] else ""
    return f"{_subject(linking, row, scenario)} is {side}{amount}"


def _side(linking: LinkingConstraints, row: int) -> str:
    return "at least" if linking.sign[row] < 0 else "at most"


def _subject(linking: LinkingConstraints, row: int, scenario: int | None) -> str:
    rule, tree, node = linking.rule[row], linking.problem.tree, linking.node[row]
    named = _scenario(linking.problem, node, scenario)
    when = f"in {tree.years[tree.node_year[node]]}" + (f" ({named})" if named else "")
    if rule and rule.first_year is not None:
        when = f"from {tree.years[rule.first_year]} to {when.removeprefix('in ')}"
    if rule is None:
        return f"the budget {when}" + " with all that is carried over" * bool(
            linking.problem.carry_over
        )
    return f"the {rule.kind.words} {rule.label} {when}"


def _amounts(linking: LinkingConstraints, row: int, first: float, second: float) -> tuple[str, str]:
    """Two values of a row's activity in the rule's own terms, with enough digits to differ."""
    rule, values = linking.rule[row], linking.sign[row] * np.array([first, second]) + 0.0
    if rule is None or not rule.by_area:
        return contrasting_money(*values)
    values /= linking.problem.area[rule.sections].sum()
    digits = 1 if abs(values[0] - values[1]) > 1e-3 else 4
    form = f".{digits}%" if rule.kind.unit == "share" else f".{digits + 2}f"
    return format(values[0], form), format(values[1], form)


def minimums_too_high(problem: Problem, node: int, rules: list[Rule]) -> str:
    tree = problem.tree
    scenario, t, budget = tree.node_scenario[node], tree.node_year[node], problem.spend_cap[node]
    need, has = contrasting_money(sum(rule.limit_at(tree, node) for rule in rules), budget)
    named = ", ".join(rule.label for rule in rules[:MOST_NAMED])
    more = f" and {len(rules) - MOST_NAMED} more" if rules[MOST_NAMED:] else ""
    owner = f"scenario {scenario + 1} has" if tree.n_scenarios > 1 else "the budget is"
    return (
        f"The rules cannot all hold: the least spends ({named}{more}) need {need} in "
        f"{tree.years[t]}; {owner} {has}. Lower them, or raise the budget."
    )


def out_of_reach(problem: Problem, stuck: Ints) -> str:
    now, floor = problem.overall(problem.condition[stuck[0]]), problem.floor[stuck[0]].max()
    need = f"keep it at its floor of {floor:.2f}" if np.isfinite(floor) else "patch it"
    return (
        f"{_sections(problem, stuck)} starts at condition {now:.2f}, and no treatment that is "
        f"allowed there can {need}, at any price. Lower the floor, or lift a closure or a ban."
    )
