"""Opens the source and each table that is joined to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from pavemr_gis.model import InputError
from pavemr_gis.remedies import option

from ..findings import PROBLEM_COLUMNS, Findings
from ..locating import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ..options import InputOptions, Source
from ..wording import counted
from .files import open_file, open_table, read_table
from .table import FileOptions, Table
from .vector import from_frame
from .words import Words


@dataclass(eq=False)
class Opened:
    name: str
    sections: Table
    planning_tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    records: dict[str, pd.DataFrame] = field(default_factory=dict)
    links: list[tuple[Table, str | None]] = field(default_factory=list)
    """Each joined table, with the columns to join it on if the user gave them."""
    words: Words = field(default_factory=Words)

    @property
    def tables(self) -> list[Table]:
        return [self.sections, *(table for table, _ in self.links)]


def open_all(source: Source, options: InputOptions, findings: Findings) -> Opened:
    """A row that is given for the header is the source's, or else that of the joined tables."""
    file_options = FileOptions.from_settings(options.get("settings"))
    if isinstance(source, pd.DataFrame):
        opened = Opened("the data frame", from_frame(source, "the data frame"))
    else:
        with open_file(source, options.get("layer"), file_options) as (file, layer):
            layer = file.choose(layer, f"Choose one with {option('layer')}.")
            opened = Opened(
                file.name, file.read(layer), file.planning_tables(layer), file.records()
            )
            if file.suffix in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES):
                file_options = replace(file_options, header_row=None)
    _refuse_results(opened.sections)
    opened.links = _links(options, file_options)
    for table in opened.tables:
        _check(table, findings)
    opened.words = _words(opened.planning_tables.get("words"), opened.name, options)
    if opened.words.own:
        opened.planning_tables["words"] = opened.words.table()
    return opened


def _words(in_file: pd.DataFrame | None, name: str, options: InputOptions) -> Words:
    """The source's own table of words, or one given apart, and then those of the options."""
    rows, apart = in_file, (options.get("tables") or {}).get("words")
    if isinstance(apart, pd.DataFrame):
        rows, name = apart, "the options"
    elif apart is not None:
        rows, name = read_table(apart, "words", options.get("settings")), Path(apart).name
    return Words().with_table(rows, name).with_option(options.get("words") or {})


def _refuse_results(table: Table) -> None:
    columns = set(table.columns)
    by_year = {"scenario", "year", "q_overall", "agency_cost"} <= columns
    if by_year or {*PROBLEM_COLUMNS} <= columns:
        raise InputError(
            f"{table.name} holds a plan's results, not its sections. "
            f"Use the plan's layer sections, as {option('layer', 'sections')}."
        )


def _links(options: InputOptions, file_options: FileOptions) -> list[tuple[Table, str | None]]:
    """Each joined table with its `--on`."""
    given, on = options.get("join"), options.get("on")
    one = isinstance(given, str | PathLike | pd.DataFrame)
    sources = [given] if one else [] if given is None else list(given)  # type: ignore[arg-type]
    ons: Sequence[str | None] = [on] if isinstance(on, str) else on or [None]
    if on and not sources:
        raise InputError(
            f"{option('on')} is given without a table to join. Add {option('join', 'FILE')}."
        )
    if sources and len(ons) not in (1, len(sources)):
        raise InputError(
            f"There are {len(ons)} values of {option('on')} for "
            f"{counted(len(sources), 'joined table')}. Give one for each, or one for all."
        )
    return [
        (open_table(source, None, file_options), ons[k % len(ons)])
        for k, source in enumerate(sources)
    ]


def _check(table: Table, findings: Findings) -> None:
    if not len(table):
        raise InputError(f"{table.name} has no rows. Give a file or layer that holds the data.")
    for doubt in table.doubts:
        findings.problem(*doubt)
