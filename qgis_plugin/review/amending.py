"""Planning again in the background, with the engine's `amend` and `diff`."""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ..algorithms.wording import labels_for
from ..engine.jobs import run_job
from ..engine.locate import engine_python
from ..run import Run
from ..threads import stop_if_cancelled


class Amendment(NamedTuple):
    kind: str
    """`pin`, `forbid` or `release`."""
    section_id: str
    year: int = 0
    """0 is any year."""
    treatment: str = ""
    """Empty is any treatment."""

    def arguments(self) -> list[str]:
        if self.kind == "release":
            return [f"--release={self.section_id}"]
        return [f"--{self.kind}", self.section_id, str(self.year or "any"), self.treatment or "any"]

    def replaces(self, earlier: Amendment) -> bool:
        """Whether this is a change of mind about the earlier one."""
        if earlier.section_id != self.section_id or earlier == self or self.kind == "release":
            return earlier.section_id == self.section_id
        same_year = self.year == earlier.year or not (self.year and earlier.year)
        works = {self.treatment, earlier.treatment}
        kinds = {self.kind, earlier.kind}
        opposed = kinds == {"pin", "forbid"} and (len(works) == 1 or "" in works)
        return same_year and (kinds == {"pin"} or opposed)


def changes_file(plan: Path) -> Path:
    return plan.with_name(f"{plan.stem} changes.gpkg")


def next_name(plan: Path, folder: Path) -> Path:
    """`plan v2.gpkg`, then `plan v3.gpkg`: never a file that exists."""
    stem, _, version = plan.stem.rpartition(" v")
    stem, last = (stem, int(version)) if stem and version.isdecimal() else (plan.stem, 1)
    names = (folder / f"{stem} v{number}.gpkg" for number in itertools.count(last + 1))
    return next(name for name in names if not (name.exists() or changes_file(name).exists()))


class _Feedback(QgsProcessingFeedback):
    stage = pyqtSignal(str)

    def setProgressText(self, text: str) -> None:
        self.stage.emit(text)


class AmendTask(QgsTask):
    """Ends with `output` and `outcome` set, or `error`, or neither after a cancel."""

    def __init__(self, plan: Path, amendments: Sequence[Amendment], folder: Path) -> None:
        super().__init__(f"PaveMR: planning {plan.name} again")
        self.plan, self.amendments, self.folder = plan, amendments, folder
        self.output: Path | None = None
        self.outcome: dict[str, Any] = {}
        self.error = ""
        self.feedback = _Feedback()
        self.feedback.progressChanged.connect(self.setProgress)

    def cancel(self) -> None:
        self.feedback.cancel()
        super().cancel()

    def run(self) -> bool:
        try:
            with tempfile.TemporaryDirectory(prefix=".pavemr-", dir=self.folder) as scratch:
                self._plan_again(Path(scratch))
        except QgsProcessingException as error:
            self.error = "" if self.feedback.isCanceled() else str(error)
        except OSError as error:
            self.error = f"Cannot write in {self.folder} ({error.strerror})."
        return self.output is not None

    def _plan_again(self, scratch: Path) -> None:
        python = engine_python(self.feedback)
        run = Run(None, {}, QgsProcessingContext(), self.feedback, scratch)
        draft, changes = scratch / "plan.gpkg", scratch / "changes.gpkg"
        flags = [argument for each in self.amendments for argument in each.arguments()]
        costs = run_job(python, ["amend", str(self.plan), *flags], draft, run, labels_for())
        counts = run_job(python, ["diff", str(self.plan), str(draft)], changes, run, labels_for())
        stop_if_cancelled(self.feedback)
        output = next_name(self.plan, self.folder)
        changes.replace(changes_file(output))
        self.output = draft.replace(output)
        self.outcome = {**costs, **counts, "from": self.plan.stem, "asked": self.amendments}
        del self.outcome["output"]
