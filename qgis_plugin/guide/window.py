"""The window's widgets. `session.py` makes them act."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QProgressBar, QPushButton, QTabWidget, QWidget

from ..widgets import column, label, row
from .data_page import DataPage
from .draft import Draft, View
from .money_page import MoneyPage
from .treatments_page import TreatmentsPage
from .wear_page import WearPage

WRONG = "background: #fde3e0; color: #7a1208"


class Window(QDialog):
    def __init__(self, draft: Draft, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("PaveMRGuide")
        self.setWindowTitle("PaveMR: set up a plan")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.data, self.treatments = DataPage(draft), TreatmentsPage(draft)
        self.wear, self.money = WearPage(draft), MoneyPage(draft)
        self.pages = (self.data, self.treatments, self.wear, self.money)
        self.tabs, self.message, self.progress = QTabWidget(), label(), QProgressBar()
        for number, page in enumerate(self.pages, 1):
            self.tabs.addTab(page, f"{number}. {page.title}")
        names = ("Next", "Save as…", "Save", "Save and plan", "Cancel")
        self.next, self.save_as, self.save, self.plan, self.cancel = buttons = [
            QPushButton(name) for name in names
        ]
        for each in buttons:
            each.setAutoDefault(False)  # Enter in a box must not save.
        self.next.clicked.connect(lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1))
        self.tabs.currentChanged.connect(lambda at: self.next.setEnabled(at < len(self.pages) - 1))
        self.progress.setRange(0, 0)
        self.progress.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 12))
        self.message.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.message.setMargin(4)
        self._marked: QWidget | None = None
        foot = row(QWidget(), self.progress, *buttons)
        column(self, self.tabs, self.message, foot, margin=9).setStretchFactor(self.tabs, 1)
        self.resize(1040, 700)

    def show_view(self, view: View) -> None:
        for page in self.pages:
            page.show_view(view)

    def say(self, text: str, *, is_fault: bool = False, at: QWidget | None = None) -> None:
        """Show a message. A fault also marks the box that caused it, until the next message."""
        self.message.setText(text)
        self.message.setStyleSheet(WRONG if is_fault else "")
        for box, look in ((self._marked, ""), (at, WRONG)):
            if box in self.findChildren(QWidget):  # Its table may have been made anew.
                box.setStyleSheet(look and f"QLineEdit, QComboBox {{ {look} }}")  # type: ignore[union-attr]
        self._marked = at

    def show_state(self, *, checking: bool, working: bool, can_save: bool, is_read: bool) -> None:
        """`working` means saving or planning, during which nothing can be changed."""
        self.progress.setVisible(checking or working)
        self.tabs.setEnabled(not working)
        for place in range(1, len(self.pages)):
            self.tabs.setTabEnabled(place, is_read)
        self.next.setEnabled(
            is_read and not working and self.tabs.currentWidget() is not self.money
        )
        for each in (self.save_as, self.save, self.plan):
            each.setEnabled(can_save and not working)
        self.cancel.setText("Stop" if working else "Close")
