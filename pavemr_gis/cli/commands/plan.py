"""`pavemr plan`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ..flags import input_flags, job, output_flags, solve_flags
from ..terminal import Terminal


@job
@click.argument("source", metavar="INPUT")
@output_flags("PLAN.gpkg", "The plan file to write.", required=False)
@input_flags
@solve_flags
@click.option(
    "--export-model",
    type=click.Path(path_type=Path),
    metavar="FILE.lp|.mps",
    help="Write the paper's MILP for another solver. Without -o, nothing is solved.",
)
def command(
    terminal: Terminal,
    source: str,
    output: Path | None,
    overwrite: bool,
    export_model: Path | None,
    **options: Any,
) -> None:
    """Plan which sections to treat, how and in which year.

    INPUT is a road layer, a table, a planning file or an earlier plan. Ctrl-C during the search
    writes the best plan so far.
    """
    if output is None and export_model is None:
        raise click.UsageError("Name the plan file to write, as -o plan.gpkg.")
    terminal.progress("Reading the network")

    from pavemr_gis import inputs
    from pavemr_gis.api.options import input_files, split_options
    from pavemr_gis.api.result import PlanResult
    from pavemr_gis.outputs.files import check_output, whole_file
    from pavemr_gis.solve import solve

    from ..overview import show_inputs, show_plan

    reading, search = split_options(options)
    files = tuple(input_files(source, reading))
    for path, suffixes in ((output, [".gpkg"]), (export_model, [".lp", ".mps"])):
        if path is not None:
            check_output(path, overwrite=overwrite, inputs=files, suffixes=suffixes)
    data = inputs.load(source, reading)
    show_inputs(terminal, data)

    with ExitStack() as drafts:
        if export_model is not None:
            from pavemr_gis.solve import milp

            terminal.progress("Writing the model")
            draft = drafts.enter_context(whole_file(export_model, overwrite=overwrite))
            milp.export_model(data.problem, draft)
        if output is not None:
            result = PlanResult(data, solve(data.problem, search, progress=terminal.progress))
            terminal.progress("Writing the plan")
            result.write(output, overwrite=overwrite)
            show_plan(terminal, result)
    for path in filter(None, (export_model, output)):
        terminal.say(f"Wrote {path}")
    terminal.result(result.summary if output else {"model": export_model})
