"""Pieces of messages about the inputs."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from pavemr_gis.model import InputError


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


def counted(number: int, noun: str) -> str:
    """As `1 row` or `2,000 rows`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def described(result: object, facts: Mapping[str, object], *shown: str) -> str:
    """A result as Python prints it: its class, with these of its facts or else all of them."""
    return (
        f"{type(result).__name__}({', '.join(f'{key}={facts[key]!r}' for key in shown or facts)})"
    )
