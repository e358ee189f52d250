"""What was recognised, assumed and found wrong while reading the sections."""

from collections.abc import Iterable, Sequence

import pandas as pd

from pavemr_gis.inputs import wording
from pavemr_gis.inputs.data import PROBLEM_COLUMNS


class Findings(wording.Findings):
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


def count(number: int, noun: str) -> str:
    """As `1 row` or `2,000 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def flag(name: str, value: str) -> str:
    """A flag as it must be typed."""
    plain = all(letter.isalnum() or letter in "_=:/.,-%" for letter in value)
    return f"--{name} {value}" if plain else f'--{name} "{value}"'
