"""Small parts of the panel and windows. What they are given is shown as text, never as HTML."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)


def label(text: str = "", *, bold: bool = False) -> QLabel:
    shown = QLabel()
    shown.setTextFormat(Qt.TextFormat.PlainText)
    shown.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    shown.setWordWrap(True)
    shown.setMinimumWidth(1)  # Or one long word would widen the panel.
    shown.setText(text)
    if bold:
        shown.setStyleSheet("font-weight: bold")
    return shown


def button(text: str, tip: str, act: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.clicked.connect(lambda: act())
    return made


def drop_down(name: str) -> QComboBox:
    """One whose long entries do not widen the panel."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(7)
    return box


def table(*header: str, wide: int = 1) -> QTreeWidget:
    """The column at `wide`, or the only one, takes the room that the others leave."""
    rows = QTreeWidget()
    rows.setHeaderLabels(header)
    rows.setRootIsDecorated(False)
    rows.setUniformRowHeights(True)
    rows.header().setStretchLastSection(False)
    rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    rows.header().setSectionResizeMode(min(wide, len(header) - 1), QHeaderView.ResizeMode.Stretch)
    return rows


def add_row(
    rows: QTreeWidget, cells: Sequence[str], key: object, numbers_from: int | None = None
) -> QTreeWidgetItem:
    """The cells from `numbers_from` on are set flush right, with their headings."""
    item = QTreeWidgetItem(rows, list(cells))
    item.setData(0, Qt.ItemDataRole.UserRole, key)
    for column, text in enumerate(cells):
        item.setToolTip(column, f"<p>{html.escape(text)}</p>")
        if numbers_from is not None and column >= numbers_from:
            for part in (item, rows.headerItem()):
                part.setTextAlignment(column, Qt.AlignmentFlag.AlignRight)
    return item


def key_of(item: QTreeWidgetItem) -> object:
    return item.data(0, Qt.ItemDataRole.UserRole)


def fit_height(rows: QTreeWidget, most: int) -> None:
    lines = min(most, rows.topLevelItemCount()) * rows.sizeHintForRow(0)
    rows.setFixedHeight(lines + rows.header().sizeHint().height() + 2 * rows.frameWidth() + 2)


def swatch(colour: str) -> QIcon:
    square = QPixmap(12, 12)
    square.fill(QColor(colour))
    icon = QIcon(square)
    icon.addPixmap(square, QIcon.Mode.Selected)  # Or a chosen row would tint it.
    return icon


def row(*parts: QWidget, wide: int = 0) -> QBoxLayout:
    """Side by side, with the spare room given to the part at `wide`."""
    layout = QHBoxLayout()
    for place, part in enumerate(parts):
        layout.addWidget(part, int(place == wide))
    return layout


def column(parent: QWidget, *parts: QWidget | QLayout, margin: int = 6) -> QBoxLayout:
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        (layout.addWidget if isinstance(part, QWidget) else layout.addLayout)(part)
    return layout
