"""The `pavemr` command."""

import gc
import json
import os
import signal
import sys
import threading
import traceback
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise

import click

from pavemr_gis import __version__
from pavemr_gis.remedies import front_end

from .terminal import Terminal

FAILED, BAD_INPUT, NO_PLAN, CANCELLED = 1, 2, 3, 130


# Each command is the module of its name in `commands`. They are listed in the order of work.
STAGES = {
    "Prepare": ("check", "calibrate", "init", "settings"),
    "Plan": ("plan", "amend", "consolidate", "diff"),
    "Analyse": ("compare", "needs", "sensitivity", "stress"),
    "Share": ("report", "project", "packages", "crew"),
    "Follow up": ("replan", "update"),
    "Install": ("package-plugin", "doctor"),
}
# A dialog that runs the command puts its `remedies.Labels` in this variable, as JSON.
LABELS = "PAVEMR_LABELS"


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in STAGES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in self.list_commands(ctx) else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for stage, names in STAGES.items():
            with formatter.section(stage):
                formatter.write_dl(
                    [(f"{n:14}", _command(n).get_short_help_str(200)) for n in names]
                )


def _command(name: str) -> click.Command:
    return import_module(f"{__name__}.commands.{name.replace('-', '_')}").command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done, 2 bad input, 3 no plan keeps the rules, 130 cancelled.",
)
@click.version_option(__version__, message="pavemr %(version)s")
def pavemr() -> None:
    """Plan which pavement to treat, how and when, under budgets that may be cut."""


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    json_lines = "--progress=json" in arguments or ("--progress", "json") in pairwise(arguments)
    terminal = Terminal("json" if json_lines else "none")
    try:
        with front_end(json.loads(os.environ.get(LABELS) or "{}")):
            return pavemr.main(list(arguments), "pavemr", standalone_mode=False) or 0
    except click.ClickException as error:
        if json_lines:
            terminal.error(error.format_message())
        else:
            error.show()
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        terminal.error("Cancelled.")
        return CANCELLED
    except Exception as error:
        status, message = explain(error)
        terminal.error(message)
        return status


def main() -> None:
    # Unwinding, where the default would end the process at once, clears away a half-written file.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # The libraries make a million lasting objects. Searching them for garbage, while they load and
    # again at exit, would take a second of every run.
    gc.set_threshold(100_000)
    # No matrix here is large enough to gain from threads, and these would ignore `--threads`.
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    try:
        status = run(sys.argv[1:])
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else FAILED
    gc.freeze()
    _leave(status)


def _leave(status: int) -> None:
    """Exit, without waiting for a solver's thread that was asked to stop and has not."""
    for thread in threading.enumerate():
        if thread is not threading.current_thread() and not thread.daemon:
            thread.join(1.0)
            if thread.is_alive():
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(status)
    sys.exit(status)


def explain(error: Exception) -> tuple[int, str]:
    """The exit status and the message for an error."""
    from pavemr_gis.model import InputError, NoPlanError

    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, NoPlanError):
        return NO_PLAN, str(error)
    if isinstance(error, MemoryError):
        return FAILED, "Out of memory. Close other programs, or plan fewer years or scenarios."
    details = "".join(traceback.format_exception(error)).rstrip()
    return FAILED, f"PaveMR {__version__} failed through a fault of its own.\n{details}"
