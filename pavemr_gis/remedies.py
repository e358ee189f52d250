"""Names an option or a job, in a message, as the user of the present front end would give it.

Messages call `option` and `command`. Python is the front end unless `front_end` says otherwise.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

Labels = Mapping[str, Sequence[str]]
"""A dialog's label for a command, a flag, or a flag and key such as `--field=iri`. A second label
is that of the unit. With no labels at all, the front end is the command line."""

# Each keyword that is a dictionary, and its flag, which is repeated as KEY=VALUE.
PAIRS = {"fields": "--field", "words": "--word", "tables": "--table", "settings": "--set"}

_labels: ContextVar[Labels | None] = ContextVar("labels", default=None)


@contextmanager
def front_end(labels: Labels) -> Iterator[None]:
    """Word the messages made in this block for the command line, or for a dialog."""
    token = _labels.set(labels)
    try:
        yield
    finally:
        _labels.reset(token)


def flag_of(keyword: str) -> str:
    return PAIRS.get(keyword, f"--{keyword.replace('_', '-')}")


def option(keyword: str, value: object = None) -> str:
    """An option, alone or with a value. A dictionary's value is KEY=VALUE, and a switch's True."""
    labels, flag = _labels.get(), flag_of(keyword)
    if labels is None:
        return f"`{_in_python(keyword, value)}`"
    text = "" if value is None or value is True else str(value)
    key, _, rest = text.partition("=")
    if named := labels.get(f"{flag}={key}"):
        parts = rest.rsplit(":", len(named) - 1) if len(named) == 1 else rest.split(":", 1)
        return " and ".join(map(_in_dialog, named, parts))
    if flag in labels:
        return _in_dialog(labels[flag][0], text)
    plain = all(letter.isalnum() or letter in "_=:/.,-%" for letter in text)
    return f"{flag} {text}".rstrip() if plain else f'{flag} "{text}"'


def command(name: str) -> str:
    """A job, as a function, a command or an algorithm."""
    labels = _labels.get()
    if labels is None:
        return f"`pavemr_gis.{name}()`"
    return labels[name][0] if name in labels else f"`pavemr {name}`"


def is_remedy(sentence: str) -> bool:
    """Whether a stored sentence names an option or a job, for any front end."""
    return any(mark in f" {sentence}" for mark in (" --", "`", "“"))


def _in_python(keyword: str, value: object) -> str:
    if value is None:
        return keyword
    if keyword in PAIRS:
        key, _, rest = str(value).partition("=")
        value = {key: rest or ...}
    written = json.dumps(value, ensure_ascii=False, default=lambda _: "...")
    return f"{keyword}={True if value is True else written}"


def _in_dialog(label: str, value: str) -> str:
    return f"{label} = {value}" if value else label
