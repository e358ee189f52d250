"""`pavemr project`."""

from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags
from ..terminal import Terminal


@job
@click.argument("plan", metavar="PLAN.gpkg")
@output_flags("PROJECT.qgs", "The project to write. Keep it with the plan file.")
@click.option("--year", type=int, metavar="YEAR", help="Default: the first with announced work.")
@click.option("--scenario", type=int, metavar="N", help="Default: 1, as announced.")
def command(terminal: Terminal, plan: str, output: Path, **options: Any) -> None:
    """Write a QGIS project with a plan's maps.

    They show treatments, condition, what a cut changes, how certain each work is, and data
    problems, for one year and scenario. The project needs no plugin.
    """
    from pavemr_gis.api.projects import project

    project(plan, output, progress=terminal.progress, **options)
    terminal.say(f"Wrote {output}")
    terminal.result({"output": output})
