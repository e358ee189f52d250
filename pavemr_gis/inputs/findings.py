"""What was recognised, assumed and found wrong in the inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from .recognition import UnknownWord

PROBLEM_COLUMNS = ("section_id", "kind", "problem", "action")


@dataclass
class Findings:
    """The notes and problems that are gathered while inputs are read."""

    notes: list[str] = field(default_factory=list)
    problems: list[tuple[str | None, str, str, str]] = field(default_factory=list)
    """Rows of `PROBLEM_COLUMNS`."""
    unknown_words: list[UnknownWord] = field(default_factory=list)
    doubts: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """What is in doubt about each table's column."""

    def problem(self, kind: str, problem: str, action: str, section: str | None = None) -> None:
        self.problems.append((section, kind, problem, action))

    def doubt(self, kind: str, place: tuple[str, str], problem: str, action: str) -> None:
        """A problem with a whole column. `place` names its table and the column."""
        self.problem(kind, problem, action)
        self.doubts.setdefault(place, []).append(f"{problem} {action}")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def each(
        self,
        kind: str,
        ids: Iterable[str | None],
        problem: str | Sequence[str],
        action: str | Sequence[str],
    ) -> None:
        """A problem of each of these sections, in the same words for all or in its own."""
        sections = list(ids)
        problems, actions = (
            [words] * len(sections) if isinstance(words, str) else words
            for words in (problem, action)
        )
        self.problems += zip(sections, [kind] * len(sections), problems, actions, strict=True)

    def table(self) -> pd.DataFrame:
        """The problems, with the reasons for skipping sections first and the defaults last."""
        frame = pd.DataFrame(self.problems, columns=list(PROBLEM_COLUMNS))
        rank = {kind: _rank(kind) for kind in frame["kind"].unique()}
        order = frame["kind"].map(rank).argsort(kind="stable")
        return frame.iloc[order].reset_index(drop=True)


def _rank(kind: str) -> int:
    return 0 if kind in ("no_condition", "excluded") else 2 if kind.startswith("default_") else 1
