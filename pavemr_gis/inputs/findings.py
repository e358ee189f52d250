"""What was recognised, assumed and found wrong in the inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from .recognition import UnknownWord

PROBLEM_COLUMNS = ("section_id", "kind", "problem", "action")

# The kinds of problem that are treated apart when problems are shown.
SKIPPED = ("no_condition", "excluded", "no_treatment")
RULES_NOT_APPLIED = (
    "unknown_section",
    "unused_row",
    "outside_plan",
    "unknown_name",
    "unused_table",
)
DEFAULT = "default_"
_MENDED = (
    *("no_id", "repeated_survey", "earlier_survey", "total_row", "length_disagrees"),
    *("missing_measure", "inferred_indicator", "partly_surveyed"),
)


class Routine(str):
    """A note that nearly every run has. Only a check shows it whole; others show its `brief`."""

    brief = ""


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

    def routine(self, sentence: str, brief: str = "") -> None:
        note = Routine(sentence)
        note.brief = brief
        self.note(note)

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
        return in_order(pd.DataFrame(self.problems, columns=list(PROBLEM_COLUMNS)))


def in_order(problems: pd.DataFrame) -> pd.DataFrame:
    """The problems with those that change the plan most first, and the defaults last."""
    rank = {kind: _rank(str(kind)) for kind in problems["kind"].unique()}
    return problems.iloc[problems["kind"].map(rank).argsort(kind="stable")].reset_index(drop=True)


def _rank(kind: str) -> int:
    if kind in (*SKIPPED, "incomplete_file"):
        return 0
    if kind in RULES_NOT_APPLIED:
        return 1
    return 4 if kind.startswith(DEFAULT) else 3 if kind in _MENDED else 2
