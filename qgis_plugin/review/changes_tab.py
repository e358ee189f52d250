"""The pins and bans that wait for Plan again, and afterwards what moved and what it cost."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.core import QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt.QtWidgets import QProgressBar, QPushButton, QWidget

from ..widgets import add_row, column, fit_height, label, row, table
from ..words import Words
from .amending import Amendment
from .stored_plan import StoredPlan, title_of

HINT = "Pin or forbid works on the Street tab, then plan again. The new plan gets a new file."
COUNTS = {
    "added": "added",
    "dropped": "dropped",
    "moved": "moved to another year",
    "replaced": "given another treatment",
    "unchanged": "unchanged",
}
MOST_LISTED = 500


class ChangesTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.hint, self.status, self.asked = label(HINT), label(), label()
        self.waiting = table("To do")
        self.start, self.remove = QPushButton("Plan again"), QPushButton("Remove")
        self.remove.setToolTip("Take the chosen line off the list")
        self.cancel, self.progress = QPushButton("Cancel"), QProgressBar()
        self.progress.setRange(0, 0)
        self.title, self.cost, self.counts = label(bold=True), label(), label()
        self.moves = table("Change")
        self.moves.setHeaderHidden(True)
        self.moves.setAlternatingRowColors(True)
        self.outcome = QWidget()
        column(self.outcome, self.title, self.asked, self.cost, self.counts, self.moves, margin=0)
        buttons = row(self.start, self.remove), row(self.progress, self.cancel)
        layout = column(self, self.hint, self.waiting, *buttons, self.status, self.outcome)
        layout.setStretchFactor(self.outcome, 100)
        layout.addStretch(1)

    def show_waiting(self, plan: StoredPlan, amendments: Sequence[Amendment], busy: bool) -> None:
        self.waiting.clear()
        for each in amendments:
            last = add_row(self.waiting, ["\n".join(_in_words(plan, each))], each.section_id)
            self.waiting.setCurrentItem(last)
        fit_height(self.waiting, 5)
        self.hint.setVisible(not amendments)
        self.waiting.setVisible(bool(amendments))
        for part in (self.start, self.remove):
            part.setVisible(bool(amendments) and not busy)
        for part in (self.progress, self.cancel):
            part.setVisible(busy)

    def say(self, text: str) -> None:
        self.status.setText(text)
        self.status.setVisible(bool(text))

    def show_outcome(
        self, plan: StoredPlan, outcome: dict[str, Any] | None, moved: QgsVectorLayer | None
    ) -> None:
        self.outcome.setVisible(outcome is not None)
        self.moves.clear()
        if outcome is None:
            return
        self.hint.hide()
        self.title.setText(f"Against “{outcome['from']}”")
        asked = [Amendment(*each) for each in outcome["asked"]]
        lines = [". ".join(_in_words(plan, each)) + "." for each in asked]
        lines.append(f"Saved as “{plan.path.name}”.")
        if plan.path.is_relative_to(QgsProcessingUtils.tempFolder()):
            lines.append("Both plans are temporary files, which QGIS deletes when it closes.")
        self.asked.setText("\n".join(lines))
        self.cost.setText(_cost_in_words(outcome, plan.summary))
        counts = [f"{outcome[key]:,} {words}" for key, words in COUNTS.items() if outcome[key]]
        works = list(moved.getFeatures()) if moved is not None else []
        works.sort(key=lambda work: -abs((work["new_cost"] or 0) - (work["old_cost"] or 0)))
        named = {each.section_id for each in asked}
        named.update(member for each in asked for member in plan.members(each.section_id))
        works.sort(key=lambda work: work["section_id"] not in named)
        listed = f" The largest {MOST_LISTED} are listed." if len(works) > MOST_LISTED else ""
        self.counts.setText(f"Announced works: {', '.join(counts) or 'none'}.{listed}")
        for work in works[:MOST_LISTED]:
            add_row(self.moves, [f"{title_of(work)}\n{_move_in_words(work)}"], work["section_id"])


def _in_words(plan: StoredPlan, amendment: Amendment) -> tuple[str, str]:
    kind, section_id, year, treatment = amendment
    section = plan.section(section_id)
    street = title_of(section) if section else section_id
    work = plan.treatment_name(treatment) if treatment else "Any work"
    what = "its pins and bans" if kind == "release" else f"{work} in {year or 'any year'}"
    return street, f"{kind.capitalize()}: {what}"


def _cost_in_words(outcome: dict[str, Any], summary: dict[str, Any]) -> str:
    money = partial(Words(summary["currency"]).money, short=True)
    # A project saved before the condition aim existed has no such rate: its points are money.
    added = outcome.get("money_per_point", 1.0) * outcome["expected_cost_added"]
    is_condition = summary.get("aim") == "condition"
    if not is_condition:
        change = f"{'rises' if added > 0 else 'falls'} by {money(abs(added))}, to"
        words = f"The expected cost {change if round(added) else 'stays at'} "
        words += f"{money(outcome['expected_cost'])}, road users' costs included."
    elif round(added):
        words = f"Over the years, the roads {'lose' if added > 0 else 'gain'} as much condition "
        words += f"as about {money(abs(added))} would buy."
    else:
        words = "Over the years, the roads fare as before."
    gaps = [outcome["gap_money_before"], outcome["gap_money"]]
    if None in gaps:
        return f"{words} No gap is proved, so some of that may come from the search alone."
    if abs(outcome["objective_added"]) < max(gaps):
        size = "" if is_condition else f" of {money(max(gaps))}"
        return f"{words} The difference is within the proved gap{size}."
    return words


def _move_in_words(work: Any) -> str:
    old, new = (f"{work[f'{s}_treatment_name']} {work[f'{s}_year']}" for s in ("old", "new"))
    return {
        "added": f"Added: {new}",
        "dropped": f"Dropped: {old}",
        "moved": f"{old} → {work['new_year']}",
    }.get(work["change"], f"{work['old_treatment_name']} → {new}")
