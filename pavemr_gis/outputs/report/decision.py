"""The first page: next year's work, its cost and effect, and what gives way in a cut."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import NOTHING, Flags

from .assumptions import without_advice
from .blocks import Card, Panel, Table
from .facts import Facts
from .forecast import forecast_range, range_meaning
from .wording import area_percent, listed, percent

MOST_STREETS = 5


@dataclass(frozen=True)
class Decision:
    headline: str
    cards: list[Card]
    cautions: list[str]
    panels: list[Panel]


def decision(facts: Facts) -> Decision:
    panels = [_first_year(facts), _all_years(facts), _if_cut(facts)]
    cards = [_condition_card(facts), _poor_card(facts), _cost_card(facts), _cut_card(facts)]
    return Decision(_headline(facts), cards, list(_cautions(facts)), list(filter(None, panels)))


def _headline(facts: Facts) -> str:
    year, words = facts.tree.first_year, facts.words
    treated = facts.plan.choices[:, 0] != NOTHING
    if not treated.any():
        return f"No work is planned in {year}."
    noun = "project" if facts.tables.programme else "road section"
    return (
        f"In {year}, treat {counted(facts.count(treated), noun)} "
        f"({words.length(facts.length[treated].sum())}) for "
        f"{words.money(facts.announced['spend'][0])}."
    )


def _cost_card(facts: Facts) -> Card:
    years, money = facts.announced, facts.words.money
    detail = f"Of a budget of {money(years['budget'][0])}."
    if len(years) > 1:
        detail += f" All {len(years)} years: {money(years['spend'].sum())}."
    return Card(f"Cost in {facts.tree.first_year}", money(years["spend"][0]), detail)


def _condition_card(facts: Facts) -> Card:
    words = facts.words
    today, end, idle = map(words.reading, _today_end_and_idle(facts, "condition"))
    return Card(
        f"Condition by {facts.tree.years[-1]}",
        f"{today} → {end}",
        f"Average {words.measure}; {words.direction}. With no work: {idle}.",
    )


def _poor_card(facts: Facts) -> Card:
    today, end, idle = map(area_percent, _today_end_and_idle(facts, "poor_share"))
    overdue = facts.tables.start["backlog"], facts.announced["backlog"].iloc[-1]
    backlog = " → ".join(
        map(facts.words.brief if facts.words.around_money[0] else facts.words.money, overdue)
    )
    return Card(
        f"Poor roads by {facts.tree.years[-1]}",
        f"{today} → {end}",
        f"Share of the paved area. With no work: {idle}. Backlog of repairs: {backlog}.",
    )


def _today_end_and_idle(facts: Facts, measure: str) -> tuple[float, float, float]:
    end, idle = facts.announced[measure].iloc[-1], facts.no_work_condition[measure][-1]
    return float(facts.today[measure]), float(end), float(idle)


def _first_cut(facts: Facts) -> int | None:
    """The node of the likeliest cut in the first year that may have one."""
    tree = facts.tree
    cut = np.flatnonzero(tree.node_budget < tree.node_budget[tree.node_baseline])
    ranked = sorted(cut.tolist(), key=lambda n: (tree.node_year[n], -tree.node_probability[n]))
    return ranked[0] if ranked else None


def _cut_words(facts: Facts, node: int) -> tuple[int, str]:
    """The year of a cut, and its size."""
    tree = facts.tree
    share = 1 - tree.node_budget[node] / tree.node_budget[tree.node_baseline[node]]
    return tree.years[tree.node_year[node]], percent(share)


def _cut_card(facts: Facts) -> Card:
    if (node := _first_cut(facts)) is None:
        return Card("If the budget is cut", "Not studied", "The plan allows for no cut.")
    year, size = _cut_words(facts, node)
    dropped, replaced, _ = (facts.count(flags[:, node]) for flags in facts.changes)
    announced = facts.count(facts.plan.choices[:, facts.tree.node_baseline[node]] != NOTHING)
    return Card(
        f"If {year} is cut by {size}",
        f"{dropped:,} dropped" if dropped else "None dropped",
        f"Works that go ahead unchanged: {announced - dropped - replaced:,} of {announced:,}.",
    )


def _cautions(facts: Facts) -> Iterator[str]:
    if facts.edited:
        yield (
            "The plan's inputs were edited after it was made. The figures follow the edited "
            "inputs, but the works were chosen for the earlier ones: plan again before adopting it."
        )
    if isinstance(unspent := facts.tables.summary["warning"], str):
        yield without_advice(unspent)
    if facts.tables.data.rough_prices:
        yield "Some or all costs rest on rough built-in prices, not on the agency's own."
    if (facts.tables.data.network.problems["kind"] == "currency").any():
        yield f"Some sums are US dollar defaults, not converted to {facts.words.currency}."
    if skipped := len(facts.tables.sections) - facts.problem.n_sections:
        yield (
            f"The plan and its figures leave out {skipped:,} of "
            f"{counted(len(facts.tables.sections), 'section')}. See Data problems."
        )


def _first_year(facts: Facts) -> Panel | None:
    words, names = facts.words, facts.problem.catalogue.names
    used = sorted(facts.treatments(facts.tree.node[0, :1]), key=lambda found: -found[2].sum())
    if not used:
        return None

    def row(name: str, taken: Flags, cost: float) -> list[str]:
        length = words.length(facts.length[taken].sum())
        return [name, f"{facts.count(taken):,}", length, words.exact(cost)]

    table = Table(
        ["Treatment", f"{facts.unit.capitalize()}s", "Length", "Cost"],
        [row(names[option], taken[:, 0], cost.sum()) for option, taken, cost in used],
        total=row("All work", facts.plan.choices[:, 0] != NOTHING, facts.announced["spend"][0]),
        colours=[facts.symbols[option].colour for option, _, _ in used],
    )
    return Panel(f"The work in {facts.tree.first_year}", table=table)


def _all_years(facts: Facts) -> Panel:
    words, today = facts.words, facts.today

    def state(mean: float, poor: float) -> list[str]:
        return [words.reading(mean), area_percent(poor)]

    rows = [["Start", "", "", "", *state(float(today["condition"]), float(today["poor_share"]))]]
    for year, node in zip(facts.announced.itertuples(), facts.tree.node[0], strict=True):
        treated = facts.count(facts.plan.choices[:, node] != NOTHING)
        work = words.exact(year.budget), words.exact(year.spend), f"{treated:,}"
        rows.append([str(year.year), *work, *state(year.condition, year.poor_share)])
    header = ["Year", "Budget", "Spend", f"{facts.unit.capitalize()}s", words.scale.name, "Poor"]
    note = f"Condition is at the year's end, averaged by area. {poor_meaning(facts)}"
    if ends := forecast_range(facts):
        ranges = ["–".join(map(words.reading, sorted(pair))) for pair in ends["condition"].T]
        for row, cell in zip([header, *rows], ["Range", "", *ranges], strict=True):
            row.insert(-1, cell)
        note += f" {range_meaning(facts)}"
    return Panel("Year by year, if budgets come as announced", table=Table(header, rows, note=note))


def poor_meaning(facts: Facts) -> str:
    scale = facts.words.scale
    edge = float(scale.from_condition(facts.tables.data.settings.poor_below))
    side = "below" if scale.higher_is_better else "above"
    return f"Poor means {facts.words.measure} {side} {edge:.4g}."


def _if_cut(facts: Facts) -> Panel | None:
    if (node := _first_cut(facts)) is None:
        return None
    text = [_cut_sentences(facts, node), _leanest_sentence(facts)]
    return Panel("What gives way if the budget is cut", text, table=_streets_cut(facts, node))


def _cut_sentences(facts: Facts, node: int) -> str:
    tree, words = facts.tree, facts.words
    year, size = _cut_words(facts, node)
    same_cut = tree.budgets[:, tree.node_year[node]] == tree.node_budget[node]
    chance = percent(float(tree.probability[same_cut].sum()))
    lead = (
        f"The plan allows for a cut of {size} in {year}, to {words.money(tree.node_budget[node])}, "
        f"taken to be {chance} likely."
    )
    dropped, replaced, added = (flags[:, node] for flags in facts.changes)
    worth = facts.plan.outcome.agency_cost[dropped, tree.node_baseline[node]].sum()
    effects = [
        (dropped, f"drops {counted(facts.count(dropped), 'work')} worth {words.money(worth)}"),
        (replaced, f"changes the treatment on {counted(facts.count(replaced), facts.unit)}"),
        (added, f"adds {counted(facts.count(added), 'other work')}"),
    ]
    done = listed([effect for flags, effect in effects if flags.any()])
    return f"{lead} It then {done}." if done else f"{lead} That year's work would not change."


def _leanest_sentence(facts: Facts) -> str:
    tree, words, lean = facts.tree, facts.words, facts.leanest
    if lean == 0:
        return "No scenario has less money in all than the announced one."
    mean, poor = (facts.by_year(column)[:, -1] for column in ("condition", "poor_share"))
    shares = area_percent(poor[lean]), area_percent(poor[0])
    more = ", and {} of the area poor against {}".format(*shares) if shares[0] != shares[1] else ""
    return (
        f"In the leanest case ({tree.describe(lean)}), {tree.years[-1]} ends with an average "
        f"{words.measure} of {words.reading(mean[lean])} against {words.reading(mean[0])} "
        f"as announced{more}."
    )


def _streets_cut(facts: Facts, node: int) -> Table | None:
    """The streets that lose the most money, each with its dropped or changed works together."""
    cost, words = facts.plan.outcome.agency_cost, facts.words
    lost = cost[:, facts.tree.node_baseline[node]] - cost[:, node]
    dropped, replaced, _ = (flags[:, node] for flags in facts.changes)
    ids = "Section " + facts.planned["section_id"].astype("string")
    street = facts.planned["name"].astype("string").fillna(ids)
    works = pd.DataFrame({"street": street, "dropped": dropped, "replaced": replaced, "lost": lost})
    if facts.tables.programme:
        works["street"] = facts.planned["project"]
        works.loc[works["street"].duplicated(), ["dropped", "replaced"]] = False
    streets = works[dropped | replaced].groupby("street").sum().query("lost > 0")
    if streets.empty:
        return None
    rows = [
        [str(row.Index), f"{row.dropped:,}", f"{row.replaced:,}", words.exact(row.lost)]
        for row in streets.nlargest(MOST_STREETS, "lost").itertuples()
    ]
    note = ""
    if len(streets) > MOST_STREETS:
        note = (
            f"The {MOST_STREETS} largest of {len(streets):,}. "
            "The work list has them all, under that scenario."
        )
    header = [
        f"Where the {_cut_words(facts, node)[0]} cut falls",
        "Works dropped",
        "Works changed",
        "Spending lost",
    ]
    return Table(header, rows, note=note)
