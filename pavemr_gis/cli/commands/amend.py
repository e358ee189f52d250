"""`pavemr amend`."""

from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags, solve_flags
from ..terminal import Terminal

WORK = "ID YEAR TREATMENT"


def _works(context: Any, flag: click.Parameter, typed: Any) -> list[tuple[Any, ...]]:
    blank = "none" if flag.name == "pin" else "any"
    return [
        (
            section,
            None if year.lower() == "any" else click.INT.convert(year, flag, context),
            None if treatment.lower() == blank else treatment,
        )
        for section, year, treatment in typed
    ]


@job
@click.argument("plan", metavar="PLAN.gpkg")
@output_flags("NEW.gpkg", "The plan file to write.")
@click.option(
    "--pin",
    nargs=3,
    multiple=True,
    callback=_works,
    metavar=WORK,
    help="Do this work in every scenario, as T0004 2027 6. The treatment may be none.",
)
@click.option(
    "--forbid",
    nargs=3,
    multiple=True,
    callback=_works,
    metavar=WORK,
    help="Never do this work. The year and the treatment may each be any.",
)
@click.option("--release", multiple=True, metavar="ID", help="Drop a section's pins and bans.")
@solve_flags
def command(terminal: Terminal, plan: str, output: Path, overwrite: bool, **options: Any) -> None:
    """Pin or forbid works, and plan again.

    An ID is a section's id or a project's name. Repeat each flag as needed. `pavemr diff`
    then shows what moved.
    """
    from pavemr_gis.api.revisions import amend

    from ..overview import cost_of_revision, show_plan

    revised = amend(plan, progress=terminal.progress, **options)
    terminal.progress("Writing the plan")
    revised.write(output, overwrite=overwrite)
    show_plan(terminal, revised.plan)
    terminal.say(cost_of_revision(revised))
    terminal.say(f"Wrote {output}")
    terminal.result({"output": output, **revised.summary})
