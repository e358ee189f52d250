"""`pavemr stress`."""

from pathlib import Path
from typing import Any

import click

from ..flags import job, solve_flags, tables_output
from ..terminal import Terminal

CASES = {
    "wear": ("Wear", "number"),
    "traffic_growth": ("Traffic growth", "percent"),
    "condition": ("{scale} at end", "condition"),
    "poor_share": ("Poor", "percent"),
    "backlog": ("Backlog", "money"),
    "extra_cost": ("Extra cost", "cost"),
    "largest_overspend": ("Over budget", "money"),
    "sections_to_review": ("To review", "number"),
    "regret": ("Regret", "money"),
}


@job
@click.argument("source", metavar="PLAN.gpkg")
@tables_output
@click.option(
    "--wear", metavar="FACTORS", help="Factors on all deterioration. Default: 0.75,1.25,1.5."
)
@click.option(
    "--traffic-growth",
    metavar="RATES",
    help="Yearly growth on top of the plan's own. Default: -2%,2% under the cost objective.",
)
@click.option("--replan", is_flag=True, help="Also plan each case afresh, to show the regret.")
@solve_flags
def command(
    terminal: Terminal, source: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Test a finished plan under faster or slower wear and traffic growth."""
    from pavemr_gis.api.analyses import stress

    from ..analysis import finish, show_table

    result = stress(source, progress=terminal.progress, **options)
    show_table(terminal, result, "stress", "The same works in each case, in {currency}:", CASES)
    finish(terminal, result, output, overwrite)
