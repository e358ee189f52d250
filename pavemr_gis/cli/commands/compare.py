"""`pavemr compare`."""

from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, solve_flags, tables_output
from ..terminal import Terminal

STRATEGIES = {
    "name": ("Strategy", "text"),
    "objective": ("Objective", "money"),
    "expected_cost": ("Expected cost", "money"),
    "extra_cost": ("Extra", "money"),
    "expected_spend": ("Works", "money"),
    "mean_condition": ("{scale} at end", "condition"),
    "poor_share": ("Poor", "percent"),
}


@job
@click.argument("source", metavar="INPUT")
@tables_output
@input_flags
@solve_flags
def command(
    terminal: Terminal, source: str, output: Path | None, overwrite: bool, **options: Any
) -> None:
    """Compare the plan with the usual ways of choosing work.

    The benchmark strategies are the deterministic plan, made again as each cut arrives;
    benefit/cost ranking; worst first; and doing nothing. All face the same budgets and are costed
    in the same way.
    """
    from pavemr_gis.api.analyses import compare

    from ..analysis import finish, show_table
    from ..overview import read_and_show

    data = read_and_show(terminal, source, options)
    result = compare(data, progress=terminal.progress, **options)
    show_table(terminal, result, "strategies", "Over all scenarios, in {currency}:", STRATEGIES)
    by_strategy = result["strategies"].set_index("strategy").to_dict("index")
    for row in by_strategy.values():
        if not row["valid"]:
            terminal.warn(f"{row['name']} breaks your rules: {row['broken_rules']}.")
    by_strategy["stochastic"] |= {**result.summary, "findings": result.findings}
    finish(terminal, result, output, overwrite, by_strategy)
