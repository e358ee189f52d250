"""The plan in charts: the paper's Figures 2 to 6 and Table 12, and the condition trend."""

from collections.abc import Callable

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from pavemr_gis.analysis.network import backlog
from pavemr_gis.model import COST_PARTS, Floats, Outcome

from . import drawing
from .blocks import Panel, Table
from .decision import poor_meaning
from .drawing import FULL, INK, NO_WORK, PLAN, legend, money_axis, new_chart, svg, year_axis
from .facts import Facts
from .forecast import forecast_range, range_meaning
from .wording import percent

MOST_SCENARIOS = 12
LONGEST_LABEL = 72
MOST_TREATMENTS = 12
PARTS = {
    "agency_cost": ("Road works", "#0072b2"),
    "delay_cost": ("Delay at road works", "#d55e00"),
    "vehicle_cost": ("Extra vehicle costs", "#e69f00"),
    "crash_cost": ("Extra crash costs", "#cc79a7"),
    "condition_cost": ("Shortfall in condition", "#009e73"),
    "value_lost": ("Value lost to wear", "#9aa7b4"),
}


def charts(facts: Facts) -> list[Panel]:
    with drawing.chart_style():
        panels = [_condition(facts), _spend(facts)]
        panels += [_cost_parts(facts) if facts.in_money else _backlog(facts)]
        return panels + ([_scenarios(facts)] if facts.tree.n_scenarios > 1 else [])


def _condition(facts: Facts) -> Panel:
    words = facts.words
    name = words.measure
    mean = _trend(facts, "condition", f"Average {name}", lambda reading: reading)
    poor = _trend(facts, "poor_share", "Poor (% of the area)", lambda share: 100 * share)
    text = f"On the {name} scale, {words.direction}. {poor_meaning(facts)}"
    text = f"{text} {range_meaning(facts)}".strip()
    return Panel("Condition, against doing nothing", [text], [mean, poor])


def _trend(facts: Facts, measure: str, title: str, shown: Callable[[Floats], Floats]) -> Markup:
    axes, years, today = new_chart(), facts.tree.years, float(facts.today[measure])
    places = [years[0] - 1, *years]
    plan = shown(np.insert(facts.by_year(measure), 0, today, axis=1))
    idle = shown(np.insert(facts.no_work_condition[measure], 0, today))
    _against_no_work(axes, places, plan, idle)
    if ends := forecast_range(facts):
        slower, faster = shown(np.insert(ends[measure], 0, today, axis=1))
        axes.plot(places, slower, ":", color=PLAN, lw=1.5, label="Forecast range")
        axes.plot(places, faster, ":", color=PLAN, lw=1.5)
    drawing.value_axis(axes.yaxis, title, "{:g}".format)
    axes.margins(y=0.15)
    if measure == "poor_share":
        axes.set_ylim(0, min(102.0, max(1.0, axes.get_ylim()[1])))
    year_axis(axes, years, start=True)
    legend(axes)
    return svg(axes, f"{title} by year, with this plan and with no work")


def _backlog(facts: Facts) -> Panel:
    axes, years, words = new_chart(FULL, 2.8), facts.tree.years, facts.words
    places, today = [years[0] - 1, *years], facts.tables.start["backlog"]
    plan = np.insert(facts.by_year("backlog"), 0, today, axis=1)
    poor_below, idle = facts.tables.data.settings.poor_below, facts.no_work.condition
    left = [backlog(facts.problem, idle[:, t], t, poor_below) for t in range(len(years))]
    _against_no_work(axes, places, plan, np.array([today, *left]))
    axes.set_ylim(0, 1.1 * max(plan.max(), *left) or 1)
    money_axis(axes.yaxis, words, "Backlog")
    year_axis(axes, years, start=True)
    legend(axes, beside=True)
    text = (
        f"Making every poor road good at once would cost {words.money(today)} today. At the end "
        f"it would cost {words.money(plan[0, -1])} with this plan, and {words.money(left[-1])} "
        "with no work."
    )
    return Panel("The backlog", [text], [svg(axes, "The backlog by year")])


def _against_no_work(axes: Axes, places: list[int], plan: Floats, idle: Floats) -> None:
    """`plan` has a row for each scenario."""
    axes.plot(places, plan[0], "o-", color=PLAN, label="This plan, as announced", zorder=3)
    axes.plot(places, idle, "s--", color=NO_WORK, label="With no work")
    if len(plan) > 1:
        low, high, label = plan.min(axis=0), plan.max(axis=0), "Range over all budgets"
        axes.fill_between(places, low, high, color=PLAN, alpha=0.18, lw=0, label=label)


