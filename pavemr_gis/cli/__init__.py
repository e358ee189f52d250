"""The `pavemr` command."""

import gc
import pkgutil
import signal
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise

import click

from pavemr_gis import __version__

from . import commands
from .terminal import Terminal

FAILED, BAD_INPUT, NO_PLAN, CANCELLED = 1, 2, 3, 130


class _Commands(click.Group):
    """Finds each command as a module of `commands`, and imports only the one that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        names = (module.name for module in pkgutil.iter_modules(commands.__path__))
        return sorted(name.replace("_", "-") for name in names if not name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}").command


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
        status, message = _explain(error)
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
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def _explain(error: Exception) -> tuple[int, str]:
    from pavemr_gis.model import InputError, NoPlanError

    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, NoPlanError):
        return NO_PLAN, str(error)
    if isinstance(error, MemoryError):
        return FAILED, "Out of memory. Close other programs, or plan fewer years or scenarios."
    details = "".join(traceback.format_exception(error)).rstrip()
    return FAILED, f"PaveMR {__version__} failed through a fault of its own.\n{details}"
