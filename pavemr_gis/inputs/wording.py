"""Pieces of messages about the inputs."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pavemr_gis.model import InputError


@dataclass
class Findings:
    """What was assumed and what was wrong, gathered while the tables are read."""

    notes: list[str] = field(default_factory=list)
    problems: list[tuple[str | None, str, str, str]] = field(default_factory=list)
    """Rows of `PROBLEM_COLUMNS`."""

    def problem(self, kind: str, problem: str, action: str, section: str | None = None) -> None:
        self.problems.append((section, kind, problem, action))


@contextmanager
def about(place: str) -> Iterator[None]:
    """Put `place` before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def some(names: Iterable[object], most: int = 8) -> str:
    """The first few names, and how many more there are."""
    every = [str(name) for name in names]
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    spelled = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), spelled, n=1, cutoff=cutoff)
    return spelled[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them."""
    names = list(known)
    if close := nearest(word, names):
        return f"Did you mean '{close}'?"
    return f"Use one of {some(names, 14)}." if names else "There are none."
