"""`pavemr init`."""

from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, output_flags
from ..terminal import Terminal


@job
@click.argument("source", metavar="INPUT")
@output_flags("PLANNING.gpkg", "The planning file to write.")
@input_flags
def command(terminal: Terminal, source: str, output: Path, overwrite: bool, **options: Any) -> None:
    """Make a planning file to edit in QGIS.

    It holds the sections of INPUT and every planning table, filled in with the defaults. Change
    prices, curves, budgets and rules there, then give the file to `pavemr plan`.
    """
    terminal.progress("Reading the network")

    from pavemr_gis.api.planning_file import init

    from ..findings import show_findings

    made = init(source, output, overwrite=overwrite, **options)
    show_findings(terminal, made.data.network.notes, made.data.network.problems)
    rows, network = {name: len(table) for name, table in made.tables.items()}, made.data.network
    terminal.table(["Table", "Rows"], [(name, f"{count:,}") for name, count in rows.items()])
    terminal.say(f"Wrote {output}. Edit its tables in QGIS, then give it to `pavemr plan`.")
    terminal.result(
        {
            "output": output,
            "sections_planned": made.data.problem.n_sections,
            "sections_skipped": len(network.sections) - made.data.problem.n_sections,
            "problems": len(network.problems),
            "tables": rows,
            "notes": network.notes,
        }
    )
