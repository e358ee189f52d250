"""PaveMR in QGIS: dialogs, progress and maps around an engine that runs in its own process."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import PaveMRPlugin

    return PaveMRPlugin(iface)
