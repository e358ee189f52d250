"""One street: its timeline, condition curve and reason, and the buttons that pin and forbid."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QWidget

from ..widgets import (
    add_row,
    button,
    column,
    drop_down,
    fit_height,
    label,
    row,
    swatch,
    table,
)
from ..words import short_money
from .amending import Amendment
from .charts import ConditionChart
from .stored_plan import Row, StoredPlan, title_of

HINT = "Click a street on the map, or type its name or id."


class StreetTab(QWidget):
    amended = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.section_id = ""
        self.search = QLineEdit()
        self.search.setPlaceholderText("Name or id; Enter finds the next")
        self.title, self.reason, self.rules = label(HINT, bold=True), label(), label()
        self.timeline, self.curve = table("Year", "Work", "Cost", "Chance"), ConditionChart()
        self.curve_title, self.project_words = label(), label()
        self.treatment, self.when = drop_down("Treatment"), drop_down("Year")
        self.pin = button("Pin", "Do this, whatever the budget", lambda: self._amend("pin"))
        self.forbid = button("Forbid", "Never do this", lambda: self._amend("forbid"))
        self.release = button(
            "Release", "Drop this street's pins and bans", lambda: self._amend("release")
        )
        self.project, self.whole = "", QCheckBox()
        self.whole.setChecked(True)
        for box in (self.treatment, self.when):
            box.currentIndexChanged.connect(self._enable_buttons)
        self.details, self.controls = QWidget(), QWidget()
        column(self.details, self.timeline, self.curve_title, self.curve, margin=0)
        buttons = row(self.pin, self.forbid, self.release, wide=-1)
        work = row(self.treatment, self.when)
        column(self.controls, self.rules, work, self.whole, buttons, margin=0)
        heading = (self.search, self.title, self.project_words)
        column(self, *heading, self.details, self.reason, self.controls).addStretch(1)

    def show_street(self, plan: StoredPlan, section_id: str, year: int, scenario: int) -> None:
        section = plan.section(section_id)
        rows = plan.timeline(section_id, scenario)
        self.section_id = section_id
        self.details.setVisible(bool(rows))
        self.controls.setVisible(bool(rows))
        self.title.setText(title_of(section) if section else HINT)
        self.reason.setText(_reason(plan, section) if section else "")
        members = plan.members(section.get("project")) if section else []
        self.project = section["project"] if section and len(members) > 1 else ""
        self.project_words.setText(f"One of {len(members)} sections of the project {self.project}")
        self.whole.setText(f"For all {len(members)} sections of its project")
        for part in (self.project_words, self.whole):
            part.setVisible(bool(self.project))
        if section and rows:
            self._list(plan, rows, year)
            self.curve_title.setText(f"{plan.scale['name']} at each year's end")
            self.curve.plot(plan, section["condition"], rows, plan.timeline(section_id, 1), year)
            self._offer(plan, rows[plan.years.index(year)])

    def _list(self, plan: StoredPlan, rows: list[Row], year: int) -> None:
        self.timeline.clear()
        for each in rows:
            work = each["treatment_name"] or "No work"
            if each["change"] == "dropped":
                work = f"Dropped: {plan.treatment_name(each['announced_treatment'])}"
            figures = (
                [short_money(each["agency_cost"]), _chance(each["chance"])]
                if each["treatment"]
                else []
            )
            item = add_row(self.timeline, [str(each["year"]), work, *figures], each["year"], 2)
            if each["treatment"] in plan.treatments:
                item.setIcon(1, swatch(plan.treatments[each["treatment"]].colour))
            if each["year"] == year:
                self.timeline.setCurrentItem(item)
        fit_height(self.timeline, 6)

    def _offer(self, plan: StoredPlan, shown: Row) -> None:
        """Start from the work of the year shown, which is the one most often meant."""
        self.treatment.clear()
        self.treatment.addItem("Any work", "")
        for code, (name, colour) in plan.treatments.items():
            self.treatment.addItem(swatch(colour), name, code)
        self.treatment.setCurrentIndex(max(0, self.treatment.findData(shown["treatment"] or "")))
        self.when.clear()
        for year in plan.years:
            self.when.addItem(f"in {year}", year)
        self.when.addItem("any year", 0)
        self.when.setCurrentIndex(plan.years.index(shown["year"]))
        rules = [
            f"{kind}: {_rule(plan, each, blank)}."
            for kind, name, blank in (
                ("Pinned", "commitments", "no work"),
                ("Forbidden", "forbidden_works", "any work"),
            )
            for each in plan.rules(name, self.section_id)
        ]
        self.rules.setText(" ".join(rules))
        for part in (self.rules, self.release):
            part.setVisible(bool(rules))

    def _enable_buttons(self) -> None:
        self.pin.setEnabled(bool(self.treatment.currentData() and self.when.currentData()))

    def _amend(self, kind: str) -> None:
        work = () if kind == "release" else (self.when.currentData(), self.treatment.currentData())
        named = self.project if self.project and self.whole.isChecked() else self.section_id
        self.amended.emit(Amendment(kind, named, *work))


def _reason(plan: StoredPlan, section: Row) -> str:
    problems = plan.rows("SELECT * FROM problems WHERE section_id = ?", section["section_id"])
    first = section["reason"] if section["planned"] else "This section is not planned."
    return "\n".join([first or "", *(f"{each['problem']} {each['action']}" for each in problems)])


def _chance(share: float) -> str:
    """Only what is certain reads 100%."""
    return f"{share if share > 1 - 1e-6 else min(share, 0.99):.0%}"


def _rule(plan: StoredPlan, rule: Row, blank: str) -> str:
    code, first, last = (rule.get(name) for name in ("treatment", "year", "last_year"))
    work = plan.treatment_name(code) if code else rule.get("treatment_group") or blank
    if last:
        return f"{work} from {first or plan.years[0]} to {last}"
    return f"{work} in {first or 'any year'}"
