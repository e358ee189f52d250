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
    _show(terminal, result)
    if output is not None:
        terminal.say(f"\nWrote {output}")
    elif max(result.summary["problem_counts"].values(), default=0) > EXAMPLES:
        terminal.say("\nFor the full list and a map, add -o check.gpkg")
    if terminal.as_json:
        problems = result.problems.to_dict("records")
        terminal.result(
            result.summary | result.reading | {"notes": result.notes, "problems": problems}
        )


def _show(terminal: Terminal, result: "CheckResult") -> None:
    summary = result.summary
    terminal.say(
        f"\n{summary['source']}: {summary['sections_planned']:,} of {summary['sections']:,} "
        f"sections can be planned; {summary['sections_skipped']:,} skipped."
    )
    terminal.say(_extent(result))
    terminal.say("\nRecognised and assumed")
    for note in result.notes:
        terminal.say(_item(note, "  - "))
    terminal.say("\nProblems" if len(result.problems) else "\nNo problems were found.")
    for kind, rows in result.problems.groupby("kind", sort=False):
        terminal.say(f"  {kind}" + (f" ({len(rows):,})" if len(rows) > 1 else ""))
        for row in rows.head(EXAMPLES).itertuples():
            where = f"Section {row.section_id}: " if isinstance(row.section_id, str) else ""
            terminal.say(_item(f"{where}{row.problem} {row.action}", "    - "))


def _extent(result: "CheckResult") -> str:
    from pavemr_gis.inputs.scales import scale
    from pavemr_gis.units import METRES, SQUARE_METRES

    summary = result.summary
    long, flat = ("mi", "yd2") if result.data.settings.units == "us" else ("km", "m2")
    decimals = scale(summary["condition_scale"]).decimals
    return (
        f"Length {summary['length_m'] / METRES[long]:,.1f} {long}, "
        f"area {summary['area_m2'] / SQUARE_METRES[flat]:,.0f} {flat}, "
        f"mean {summary['condition_name']} {summary['condition']:.{decimals}f}."
    )


def _item(text: str, bullet: str) -> str:
    """Wrapped, but never inside a flag that the user may want to copy."""
    tied = re.sub(r"(--[a-z-]+) ", "\\1\0", text)
    lines = textwrap.wrap(tied, WIDTH - len(bullet), break_long_words=False, break_on_hyphens=False)
    return bullet + ("\n" + " " * len(bullet)).join(lines).replace("\0", " ")
