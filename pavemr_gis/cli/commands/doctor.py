"""`pavemr doctor`."""

import warnings
from collections.abc import Callable
from functools import partial

import click

from .. import diagnosis
from ..flags import job
from ..terminal import Terminal


@job
def command(terminal: Terminal) -> None:
    """Check this installation, and print what a bug report needs.

    It imports every library and plans a tiny network to a temporary file. It reads none of your
    data and sends nothing. The exit status is 1 if a check fails.
    """
    facts: dict[str, str] = {}
    faults = []

    def tell(name: str, text: str) -> None:
        # At once, so that a crash in the next check still leaves this much.
        facts[name] = text
        terminal.say(f"{name:14} {text}")

    def check(name: str, attempt: Callable[[], str]) -> None:
        try:
            with warnings.catch_warnings(action="ignore"):
                tell(name, attempt())
        except Exception as error:
            tell(name, diagnosis.without_home(f"FAILED: {type(error).__name__}: {error}"))
            faults.append(name)

    for name, text in diagnosis.computer().items():
        tell(name, text)
    for name in diagnosis.library_names():
        check(name, partial(diagnosis.library_version, name))
    check("Trial", diagnosis.trial)
    terminal.result({"works": not faults, "faults": faults, "facts": facts})
    if faults:
        terminal.error(f"{faults[0]} {facts[faults[0]]}")
        click.get_current_context().exit(1)
