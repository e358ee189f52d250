"""What the analysis commands share: their output file, and their tables for the terminal."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pavemr_gis import inputs
from pavemr_gis.analysis.answer import percent
from pavemr_gis.api.analyses import AnalysisResult, shown
from pavemr_gis.api.options import input_files, split_options
from pavemr_gis.api.result import PlanResult
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.options import InputOptions
from pavemr_gis.model import short_money
from pavemr_gis.outputs.files import check_output
from pavemr_gis.outputs.tables_file import SUFFIXES

from .overview import show_inputs
from .terminal import Terminal

Columns = Mapping[str, tuple[str, str]]
"""For each column to show, its heading and its kind: money, percent, condition, number or text."""


def run(
    terminal: Terminal,
    job: Callable[..., AnalysisResult],
    source: str,
    output: Path | None,
    overwrite: bool,
    options: Mapping[str, Any],
    *,
    read: Callable[[str, InputOptions], PlanningData | PlanResult] = inputs.load,
) -> AnalysisResult:
    """Check the output, say what was read, do the job and write its tables."""
    if output is not None:
        files = input_files(source, options)
        check_output(output, overwrite=overwrite, inputs=files, suffixes=SUFFIXES)
    reading = {key: options[key] for key in InputOptions.__annotations__ if key in options}
    terminal.progress("Reading the network")
    found = read(source, split_options(reading)[0])
    if isinstance(found, PlanningData):
        show_inputs(terminal, found)
    others = {key: value for key, value in options.items() if key not in reading}
    result = job(found, progress=terminal.progress, **others)
    if output is not None:
        terminal.progress("Writing the tables")
        result.write(output, overwrite=overwrite)
    return result


def show_table(
    terminal: Terminal, result: AnalysisResult, name: str, title: str, columns: Columns
) -> None:
    """Show a table, if the result has it, with those of the columns that it has."""
    if name not in result.tables:
        return
    writers: dict[str, Callable[[Any], str]] = {
        "money": short_money,
        "percent": percent,
        "condition": lambda value: shown(result.scale, value),
        "number": lambda value: f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}",
        "text": _words,
    }
    present = {column: look for column, look in columns.items() if column in result[name]}
    cells = [
        ["" if pd.isna(value) else writers[kind](value) for value in result[name][column]]
        for column, (_, kind) in present.items()
    ]
    headings = [heading.format(scale=result.scale.name) for heading, _ in present.values()]
    terminal.say(f"\n{title.format(currency=result.summary['currency'])}\n")
    terminal.table(headings, zip(*cells, strict=True))


def finish(
    terminal: Terminal, result: AnalysisResult, output: Path | None, values: Any = None
) -> None:
    """The findings for people, or for `--json` the summary with the findings and every table."""
    terminal.say()
    for finding in result.findings:
        terminal.say(finding)
    if output is not None:
        first, *others = result.tables
        partial = output.suffix.lower() == ".csv" and others
        terminal.say(f"Wrote {output}" + (f" (the {first} table alone)" if partial else ""))
    if terminal.as_json:
        tables = {name: rows.to_dict("records") for name, rows in result.tables.items()}
        terminal.result(values or {**result.summary, "findings": result.findings, **tables})


def _words(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value).replace("_", " ")
