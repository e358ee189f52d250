"""Step 4: the budgets, what the plan should aim at, and the rules that it must keep."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QGridLayout, QHeaderView, QTableWidgetItem, QWidget

from ..widgets import column
from .draft import Draft, View
from .entries import Page, Typed, grid, group


class MoneyPage(Page):
    title = "Money and aims"

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.years = grid("Year", "Budget", "Chance of the cut")
        self.years.horizontalHeader().setSectionResizeMode(
            0, QHeaderView.ResizeMode.ResizeToContents
        )
        self.shown_years: list[int] = []
        left, right, parts = QWidget(), QWidget(), QGridLayout()
        column(left, self._budgets(), self.years, margin=0).setStretchFactor(self.years, 1)
        column(right, self._aims(), self._projects(), self._map_rules(), margin=0).addStretch(1)
        for place, part in enumerate((left, right)):
            parts.addWidget(part, 0, place)
            parts.setColumnStretch(place, 1)
        column(self, parts)

    def _budgets(self) -> QWidget:
        box, form = group("Budgets")
        self.typed(form, "Yearly budget", "options.budget", "Change single years below.", "2.5M")
        self.typed(form, "Years to plan", "options.years", "Three to ten is usual.")
        self.typed(form, "First year", "options.start_year", "Surveys are aged to its start.")
        tip = "The share of a year's budget that may be cut; 0 for none. Give its chances below."
        self.typed(form, "Possible cut", "options.cut", tip, "30%")
        self.labels["--cut-probability"] = ["“Chance of the cut”"]
        tip = "The share of a year's unspent money that the next year may use."
        self.typed(form, "Carry-over", "settings.carry_over", tip, "100%")
        self.typed(
            form, "Price inflation", "settings.inflation", "The yearly rise in prices.", "3%"
        )
        return box

    def _aims(self) -> QWidget:
        box, form = group("Aims")
        self.picked(form, "Plan for", "settings.objective", "What the plan makes the most of.")
        tip = "The least mean condition of the network, on the scale of your survey."
        self.typed(form, "Target mean condition", "target.mean_condition", tip)
        tip = "The greatest share of the area that may be in poor condition."
        self.typed(form, "Poor area at most", "target.poor_share", tip, "10%")
        self.typed(form, "By the end of", "target.year", "The year in which the targets must hold.")
        return box

    def _projects(self) -> QWidget:
        box, form = group("Projects")
        tip = "Adjoining sections are planned together up to this length; 0 plans each alone."
        self.typed(form, "Shortest project", "settings.min_project_length", tip, "300m")
        tip = "What each project costs beside its area, each time that it is paved."
        self.typed(form, "Mobilisation cost", "settings.mobilisation_cost", tip, "20k")
        return box

    def _map_rules(self) -> QWidget:
        box, form = group("Rules from the map")
        tip = "Planned digs. A street that one runs along is not paved until the year after."
        self.layer(form, "Utility works", "options.utility_works", tip)
        self.picked(
            form, "Year of each dig", "options.dig_year", "The field that says when it ends."
        )
        self.layer(
            form, "Zones", "options.zones", "Wards, for which money and condition are shown."
        )
        self.picked(form, "Name of each zone", "options.zone_name", "The field that names it.")
        tip = "Over the whole plan: a share, a sum, or a field of the zones."
        self.typed(form, "Each zone gets at least", "options.zone_at_least", tip, "10%")
        self.typed(form, "Each zone gets at most", "options.zone_at_most", tip, "40%")
        return box

    def show_view(self, view: View) -> None:
        super().show_view(view)
        years = view.get("years")
        if years is None:
            return
        if [each["year"] for each in years] != self.shown_years:
            self.shown_years = [each["year"] for each in years]
            self.years.setRowCount(0)
            self.years.setRowCount(len(years))
            for line, year in enumerate(map(str, self.shown_years)):
                self.years.setItem(line, 0, QTableWidgetItem(year))
                for place, part in enumerate(("budgets", "chances"), 1):
                    name = f"{self.years.horizontalHeaderItem(place).text()} in {year}"
                    self.years.setCellWidget(line, place, Typed(name, self.draft, part, year))
        for line, each in enumerate(years):
            self.years.cellWidget(line, 1).show_value(each["budget"])
            self.years.cellWidget(line, 2).show_value(each["chance"])
