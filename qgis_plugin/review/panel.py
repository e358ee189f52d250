"""The dock's widgets. `session.py` makes them act."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAction,
    QFormLayout,
    QFrame,
    QLabel,
    QPushButton,
    QScrollArea,
    QSlider,
    QTabWidget,
    QToolButton,
    QWidget,
)

from ..widgets import column, drop_down, label, row
from .changes_tab import ChangesTab
from .network_tab import NetworkTab
from .stored_plan import StoredPlan
from .street_tab import StreetTab
from .what_if import WhatIfTab

NO_PLAN = (
    "There is no plan in this project. Run Plugins > PaveMR > Set up a plan, or open a plan file."
)


class Panel(QgsDockWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("PaveMR review", parent)
        self.setObjectName("PaveMRReview")
        self.plans, self.scenario, self.map = map(drop_down, ("Plan", "Budget", "Map"))
        self.open, self.notice, self.year_text = QPushButton("Open…"), label(NO_PLAN), QLabel()
        self.print = QPushButton("Print maps…")
        self.year_text.setStyleSheet("font-weight: bold")
        self.year = QSlider(Qt.Orientation.Horizontal)
        self.year.setAccessibleName("Year")
        self.year.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.year.setPageStep(1)
        icon = QgsApplication.getThemeIcon("/mActionIdentify.svg")
        self.pick = QAction(icon, "Click a street on the map", self)
        self.pick.setCheckable(True)
        self.network, self.street, self.changes = NetworkTab(), StreetTab(), ChangesTab()
        self.what_if = WhatIfTab()
        self.tabs, self.body = QTabWidget(), QWidget()
        self._lay_out()

    def _lay_out(self) -> None:
        for tab, name in (
            (self.network, "Network"),
            (self.street, "Street"),
            (self.changes, "Changes"),
            (self.what_if, "What if"),
        ):
            scroll = QScrollArea()
            scroll.setWidgetResizable(True)
            scroll.setFrameShape(QFrame.Shape.NoFrame)
            scroll.setWidget(tab)
            self.tabs.addTab(scroll, name)
        pick = QToolButton()
        pick.setDefaultAction(self.pick)
        form = QFormLayout()
        form.addRow("Year", row(self.year, self.year_text))
        form.addRow("Budget", self.scenario)
        form.addRow("Map", row(self.map, pick))
        column(self.body, form, self.tabs, self.print, margin=0)
        whole = QWidget()
        layout = column(whole, row(self.plans, self.open), self.notice, self.body)
        layout.setStretchFactor(self.body, 1000)
        layout.addStretch(1)
        whole.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 44))
        self.setWidget(whole)

    def show_notice(self, text: str) -> None:
        """In place of a plan. An empty text brings the plan back."""
        self.notice.setText(text)
        self.notice.setVisible(bool(text))
        self.body.setVisible(not text)

    def show_view(self, plan: StoredPlan, year: int, scenario: int) -> None:
        self.year.blockSignals(True)
        self.year.setRange(plan.years[0], plan.years[-1])
        self.year.setValue(year)
        self.year.blockSignals(False)
        self.year_text.setText(str(year))
        if [self.scenario.itemText(k) for k in range(self.scenario.count())] != [
            *plan.scenarios.values()
        ]:
            self.scenario.clear()
            for number, name in plan.scenarios.items():
                self.scenario.addItem(name, number)
            self.scenario.view().setMinimumWidth(self.scenario.view().sizeHintForColumn(0) + 30)
        self.scenario.setCurrentIndex(self.scenario.findData(scenario))
        self.network.show_year(plan, year, scenario)
        self.what_if.show_plan(plan)

    def show_tab(self, tab: QWidget) -> None:
        self.tabs.setCurrentIndex(
            (self.network, self.street, self.changes, self.what_if).index(tab)
        )