def _spend(facts: Facts) -> Panel:
    tree, words, spend = facts.tree, facts.words, facts.announced["spend"].sum()
    axes, years, bottom = new_chart(FULL, 3.5), np.array(tree.years), np.zeros(tree.n_years)
    for name, colour, cost in _spend_by_treatment(facts):
        # Matplotlib would leave a name that starts with an underscore out of the legend.
        label = f"\N{ZERO WIDTH SPACE}{name}" if name.startswith("_") else name
        axes.bar(years, cost, 0.6, bottom=bottom, color=colour, label=label, ec="white", lw=0.5)
        bottom = bottom + cost
    ends = years - 0.4, years + 0.4
    axes.hlines(tree.budgets[0], *ends, color=INK, label="Budget as announced")
    if ((lowest := tree.budgets.min(axis=0)) < tree.budgets[0]).any():
        axes.hlines(lowest, *ends, color=INK, ls=":", lw=1.6, label="Budget after the deepest cut")
    axes.set_ylim(0, 1.08 * max(tree.budgets[0].max(), bottom.max()) or 1)
    axes.set_xlim(years[0] - 0.7, years[-1] + 0.7)
    money_axis(axes.yaxis, words, "Spend")
    year_axis(axes, tree.years)
    legend(axes, beside=True)
    budget = tree.budgets[0].sum()
    text = f"The plan spends {words.money(spend)} of the {words.money(budget)} announced."
    if facts.problem.carry_over:
        text += " A year may spend more than its budget, from money that was carried over."
    if spend < 0.9 * budget and facts.in_money:
        text += " It aims at the least total cost, not at using up the budget."
    return Panel("Spend against budget", [text], [svg(axes, "Spend by year and treatment")])


def _spend_by_treatment(facts: Facts) -> list[tuple[str, str, Floats]]:
    names = facts.problem.catalogue.names
    used = [(option, cost) for option, _, cost in facts.treatments(facts.tree.node[0])]
    used.sort(key=lambda entry: -entry[1].sum())
    bars = [(names[option], facts.symbols[option].colour, cost) for option, cost in used]
    if len(bars) <= MOST_TREATMENTS:
        return bars
    rest = np.sum([cost for _, cost in used[MOST_TREATMENTS - 1 :]], axis=0)
    return [*bars[: MOST_TREATMENTS - 1], ("Other treatments", "#c4c4c4", rest)]


def _by_year(outcome: Outcome) -> dict[str, Floats]:
    """Each cost part in each year of the announced plan, undiscounted."""
    nodes = outcome.problem.tree.node[0]
    return {part: cost[:, nodes].sum(axis=0) for part, cost in outcome.costs.items()}


def _cost_parts(facts: Facts) -> Panel:
    words, discount = facts.words, facts.problem.discount
    yearly, idle = _by_year(facts.plan.outcome), _by_year(facts.no_work)
    totals = {
        part: np.array([yearly[part], idle[part]]) @ discount
        for part in COST_PARTS
        if part == "agency_cost" or yearly[part].any() or idle[part].any()
    }
    whole = np.sum(list(totals.values()), axis=0)

    def row(name: str, cost: Floats) -> list[str]:
        share = percent(cost[0] / whole[0]) if whole[0] else ""
        return [name, words.exact(cost[0]), share, *map(words.exact, (cost[1], cost[0] - cost[1]))]

    table = Table(
        ["Part", "This plan", "Share", "With no work", "Difference"],
        [row(PARTS[part][0], cost) for part, cost in totals.items()],
        total=row("Total cost", whole),
        colours=[PARTS[part][1] for part in totals],
        note=f"If budgets come as announced. Totals are discounted to {facts.tree.first_year}.",
    )
    saving = whole[1] - whole[0]
    text = (
        "Only the road works are paid from the budget. Drivers bear the delay and the extra costs "
        "of worn roads. The value lost is how much less the roads are worth at the end than "
        "they would be as new, wear from before the plan included. All told, the plan costs "
        f"{words.money(abs(saving))} {'less' if saving >= 0 else 'more'} than doing nothing."
    )
    by_year = {part: yearly[part] for part in totals if part != "value_lost"}
    drawn = [_total_chart(facts, totals), _yearly_chart(facts, by_year)]
    return Panel("Who bears which cost", [text], drawn, table)


