"""The panels that set the plan beside the usual methods: over its years, and over a lifetime."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from pavemr_gis.analysis.lifetime.matching import MOST_SHARE, PRECISION
from pavemr_gis.analysis.network import expected_spend
from pavemr_gis.inputs.wording import counted

from . import drawing
from .assumptions import without_advice
from .blocks import Panel, Table
from .facts import Facts
from .wording import area_percent, percent

if TYPE_CHECKING:
    from pavemr_gis.analysis import Answer

RIVALS = {
    "deterministic": "Planning as if no cut could come",
    "benefit_cost": "Ranking by benefit for the cost",
    "cost_effectiveness": "Ranking by cost-effectiveness",
    "worst_first": "Fixing the worst roads first",
    "do_nothing": "Doing nothing",
}
NAMES = {"stochastic": "This plan", **RIVALS}
# Each line has its own dashes as well as its colour, so that a print in grey tells them apart.
LINES = {
    "stochastic": (drawing.PLAN, "-"),
    "benefit_cost": ("#009e73", "--"),
    "cost_effectiveness": ("#cc79a7", "-."),
    "worst_first": (drawing.NO_WORK, ":"),
}


def comparison(facts: Facts, answer: "Answer") -> Panel:
    """The rivals against the plan in this report, not the one that the comparison made afresh."""
    words, outcome, last = facts.words, facts.plan.outcome, facts.announced.iloc[-1]
    rivals = answer.tables["strategies"].set_index("strategy").drop(index="stochastic")
    rivals = rivals if facts.tree.n_scenarios > 1 else rivals.drop(index="deterministic")
    names = [RIVALS[key] for key in rivals.index]
    measure, title = (
        ("expected_cost", "Extra cost") if facts.in_money else ("objective", "Shortfall")
    )
    extra = rivals[measure].to_numpy(dtype=float) - getattr(outcome, measure)
    extra *= facts.money_per_point

    def row(name: str, end: Any, spend: float, *costs: str) -> list[str]:
        state = words.reading(end.condition), area_percent(end.poor_share), words.money(end.backlog)
        return [name, *state, words.money(spend), *costs[not facts.in_money :]]

    rows = [row("This plan", last, expected_spend(outcome), words.exact(outcome.expected_cost), "")]
    text = []
    for name, rival, behind in zip(names, rivals.itertuples(), extra, strict=True):
        costs = map(words.exact, (rival.expected_cost, behind))
        rows.append(row(name, rival, rival.expected_spend, *costs))
        text.append(f"{name} {_against(facts, rival)}")
    header = ["Method", f"{words.scale.name} at the end", "Poor", "Backlog", "Works"]
    header += ["Total cost", title][not facts.in_money :]
    note = (
        "Same roads, budgets and prices. Costs are averaged over the scenarios; condition is for "
        "the announced budgets."
    )
    if not facts.in_money:
        note += (
            " A shortfall counts later years too, and is priced at what this plan's works achieve."
        )
    chart = drawing.money_bars(names, extra, words, title, "How far each method is behind")
    table = Table(header, rows, note=note)
    return Panel("Is it better than the usual methods?", [" ".join(text)], [chart], table)


def _against(facts: Facts, rival: Any) -> str:
    plan, money = facts.plan, facts.words.money
    extra = rival.expected_cost - plan.outcome.expected_cost
    behind = rival.objective - plan.objective
    if not rival.valid:
        return "breaks the agency's rules, so it is no fair match."
    if behind < -1e-9 * abs(plan.objective):
        ahead = money(-behind * facts.money_per_point)
        return f"scores {ahead} better than this plan: a longer search would improve it."
    if behind <= (plan.gap_money or 0.0) + 1e-9 * abs(plan.objective):
        return "scores the same as this plan, to within the gap."
    if not facts.in_money:
        return f"falls short by about {money(behind * facts.money_per_point)} of works."
    if extra < 0:
        return (
            f"is expected to cost {money(-extra)} less, but scores {money(behind)} worse (see How "
            "good is this plan?)."
        )
    return f"is expected to cost {money(extra)} more."


def lifetime(facts: Facts, answer: "Answer") -> Panel:
    words, years = facts.words, answer.tables["lifetime_by_year"]
    strategies, span = answer.tables["lifetime"], counted(years["year"].nunique(), "year")
    rows = [
        [
            NAMES[row.strategy],
            *map(words.reading, (row.lifetime_condition, row.last_condition)),
            area_percent(row.last_poor_share),
            words.money(row.lifetime_yearly_spend),
            _more_money(row) if row.strategy in LINES.keys() - {"stochastic"} else "",
        ]
        for row in strategies.itertuples()
    ]
    header = ["Method", f"Average {words.measure}", "At the end", "Poor at the end"]
    header += ["Spent a year", "More money to match this plan"]
    text = (
        f"Each method is followed for {span}: plan, do the first year's work, let the roads age, "
        "and plan again. The announced budgets arrive in full, and the long-run budget after them."
    )
    if answer.summary["lifetime_seed"] is not None:
        text += " The roads wear otherwise than the methods expect, and every survey has errors."
    text = " ".join([text, *map(without_advice, answer.cautions)])
    weighted = "" if facts.problem.importance is None else " Condition is weighted as in the aim."
    note = f"These are the model's forecasts, and no agency's results.{weighted}"
    charts = [
        _course(facts, years, years["condition"], f"Average {words.measure}"),
        _course(facts, years, 100 * years["poor_share"], "Poor (% of the area)"),
    ]
    return Panel(f"What is it worth over {span}?", [text], charts, Table(header, rows, note=note))


def _more_money(row: Any) -> str:
    if np.isnan(share := row.extra_budget_share):
        return f"Not found, up to {MOST_SHARE:g} times"
    return f"Within {percent(PRECISION)}" if abs(share) < PRECISION else percent(share)


def _course(facts: Facts, years: pd.DataFrame, values: pd.Series, title: str) -> Markup:
    axes = drawing.new_chart(height=3.6)
    for order, (key, (colour, dashes)) in enumerate(LINES.items()):
        own = years["strategy"] == key
        look: Any = {"color": colour, "ls": dashes, "label": NAMES[key], "zorder": 9 - order}
        axes.plot(years["year"][own], values[own], marker="o" if own.sum() == 1 else "", **look)
    drawing.value_axis(axes.yaxis, title, "{:g}".format)
    drawing.year_axis(axes, years["year"].unique().tolist())
    drawing.legend(axes)
    return drawing.svg(axes, f"{title} by year, for each method")
