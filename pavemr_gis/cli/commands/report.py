"""`pavemr report`."""

import logging
from pathlib import Path
from typing import Any

import click

from ..flags import job, output_flags
from ..terminal import Terminal


@job
@click.argument("source", metavar="PLAN.gpkg")
@output_flags("REPORT.html", "The page to write.")
@click.option("--title", metavar="TEXT", help="The heading. Default: Pavement plan, and its years.")
@click.option(
    "--include",
    metavar="ANALYSES",
    multiple=True,
    help="Also show compare, needs, stress, sensitivity, grouping, or all. May be repeated.",
)
@click.option(
    "--lifetime", type=int, metavar="YEARS", help="Also compare strategies over so many years."
)
@click.option(
    "--seed", type=int, metavar="NUMBER", help="Over those years, let wear and surveys surprise."
)
@click.option(
    "--excel",
    type=click.Path(path_type=Path),
    metavar="FILE.xlsx",
    help="Where the work list goes. Default: REPORT-works.xlsx, beside the page.",
)
@click.option("--no-excel", is_flag=True, help="Write the page alone.")
@click.option("--gap", type=float, metavar="SHARE", help="The gap for the analyses' searches.")
@click.option(
    "--time-limit", type=float, metavar="SECONDS", help="For all those searches together."
)
def command(
    terminal: Terminal, source: str, excel: Path | None, no_excel: bool, **options: Any
) -> None:
    """Write the report for a council, and the work list for Excel.

    The report is one page that opens in any browser, works offline and prints.
    """
    if excel and no_excel:
        raise click.UsageError("Give --excel or --no-excel, not both.")
    # Its notices about its font cache mean nothing here, and would break `--progress json`.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)

    from pavemr_gis.api.reporting import report

    files = report(source, excel=excel or not no_excel, progress=terminal.progress, **options)
    for path in filter(None, (files.page, files.workbook)):
        terminal.say(f"Wrote {path}")
    terminal.result({"report": files.page, "workbook": files.workbook, "analyses": files.analyses})
