"""`pavemr consolidate`."""

from pathlib import Path

import click

from ..flags import job, output_flags, shared_flags
from ..terminal import Terminal


@job
@click.argument("plan", metavar="PLAN.gpkg")
@output_flags("NEW.gpkg", "The plan file to write.")
@click.option(
    "--mobilisation-cost",
    "--mobilization-cost",
    metavar="AMOUNT",
    required=True,
    help="What it costs to set up for one package, as 2k.",
)
@shared_flags("tolerance")
def command(
    terminal: Terminal,
    plan: str,
    output: Path,
    overwrite: bool,
    mobilisation_cost: str,
    tolerance: str | None,
) -> None:
    """Make fewer, longer packages where that pays.

    It fills one-block holes and moves lone works to their neighbours' year. The new plan keeps
    every budget and rule in every scenario.
    """
    from pavemr_gis.api.revisions import consolidate
    from pavemr_gis.model import short_money

    from ..overview import cost_of_revision

    revised = consolidate(plan, mobilisation_cost, tolerance=tolerance, progress=terminal.progress)
    terminal.progress("Writing the plan")
    revised.write(output, overwrite=overwrite)
    found = revised.summary
    terminal.say(
        f"Packages in the announced plan: {found['packages_before']:,} before, "
        f"{found['packages_after']:,} now; {found['sections_changed']:,} sections changed.\n"
        f"Expected mobilisation saved: {short_money(found['expected_mobilisation_saved'])}\n"
        f"{cost_of_revision(revised)}"
    )
    if found["gap"] is None:
        terminal.say("Gap: none proved")
    else:
        terminal.say(
            f"Gap to the proved bound, mobilisation apart: {found['gap_before']:.3%} before, "
            f"{found['gap']:.3%} now ({short_money(found['gap_money'])})"
        )
    terminal.say(f"Wrote {output}")
    terminal.result({"output": output, **found})
