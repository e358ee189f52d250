"""`pavemr check`."""

import re
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..flags import input_flags, job, output_flags
from ..terminal import Terminal

if TYPE_CHECKING:
    from pavemr_gis.api.check import CheckResult

EXAMPLES = 3
WIDTH = 100


@job
@click.argument("source", metavar="INPUT")
@output_flags("CHECK.gpkg", "Write a map of the problems, and their full list.", required=False)
@input_flags
def command(
    terminal: Terminal, source: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Report what is recognised, assumed, skipped and unmatched in the data.

    It reads INPUT as `pavemr plan` would, but needs no budget and does not solve.
    """
    terminal.progress("Reading the network")

    from pavemr_gis.api.check import check

    result = check(source, **options)
    if output is not None:
        result.write(output, overwrite=overwrite)
    _show_findings(terminal, result)
    if output is not None:
        terminal.say(f"\nWrote {output}")
    elif max(result.summary["problem_counts"].values(), default=0) > EXAMPLES:
        terminal.say("\nFor the full list and a map, add -o check.gpkg")
    _show_overview(terminal, result)
    if terminal.as_json:
        tables = {"problems": result.problems, "overview": result.overview.figures}
        records = {name: rows.to_dict("records") for name, rows in tables.items()}
        terminal.result(result.summary | result.reading | {"notes": result.notes} | records)


def _show_findings(terminal: Terminal, result: "CheckResult") -> None:
    from ..findings import warnings_of

    terminal.say("\nProblems" if len(result.problems) else "\nNo problems were found.")
    for kind, rows in result.problems.groupby("kind", sort=False):
        terminal.say(f"  {kind}" + (f" ({len(rows):,})" if len(rows) > 1 else ""))
        for warning in warnings_of(str(kind), rows, EXAMPLES):
            terminal.say(_item(warning, "    - "))
    terminal.say("\nRecognised and assumed")
    for note in result.notes:
        terminal.say(_item(note, "  - "))


def _show_overview(terminal: Terminal, result: "CheckResult") -> None:
    summary, overview = result.summary, result.overview
    terminal.say(
        f"\n{summary['source']}: {summary['sections_planned']:,} of {summary['sections']:,} "
        f"sections can be planned; {summary['sections_skipped']:,} skipped.\n"
    )
    terminal.table(overview.header, overview.rows)
    terminal.say(f"\nMeans and shares are by area. {overview.years}")


def _item(text: str, bullet: str) -> str:
    """Wrapped, but never inside a flag that the user may want to copy."""
    tied = re.sub(r'--[a-z-]+ ("[^"]*")?', lambda flag: flag[0].replace(" ", "\0"), text)
    lines = textwrap.wrap(tied, WIDTH - len(bullet), break_long_words=False, break_on_hyphens=False)
    return bullet + ("\n" + " " * len(bullet)).join(lines).replace("\0", " ")
