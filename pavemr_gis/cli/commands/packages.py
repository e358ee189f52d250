"""`pavemr packages`."""

from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags, package_flags, scenario_flag
from ..terminal import Terminal


@job
@click.argument("plan", metavar="PLAN.gpkg")
@output_flags("FILE.gpkg|.xlsx|.csv", "Where to write the packages.", required=False)
@click.option("--year", type=int, metavar="YEAR", help="Default: every year of the plan.")
@scenario_flag
@package_flags
def command(
    terminal: Terminal, plan: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Join a plan's works into stretches of road.

    A package is a run of touching sections of one street and district, with one treatment and
    year. Each has its cross streets, size, cost and place in the order of visits.
    """
    from pavemr_gis.api.crews import packages
    from pavemr_gis.model import short_money

    made = packages(plan, progress=terminal.progress, **options)
    if output is not None:
        made.write(output, overwrite=overwrite)
    groups = made.packages.groupby("year")
    years = groups[["sections", "cost"]].sum().assign(packages=groups.size()).reset_index()
    terminal.table(
        ["Year", "Packages", "Sections", "Cost"],
        [
            (row.year, f"{row.packages:,}", f"{row.sections:,}", short_money(row.cost))
            for row in years.itertuples()
        ],
    )
    if output is not None:
        terminal.say(f"Wrote {output}")
    totals = {"packages": len(made.packages), "works": len(made.works)}
    terminal.result({"output": output, **totals, "years": years.to_dict("records")})
