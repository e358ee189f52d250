"""What the plan rests on, and what was wrong in the data."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pavemr_gis.inputs.findings import in_order
from pavemr_gis.inputs.overview import overview
from pavemr_gis.inputs.table import name_key
from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import NOTHING, Rule
from pavemr_gis.remedies import is_remedy

from .blocks import Panel, Table
from .facts import Facts
from .wording import percent

MOST_RULES = 30
MOST_IDS = 6


def assumptions(facts: Facts) -> list[Panel]:
    """The network and the money, the treatments, and any rules of the agency's."""
    basis = Panel("Roads and money", list(_basis(facts)))
    return list(filter(None, [basis, _as_read(facts), _treatments(facts), _rules(facts)]))


def _as_read(facts: Facts) -> Panel:
    """The figures with which a check of the data ends."""
    read = overview(facts.tables.data)
    note = f"Means and shares are by area, before any ageing. {read.years}"
    return Panel("The network as it was read", table=Table(read.header, read.rows, note=note))


def _basis(facts: Facts) -> Iterator[str]:
    problem, tree, words = facts.problem, facts.tree, facts.words
    settings = facts.tables.data.settings
    yield (
        f"The plan covers {counted(problem.n_sections, 'section')}, "
        f"{words.length(facts.length.sum())} in all, from {facts.tables.data.network.source}. It "
        f"looks {counted(tree.n_years, 'year')} ahead; later years count only through the "
        "condition in which it leaves the roads."
    )
    yield f"{_aim(facts)} Defaults are those of the {settings.profile} profile."
    if tree.n_scenarios > 1:
        yield (
            f"It is made for {tree.n_scenarios:,} budget scenarios, whose chances are assumed. "
            "Each year's budget is known before that year's work is chosen. Each treatment added "
            f"to or taken from the announced plan is charged {facts.change_charge}."
        )
    else:
        yield "Every budget is taken to arrive in full."
    inflation, growth = percent(settings.inflation), percent(settings.traffic_growth)
    yield (
        f"{_unspent_money(facts)} Prices change by {inflation} a year and traffic by {growth}. "
        f"{'Total costs are' if facts.in_money else 'Later condition is'} discounted by "
        f"{percent(problem.discount_rate)} a year; budgets and yearly spending are not."
    )
    if not problem.technical_constraints:
        yield "The condition limits that say where each treatment may be used are switched off."


def _aim(facts: Facts) -> str:
    settings, money = facts.tables.data.settings, facts.words.money
    aim = "It aims at the least total cost to the agency and to road users."
    if not facts.in_money:
        by = settings.condition_weight
        known = {"area": "area", "class": f"area and class ({settings.class_weights})"}
        weight = (known | {"traffic": "traffic"}).get(name_key(by), f"area and the column {by}")
        aim = (
            "It aims at the best condition over the years that the money can buy, with roads "
            f"weighted by {weight}. Road users' costs do not steer it."
        )
    if settings.end_value == "linear":
        return f"{aim} The roads' worth at the end is taken to be in proportion to their condition."
    later = "the last year's budget"
    if settings.long_run_budget is not None:
        later = f"{money(settings.long_run_budget)} a year"
    return f"{aim} The roads are valued at the end by their best upkeep afterwards, on {later}."


def _unspent_money(facts: Facts) -> str:
    share, total = facts.problem.carry_over, facts.tables.data.settings.total_budget
    carried = "does not carry over" if not share else "carries over in full"
    carried = f"carries over in part: {percent(share)} of it" if 0 < share < 1 else carried
    pooled = "" if total is None else f" All years together may spend {facts.words.money(total)}."
    return f"Money left in one year {carried}.{pooled}"


