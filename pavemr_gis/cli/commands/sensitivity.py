"""`pavemr sensitivity`."""

from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, solve_flags, tables_output
from ..terminal import Terminal

CHANGE_COST = {
    "change_cost": ("Change cost", "money"),
    "objective": ("Objective", "money"),
    "rise": ("Rise", "money"),
    "gap": ("Gap", "percent"),
    "expected_cost": ("Expected cost", "cost"),
    "expected_changes": ("Expected changes", "number"),
}
SCENARIOS = {
    "name": ("Scenario", "text"),
    "total_cost": ("Objective", "money"),
    "above_deterministic": ("Above deterministic", "percent"),
    "budget_cut": ("Cut", "money"),
    "loss_per_unit_cut": ("Loss per 1 cut", "number"),
}
COST_PARTS = {
    "part": ("Part", "text"),
    "deterministic": ("Deterministic", "money"),
    "deterministic_share": ("Share", "percent"),
    "stochastic": ("Stochastic", "money"),
    "stochastic_share": ("Share", "percent"),
}
COST_BY_YEAR = {
    "model": ("Model", "text"),
    "year": ("Year", "text"),
    "agency_cost": ("Works", "money"),
    "budget_used": ("Of budget", "percent"),
    "delay_cost": ("Delay", "cost"),
    "vehicle_cost": ("Vehicles", "cost"),
}
CONSTRAINTS = {
    "model": ("Model", "text"),
    "technical_constraints": ("Constraints", "text"),
    "objective": ("Objective", "money"),
    "expected_cost": ("Expected cost", "cost"),
    "gap": ("Gap", "percent"),
    "seconds": ("Seconds", "number"),
}
TABLES = {
    "change_cost": ("The objective against the change cost, in {currency}:", CHANGE_COST),
    "scenarios": ("Cost by scenario, in {currency}:", SCENARIOS),
    "cost_parts": ("Parts of the announced plan's objective, discounted:", COST_PARTS),
    "cost_by_year": ("The announced plan by year:", COST_BY_YEAR),
    "technical_constraints": ("With and without the technical constraints:", CONSTRAINTS),
}


@job
@click.argument("source", metavar="INPUT")
@tables_output
@click.option(
    "--change-costs",
    metavar="AMOUNTS",
    help="The change costs to try, as 0,1k,10k. Default: a range that finds the knee and plateau.",
)
@click.option(
    "--only",
    type=click.Choice(["change-cost", "costs", "constraints"]),
    multiple=True,
    help="Run this part alone. May be repeated.",
)
@input_flags
@solve_flags
def command(
    terminal: Terminal, source: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Show how the plan answers to the change cost, cuts and triggers.

    The tables are those of the paper's section 4. The output file and --json also list, section
    by section, where the plan differs from the deterministic one and between scenarios.
    """
    from pavemr_gis.api.analyses import sensitivity

    from ..analysis import finish, show_table
    from ..overview import read_and_show

    data = read_and_show(terminal, source, options)
    result = sensitivity(data, progress=terminal.progress, **options)
    for name, (title, columns) in TABLES.items():
        show_table(terminal, result, name, title, columns)
    finish(terminal, result, output, overwrite)
