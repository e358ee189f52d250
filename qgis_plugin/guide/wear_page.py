"""Step 3: how fast each kind of road wears, and what a treatment does to that."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QFormLayout, QHeaderView, QTableWidgetItem, QWidget

from ..widgets import column, label, row, swatch
from .draft import Draft, View
from .entries import Page, Pick, Typed, grid
from .wear_chart import WearChart


class WearPage(Page):
    title = "Wear"

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.wear: dict[str, Any] = {}
        self.keys: list[str] = []
        self.lives, self.chart = grid("Road", "Sections", "Service life, years"), WearChart()
        for place in (1, 2):
            self.lives.horizontalHeader().setSectionResizeMode(
                place, QHeaderView.ResizeMode.ResizeToContents
            )
        self.road, self.treatment = (Pick(n, lambda _: self._plot()) for n in ("Road", "Treatment"))
        self.lives.cellClicked.connect(lambda line, _: self._choose(line))
        self.note, self.verdict, self.effect = label(), label(), label()
        surveys, shown, left, right = QFormLayout(), QFormLayout(), QWidget(), QWidget()
        tip = "A table with a row for each section and survey year. The curves are fitted to it."
        self.layer(surveys, "Calibrate from surveys", "calibration.surveys", tip)
        shown.addRow("Show", row(self.road, self.treatment, wide=-1))
        column(left, self.lives, self.note, surveys, self.verdict, margin=0)
        column(right, shown, self.chart, self.effect, margin=0).setStretchFactor(self.chart, 1)
        halves = row(left, right)
        halves.setStretch(0, 4)
        halves.setStretch(1, 5)
        column(self, halves)

    def show_view(self, view: View) -> None:
        super().show_view(view)
        if "wear" not in view:
            return
        self.wear = wear = view["wear"]
        keys = [curve["key"] for curve in wear["curves"]]
        if keys != self.keys:
            self.keys = keys
            self.lives.setRowCount(0)
            self.lives.setRowCount(len(keys))
        for line, curve in enumerate(wear["curves"]):
            if self.lives.cellWidget(line, 2) is None:
                life = Typed(f"Service life of {curve['label']}", self.draft, "lives", curve["key"])
                life.textEdited.connect(lambda _, line=line: self._choose(line))
                life.setMaximumWidth(self.lives.columnWidth(2))
                self.lives.setCellWidget(line, 2, life)
            self.lives.setItem(line, 0, QTableWidgetItem(curve["label"]))
            self.lives.setItem(line, 1, QTableWidgetItem(f"{curve['sections']:,}"))
            self.lives.cellWidget(line, 2).show_value(curve["life"])
            self.lives.cellWidget(line, 2).setEnabled(wear["is_editable"])
        self.note.setText(wear["note"])
        self.verdict.setText(wear["verdict"])
        chosen = self.road.currentData()
        roads = ((curve["key"], curve["label"]) for curve in wear["curves"])
        self.road.offer(roads, chosen if chosen in keys else keys[0])
        self._plot()

    def _choose(self, line: int) -> None:
        self.road.setCurrentIndex(line)
        self._plot()

    def _plot(self) -> None:
        curves = self.wear["curves"]
        curve = curves[self.road.currentIndex()]
        effects = {each["treatment"]: each for each in curve["effects"]}
        effect = effects.get(self.treatment.currentData()) or effects.get(curve["usual"], {})
        offered = ((code, each["name"], swatch(each["colour"])) for code, each in effects.items())
        self.treatment.offer(offered, effect.get("treatment"))
        self.effect.setText(effect.get("words", "No treatment is allowed on this road."))
        others = [each["points"] for each in curves if each is not curve]
        treated = effect.get("points", []), effect.get("colour", "")
        self.chart.plot(self.wear["axes"], others, curve["points"], *treated)
