"""The optional analyses, each as a panel. They were run on this plan's own inputs."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from pavemr_gis.inputs.wording import counted
from pavemr_gis.model.money import rounded_down, rounded_up

from . import drawing
from .blocks import Panel, Table
from .drawing import INK, NO_WORK, PLAN, money_axis, new_chart, svg
from .facts import Facts
from .places import grouping
from .rivals import comparison, lifetime
from .wording import area_percent, percent

if TYPE_CHECKING:
    from pavemr_gis.analysis import Answer


def analyses(facts: Facts, answers: Mapping[str, "Answer"]) -> list[Panel]:
    panels = {"compare": comparison, "lifetime": lifetime, "needs": _needs, "stress": _stress}
    panels |= {"sensitivity": _change_cost, "grouping": grouping}
    if "compare" in answers and "lifetime" in answers["compare"].tables:
        answers = {**answers, "lifetime": answers["compare"]}
    with drawing.chart_style():
        return [panel(facts, answers[name]) for name, panel in panels.items() if name in answers]


def _needs(facts: Facts, answer: "Answer") -> Panel:
    words, levels = facts.words, answer.tables["budget_levels"]
    year, planned = facts.tree.years[-1], levels.dropna(subset="objective")
    rows = [
        [
            words.exact(level.budget),
            "Unsolved" if level.status == "unsolved" else "No plan found",
            "",
            "",
            "",
        ]
        if pd.isna(level.objective)
        else [
            words.exact(level.budget),
            words.exact(level.yearly_spend),
            words.reading(level.condition),
            area_percent(level.poor_share),
            words.exact(level.backlog),
        ]
        for level in levels.itertuples()
    ]
    header = ["Yearly budget", "Yearly spend", f"{words.scale.name} in {year}", "Poor", "Backlog"]
    note = (
        "Spend is averaged over the scenarios; the rest is for "
        "budgets that arrive in full. The backlog is the cost of making every poor road good."
    )
    condition = planned["condition"], float(facts.today["condition"])
    backlog = planned["backlog"], float(answer.summary["start_backlog"] or 0)
    charts = [
        _by_budget(facts, planned["budget"], *condition, f"{words.scale.name} in {year}", None),
        _by_budget(facts, planned["budget"], *backlog, f"Backlog in {year}", words.brief),
    ]
    text = [" ".join(_needs_sentences(facts, answer))]
    return Panel("How much do we need?", text, charts, Table(header, rows, 0, note=note))


def _needs_sentences(facts: Facts, answer: "Answer") -> Iterator[str]:
    """Each sum is rounded the way that keeps its sentence true."""
    money, summary = facts.words.money, answer.summary
    aim = "keep the average condition at today's level or better in every year of the plan"
    enough, too_little = summary["least_budget"], summary["proved_too_little"]
    if summary["least_budget_unsolved"]:
        yield f"The time limit ended the search for the least budget that would {aim}."
    elif not isinstance(enough, float):
        yield f"No budget was found that would {aim}."
    else:
        yield f"{money(rounded_up(enough, 3))} a year, arriving in full, is enough to {aim}."
        if isinstance(too_little, float) and 0 < too_little < enough:
            yield f"{money(rounded_down(too_little, 3))} is proved too little."
        elif enough:
            yield "It is not proved that less would not do."
    if "least_budget_low" in summary:
        low, high = (money(float(summary[f"least_budget_{end}"] or 0)) for end in ("low", "high"))
        yield (
            "That sum rests on built-in prices, and is not fit to quote: at other agencies' "
            f"prices it would be from about {low} to {high}."
        )
    if backlog := float(summary["start_backlog"] or 0):
        yield f"Making every poor road good at once would cost {money(backlog)}."
    goal = "the least total cost" if facts.in_money else "the best condition over the years"
    yield f"Below, each budget is spent for {goal}, with no target."


def _by_budget(
    facts: Facts,
    budgets: pd.Series,
    values: Any,
    today: float,
    title: str,
    write: Callable[[float], str] | None,
) -> Markup:
    axes = new_chart()
    axes.plot(budgets, values, "o-", color=PLAN, label="Best plan found")
    axes.axhline(today, color=NO_WORK, ls="--", lw=1.4, label="At the start")
    axes.axvline(
        facts.tree.budgets[0].mean(), color=INK, ls=":", lw=1.4, label="This plan's budget"
    )
    money_axis(axes.xaxis, facts.words, "Yearly budget")
    drawing.value_axis(axes.yaxis, title, write)
    drawing.legend(axes)
    return svg(axes, f"{title} against the yearly budget")


def _stress(facts: Facts, answer: "Answer") -> Panel:
    words = facts.words

    def change(share: float, more: str, less: str) -> str:
        return f"{percent(abs(share))} {more if share > 0 else less}" if share else "As assumed"

    rows = [
        [
            change(case.wear - 1, "faster", "slower"),
            change(case.traffic_growth, "a year more", "a year less"),
            words.exact(case.extra_cost if facts.in_money else case.backlog),
            words.reading(case.condition),
            area_percent(case.poor_share),
            words.exact(case.largest_overspend) if case.largest_overspend else "",
            f"{case.sections_to_review:,}",
        ]
        for case in answer.tables["stress"].itertuples()
    ]
    header = ["Wear", "Traffic growth", "Extra cost" if facts.in_money else "Backlog"]
    header += [f"{words.scale.name} at the end", "Poor", "Over budget by", "Sections to review"]
    note = (
        "The same works in every case. A section needs review "
        "where its condition would no longer allow what is announced for it."
    )
    table = Table(header, rows, 2, note=note)
    return Panel(
        "What if the roads wear faster?",
        [" ".join(_stress_sentences(facts, answer.tables["stress"]))],
        table=table,
    )


def _stress_sentences(facts: Facts, cases: pd.DataFrame) -> Iterator[str]:
    money, worst = facts.words.money, cases.loc[cases["expected_cost"].idxmax()]
    effect = f"the total cost rises by {money(worst['extra_cost'])}"
    if not facts.in_money:
        worst = cases.loc[cases["mean_condition"].idxmin()]
        end = f"{facts.words.measure} of {facts.words.reading(worst['condition'])}"
        effect = f"the plan ends with an average {end}, and a backlog of {money(worst['backlog'])}"
    yield f"In the worst of these {len(cases)} cases {effect}."
    if cases["valid"].all():
        yield "The plan keeps its budgets and rules in every one."
        return
    yield f"The plan keeps all its budgets and rules in {cases['valid'].sum()} of them."
    if over := cases["largest_overspend"].max():
        yield f"Patching costs more on worse roads, so a budget is passed by up to {money(over)}."
    if sections := int(cases["sections_to_review"].max()):
        yield f"Up to {counted(sections, 'section')} would need another look."


def _change_cost(facts: Facts, answer: "Answer") -> Panel:
    """Table 10 and Figure 1."""
    title, words = "What does a steady plan cost?", facts.words
    if "change_cost" not in answer.tables:
        return Panel(title, answer.findings)
    curve = answer.tables["change_cost"]
    text = (
        "Each change to the announced plan is charged for the trouble that it makes. The higher "
        f"the charge, the less the plan changes after a cut. This plan uses "
        f"{facts.change_charge}."
    )
    if isinstance(knee := answer.summary["knee"], float):
        text += f" Past {words.money(knee)}, a higher charge adds little to the score."
    if isinstance(plateau := answer.summary["plateau"], float):
        text += f" From about {words.money(plateau)}, the best plan found never changes."
    charts = []
    for column, name in (("rise", "Rise in the score"), ("expected_changes", "Changes expected")):
        axes = new_chart(height=2.8)
        axes.plot(curve["change_cost"], curve[column], "o-", color=PLAN)
        money_axis(axes.xaxis, words, "Charge for each change")
        drawing.value_axis(axes.yaxis, name, words.brief if column == "rise" else None)
        charts.append(svg(axes, f"{name} against the charge for each change"))
    rows = [
        [
            *map(words.exact, (point.change_cost, point.objective, point.expected_cost)),
            f"{point.expected_changes:,.1f}",
            "Not proved" if np.isnan(point.gap) else words.money(point.objective - point.bound),
        ]
        for point in curve.itertuples()
    ]
    uncharged = "Total cost" if facts.in_money else "Score before charges"
    header = ["Charge for each change", "Score", uncharged, "Changes expected", "Gap, about"]
    return Panel(title, [text], charts, Table(header, rows, 0))
