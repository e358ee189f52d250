"""`pavemr diff`."""

from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags
from ..terminal import Terminal


@job
@click.argument("old", metavar="OLD.gpkg")
@click.argument("new", metavar="NEW.gpkg")
@output_flags("FILE.gpkg|.xlsx|.csv", "Where to write the changes.", required=False)
@click.option("--old-scenario", type=int, metavar="N", help="Default: 1, as announced.")
@click.option("--new-scenario", type=int, metavar="N", help="Default: 1, as announced.")
def command(
    terminal: Terminal, old: str, new: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Show the works added, dropped and moved between two plans."""
    from pavemr_gis.api.differences import diff
    from pavemr_gis.model import short_money
    from pavemr_gis.outputs.changes_style import CHANGES

    found = diff(old, new, progress=terminal.progress, **options)
    if output is not None:
        found.write(output, overwrite=overwrite)
    for note in found.notes:
        terminal.note(note)
    totals = list(found.totals.itertuples(index=False))
    terminal.table(
        ["Change", "Works", "Cost before", "Cost now"],
        [
            (CHANGES[change][0], f"{works:,}", short_money(before), short_money(now))
            for change, works, before, now in totals
        ],
    )
    if output is not None:
        terminal.say(f"Wrote {output}")
    counts = {change: works for change, works, *_ in totals}
    terminal.result({"output": output, **counts, "notes": found.notes})
