"""The flags that commands share. Each arrives under its key in `api.options.PlanOptions`."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .terminal import Terminal

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


def job(function: Callable[..., None]) -> click.Command:
    """Make a command with `--json` and `--progress`. The function gets a `Terminal` first."""

    @functools.wraps(function)
    def run(as_json: bool, progress_style: str, **arguments: Any) -> None:
        terminal = Terminal(progress_style, as_json)
        with terminal.running():
            function(terminal, **arguments)

    command = click.command(function.__module__.rpartition(".")[2].replace("_", "-"))(run)
    command.params += [
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
        click.Option(
            ["--progress", "progress_style"],
            type=click.Choice(["auto", "json", "none"]),
            default="auto",
            help="How progress is shown on stderr; json gives one object a line.",
        ),
    ]
    return command


def output_flags(metavar: str, description: str, *, required: bool = True) -> Decorator:
    """`output`, a `Path`, and `overwrite`."""
    return _together(
        click.option(
            "-o",
            "--output",
            type=click.Path(path_type=Path),
            metavar=metavar,
            required=required,
            help=description,
        ),
        click.option("--overwrite", is_flag=True, help="Replace the output if it exists."),
    )


def _together(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _flag(name: str, metavar: str, description: str, **more: Any) -> Decorator:
    return click.option(name, metavar=metavar, help=description, **more)


def _listed(name: str, metavar: str, description: str) -> Decorator:
    """A flag that may be repeated."""
    return _flag(name, metavar, description, multiple=True, callback=lambda c, p, v: [*v] or None)


def _pairs(name: str, key: str, metavar: str, description: str) -> Decorator:
    """A repeated NAME=VALUE flag, gathered into a dictionary."""

    def gather(
        ctx: click.Context, param: click.Parameter, given: tuple[str, ...]
    ) -> dict[str, str] | None:
        pairs: dict[str, str] = {}
        for text in given:
            left, equals, right = (part.strip() for part in text.partition("="))
            if not (left and equals and right):
                raise click.BadParameter(f"'{text}' is not of the form {metavar}.")
            if pairs.setdefault(left, right) != right:
                raise click.BadParameter(
                    f"'{left}' is given twice, as '{pairs[left]}' and '{right}'. Keep one."
                )
        return pairs or None

    return click.option(
        name, key, metavar=metavar, help=description, multiple=True, callback=gather
    )


# Every key of `InputOptions`.
input_flags = _together(
    _flag("--layer", "NAME", "The layer or sheet that holds the sections."),
    _pairs(
        "--field",
        "fields",
        "ROLE=COLUMN[:UNIT]",
        "The column for a role, as iri=IRI:in/mi. Roles: id, name, pci, paser, psi, iri, "
        "cracking, rutting, friction, rating, grade, length, width, area, lanes, aadt, trucks, "
        "family, class, district, surveyed, route, from, to. Repeat for each.",
    ),
    _flag("--crs", "CRS", "The coordinate system of a layer that has none, as EPSG:26915."),
    _listed("--join", "TABLE", "A table of ratings or traffic to join. May be repeated."),
    _listed("--on", "LEFT=RIGHT", "The columns to join on: the sections', then the table's."),
    click.option(
        "--duplicates",
        type=click.Choice(["worst", "mean", "first"]),
        help="Which rating to use where a joined table repeats an id.",
    ),
    _pairs("--table", "tables", "NAME=FILE", "A planning table kept in another file."),
    _flag("--config", "FILE.toml", "Options and settings from a file. Flags override it."),
    _flag("--budget", "AMOUNTS", "The budget for every year, as 8M, or for each, as 8M,9M,10M."),
    _flag("--years", "N", "How many years to plan.", type=int),
    _flag("--start-year", "YEAR", "The plan's first year.", type=int),
    _flag(
        "--cut",
        "SHARE",
        "The share of a year's budget that may be cut, as 0.3. Several sizes: 0.2/0.4.",
    ),
    _flag(
        "--cut-probability",
        "CHANCES",
        "The chance of the cut in each year, as 0.1,0.2,0.3. Later years are certain. "
        "With several sizes: 0.2/0.1,0.3/0.1.",
    ),
    _flag("--change-cost", "AMOUNT", "The cost of each change to the announced plan."),
    _pairs("--set", "settings", "KEY=VALUE", "A setting, as discount_rate=0.04. May be repeated."),
)

# Every field of `SolveOptions`.
solve_flags = _together(
    _flag(
        "--gap",
        "SHARE",
        "Search until the plan is proved this near the best; 0 proves the optimum. Without it, "
        "the search aims at 0.0001 and stops when more effort no longer pays.",
        type=float,
    ),
    _flag("--time-limit", "SECONDS", "Stop the search then, with the best so far.", type=float),
    click.option(
        "--method",
        type=click.Choice(["auto", "milp", "decomposition"]),
        help="milp is the paper's formulation, for very small networks. Default: auto.",
    ),
    _flag("--solver", "NAME", "For milp: any solver that PuLP finds. Default: HiGHS."),
    _flag("--threads", "N", "How many cores to use. Default: all.", type=int),
)
