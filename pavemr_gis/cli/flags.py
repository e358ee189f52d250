"""What the commands share: `--json`, `--progress`, the output, and the flags of `keywords.py`."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pavemr_gis import keywords
from pavemr_gis.remedies import flag_of

from .terminal import Terminal

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _Command(click.Command):
    """Lists its flags under the headings of `keywords.GROUPS`."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        headings = {name: heading for heading, group in keywords.GROUPS.items() for name in group}
        listed: dict[str, list[tuple[str, str]]] = {}
        for param in self.get_params(ctx):
            if isinstance(param, click.Option) and (record := param.get_help_record(ctx)):
                listed.setdefault(headings.get(str(param.name), "Options"), []).append(record)
        for heading in filter(listed.__contains__, ["Options", *keywords.GROUPS]):
            with formatter.section(heading):
                formatter.write_dl(listed[heading])


def job(function: Callable[..., None]) -> click.Command:
    """Make a command with `--json` and `--progress`. The function gets a `Terminal` first."""

    @functools.wraps(function)
    def run(as_json: bool, progress_style: str, **arguments: Any) -> None:
        terminal = Terminal(progress_style, as_json)
        with terminal.running():
            function(terminal, **arguments)

    name = function.__module__.rpartition(".")[2].replace("_", "-")
    command = click.command(name, cls=_Command)(run)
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
    """Add `output`, a `Path`, and `overwrite`.

    A GeoPackage or table is checked before the job starts, against the endings in `metavar`.
    """

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def checked(terminal: Terminal, **given: Any) -> None:
            if given["output"] is not None and ".gpkg" in metavar:
                from pavemr_gis.inputs.options import input_files
                from pavemr_gis.outputs.files import check_output

                params = click.get_current_context().command.params
                named = [given[str(p.name)] for p in params if isinstance(p, click.Argument)]
                endings, files = re.findall(r"\.\w+", metavar), input_files(named, given)
                check_output(
                    given["output"], overwrite=given["overwrite"], inputs=files, suffixes=endings
                )
            function(terminal, **given)

        path = click.Path(path_type=Path)
        return _together(
            click.option(
                "-o", "--output", type=path, metavar=metavar, required=required, help=description
            ),
            click.option("--overwrite", is_flag=True, help="Replace the output if it exists."),
        )(checked)

    return decorate


def shared_flags(*names: str) -> Decorator:
    """The flags of these `keywords.KEYWORDS`. Each arrives under its keyword."""
    return _together(*map(_flag, names))


def _together(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(lambda f, add: add(f), reversed(decorators), function)


def _flag(name: str) -> Decorator:
    form, meaning, kind = keywords.KEYWORDS[name]
    more: dict[str, Any] = {"type": click.Choice(kind) if isinstance(kind, tuple) else kind}
    if kind in (dict, list):
        gather = _pairs if kind is dict else lambda ctx, param, given: [*given] or None
        more, meaning = {"multiple": True, "callback": gather}, f"{meaning} May be repeated."
    return click.option(flag_of(name), name, metavar=form or None, help=meaning, **more)


def _pairs(ctx: click.Context, param: click.Parameter, given: Any) -> dict[str, str] | None:
    """Gather a repeated NAME=VALUE flag into a dictionary."""
    pairs: dict[str, str] = {}
    for text in given:
        left, equals, right = (part.strip() for part in text.partition("="))
        if not (left and equals and right):
            raise click.BadParameter(f"'{text}' is not of the form {param.metavar}.")
        if pairs.setdefault(left, right) != right:
            raise click.BadParameter(
                f"'{left}' is given twice, as '{pairs[left]}' and '{right}'. Keep one."
            )
    return pairs or None


INPUTS = (*keywords.DATA, *keywords.MONEY, *keywords.RULES, *keywords.MAP_RULES)
input_flags = shared_flags(*INPUTS)
solve_flags = shared_flags(*keywords.SEARCH)
package_flags = shared_flags(*keywords.PACKAGES)
tables_output = output_flags(
    "FILE.gpkg|.xlsx|.csv", "Write the tables too; a CSV holds the first.", required=False
)
scenario_flag = click.option(
    "--scenario", type=int, metavar="N", help="The budget scenario. Default: 1, as announced."
)
