"""What the user has changed in the window. Whatever is not here stays as the file has it."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

View = dict[str, Any]
"""The engine's description of a draft."""


class Draft(QObject):
    """`changes` has a dictionary of texts for each part of the engine's `guide.Draft`."""

    changed = pyqtSignal(object)
    """With the widget in which the change was made."""

    def __init__(self) -> None:
        super().__init__()
        self.changes: dict[str, dict[str, str]] = {}

    def get(self, part: str, key: str) -> str:
        return self.changes.get(part, {}).get(key, "")

    def put(self, part: str, key: str, text: str, widget: QWidget | None = None) -> None:
        """An empty text takes the change back."""
        if text.strip() == self.get(part, key):
            return
        values = self.changes.setdefault(part, {})
        values[key] = text.strip()
        if not values[key]:
            del values[key]
        self.changed.emit(widget)

    def forget(self, *parts: str) -> None:
        for part in parts or list(self.changes):
            self.changes.pop(part, None)

    @property
    def is_empty(self) -> bool:
        return not any(self.changes.values())
