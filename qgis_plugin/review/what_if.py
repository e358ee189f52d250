"""The tab that tries another budget or target, and the task that plans with it."""

from __future__ import annotations

import csv
from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingUtils, QgsProject
from qgis.PyQt.QtWidgets import QFormLayout, QLineEdit, QProgressBar, QPushButton, QWidget

from ..algorithms.wording import labels_for
from ..engine.task import EngineTask
from ..folders import new_folder
from ..layers.files import layers_from, refuse_unsaved_edits
from ..widgets import column, drop_down, label, row
from ..words import short_money
from .side_by_side import SideBySide
from .stored_plan import Row, StoredPlan

HINT = (
    "Try another budget or target. The other plan keeps this one's prices, rules and possible "
    "cuts, and opens beside it. Nothing is saved unless you keep it."
)
BUDGET = "Yearly budget"
MEASURES = ("mean_condition", "poor_share")
DEFAULT_GAP = 0.0001
"""A plan that was asked for a wider gap than this is set beside one that is searched as lightly."""


class WhatIfTask(EngineTask):
    """Plans into `output`, in QGIS' temporary folder. `target` is a row for the targets table."""

    def __init__(self, plan: StoredPlan, budget: str, target: Row, words: str) -> None:
        folder = Path(QgsProcessingUtils.tempFolder())
        labels = {**labels_for(), "--budget": [f"“{BUDGET}”"]}
        super().__init__(f"trying {words}", folder, labels)
        self.plan, self.budget, self.target, self.words = plan, budget, target, words
        self.output = folder

    def work(self, scratch: Path) -> None:
        flags = [f"--budget={self.budget}"] if self.budget else []
        if self.target:
            flags.append(f"--table=targets={self._write_targets(scratch / 'What if.csv')}")
        if (gap := float(self.plan.summary["target_gap"])) > DEFAULT_GAP:
            flags.append(f"--gap={gap}")
        draft = scratch / "what if.gpkg"
        self.command(["plan", str(self.plan.path), *flags], draft)
        self.output = draft.replace(new_folder(self.folder) / draft.name)

    def _write_targets(self, path: Path) -> Path:
        """The new target, and the plan's own but for what the new one takes the place of."""
        rows = [self.target]
        for own in self.plan.table("targets"):
            given = {key: value for key, value in own.items() if value is not None and key != "fid"}
            if given.keys() <= {"year", *MEASURES} and given.get("year") == self.target["year"]:
                rows[0] = {**given, **rows[0]}
            else:
                rows.append(given)
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list({key: None for each in rows for key in each}))
            writer.writeheader()
            writer.writerows(rows)
        return path


class WhatIfTab(QWidget):
    """`keep` is called with the other plan's file and the plan that it was set against."""

    def __init__(self) -> None:
        super().__init__()
        self.task: WhatIfTask | None = None
        self.comparison: SideBySide | None = None
        self.keep: Callable[[Path, Path], None] = lambda other, plan: None
        self.budget, self.condition, self.poor = QLineEdit(), QLineEdit(), QLineEdit()
        self.budget.setToolTip("One sum for every year, as 2.5M, or one for each, as 2M,2.5M,3M")
        self.poor.setPlaceholderText("as 10%")
        self.year, self.condition_name = drop_down("Year of the target"), label()
        self.condition_name.setWordWrap(False)
        self.start, self.cancel = QPushButton("Try it"), QPushButton("Cancel")
        self.progress, self.status = QProgressBar(), label()
        self.progress.setRange(0, 0)
        self.cancel.clicked.connect(lambda: self.task and self.task.cancel())
        for box in (self.budget, self.condition, self.poor):
            box.returnPressed.connect(self.start.click)
        form = QFormLayout()
        form.addRow(BUDGET, self.budget)
        form.addRow(self.condition_name, self.condition)
        form.addRow("Poor area at most", self.poor)
        form.addRow("By the end of", self.year)
        busy = row(self.progress, self.cancel)
        column(self, label(HINT), form, self.start, busy, self.status).addStretch(1)
        self._say("")

    def show_plan(self, plan: StoredPlan) -> None:
        rows = plan.by_year(1)
        budgets = [short_money(each["budget"]) for each in rows]
        self.budget.setPlaceholderText(
            "now " + ",".join(budgets[: 1 if len({*budgets}) == 1 else None])
        )
        self.condition_name.setText(f"Target mean {plan.scale['name']}")
        self.condition.setPlaceholderText(f"now ends at {rows[-1]['condition']:g}")
        years = [str(year) for year in plan.years]
        if years != [self.year.itemText(k) for k in range(self.year.count())]:
            self.year.clear()
            self.year.addItems(years)
            self.year.setCurrentIndex(len(years) - 1)

    def try_it(self, plan: StoredPlan) -> None:
        budget, condition, poor = (
            box.text().strip() for box in (self.budget, self.condition, self.poor)
        )
        if poor and not poor.endswith("%"):
            poor += "%"
        year = int(self.year.currentText())
        asked = {
            f"a budget of {budget}": budget,
            f"mean {plan.scale['name']} {condition} by {year}": condition,
            f"at most {poor} poor by {year}": poor,
        }
        words = ", ".join(text for text, value in asked.items() if value)
        try:
            if not words:
                raise QgsProcessingException("Type another budget, or a target.")
            layers = layers_from(plan.path, QgsProject.instance())
            refuse_unsaved_edits(layers, "the engine reads its file")
        except QgsProcessingException as error:
            self._say(str(error))
            return
        target: Row = {key: value for key, value in zip(MEASURES, (condition, poor)) if value}
        if self.task is None:
            self.task = WhatIfTask(plan, budget, target and {"year": year, **target}, words)
            self._say("Starting the engine")
            self.task.start(self.status.setText, self._finish)

    def stop(self) -> None:
        task, self.task = self.task, None
        if task is not None:
            task.stop()
        if self.comparison is not None:
            self.comparison.close()
        self._say("")

    def _say(self, text: str) -> None:
        self.status.setText(text)
        self.start.setVisible(self.task is None)
        for part in (self.progress, self.cancel):
            part.setVisible(self.task is not None)

    def _finish(self) -> None:
        task, self.task = self.task, None
        if task is None:
            return
        self.stop()
        self._say(task.error)
        if not task.error:
            plan, other = task.plan, StoredPlan(task.output)
            self.comparison = SideBySide(plan, other, task.words, self.window())
            self.comparison.accepted.connect(lambda: self.keep(other.path, plan.path))
            self.comparison.finished.connect(lambda: setattr(self, "comparison", None))
            self.comparison.show()
