"""`pavemr update`."""

from pathlib import Path
from typing import Any

import click

from ..flags import INPUTS, job, output_flags, shared_flags
from ..terminal import Terminal

_FROM_THE_PLAN = ("layer", "crs", "join", "start_year", "profile", "config")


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
@shared_flags(*(name for name in INPUTS if name not in _FROM_THE_PLAN))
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

    from ..findings import show_findings

    made = update(plan, logs, output, survey=survey or None, progress=terminal.progress, **options)
    show_findings(terminal, made.notes, made.problems)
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
    counts = made.problems["kind"].value_counts(sort=False).to_dict()
    terminal.result({"output": output, **found, "problem_counts": counts, "notes": made.notes})
