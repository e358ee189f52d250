"""The figures by which a plan is judged, alone or beside another."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..words import Words
from .stored_plan import StoredPlan


class Figure(NamedTuple):
    name: str
    start: float | None
    """At the plan's start, if it has a value then."""
    value: float
    text: Callable[[float], str]

    def change_from(self, other: Figure) -> str:
        """The difference in the figure's own unit, with its sign."""
        size = self.text(abs(self.value - other.value)).replace("%", " points")
        is_none = size == self.text(0).replace("%", " points")
        return "same" if is_none else f"{'+' if self.value > other.value else '−'}{size}"


def figures_of(plan: StoredPlan, year: int, scenario: int) -> dict[str, Figure]:
    """Condition, poor share and backlog at the end of the year, and the money spent by then."""
    rows = [row for row in plan.by_year(scenario) if row["year"] <= year]
    words, decimals = Words(plan.summary["currency"] or ""), plan.scale["decimals"] + 1

    def money(amount: float) -> str:
        return words.money(amount, short=True)

    name, start, now = f"Mean {plan.scale['name']}", plan.start, rows[-1]
    figures = {
        "condition": Figure(
            name, start["condition"], now["condition"], f"{{:.{decimals}f}}".format
        ),
        "poor": Figure(
            "Area in poor condition", start["poor_share"], now["poor_share"], "{:.1%}".format
        ),
    }
    if "backlog" in plan.start:  # Older files have none.
        figures["backlog"] = Figure("Backlog", plan.start["backlog"], rows[-1]["backlog"], money)
    return {**figures, "spend": Figure("Spent so far", None, sum(r["spend"] for r in rows), money)}
