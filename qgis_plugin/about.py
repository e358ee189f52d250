"""What this plugin is and where its files are."""

from __future__ import annotations

from configparser import ConfigParser
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).parent


def version() -> str:
    """The plugin's version, which is also the version of the engine that it needs."""
    metadata = ConfigParser(interpolation=None)
    metadata.read(FOLDER / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def icon() -> QIcon:
    return QIcon(str(FOLDER / "icon.svg"))


def profile_folder() -> Path:
    """PaveMR's own folder in the QGIS profile. It outlives an upgrade of the plugin."""
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "pavemr"