def _treatments(facts: Facts) -> Panel:
    problem, words = facts.problem, facts.words
    catalogue, sized, unit = problem.catalogue, problem.area > 0, words.units.area
    chosen = facts.plan.choices[:, facts.tree.node[0]].ravel()
    uses = np.bincount(chosen, minlength=len(catalogue.options)) @ catalogue.includes
    rows = []
    for k, treatment in enumerate(catalogue.treatments):
        offered = sized & ~problem.forbidden[:, :, k].all(axis=1)
        prices = problem.cost[offered, 0, k] / problem.area[offered] * unit.size
        price = words.money(float(np.median(prices))) if offered.any() else ""
        up_to = "up to " if price and treatment.scales_with_distress else ""
        rows.append([treatment.name, up_to + price, f"{uses[k]:,}"])
    note = f"The median over the sections, in {facts.tree.first_year}."
    if catalogue.scaled.any():
        note += " “Up to” marks work that is charged in proportion to the damage."
    table = Table(
        ["Treatment", f"Typical price per {unit.name}", "Times in the plan"],
        rows,
        colours=[symbol.colour for symbol in facts.symbols[1 : len(rows) + 1]],
        note=note,
    )
    return Panel("Treatments", table=table)


def _rules(facts: Facts) -> Panel | None:
    problem = facts.problem
    sections = {
        "Work is already promised on {}.": problem.committed > NOTHING,
        "Work is ruled out in some years on {}.": problem.committed == NOTHING,
        "A least condition is set for {}.": np.isfinite(problem.floor),
        "Stop-gap work is required, once they fail, on {}.": problem.stop_gap_below[:, None] > 0,
    }
    text = [
        sentence.format(counted(int(flags.any(axis=1).sum()), "section"))
        for sentence, flags in sections.items()
        if flags.any()
    ]
    years: dict[str, list[str]] = {}
    for rule in problem.rules:
        when = str(facts.tree.years[rule.year])
        if rule.first_year not in (None, rule.year):
            when = f"{facts.tree.first_year + (rule.first_year or 0)} to {when} together"
        years.setdefault(_rule(facts, rule), []).append(when)
    rows = [[rule, ", ".join(when)] for rule, when in years.items()]
    more = len(rows) - MOST_RULES
    note = f"And {more:,} more, in the plan file." if more > 0 else ""
    table = Table(["Rule", "Years"], rows[:MOST_RULES], 2, note=note) if rows else None
    return Panel("The agency's rules", text, table=table) if text or table else None


def _rule(facts: Facts, rule: Rule) -> str:
    words, side = facts.words, "at least" if rule.at_least else "at most"
    write = {"money": words.exact, "share": percent, "condition": words.condition}[rule.kind.unit]
    limit = f"{percent(rule.limit)} of the budget" if rule.of_budget else write(rule.limit)
    if rule.kind.unit == "condition":  # On some scales a lower reading is the better.
        return f"Keep the {rule.kind.words} {rule.label} at {limit} or better"
    return f"Keep the {rule.kind.words} {rule.label} to {side} {limit}"


def all_settings(facts: Facts) -> Table:
    stored = facts.tables.data.network.tables["settings"]
    rows = stored[["description", "key", "value"]].fillna("").to_numpy().tolist()
    return Table(["Meaning", "Setting", "Value"], rows, 3, note="Conditions here run from 0 to 1.")


def data_notes(facts: Facts) -> list[str]:
    return [without_advice(note) for note in facts.tables.data.network.notes]


def without_advice(text: str) -> str:
    """Less any later sentence that tells the engineer what to type, which a council cannot use."""
    first, *rest = re.split(r"(?<=\.) ", text)
    return " ".join([first, *(sentence for sentence in rest if not is_remedy(sentence))])


def data_problems(facts: Facts) -> Table | None:
    """A row for each kind of problem, with its first case as the example."""
    problems = in_order(facts.tables.data.network.problems)
    rows = []
    for _, cases in problems.groupby("kind", sort=False, dropna=False):
        first = cases.iloc[0].fillna("")
        example = "For example: " if cases["problem"].nunique() > 1 else ""
        action = without_advice(first["action"])
        rows.append([example + first["problem"], action, _where(cases["section_id"])])
    return Table(["Problem", "What was done", "Where"], rows, 3) if rows else None


def _where(section_ids: pd.Series) -> str:
    ids = section_ids.dropna().unique()
    if not len(ids):
        return counted(len(section_ids), "case") if len(section_ids) > 1 else ""
    more = f" and {len(ids) - MOST_IDS:,} more" if len(ids) > MOST_IDS else ""
    return f"{counted(len(ids), 'section')}: {', '.join(ids[:MOST_IDS])}{more}"
