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
    writes the best plan so far. Here each year's 8 million may be cut by 30%:

    \b
      pavemr plan roads.shp --field pci=PCI_2025 --budget 8M --years 3 \\
          --cut 0.3 --cut-probability 0.1,0.2,0.3 -o plan.gpkg
    """
    if output is None and export_model is None:
        raise click.UsageError("Name the plan file to write, as -o plan.gpkg.")
    from pavemr_gis.api.planning import plan
    from pavemr_gis.outputs.files import check_output, whole_file

    from ..overview import read_and_show, show_plan

    data = read_and_show(terminal, source, options, for_milp=export_model is not None)
    with ExitStack() as drafts:
        if export_model is not None:
            from pavemr_gis.solve import milp

            terminal.progress("Writing the model")
            check_output(
                export_model, overwrite=overwrite, inputs=data.input_files, suffixes=[".lp", ".mps"]
            )
            milp.export_model(
                data.problem, drafts.enter_context(whole_file(export_model, overwrite=overwrite))
            )
        if output is not None:
            result = plan(data, progress=terminal.progress, **options)
            terminal.progress("Writing the plan")
            result.write(output, overwrite=overwrite)
            show_plan(terminal, result)
    for path in filter(None, (export_model, output)):
        terminal.say(f"Wrote {path}")
    terminal.result(result.summary if output else {"model": export_model})
