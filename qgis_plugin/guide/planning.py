"""Planning a saved planning file in the background."""

from __future__ import annotations

from pathlib import Path

from ..engine.task import EngineTask, Labels
from ..review.amending import next_name
from ..threads import stop_if_cancelled


class PlanTask(EngineTask):
    """Writes `town plan.gpkg` beside `town planning.gpkg`, or its next version if that exists."""

    def __init__(self, planning_file: Path, labels: Labels) -> None:
        super().__init__(f"planning {planning_file.name}", planning_file.parent, labels)
        self.planning_file = planning_file
        self.output = self.folder / f"{planning_file.stem.removesuffix(' planning')} plan.gpkg"

    def work(self, scratch: Path) -> None:
        draft = scratch / "plan.gpkg"
        self.command(["plan", str(self.planning_file)], draft)
        stop_if_cancelled(self.feedback)
        if self.output.exists():
            self.output = next_name(self.output, self.folder)
        draft.replace(self.output)
