"""`pavemr compare`."""

from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, solve_flags, tables_output
from ..terminal import Terminal

STRATEGIES = {
    "name": ("Strategy", "text"),
    "condition": ("{scale} at end", "condition"),
    "poor_share": ("Poor", "percent"),
    "backlog": ("Backlog", "money"),
    "expected_spend": ("Works", "money"),
    "expected_cost": ("Expected cost", "cost"),
    "extra_cost": ("Extra", "cost"),
}
SAVINGS = {
    "name": ("Against", "text"),
    "agency_cost": ("Works", "cost"),
    "delay_cost": ("Delay", "part"),
    "vehicle_cost": ("Vehicles", "part"),
    "crash_cost": ("Crashes", "part"),
    "condition_cost": ("Condition", "part"),
    "value_lost": ("Life left", "part"),
    "change_cost": ("Changes", "part"),
    "extra_weight": ("Extra weight", "part"),
    "total": ("In all", "money"),
}
LIFETIME = {
    "name": ("Strategy", "text"),
    "lifetime_condition": ("Mean {scale}", "condition"),
    "last_condition": ("At end", "condition"),
    "last_poor_share": ("Poor at end", "percent"),
    "lifetime_yearly_spend": ("Spent a year", "money"),
    "extra_budget_share": ("More money to match", "percent"),
}


@job
@click.argument("source", metavar="INPUT")
@tables_output
@click.option(
    "--lifetime",
    type=int,
    metavar="YEARS",
    help="Also play each strategy forward for so many years, as 30, planning again in each.",
)
@click.option(
    "--seed",
    type=int,
    metavar="NUMBER",
    help="In that run, let real wear and surveys differ from what the planners believe.",
)
@input_flags
@solve_flags
def command(
    terminal: Terminal, source: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Compare the plan with the usual ways of choosing work.

    The benchmark strategies are the deterministic plan, made again as each cut arrives;
    benefit/cost ranking; worst first; and doing nothing. All face the same budgets and are costed
    in the same way. With --lifetime, ranking by cost-effectiveness joins them, and each is told
    how much more money it needs to match the plan's condition over those years.
    """
    from pavemr_gis.api.analyses import compare

    from ..analysis import finish, show_table
    from ..overview import read_and_show

    data = read_and_show(terminal, source, options)
    result = compare(data, progress=terminal.progress, **options)
    titles = {
        "strategies": (
            "Condition as announced; works over all scenarios, in {currency}:",
            STRATEGIES,
        ),
        "saving_parts": ("What the plan saves on the objective, part by part:", SAVINGS),
        "lifetime": (f"Planned again every year for {options['lifetime']} years:", LIFETIME),
    }
    for name, (title, columns) in titles.items():
        show_table(terminal, result, name, title, columns)
    by_strategy = result["strategies"].set_index("strategy").to_dict("index")
    for row in by_strategy.values():
        if not row["valid"]:
            terminal.warn(f"{row['name']} breaks your rules: {row['broken_rules']}.")
    by_strategy["stochastic"] |= {**result.summary, "findings": result.findings}
    finish(terminal, result, output, overwrite, by_strategy)
