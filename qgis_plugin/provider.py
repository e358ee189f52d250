"""The PaveMR entry of the Processing toolbox."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import about
from .algorithms import ALGORITHMS
from .engine.locate import SETTING


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "pavemr"

    def name(self) -> str:
        return "PaveMR"

    def icon(self) -> QIcon:
        return about.icon()

    def versionInfo(self) -> str:
        return about.version()

    def load(self) -> bool:
        label = "Python that has the engine (leave empty for that of Set up engine)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(SETTING, None)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False
