"""What QGIS loads: the provider, the PaveMR menu and the review panel."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProcessingException, QgsProject
from qgis.PyQt.QtWidgets import QAction, QPushButton

from . import about
from .engine.locate import chosen_python, private_environment
from .guide.session import Guide
from .layers.sample import sample_town
from .provider import Provider
from .review.session import Review

MENU = "&PaveMR"


class PaveMRPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.review: Review | None = None
        self.guide: Guide | None = None
        self.actions: list[QAction] = []

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        guide = self._add_action("Set up a plan…", self.open_guide)
        guide.setIcon(about.icon())
        self.iface.addToolBarIcon(guide)
        self._add_action("Plan works…", lambda: self._open_dialog("pavemr:plan"))
        self.review = review = Review(self.iface)
        self._add_action("Open plan…", review.ask_for_plan)
        self._add_action("Review panel", lambda: review.panel.setUserVisible(True))
        self._add_action("Print maps…", review.print_maps)
        self._add_action("Open sample town", self.open_sample_town)
        self._add_action("Check installation…", lambda: self._open_dialog("pavemr:doctor"))
        self._add_action("Set up engine…", lambda: self._open_dialog("pavemr:setup"))
        self.iface.projectRead.connect(self._drop_version_notice)
        if not (chosen_python() or private_environment()):
            self._offer_setup("Set up the engine once before the first plan.")

    def unload(self) -> None:
        if self.guide is not None:
            self.guide.window.reject()
        if self.review is not None:
            self.iface.projectRead.disconnect(self._drop_version_notice)
            self.review.unload()
            self.review = None
        for action in self.actions:
            self.iface.removePluginMenu(MENU, action)
            self.iface.removeToolBarIcon(action)
            action.deleteLater()
        self.actions.clear()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None

    def open_guide(self) -> None:
        """Show the set-up window, which starts from the active layer."""
        if self.guide is None:
            try:
                self.guide = Guide(self.iface.mainWindow(), self.iface.activeLayer())
            except QgsProcessingException as error:
                self._offer_setup(html.escape(str(error)))
                return
            if self.review is not None:
                self.guide.planned.connect(self.review.open)
            self.guide.window.finished.connect(lambda: setattr(self, "guide", None))
        self.guide.window.show()
        self.guide.window.activateWindow()

    def open_sample_town(self) -> None:
        try:
            layer = sample_town(QgsProject.instance())
        except OSError as error:
            message = f"Cannot open the sample town ({error}): install the plugin's zip again."
            self.iface.messageBar().pushCritical("PaveMR", message)
            return
        self.iface.setActiveLayer(layer)
        self.iface.zoomToActiveLayer()

    def _drop_version_notice(self) -> None:
        """Take down “Project file is older” for a project that the engine wrote.

        The engine writes the format of the oldest QGIS that it supports, and QGIS shows a notice
        for every version but its very own.
        """
        project, bar = QgsProject.instance(), self.iface.messageBar()
        if project.readBoolEntry("pavemr", "written_by_engine")[0] and not project.saveUser():
            for notice in bar.items():
                if project.lastSaveVersion().text() in notice.text():
                    bar.popWidget(notice)

    def _add_action(self, text: str, act: Callable[[], None]) -> QAction:
        action = QAction(text, self.iface.mainWindow())
        action.triggered.connect(lambda: act())
        self.iface.addPluginToMenu(MENU, action)
        self.actions.append(action)
        return action

    def _open_dialog(self, algorithm: str) -> None:
        import processing

        processing.execAlgorithmDialog(algorithm)

    def _offer_setup(self, reason: str) -> None:
        bar = self.iface.messageBar()
        notice = bar.createMessage("PaveMR", reason)
        button = QPushButton("Set up engine…", notice)
        button.clicked.connect(lambda: bar.popWidget(notice))
        button.clicked.connect(self.actions[-1].trigger)
        notice.layout().addWidget(button)
        bar.pushWidget(notice, Qgis.MessageLevel.Info, 0)
