"""The boxes of the window, each tied to one value of the draft, and the page that holds them."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QGroupBox,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QToolButton,
    QWidget,
)

from ..widgets import row
from .draft import Draft, View

FLAGS = {"settings": "--set=", "fields": "--field="}


class Pick(QComboBox):
    """A drop-down that the mouse wheel passes over, so that scrolling a page changes nothing."""

    def __init__(self, name: str, on_choice: Callable[[str], None]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.activated.connect(lambda place: on_choice(self.itemData(place) or ""))

    def offer(self, choices: Iterable[Sequence[Any]], chosen: str | None) -> None:
        """Each choice is a value and its label, and may have an icon as a third."""
        wanted = list(choices)
        present = [(self.itemData(k), self.itemText(k)) for k in range(self.count())]
        if present != [(value, text) for value, text, *_ in wanted]:
            self.clear()
            for value, text, *icon in wanted:
                self.addItem(*icon, text, value)
            self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        self.setCurrentIndex(self.findData(chosen or ""))

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


class Typed(QLineEdit):
    """Text for one value of the draft. While the user has not changed it, it shows the engine's."""

    def __init__(self, name: str, draft: Draft, part: str, key: str) -> None:
        super().__init__()
        self.draft, self.part, self.key = draft, part, key
        self.setAccessibleName(name)
        self.in_force = ""
        self.textEdited.connect(lambda text: draft.put(part, key, text, self))
        self.editingFinished.connect(lambda: self._fill())

    def show_value(self, in_force: str | None) -> None:
        self.in_force = in_force or ""
        if not (self.hasFocus() and self.isModified()):
            self._fill()

    def _fill(self) -> None:
        text = self.draft.get(self.part, self.key) or self.in_force
        if text != self.text():
            self.setText(text)
        self.setModified(False)


class LayerPick(QWidget):
    """A layer of the project, or a file, which may be one that only the engine can read."""

    chosen = pyqtSignal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.box, browse = QgsMapLayerComboBox(), QToolButton()
        self.box.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.box.setAllowEmptyLayer(True)
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.setCurrentIndex(0)
        self.box.activated.connect(self.chosen)
        browse.setText("…")
        browse.setToolTip("Choose a file")
        browse.clicked.connect(self._browse)
        self.setLayout(row(self.box, browse))
        self.layout().setContentsMargins(0, 0, 0, 0)

    @property
    def value(self) -> str:
        """A layer's id or a file's path, as Processing takes them. Empty for none."""
        layer = self.box.currentLayer()
        return str(layer.id() if layer is not None else self.box.currentText())

    def show_file(self, path: str) -> None:
        self.box.setAdditionalItems([path] if path else [])
        self.box.setCurrentIndex(self.box.count() - 1 if path else 0)

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, self.accessibleName())[0]:
            self.show_file(path)
            self.chosen.emit()


class Page(QWidget):
    """One step of the window. Its simple boxes show the view's `values` and `choices` by key."""

    title = ""
    layer_chosen = pyqtSignal(object, str, str)
    """A `LayerPick`, with the part and key of the draft that is to hold its file."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.draft = draft
        self.labels: dict[str, list[str]] = {}
        """What the engine's advice should call each flag."""
        self.boxes: dict[tuple[str, str], QWidget] = {}

    def show_view(self, view: View) -> None:
        for (part, key), box in self.boxes.items():
            in_force = view.get("values", {}).get(key)
            if isinstance(box, Typed):
                box.show_value(in_force if "values" in view else box.in_force)
            elif isinstance(box, Pick) and key in view.get("choices", {}):
                box.offer(view["choices"][key], self.draft.get(part, key) or in_force)
            elif isinstance(box, LayerPick) and not self.draft.get(part, key):
                box.show_file("")

    def typed(self, form: QFormLayout, name: str, place: str, tip: str, example: str = "") -> None:
        """Add a box for the value at `place`, such as `options.budget`."""
        box = Typed(name, self.draft, *place.split("."))
        box.setPlaceholderText(example and f"as {example}")
        self._add(form, name, place, tip, box)

    def picked(self, form: QFormLayout, name: str, place: str, tip: str) -> None:
        part, key = place.split(".")
        box: Pick = Pick(name, lambda value: self.draft.put(part, key, value, box))
        self._add(form, name, place, tip, box)

    def layer(self, form: QFormLayout, name: str, place: str, tip: str) -> None:
        box = LayerPick(name)
        box.chosen.connect(lambda: self.layer_chosen.emit(box, *place.split(".")))
        self._add(form, name, place, tip, box)

    def _add(self, form: QFormLayout, name: str, place: str, tip: str, box: QWidget) -> None:
        part, key = place.split(".")
        self.boxes[part, key] = box
        flag = FLAGS[part] + key if part in FLAGS else f"--{key.replace('_', '-')}"
        self.labels[flag] = [f"“{name}”"]
        form.addRow(name, box)
        for widget in (box, form.labelForField(box)):
            widget.setToolTip(f"<p>{html.escape(tip)}</p>")


def group(title: str) -> tuple[QGroupBox, QFormLayout]:
    box = QGroupBox(title)
    form = QFormLayout(box)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return box, form


def grid(*header: str) -> QTableWidget:
    """A table whose cells hold boxes. Its columns share the width."""
    cells = QTableWidget(0, len(header))
    cells.setHorizontalHeaderLabels(header)
    cells.verticalHeader().hide()
    cells.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    cells.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    cells.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
    cells.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    cells.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    cells.setTabKeyNavigation(False)
    cells.setWordWrap(False)
    return cells
