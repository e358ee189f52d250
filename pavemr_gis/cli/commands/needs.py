"""`pavemr needs`."""

from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, solve_flags, tables_output
from ..terminal import Terminal

LEVELS = {
    "budget": ("Budget a year", "money"),
    "yearly_spend": ("Spent", "money"),
    "condition": ("{scale}", "condition"),
    "worst_condition": ("Worst case", "condition"),
    "poor_share": ("Poor", "percent"),
    "backlog": ("Backlog", "money"),
    "expected_cost": ("Expected cost", "cost"),
}


@job
@click.argument("source", metavar="INPUT")
@tables_output
@click.option(
    "--levels",
    metavar="AMOUNTS",
    help="The yearly budgets to try, as 1M,2M,4M. Default: from nothing to three times yours.",
)
@click.option(
    "--target",
    metavar="CONDITION",
    help="The mean condition to reach, on your scale, as 75; or hold, the default, for today's.",
)
@click.option("--target-poor", metavar="SHARE", help="The most area that may be poor, as 10%.")
@click.option(
    "--by",
    type=int,
    metavar="YEAR",
    help="The target holds from this year's end. Default: the last year; the first for hold.",
)
@input_flags
@solve_flags
def command(
    terminal: Terminal, source: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Show what each budget buys, and the least that meets a target."""
    from pavemr_gis.api.analyses import needs

    from ..analysis import finish, show_table
    from ..overview import read_and_show

    data = read_and_show(terminal, source, options, need_budget=False)
    result = needs(data, progress=terminal.progress, **options)
    title = f"At the end of {result.data.problem.tree.years[-1]}, in {{currency}}:"
    show_table(terminal, result, "budget_levels", title, LEVELS)
    finish(terminal, result, output, overwrite)
