"""From a list of pins and bans to a new plan on the map."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from pathlib import Path

from qgis.core import (
    QgsProcessingException,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QFileDialog

from ..folders import can_write_in, scratch_folder
from ..layers.files import layers_from, refuse_unsaved_edits, table_uri
from .amending import Amendment, AmendTask, changes_file, next_name
from .group import MOVED, PlanGroup, groups_of, open_plan
from .panel import Panel
from .stored_plan import Map, StoredPlan

WHAT_MOVED = Map(
    MOVED, "What moved", "changes", "Changes", "\"change\" <> 'unchanged'", True, False
)


class PlanningAgain:
    def __init__(self, panel: Panel, project: QgsProject, refresh: Callable[[], None]) -> None:
        self.panel, self.tab, self.project, self.refresh = panel, panel.changes, project, refresh
        self.task: AmendTask | None = None
        self.tab.say("")
        panel.what_if.keep = self.keep

    def show(self, group: PlanGroup, plan: StoredPlan) -> None:
        waiting = _waiting(group)
        self.tab.show_waiting(plan, waiting, busy=self.task is not None)
        self.tab.show_outcome(plan, group.recall("outcome"), group.layer(MOVED))
        self.panel.tabs.setTabText(2, f"Changes ({len(waiting)})" if waiting else "Changes")

    def add(self, group: PlanGroup, plan: StoredPlan, amendment: Amendment) -> None:
        kept = [each for each in _waiting(group) if not amendment.replaces(each)]
        self._keep(group, plan, [*kept, amendment])
        self.panel.show_tab(self.tab)

    def remove(self, group: PlanGroup, plan: StoredPlan) -> None:
        chosen = self.tab.waiting.currentIndex().row()
        self._keep(group, plan, [each for k, each in enumerate(_waiting(group)) if k != chosen])

    def _keep(self, group: PlanGroup, plan: StoredPlan, waiting: list[Amendment]) -> None:
        group.remember("waiting", waiting)
        self.project.setDirty(True)
        self.tab.say("")
        self.show(group, plan)

    def start(self, group: PlanGroup, plan: StoredPlan) -> None:
        try:
            refuse_unsaved_edits(layers_from(plan.path, self.project), "the engine reads its file")
        except QgsProcessingException as error:
            self.tab.say(str(error))
            return
        if self.task is None and (folder := self._folder_for(plan.path)):
            self.task = AmendTask(plan.path, _waiting(group), folder)
            self.tab.say("Starting the engine")
            self.show(group, plan)
            self.task.start(self.tab.status.setText, self._finish)

    def keep(self, other: Path, plan: Path) -> None:
        """Save a plan that was only tried as the next version of `plan`, and review it."""
        if folder := self._folder_for(plan):
            try:
                with scratch_folder(folder) as scratch:
                    draft = Path(shutil.copyfile(other, scratch / other.name))
                    open_plan(draft.replace(next_name(plan, folder)), self.project)
            except OSError as error:
                self.panel.what_if.status.setText(f"Cannot write in {folder} ({error.strerror}).")

    def _folder_for(self, plan: Path) -> Path | None:
        if can_write_in(plan.parent):
            return plan.parent
        chosen = QFileDialog.getExistingDirectory(self.panel, "Folder for the new plan")
        return Path(chosen) if chosen else None

    def cancel(self) -> None:
        if self.task is not None:
            self.task.cancel()

    def stop(self) -> None:
        """End the engine before the plugin's code goes."""
        task, self.task = self.task, None
        if task is not None:
            task.stop()

    def _finish(self) -> None:
        task, self.task = self.task, None
        if task is None:
            return
        self.tab.say(task.error)
        if not task.error and not task.feedback.isCanceled():
            self._load(task, task.output)
        self.refresh()

    def _load(self, task: AmendTask, path: Path) -> None:
        group, plan = open_plan(path, self.project), StoredPlan(path)
        for earlier in groups_of(task.plan, self.project):
            group.show(plan, *earlier.view(plan))
            # Those that were added while the engine ran are still to do.
            group.remember("waiting", [a for a in _waiting(earlier) if a not in task.amendments])
            earlier.remember("waiting", [])
        source = f"{table_uri(changes_file(path), WHAT_MOVED.table)}|subset={WHAT_MOVED.subset}"
        group.add(QgsVectorLayer(source, WHAT_MOVED.title, "ogr"), WHAT_MOVED, group.node, 0)
        group.remember("outcome", task.outcome)
        group.choose(plan, MOVED)


def _waiting(group: PlanGroup) -> list[Amendment]:
    return [Amendment(*each) for each in group.recall("waiting") or []]
