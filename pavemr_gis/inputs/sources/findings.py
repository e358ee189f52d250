"""What was recognised, assumed and found wrong while reading."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from pavemr_gis.inputs.data import PROBLEM_COLUMNS


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    _rows: list[tuple[str | None, str, str, str]] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def general(self, kind: str, problem: str, action: str) -> None:
        """A problem that is no one section's."""
        self._rows.append((None, kind, problem, action))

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
        self._rows.extend(zip(sections, [kind] * len(sections), problems, actions, strict=True))

    def problems(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=list(PROBLEM_COLUMNS))


def some(values: Iterable[object], most: int = 5) -> str:
    """The first few of a list, for a message."""
    words = [str(value) for value in values]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def count(number: int, noun: str) -> str:
    """As `1 row` or `2,000 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def flag(name: str, value: str) -> str:
    """A flag as it must be typed."""
    plain = all(letter.isalnum() or letter in "_=:/.,-%" for letter in value)
    return f"--{name} {value}" if plain else f'--{name} "{value}"'
