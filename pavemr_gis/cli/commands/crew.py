"""`pavemr crew`."""

from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags, package_flags, scenario_flag
from ..terminal import Terminal


@job
@click.argument("plan", metavar="PLAN.gpkg")
@output_flags("FOLDER", "The folder to write.")
@click.option("--year", type=int, metavar="YEAR", required=True, help="The year of the work.")
@scenario_flag
@click.option(
    "--budget",
    metavar="AMOUNTS",
    help="The budget that came for the year, as 1.1M, or for each year up to it. "
    "If no scenario matches, the year is planned again.",
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="For planning again.")
@package_flags
def command(terminal: Terminal, plan: str, output: Path, **options: Any) -> None:
    """Write one year's work as a folder for field crews.

    It holds the work packages, a work log to fill in, a QGIS project and an Excel list. With
    --overwrite, a log that has entries is kept.
    """
    from pavemr_gis.api.crews import crew
    from pavemr_gis.model import short_money

    from .replan import show_replanning

    made = crew(plan, output, progress=terminal.progress, **options)
    if options["budget"] is not None:
        show_replanning(terminal, made.summary)
    for log in made.kept_logs:
        terminal.warn(f"{log} has entries or photos, so it was kept as it is.")
    if not len(made.works):
        terminal.warn(f"The plan has no work in {options['year']}.")
    folders = []
    for team, folder in made.folders.items():
        own = made.packages[made.packages["team"] == team]
        sizes = {"packages": len(own), "sections": own["sections"].sum(), "cost": own["cost"].sum()}
        folders.append({"team": team, "folder": folder, "project": folder / "crew.qgs", **sizes})
    terminal.table(
        ["Folder", "Packages", "Sections", "Cost"],
        [
            (
                row["folder"],
                f"{row['packages']:,}",
                f"{row['sections']:,}",
                short_money(row["cost"]),
            )
            for row in folders
        ],
    )
    terminal.say("Copy a whole folder to the tablet, and open crew.qgs in it.")
    if made.summary["plan"]:
        terminal.say(f"Keep {made.summary['plan']}: it is the plan from now on.")
    terminal.result(
        {"output": output, **made.summary, "folders": folders, "kept_logs": made.kept_logs}
    )