def _total_chart(facts: Facts, totals: dict[str, Floats]) -> Markup:
    axes, bottom = new_chart(), np.zeros(2)
    for part, cost in totals.items():
        name, colour = PARTS[part]
        bars = axes.bar(
            ["This plan", "No work"], cost, 0.55, bottom=bottom, color=colour, label=name
        )
        bottom = bottom + cost
    axes.bar_label(bars, [facts.words.brief(total) for total in bottom], padding=3)
    axes.set_ylim(top=1.12 * bottom.max() or 1)
    money_axis(axes.yaxis, facts.words, "Total cost")
    legend(axes)
    return svg(axes, "The parts of the total cost, with this plan and with no work")


def _yearly_chart(facts: Facts, yearly: dict[str, Floats]) -> Markup:
    axes, years, bottom = new_chart(), facts.tree.years, np.zeros(facts.tree.n_years)
    for part, cost in yearly.items():
        axes.bar(years, cost, 0.6, bottom=bottom, color=PARTS[part][1], label=PARTS[part][0])
        bottom = bottom + cost
    axes.set_ylim(top=1.08 * bottom.max() or 1)
    axes.set_xlim(years[0] - 0.7, years[-1] + 0.7)
    money_axis(axes.yaxis, facts.words, "Cost in each year")
    year_axis(axes, years)
    legend(axes)
    return svg(axes, "This plan's costs in each year")


def _scenarios(facts: Facts) -> Panel:
    """Table 12. As there, a scenario's total has its change cost in it."""
    tree, words, outcome = facts.tree, facts.words, facts.plan.outcome
    others = facts.scenarios_by_interest[1:MOST_SCENARIOS]
    shown = [0, *sorted(others, key=lambda s: (-tree.budgets[s].sum(), s))]
    total = outcome.scenario_cost + outcome.scenario_change_cost
    cuts, extra = tree.budgets[0] - tree.budgets, (total - total[0]) * facts.money_per_point
    cut_today, final = cuts @ facts.problem.discount, facts.by_year("condition")[:, -1]
    rows = [
        [
            tree.describe(s),
            words.exact(tree.budgets[s].sum()),
            words.reading(final[s]),
            words.exact(total[s] if facts.in_money else facts.by_year("backlog")[s, -1]),
            words.exact(extra[s]) if s else "",
            words.money(extra[s] / cut_today[s]) if cut_today[s] > 0 else "",
        ]
        for s in shown
    ]
    header = ["Scenario", "Budget, all years", f"{words.scale.name} at the end", "Total cost"]
    header += ["Extra cost", f"Extra per {words.money(1)} cut"]
    note = "Total costs are discounted, and have the charge for changes of plan in them."
    if len(shown) < tree.n_scenarios:
        note += (
            f" Of {tree.n_scenarios:,} scenarios, these are the leanest and the likeliest, "
            f"together {percent(float(tree.probability[shown].sum()))} likely. The plan file has "
            "them all."
        )
    text = "Each bar is what a scenario adds to the total cost, after counting the money not spent."
    if cut_today[lean := facts.leanest] > 0 and extra[lean] > 0:
        text += (
            f" In the leanest, a cut of {words.money(cuts[lean].sum())} leaves the agency and road "
            f"users together {words.money(extra[lean])} worse off."
        )
    if not facts.in_money:
        text = (
            "Each bar is a scenario's loss of condition over the years, with its changes of plan, "
            "priced at what this plan's works achieve for their cost."
        )
        header[3:] = "Backlog at the end", "Shortfall", f"For each {words.money(1)} cut"
        note = note.partition(". ")[2]
    chart = _scenario_chart(facts, shown[1:], extra)
    title = "What a cut costs" if (cuts > 0).any() else "Cost by budget scenario"
    return Panel(title, [text], [chart], Table(header, rows, note=note))


def _shortened(scenario: str) -> str:
    """A long run of cuts by its first and last. The table beneath has it in full."""
    first, *rest = scenario.split(", ")
    return scenario if len(scenario) <= LONGEST_LABEL else ", ".join([first, "…", *rest[-2:]])


def _scenario_chart(facts: Facts, shown: list[int], extra: Floats) -> Markup:
    names = [_shortened(facts.tree.describe(s)) for s in shown]
    title = "Extra cost" if facts.in_money else "Shortfall"
    return drawing.money_bars(
        names, extra[shown], facts.words, title, "The extra cost of each budget scenario"
    )
