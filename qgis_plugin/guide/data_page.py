"""Step 1: which column holds what, what the agency's words mean, and the totals that follow."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QGridLayout,
    QHeaderView,
    QListWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)

from ..widgets import column, label
from .draft import Draft, View
from .entries import LayerPick, Page, Pick, grid

NONE = "none"


class DataPage(Page):
    title = "Data"

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.source, self.totals = LayerPick("Road sections, or a planning file"), label(bold=True)
        self.roles = grid("Role", "Your column", "Unit", "Sample values")
        self.words = grid("Your word", "Rows", "Means")
        self.every_role = QCheckBox("Show every role")
        self.every_role.toggled.connect(self._hide_spare_roles)
        self.doubts, self.notes, self.findings = _sentences(), _sentences(), QTabWidget()
        self.shown_roles: list[dict[str, Any]] = []
        self.shown_words: list[str] = []
        self._lay_out()
        self.labels["--word"] = ["“Words”"]

    def _lay_out(self) -> None:
        left, right = QFormLayout(), QFormLayout()
        left.addRow("Road sections", self.source)
        self.source.setToolTip("A layer with a row for each section, or a planning file to change")
        self.layer(left, "Table to join", "options.join", "Ratings or traffic that are kept apart.")
        self.typed(left, "Join on", "options.on", "Your id column, then the table's.", "ID=key")
        self.picked(right, "Units", "settings.units", "For lengths, areas and prices.")
        self.typed(right, "CRS, if it has none", "options.crs", "To measure lengths.", "EPSG:26915")
        self.picked(right, "Where an id repeats", "options.duplicates", "Which rating to use.")
        for table, narrow in ((self.roles, (0,)), (self.words, (1,))):
            for place in narrow:
                table.horizontalHeader().setSectionResizeMode(
                    place, QHeaderView.ResizeMode.ResizeToContents
                )
        self.roles.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Fixed)
        self.roles.setColumnWidth(2, self.fontMetrics().horizontalAdvance("0" * 11))
        for part, name in ((self.doubts, "Doubts"), (self.words, "Words"), (self.notes, "Assumed")):
            self.findings.addTab(part, name)
        parts, roles = QGridLayout(), QWidget()
        column(roles, self.roles, self.every_role, margin=0)
        parts.addLayout(left, 0, 0)
        parts.addLayout(right, 0, 1)
        parts.addWidget(self.totals, 1, 0, 1, 2)
        parts.addWidget(roles, 2, 0)
        parts.addWidget(self.findings, 2, 1)
        parts.setRowStretch(2, 1)
        parts.setColumnStretch(0, 5)
        parts.setColumnStretch(1, 4)
        column(self, parts)

    def show_view(self, view: View) -> None:
        super().show_view(view)
        data = view.get("data", {})
        self.totals.setText(data.get("totals", ""))
        self._show_roles(data.get("roles", []), data.get("columns", []))
        self._show_words(data.get("words", []))
        for sentences, key in ((self.doubts, "doubts"), (self.notes, "notes")):
            sentences.clear()
            sentences.addItems(data.get(key, []))
        unknown = sum(not word["meaning"] for word in data.get("words", []))
        self.findings.setTabText(0, f"Doubts ({self.doubts.count()})")
        self.findings.setTabText(1, f"Words ({unknown} unknown)" if unknown else "Words")

    def _show_roles(self, roles: list[dict[str, Any]], columns: list[str]) -> None:
        self.shown_roles = roles
        self.roles.setRowCount(len(roles))
        for line, role in enumerate(roles):
            if self.roles.cellWidget(line, 1) is None:
                self._add_role(line, role)
            names = [(NONE, "—"), *((name, name) for name in columns)]
            self.roles.cellWidget(line, 1).offer(names, role["column"] or NONE)
            units = self.roles.cellWidget(line, 2)
            offered = role["units"] if role["column"] else []
            units.offer(((unit, unit) for unit in offered), role["unit"])
            units.setEnabled(bool(offered))
            samples = QTableWidgetItem(", ".join(role["samples"]))
            self.roles.setItem(line, 3, samples)
        self._hide_spare_roles()

    def _add_role(self, line: int, role: dict[str, Any]) -> None:
        key, name = role["role"], role["label"]
        columns: Pick = Pick(name, lambda text: self.draft.put("fields", key, text, columns))
        units: Pick = Pick(
            f"{name} unit",
            lambda unit: self.draft.put("fields", key, f"{columns.currentData()}:{unit}", units),
        )
        self.roles.setItem(line, 0, QTableWidgetItem(name))
        self.roles.setCellWidget(line, 1, columns)
        self.roles.setCellWidget(line, 2, units)

    def _hide_spare_roles(self) -> None:
        for line, role in enumerate(self.shown_roles):
            wanted = role["is_main"] or role["column"] or self.draft.get("fields", role["role"])
            self.roles.setRowHidden(line, not (wanted or self.every_role.isChecked()))

    def _show_words(self, words: list[dict[str, Any]]) -> None:
        """The words keep their places while meanings are given, so that none moves away."""
        by_key = {word["key"]: word for word in words}
        if by_key.keys() != set(self.shown_words):
            self.shown_words = sorted(by_key, key=lambda key: bool(by_key[key]["meaning"]))
            self.words.setRowCount(0)
            self.words.setRowCount(len(words))
            for line, key in enumerate(self.shown_words):
                self._add_word(line, by_key[key])
        for line, key in enumerate(self.shown_words):
            choices = [("", "?")] * (not by_key[key]["meaning"]) + by_key[key]["choices"]
            self.words.cellWidget(line, 2).offer(choices, by_key[key]["meaning"])

    def _add_word(self, line: int, word: dict[str, Any]) -> None:
        key = word["key"]
        meaning: Pick = Pick(key, lambda text: self.draft.put("words", key, text, meaning))
        self.words.setItem(line, 0, QTableWidgetItem(f"{word['column']}: {word['word']}"))
        self.words.setItem(line, 1, QTableWidgetItem(f"{word['count']:,}"))
        self.words.setCellWidget(line, 2, meaning)


def _sentences() -> QListWidget:
    lines = QListWidget()
    lines.setWordWrap(True)
    lines.setSpacing(3)
    lines.setAlternatingRowColors(True)
    lines.setResizeMode(QListWidget.ResizeMode.Adjust)
    lines.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    return lines
