"""Planning again in the background, with the engine's `amend` and `diff`."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..algorithms.wording import labels_for
from ..engine.task import EngineTask
from ..threads import stop_if_cancelled


class Amendment(NamedTuple):
    kind: str
    """`pin`, `forbid` or `release`."""
    section_id: str
    """Or the name of a project."""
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


class AmendTask(EngineTask):
    """If it succeeds, `output` is the new plan and `outcome` says what moved."""

    def __init__(self, plan: Path, amendments: Sequence[Amendment], folder: Path) -> None:
        super().__init__(f"planning {plan.name} again", folder, labels_for())
        self.plan, self.amendments, self.output = plan, amendments, plan
        self.outcome: dict[str, Any] = {}

    def work(self, scratch: Path) -> None:
        draft, changes = scratch / "plan.gpkg", scratch / "changes.gpkg"
        flags = [argument for each in self.amendments for argument in each.arguments()]
        costs = self.command(["amend", str(self.plan), *flags], draft)
        counts = self.command(["diff", str(self.plan), str(draft)], changes)
        stop_if_cancelled(self.feedback)
        output = next_name(self.plan, self.folder)
        changes.replace(changes_file(output))
        self.output = draft.replace(output)
        self.outcome = {**costs, **counts, "from": self.plan.stem, "asked": self.amendments}
        del self.outcome["output"]
