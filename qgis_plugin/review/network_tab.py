"""The whole network: spend against budget, and the trend of condition."""

from __future__ import annotations

from decimal import ROUND_UP, Context

from qgis.PyQt.QtWidgets import QWidget

from ..words import Words
from .charts import ConditionChart, SpendChart
from .stored_plan import StoredPlan
from .widgets import column, label


class NetworkTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.spend, self.trend = SpendChart(), ConditionChart(more_decimals=1)
        self.spend_title, self.trend_title = label(bold=True), label(bold=True)
        self.spend_words, self.trend_words, self.proof = label(), label(), label()
        spend = (self.spend_title, self.spend, self.spend_words)
        trend = (self.trend_title, self.trend, self.trend_words)
        layout = column(self, *spend, *trend, self.proof)
        for chart in (self.spend, self.trend):
            layout.setStretchFactor(chart, 10)
        layout.addStretch(1)

    def show_year(self, plan: StoredPlan, year: int, scenario: int) -> None:
        rows, announced = plan.by_year(scenario), plan.by_year(1)
        now, currency = rows[plan.years.index(year)], plan.summary["currency"]
        self.spend_title.setText(f"Spend against budget ({currency})")
        self.spend.plot(rows, announced, year)
        words = f"{year}: {now['spend']:,.0f} of {now['budget']:,.0f}.\n"
        words += f"Sections treated: {now['sections_treated']:,}."
        dashed = ""
        if scenario != 1:
            words += f" Changes from the announced plan: {now['changes']:,}."
            dashed = " Dashed: as announced."
        self.spend_words.setText(words)
        self.trend_title.setText(f"Mean {plan.scale['name']}")
        self.trend.plot(plan, plan.start["condition"], rows, announced, year)
        self.trend_words.setText(
            f"Poor: {now['poor_share']:.0%} of the area at the end of {year}, "
            f"{plan.start['poor_share']:.0%} at the start.{dashed}"
        )
        cost = Words(currency).money(float(plan.summary["expected_cost"]), short=True)
        self.proof.setText(f"Expected cost to agency and road users: {cost}. {_proof(plan)}")


def _proof(plan: StoredPlan) -> str:
    if plan.summary["status"] == "optimal":
        return "Proved the best possible plan."
    if plan.summary["gap"] is None:
        return "How near the best possible it is has not been proved."
    gap = Context(prec=2, rounding=ROUND_UP).create_decimal(plan.summary["gap"])
    return f"Proved within {100 * float(gap):g}% of the best possible."
