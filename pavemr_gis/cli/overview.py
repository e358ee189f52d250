"""The inputs and the plan in a few lines, for the terminal."""

from typing import Any

import numpy as np

from pavemr_gis.analysis.answer import is_money
from pavemr_gis.api.options import split_options
from pavemr_gis.api.planning import read_inputs
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.wording import counted
from pavemr_gis.model import Plan, short_money
from pavemr_gis.model.money import rounded_up
from pavemr_gis.planfile.result import PlanResult
from pavemr_gis.revise.revised import RevisedPlan

from .findings import show_findings
from .flags import INPUTS
from .terminal import Terminal

EARLY_STOPS = {
    "time_limit": "The time limit ended the search. This is the best plan found by then.",
    "interrupted": "The search was interrupted. This is the best plan found by then.",
}


def read_and_show(
    terminal: Terminal,
    source: str,
    options: dict[str, Any],
    *,
    need_budget: bool = True,
    for_milp: bool = False,
) -> PlanningData:
    """Read the inputs and say what was found. Their keywords are taken out of `options`."""
    for_milp |= split_options(options)[1].wants_milp
    reading: Any = {key: options.pop(key) for key in INPUTS}
    data = read_inputs(
        source, reading, terminal.progress, need_budget=need_budget, for_milp=for_milp
    )
    show_findings(terminal, data.network.notes, data.network.problems)
    return data


def show_plan(terminal: Terminal, result: PlanResult) -> None:
    plan, currency = result.plan, result.summary["currency"]
    if plan.stop_reason in EARLY_STOPS:
        terminal.warn(EARLY_STOPS[plan.stop_reason])
    skipped, scenarios = result.summary["sections_skipped"], plan.problem.tree.n_scenarios
    terminal.say()
    terminal.say(
        f"Sections planned: {plan.problem.n_sections:,}"
        + (
            f", as {counted(len(plan.problem.projects), 'project')}"
            if result.tables.programme
            else ""
        )
        + (f"; skipped: {skipped:,} (see the problems table)" if skipped else "")
    )
    terminal.say(f"The plan if budgets come as announced, in {currency}:\n")
    _show_years(terminal, result)
    summary: dict[str, Any] = result.summary
    spend, budget = short_money(summary["spend"]), short_money(summary["budget"])
    terminal.say(f"\nSpent on works: {spend} of {budget}")
    if is_money(plan.problem):
        over = f" over {scenarios} budget scenarios" if scenarios > 1 else ""
        terminal.say(
            f"Expected cost{over}: {short_money(plan.outcome.expected_cost)} "
            "(works, road users' costs and value lost)"
        )
    else:
        terminal.say("Aim: the best condition over the years that the money can buy")
    terminal.say(_gap(plan, summary["gap_share_of_spend"]))
    if summary["warning"]:
        terminal.warn(summary["warning"])


def cost_of_revision(revised: RevisedPlan) -> str:
    """What a change to a plan costs: in money, or else in the works that would make up for it."""
    added = revised.summary["expected_cost_added"] * revised.summary["money_per_point"]
    if is_money(revised.plan.plan.problem):
        return f"Expected cost added: {short_money(added)}"
    if not round(added):
        return "Over the years, the roads fare as before."
    return (
        f"Over the years, the roads {'lose' if added > 0 else 'gain'} as much condition as about "
        f"{short_money(abs(added))} would buy."
    )


def _show_years(terminal: Terminal, result: PlanResult) -> None:
    problem, years, scale = result.plan.problem, result.years, result.scale
    reading = f"{{:.{scale.decimals + 1}f}}".format

    def state(condition: float, poor: float, backlog: float) -> list[str]:
        return [reading(condition), f"{poor:.0%}", short_money(backlog)]

    start = result.tables.start
    unit = "Projects" if result.tables.programme else "Sections"
    treated = np.count_nonzero(result.plan.choices[problem.projects.lead], axis=0)
    header = ["Year", "Budget", "Spend", unit, scale.name, "Poor", "Backlog"]
    rows = [
        ["Start", "", "", "", *state(start["condition"], start["poor_share"], start["backlog"])]
    ]
    announced = years[years["scenario"] == 1].itertuples()
    for row, count in zip(announced, treated[problem.tree.node[0]], strict=True):
        work = short_money(row.budget), short_money(row.spend), f"{count:,}"
        rows.append([str(row.year), *work, *state(row.condition, row.poor_share, row.backlog)])
    if problem.tree.n_scenarios > 1:
        header.append(f"{scale.name.partition(' (')[0]} at worst")
        worst = years.loc[years.groupby("year")["mean_condition"].idxmin(), "condition"]
        for line, condition in zip(rows[1:], worst, strict=True):
            line.append(reading(condition))
    terminal.table(header, rows)


def _gap(plan: Plan, of_spend: float | None) -> str:
    if plan.gap is None or plan.gap_money is None:
        return "Gap: none proved"
    among = "" if plan.problem.project is None else " for these projects"
    if plan.status == "optimal":
        return f"Gap: 0 (proved optimal{among})"
    money = short_money(rounded_up(plan.gap_money))
    money += "" if is_money(plan.problem) else " would buy"
    money += "" if of_spend is None else f", {_percent(of_spend)} of the spend on works"
    return f"Gap: {_percent(plan.gap)} (proved: no plan{among} is better by more than {money})"


def _percent(share: float) -> str:
    """Rounded up, so that a limit stays true."""
    return f"{rounded_up(max(1e-6, 100 * share)):.7f}".rstrip("0").rstrip(".") + "%"
