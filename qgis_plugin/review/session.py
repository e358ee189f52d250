"""Ties the panel to the project's plans and to the map."""

from __future__ import annotations

import html
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsPointXY, QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import QFileDialog

from ..widgets import key_of
from .group import EDITION, MOVED, PlanGroup, open_plan, plan_groups
from .panel import NO_PLAN, Panel
from .picking import Marker, StreetTool, section_at
from .planning_again import PlanningAgain
from .stored_plan import StoredPlan

MISSING = "This plan's file is missing. Repair its layers' data source, or open the plan again."


class Review(QObject):
    """The panel shows the first ticked plan group, and keeps no state of it but the street."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project, self.canvas = iface, QgsProject.instance(), iface.mapCanvas()
        self.panel = Panel(iface.mainWindow())
        self.tool, self.marker = StreetTool(self.canvas), Marker(self.canvas)
        self.tool.setAction(self.panel.pick)
        self.again = PlanningAgain(self.panel, self.project, self._soon)
        self.section_id = ""
        self._editions: set[tuple[str, str]] = set()
        # A project that loads, or a node that is dragged, sends many signals on the way.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.refresh)
        self._connections = self._signals()
        for signal, slot in self._connections:
            signal.connect(slot)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.hide()
        self._soon()

    def _signals(self) -> list[tuple[Any, Callable[..., object]]]:
        panel, root = self.panel, self.project.layerTreeRoot()
        charts = (panel.network.spend, panel.network.trend, panel.street.curve)
        changes = (
            root.addedChildren,
            root.removedChildren,
            root.visibilityChanged,
            root.nameChanged,
        )
        lists = (panel.changes.waiting, panel.changes.moves)
        return [
            *((signal, self._soon) for signal in (*changes, self.project.readProject)),
            (
                root.customPropertyChanged,
                lambda node, key: self._soon() if key == EDITION else None,
            ),
            (self.project.cleared, self._forget),
            (self.canvas.destinationCrsChanged, self._soon),
            (panel.visibilityChanged, self._soon),
            (panel.open.clicked, lambda: self.ask_for_plan()),
            (panel.print.clicked, lambda: self.print_maps()),
            (panel.plans.activated, self._choose_plan),
            (panel.year.valueChanged, lambda: self._act(self._switch)),
            (panel.scenario.activated, lambda: self._act(self._switch)),
            (panel.map.activated, lambda: self._act(self._choose_map)),
            (panel.pick.triggered, lambda: self._start_picking()),
            (self.tool.picked, lambda point: self._act(self._pick, point)),
            *((chart.year_chosen, panel.year.setValue) for chart in charts),
            (panel.street.timeline.itemClicked, lambda item: panel.year.setValue(key_of(item))),
            (panel.street.search.returnPressed, lambda: self._act(self._find)),
            (panel.street.amended, lambda amendment: self._act(self.again.add, amendment)),
            (panel.changes.remove.clicked, lambda: self._act(self.again.remove)),
            (panel.changes.start.clicked, lambda: self._act(self.again.start)),
            (
                panel.what_if.start.clicked,
                lambda: self._act(lambda group, plan: panel.what_if.try_it(plan)),
            ),
            (panel.changes.cancel.clicked, lambda: self.again.cancel()),
            *(
                (each.itemClicked, lambda item: self._act(self._go_to, key_of(item)))
                for each in lists
            ),
            *((each.itemDoubleClicked, lambda: panel.show_tab(panel.street)) for each in lists),
        ]

    def unload(self) -> None:
        self.again.stop()
        self.panel.what_if.stop()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._timer.stop()
        self._stop_picking()
        self.marker.remove()
        self.iface.removeDockWidget(self.panel)
        for part in (self.tool, self.panel, self):
            part.deleteLater()

    def ask_for_plan(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self.iface.mainWindow(), "Open a plan", self.project.homePath(), "Plans (*.gpkg)"
        )
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        try:
            network = open_plan(path, self.project).layer("network")
        except QgsProcessingException as error:
            self.panel.show()
            self.iface.messageBar().pushWarning("PaveMR", html.escape(str(error)))
            return
        if network is not None and network.isSpatial():
            self.iface.setActiveLayer(network)
            self.iface.zoomToActiveLayer()

    def print_maps(self) -> None:
        """Open Print maps on the plan and the scenario shown."""
        import processing

        def take(group: PlanGroup, plan: StoredPlan) -> None:
            shown.update(INPUT=str(plan.path), SCENARIO=str(group.view(plan)[1]))

        shown: dict[str, str] = {}
        self._act(take)
        processing.execAlgorithmDialog("pavemr:print", shown)

    def group(self) -> PlanGroup | None:
        groups = plan_groups(self.project)
        return next((each for each in groups if each.node.isVisible()), next(iter(groups), None))

    def refresh(self) -> None:
        groups, shown = plan_groups(self.project), self.group()
        self.panel.plans.clear()
        self.panel.plans.addItems([each.node.name() for each in groups])
        editions = {(str(each.path), each.node.customProperty(EDITION, "")) for each in groups}
        is_new, self._editions = bool(editions - self._editions), editions
        if is_new:
            self.panel.setUserVisible(True)
        if shown is not None:
            self.panel.plans.setCurrentIndex([each.node for each in groups].index(shown.node))
        if not (self._act(self._show_all, is_new) and self.panel.isVisible()):
            self._stop_picking()

    def _act(self, action: Callable[..., None], *arguments: Any) -> bool:
        """Call `action` with the group shown and its plan, or say why there is none."""
        group = self.group()
        try:
            if group is None or group.path is None:
                raise QgsProcessingException(NO_PLAN if group is None else MISSING)
            action(group, StoredPlan(group.path), *arguments)
        except QgsProcessingException as error:
            self.panel.show_notice(str(error))
            return False
        return True

    def _soon(self, *_: Any) -> None:
        self._timer.start(0)

    def _forget(self) -> None:
        self.section_id, self._editions = "", set()
        self.again.cancel()
        self.panel.what_if.stop()
        self.panel.changes.say("")
        self._soon()

    def _show_all(self, group: PlanGroup, plan: StoredPlan, is_new: bool) -> None:
        self.panel.show_notice("")
        self._show_view(group, plan)
        choices, box = group.choices(plan), self.panel.map
        box.clear()
        for key, node in choices.items():
            box.addItem(node.name(), key)
        box.setCurrentIndex(next((k for k, n in enumerate(choices.values()) if n.isVisible()), -1))
        self.again.show(group, plan)
        if is_new:
            self.panel.show_tab(
                self.panel.changes if group.recall("outcome") else self.panel.network
            )
        if is_new and box.currentIndex() >= 0:
            self.iface.setActiveLayer(choices[box.currentData()].layer())
            self._start_picking()

    def _show_view(self, group: PlanGroup, plan: StoredPlan) -> None:
        self.panel.show_view(plan, *group.view(plan))
        self._show_street(group, plan)

    def _show_street(self, group: PlanGroup, plan: StoredPlan) -> None:
        self.panel.street.show_street(plan, self.section_id, *group.view(plan))
        section = plan.section(self.section_id)
        self.marker.mark(group.layer("network"), section["fid"] if section else None)

    def _switch(self, group: PlanGroup, plan: StoredPlan) -> None:
        group.show(plan, self.panel.year.value(), self.panel.scenario.currentData())
        self._show_view(group, plan)
        if self.panel.map.currentData() == MOVED:  # That map has no year.
            group.choose(plan, "treatments")
        self.project.setDirty(True)

    def _choose_plan(self, place: int) -> None:
        for other, each in enumerate(plan_groups(self.project)):
            each.node.setItemVisibilityChecked(other == place)
            each.node.setExpanded(other == place)
        self._soon()

    def _choose_map(self, group: PlanGroup, plan: StoredPlan) -> None:
        group.choose(plan, self.panel.map.currentData())
        self.iface.setActiveLayer(group.layer(self.panel.map.currentData()))  # For its map tips.

    def _start_picking(self) -> None:
        self.canvas.setMapTool(self.tool)
        self.panel.pick.setChecked(True)

    def _stop_picking(self) -> None:
        self.marker.mark(None, None)
        if self.canvas.mapTool() is self.tool:
            self.canvas.unsetMapTool(self.tool)
            self.iface.actionPan().trigger()

    def _pick(self, group: PlanGroup, plan: StoredPlan, point: QgsPointXY) -> None:
        network = group.layer("network")
        self.section_id = "" if network is None else section_at(self.canvas, network, point)
        self._show_street(group, plan)
        if self.section_id:
            self.panel.show_tab(self.panel.street)

    def _find(self, group: PlanGroup, plan: StoredPlan) -> None:
        text = self.panel.street.search.text().strip()
        found = plan.search(text) if text else []
        after = found.index(self.section_id) + 1 if self.section_id in found else 0
        self._go_to(group, plan, found[after % len(found)] if found else "")
        if text and not found:
            self.panel.street.title.setText(f"No street has “{text}” in its name or id.")

    def _go_to(self, group: PlanGroup, plan: StoredPlan, section_id: str) -> None:
        self.section_id = next(iter(plan.members(section_id)), section_id)
        self._show_street(group, plan)
        self.marker.bring_into_view()
