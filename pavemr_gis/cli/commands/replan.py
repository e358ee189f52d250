"""`pavemr replan`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags, solve_flags
from ..terminal import Terminal


@job
@click.argument("plan", metavar="PLAN.gpkg")
@output_flags("NEW.gpkg", "The plan file to write.")
@click.option(
    "--budget", metavar="AMOUNTS", required=True, help="What came in each year so far, as 1.2M,1M."
)
@click.option("--year", type=int, metavar="YEAR", help="The year of the last amount.")
@click.option(
    "--scenario", type=int, metavar="N", help="The budgets before the first amount. Default: 1."
)
@solve_flags
def command(
    terminal: Terminal, plan: str, output: Path, overwrite: bool, budget: str, **options: Any
) -> None:
    """Fit a plan to a budget that matches none of its scenarios.

    Earlier years stand, and each departure from the announced plan pays the change cost.
    """
    from pavemr_gis.api.revisions import replan

    revised = replan(plan, budget, progress=terminal.progress, **options)
    terminal.progress("Writing the plan")
    revised.write(output, overwrite=overwrite)
    show_replanning(terminal, revised.summary)
    terminal.say(f"Wrote {output}")
    terminal.result({"output": output, **revised.summary})


def show_replanning(terminal: Terminal, summary: Mapping[str, Any]) -> None:
    from pavemr_gis.model import short_money

    from ..overview import EARLY_STOPS

    budgets = ", ".join(map(short_money, summary["budgets"]))
    if not summary["replanned"]:
        terminal.say(f"Budgets of {budgets} are scenario {summary['scenario']} of the plan.")
        return
    if summary["stop_reason"] in EARLY_STOPS:
        terminal.warn(EARLY_STOPS[summary["stop_reason"]])
    name = "Expected cost" if summary["aim"] == "cost" else "Score (lower is better)"
    terminal.say(
        f"Budgets of {budgets} match no scenario, so the plan was made again, with "
        f"{summary['changes']:,} changes to the announced one.\n"
        f"{name}: {short_money(summary['expected_cost'])}, and "
        f"{short_money(summary['expected_change_cost'])} of change cost."
    )
    if summary["gap_money"] is not None:
        most = summary["gap_money"] + 0.5
        terminal.say(
            f"Proved: with the earlier years as they were, no plan saves over {most:,.0f}."
        )
