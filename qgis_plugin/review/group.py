"""A plan's layer group. What it shows is kept in the layer tree, and so in a saved project."""

from __future__ import annotations

import json
import uuid
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)

from ..layers.files import file_of, same_file, table_uri, uri_parts
from ..layers.styles import apply_stored_styles
from .stored_plan import Map, StoredPlan

# The engine marks its project files with the first four too.
GROUP, MAP, YEAR, SCENARIO, EDITION = (
    f"pavemr/{name}" for name in ("group", "map", "year", "scenario", "edition")
)
MOVED = "moved"
"""The key of the map of what moved from an earlier plan. It has a file of its own."""


class PlanGroup:
    """Do not keep one across events: the user may delete its node at any time."""

    def __init__(self, node: QgsLayerTreeGroup, project: QgsProject) -> None:
        self.node, self.project = node, project

    @property
    def entries(self) -> dict[str, QgsLayerTreeLayer]:
        nodes = self.node.findLayers()
        return {n.customProperty(MAP): n for n in nodes if n.customProperty(MAP) and n.layer()}

    @property
    def path(self) -> Path | None:
        """None while the file is missing."""
        files = (file_of(node.layer()) for key, node in self.entries.items() if key != MOVED)
        return next(filter(None, files), None)

    def layer(self, key: str) -> QgsVectorLayer | None:
        node = self.entries.get(key)
        return node.layer() if node is not None and node.layer().isValid() else None

    def view(self, plan: StoredPlan) -> tuple[int, int]:
        """The year and scenario shown, or the opening ones if the plan has no such."""
        year, scenario = (int(self.node.customProperty(key, 0)) for key in (YEAR, SCENARIO))
        return (
            year if year in plan.years else plan.opening_year,
            scenario if scenario in plan.scenarios else 1,
        )

    def show(self, plan: StoredPlan, year: int, scenario: int) -> None:
        self.node.setCustomProperty(YEAR, year)
        self.node.setCustomProperty(SCENARIO, scenario)
        for heading in _marked(self.node, "year"):
            heading.setName(plan.filled(plan.heading, year, scenario))
        for key, node in self.entries.items():
            wanted = plan.maps.get(key)
            if wanted is None or not wanted.subset:
                continue
            layer, subset = node.layer(), plan.filled(wanted.subset, year, scenario)
            if uri_parts(layer).get("subset") != subset:
                # setSubsetString would write to the file, and break its other layers in QGIS 3.22.
                source = source_of(plan, wanted, year, scenario)
                layer.removeSelection()
                layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
            if "$" in wanted.title:
                layer.setName(plan.filled(wanted.title, year, scenario))

    def choices(self, plan: StoredPlan) -> dict[str, QgsLayerTreeLayer]:
        """The maps of which one is shown at a time."""
        keys = {MOVED, *(key for key, each in plan.maps.items() if each.yearly)}
        entries = self.entries.items()
        return {key: node for key, node in entries if key in keys and node.layer().isSpatial()}

    def choose(self, plan: StoredPlan, key: str) -> None:
        """Show this map, and no other plan."""
        for other in plan_groups(self.project):
            other.node.setItemVisibilityChecked(other.node is self.node)
        choices = self.choices(plan)
        if MOVED in choices:
            choices[MOVED].setItemVisibilityChecked(key == MOVED)
        for heading in _marked(self.node, "year"):
            heading.setItemVisibilityChecked(key != MOVED)
            heading.setExpanded(key != MOVED)
        if key in choices:
            choices[key].setItemVisibilityCheckedParentRecursive(True)
            for each, node in choices.items():
                node.setExpanded(each == key)

    def recall(self, name: str) -> Any:
        return json.loads(self.node.customProperty(f"pavemr/{name}", "null"))

    def remember(self, name: str, value: Any) -> None:
        self.node.setCustomProperty(f"pavemr/{name}", json.dumps(value))

    def fill(self, plan: StoredPlan) -> None:
        """Add the maps that the group lacks, and drop those that the file no longer has."""
        year, scenario = self.view(plan)
        for key, node in self.entries.items():
            if key not in (*plan.maps, MOVED):
                self.project.removeMapLayer(node.layerId())
        present, above = self.entries, True
        for place, each in enumerate(plan.maps.values()):
            above = above and not each.yearly
            if each.key not in present:
                layer = QgsVectorLayer(source_of(plan, each, year, scenario), "", "ogr")
                layer.setName(plan.filled(each.title, year, scenario))
                parent = self._heading() if each.yearly else self.node
                self.add(layer, each, parent, min(place, len(parent.children())) if above else -1)
        self.show(plan, year, scenario)
        self.node.setCustomProperty(EDITION, uuid.uuid4().hex)

    def add(self, layer: QgsVectorLayer, look: Map, parent: QgsLayerTreeGroup, place: int) -> None:
        apply_stored_styles(layer, look.style)
        self.project.addMapLayer(layer, False)
        node = QgsLayerTreeLayer(layer)
        node.setCustomProperty(MAP, look.key)
        node.setItemVisibilityChecked(look.shown)
        node.setExpanded(look.shown)
        parent.insertChildNode(place, node)
        if look.shown:
            node.setItemVisibilityChecked(True)

    def _heading(self) -> QgsLayerTreeGroup:
        for heading in _marked(self.node, "year"):
            return heading
        heading = self.node.addGroup("")
        heading.setCustomProperty(GROUP, "year")
        heading.setIsMutuallyExclusive(True)
        return heading


def plan_groups(project: QgsProject) -> list[PlanGroup]:
    """From the top of the layer tree down."""
    return [PlanGroup(node, project) for node in _marked(project.layerTreeRoot(), "plan")]


def groups_of(path: Path, project: QgsProject) -> list[PlanGroup]:
    return [group for group in plan_groups(project) if same_file(group.path, path)]


def open_plan(path: Path, project: QgsProject) -> PlanGroup:
    """Show a plan file as a group, the one that it has already if any. Main thread only."""
    if "|" in str(path):
        raise QgsProcessingException(f"QGIS cannot open {path}, whose path has a |: rename it.")
    plan = StoredPlan(path)
    group = next(iter(groups_of(path, project)), None)
    if group is None:
        group = PlanGroup(project.layerTreeRoot().insertGroup(0, path.stem), project)
        group.node.setCustomProperty(GROUP, "plan")
    group.fill(plan)
    for other in plan_groups(project):
        other.node.setExpanded(other.node is group.node)
    ticked = (key for key, node in group.choices(plan).items() if node.itemVisibilityChecked())
    group.choose(plan, next(ticked, "treatments"))
    return group


def follow_replaced(path: Path, project: QgsProject) -> None:
    """Fit a file's groups to the plan that has just replaced theirs."""
    for group in groups_of(path, project):
        if MOVED in group.entries:
            project.removeMapLayer(group.entries[MOVED].layerId())
        group.remember("outcome", None)
        group.fill(StoredPlan(path))


def _marked(parent: QgsLayerTreeGroup, kind: str) -> list[QgsLayerTreeGroup]:
    found = []
    for child in filter(QgsLayerTree.isGroup, parent.children()):
        found += [child] if child.customProperty(GROUP) == kind else _marked(child, kind)
    return found


def source_of(plan: StoredPlan, wanted: Map, year: int, scenario: int) -> str:
    subset = f"|subset={plan.filled(wanted.subset, year, scenario)}" if wanted.subset else ""
    return table_uri(plan.path, wanted.table) + subset
