"""`pavemr update`."""

from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, output_flags
from ..terminal import Terminal


@job
@click.argument("plan", metavar="PLAN.gpkg")
@click.argument("logs", metavar="[LOG]...", nargs=-1)
@output_flags("NEXT.gpkg", "Next year's planning file.")
@click.option("--year", type=int, help="The last year that is over. Default: the latest log's.")
@click.option(
    "--scenario", type=int, metavar="N", help="The budgets that came. Default: as the logs say."
)
@click.option(
    "--unlogged",
    type=click.Choice(["skipped", "done"]),
    default="skipped",
    help="What became of planned work that no log speaks of. Default: skipped.",
)
@click.option(
    "--survey",
    metavar="TABLE",
    multiple=True,
    help="New ratings, read with --field, --on and --duplicates. May be repeated.",
)
@input_flags
def command(
    terminal: Terminal,
    plan: str,
    logs: tuple[str, ...],
    output: Path,
    survey: tuple[str, ...],
    **options: Any,
) -> None:
    """Make next year's planning file from the crews' logs.

    Each LOG is a crew folder, a folder or zip of them, a work_log.gpkg, or a table with the same
    columns. Done work is applied, started work is committed, and skipped work returns to the pool.
    The budget flags, --table and --set are for the new file.
    """
    from pavemr_gis.api.next_year import update

    made = update(plan, logs, output, survey=survey or None, progress=terminal.progress, **options)
    for note in made.notes:
        terminal.note(note)
    kinds = made.problems.groupby("kind", sort=False)
    for _, rows in kinds:
        first = rows.iloc[0]
        where = f"Section {first['section_id']}: " if isinstance(first["section_id"], str) else ""
        more = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
        terminal.warn(f"{where}{first['problem']} {first['action']}{more}")
    found = made.summary
    unlogged = "taken as done" if options["unlogged"] == "done" else "back in the pool"
    meanings = {
        "done": "Done, and applied",
        "started": "Started, and committed",
        "skipped": "Skipped, back in the pool",
        "unlogged": f"Not logged, {unlogged}",
    }
    terminal.table(["Work", "Sections"], [(meanings[key], f"{found[key]:,}") for key in meanings])
    if found["entries_not_used"]:
        terminal.say(f"Entries not used: {found['entries_not_used']:,} (see the problems table)")
    terminal.say(
        f"Wrote {output}, which starts in {found['first_year']}. Give it to `pavemr plan`."
    )
    counts = kinds.size().to_dict()
    terminal.result({"output": output, **found, "problem_counts": counts, "notes": made.notes})


# The sections, and their first year, come from the plan.
_NOT_HERE = ("layer", "crs", "join", "start_year", "config")
command.params = [parameter for parameter in command.params if parameter.name not in _NOT_HERE]
