"""What the analysis commands share: their output file, and their tables for the terminal."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pavemr_gis.analysis.answer import is_money, percent, reading
from pavemr_gis.api.analyses import AnalysisResult
from pavemr_gis.model import short_money

from .terminal import Terminal

Columns = Mapping[str, tuple[str, str]]
"""For each column to show, its heading and its kind: money, percent, condition, number or text.

A `cost` is money that is shown only under the cost objective: under the other, nobody pays it. A
`part` is money that is left out where it is 0 in every row."""


def show_table(
    terminal: Terminal, result: AnalysisResult, name: str, title: str, columns: Columns
) -> None:
    """Show a table, if the result has it, with those of the columns that it has."""
    if name not in result.tables:
        return
    writers: dict[str, Callable[[Any], str]] = {
        **dict.fromkeys(("money", "cost", "part"), short_money),
        "percent": percent,
        "condition": lambda value: reading(result.scale, value),
        "number": lambda value: f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}",
        "text": _words,
    }
    rows, in_money = result[name], is_money(result.data.problem)
    present = {
        column: (heading, kind)
        for column, (heading, kind) in columns.items()
        if column in rows
        and (kind != "cost" or in_money)
        and (kind != "part" or rows[column].any())
    }
    cells = [
        ["" if pd.isna(value) else writers[kind](value) for value in rows[column]]
        for column, (_, kind) in present.items()
    ]
    headings = [heading.format(scale=result.scale.name) for heading, _ in present.values()]
    terminal.say(f"\n{title.format(currency=result.summary['currency'])}\n")
    terminal.table(headings, zip(*cells, strict=True))


def finish(
    terminal: Terminal,
    result: AnalysisResult,
    output: Path | None,
    overwrite: bool,
    values: Any = None,
) -> None:
    """Write the tables, and show the findings. `--json` gets the summary and every table too."""
    terminal.say()
    for finding in result.findings:
        terminal.say(finding)
    if output is not None:
        result.write(output, overwrite=overwrite)
        first, *others = result.tables
        partial = output.suffix.lower() == ".csv" and others
        terminal.say(f"Wrote {output}" + (f" (the {first} table alone)" if partial else ""))
    if terminal.as_json:
        tables = {name: rows.to_dict("records") for name, rows in result.tables.items()}
        terminal.result(values or {**result.summary, "findings": result.findings, **tables})


def _words(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value).replace("_", " ")
