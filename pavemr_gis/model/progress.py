"""How long jobs tell their caller where they are."""

from collections.abc import Callable

Progress = Callable[[str, float | None], None]
"""Called with a short message and the share done, where that is known."""


def silent(message: str, done: float | None) -> None:
    """The `Progress` of a caller who does not want any."""
