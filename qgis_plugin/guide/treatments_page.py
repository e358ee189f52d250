"""Step 2: the decision tree, as a grid of class and surface against condition."""

from __future__ import annotations

import html
from typing import Any

from qgis.PyQt.QtWidgets import QFormLayout, QGridLayout, QHeaderView, QWidget

from ..widgets import column, label, row, swatch
from .draft import Draft, View
from .entries import Page, Pick, Typed, grid

NO_WORK = "none"


class Cell(QWidget):
    """The treatment for one kind of road in one band of condition, and its price."""

    def __init__(self, draft: Draft, key: str, name: str) -> None:
        super().__init__()
        self.draft, self.key = draft, key
        self.treatment, self.unit = Pick(f"Treatment for {name}", self._choose), label()
        self.price = Typed(f"Price for {name}", draft, "prices", key)
        self.unit.setWordWrap(False)
        self.others = label()
        self.others.setWordWrap(False)
        self.others.setStyleSheet("color: gray")
        parts = (self.treatment, row(self.price, self.unit), self.others)
        column(self, *parts, margin=4).setSpacing(2)

    def show_cell(self, cell: dict[str, Any], choices: list[tuple[Any, ...]]) -> None:
        self.treatment.offer(choices, cell["treatment"] or NO_WORK)
        self.price.show_value(cell["price"])
        self.price.setEnabled(bool(cell["treatment"]))
        self.unit.setText(cell["unit"])
        others = ", ".join(cell["others"])
        count = len(cell["others"])
        self.others.setText(
            f"or {count} other treatments" if count > 1 else others and f"or {others}"
        )
        self.setToolTip(others and f"<p>The plan may also choose: {html.escape(others)}</p>")

    def _choose(self, code: str) -> None:
        self.draft.put("prices", self.key, "")  # That was the price of another treatment.
        self.draft.put("cells", self.key, code, self.treatment)


class TreatmentsPage(Page):
    title = "Treatments"

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.tree, self.note = grid(), label()
        self.tree.verticalHeader().show()
        self.tree.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.horizontalHeader().setMinimumSectionSize(
            self.fontMetrics().horizontalAdvance("0" * 22)
        )
        self.cells: dict[str, Cell] = {}
        left, right, top = QFormLayout(), QFormLayout(), QGridLayout()
        tip = "The treatments, prices and wear to start from. It replaces those of an opened file."
        self.picked(left, "Profile", "options.profile", tip)
        tip = "Shown beside money. It converts nothing, so give a known price in it."
        self.typed(left, "Currency", "settings.currency", tip)
        tip = "One price of yours scales every price that you have not typed in the grid."
        self.picked(right, "A price that you know", "known.treatment", tip)
        self.typed(right, "That price", "known.price", f"{tip} It may name a unit, as 45/yd2.")
        self.labels["--set=known_price"] = self.labels.pop("--price")
        for place, form in enumerate((left, right)):
            top.addLayout(form, 0, place)
            top.setColumnStretch(place, 1)
        column(self, top, self.tree, self.note).setStretchFactor(self.tree, 1)

    def show_view(self, view: View) -> None:
        super().show_view(view)
        if "tree" not in view:
            return
        tree = view["tree"]
        cells = {cell["key"]: cell for line in tree["rows"] for cell in line["cells"]}
        if list(cells) != list(self.cells):
            self._lay_out(tree)
        self.tree.setHorizontalHeaderLabels(tree["bands"])
        self.tree.setVerticalHeaderLabels([line["label"] for line in tree["rows"]])
        choices = [(code, name, swatch(colour)) for code, name, colour in tree["treatments"]]
        for key, cell in cells.items():
            self.cells[key].show_cell(cell, [(NO_WORK, "No work"), *choices])
        self.note.setText(tree["note"])
        self.boxes["known", "price"].setPlaceholderText(tree["known_hint"])

    def _lay_out(self, tree: dict[str, Any]) -> None:
        self.cells = {}
        self.tree.setRowCount(0)
        self.tree.setRowCount(len(tree["rows"]))
        self.tree.setColumnCount(len(tree["bands"]))
        for line, each in enumerate(tree["rows"]):
            for place, cell in enumerate(each["cells"]):
                name = " ".join(f"{each['label']}, {tree['bands'][place]}".split())
                self.cells[cell["key"]] = Cell(self.draft, cell["key"], name)
                self.tree.setCellWidget(line, place, self.cells[cell["key"]])
