"""The whole network: its main figures, the trend of condition, and spend against budget."""

from __future__ import annotations

from decimal import ROUND_UP, Context

from qgis.PyQt.QtWidgets import QWidget

from ..widgets import add_row, column, fit_height, label, table
from ..words import Words
from .charts import ConditionChart, SpendChart
from .figures import figures_of
from .stored_plan import StoredPlan


class NetworkTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures = table("", "Start", "", wide=0)
        self.spend, self.trend = SpendChart(), ConditionChart(more_decimals=1)
        self.spend_title, self.trend_title = label(bold=True), label(bold=True)
        self.spend_words, self.proof = label(), label()
        spend = (self.spend_title, self.spend, self.spend_words)
        layout = column(self, self.figures, self.trend_title, self.trend, *spend, self.proof)
        for chart in (self.spend, self.trend):
            layout.setStretchFactor(chart, 10)
        layout.addStretch(1)

    def show_year(self, plan: StoredPlan, year: int, scenario: int) -> None:
        self.figures.clear()
        self.figures.headerItem().setText(2, f"End of {year}")
        for key, each in figures_of(plan, year, scenario).items():
            start = "" if each.start is None else each.text(each.start)
            add_row(self.figures, [each.name, start, each.text(each.value)], key, 1)
        fit_height(self.figures, 4)
        rows, announced = plan.by_year(scenario), plan.by_year(1)
        now, currency = rows[plan.years.index(year)], plan.summary["currency"]
        dashed = ". Dashed: as announced" if scenario != 1 else ""
        self.trend_title.setText(f"Mean {plan.scale['name']}{dashed}")
        self.trend.plot(plan, plan.start["condition"], rows, announced, year)
        self.spend_title.setText(f"Spend against budget ({currency})")
        self.spend.plot(rows, announced, year)
        words = f"{year}: {now['spend']:,.0f} of {now['budget']:,.0f}.\n"
        words += f"Sections treated: {now['sections_treated']:,}."
        if scenario != 1:
            words += f" Changes from the announced plan: {now['changes']:,}."
        self.spend_words.setText(words)
        self.proof.setText("\n\n".join(filter(None, [plan.summary.get("warning"), _proof(plan)])))


def _proof(plan: StoredPlan) -> str:
    """The gap, also against the money that the agency spends, which is what a reader weighs."""
    if plan.summary["status"] == "optimal":
        return "Proved the best possible plan."
    if plan.summary["gap"] is None:
        return "How near the best possible it is has not been proved."
    words = f"Proved within {_rounded_up(float(plan.summary['gap']))} of the best possible"
    chances = "SELECT sum(spend * probability) AS spend FROM years JOIN scenarios USING (scenario)"
    spend, gap = plan.rows(chances)[0]["spend"], float(plan.summary["gap_money"])
    if not spend:
        return f"{words}."
    money = Words(plan.summary["currency"] or "").money(gap, short=True)
    return f"{words}. That is {money}, or {_rounded_up(gap / spend)} of the spend on works."


def _rounded_up(share: float) -> str:
    return f"{Context(prec=2, rounding=ROUND_UP).create_decimal(str(100 * share)).normalize():f}%"
