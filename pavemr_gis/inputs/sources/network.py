"""Reads a source, with its joined tables, into a `Network`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError
from pavemr_gis.remedies import option

from ..cells import as_text, texts
from ..data import Network
from ..findings import PROBLEM_COLUMNS, Findings
from ..options import InputOptions, Source
from ..schema import CONDITIONS
from ..wording import counted
from . import ground
from .columns import PLANNING_COLUMNS, RESULT_COLUMNS, own_names
from .condition import condition
from .description import describe
from .fields import Field, is_stored, resolve
from .files import open_file, open_table, read_table
from .identity import Sections, identify
from .joins import Aligned, join
from .labels import Labels
from .readings import Readings, column_numbers, faults, read_fields
from .repeats import RULES
from .roles import MEASURES
from .sizes import Sizer
from .table import FileOptions, Table, squash
from .vector import from_frame
from .words import Words


def read_network(source: Source, options: InputOptions) -> Network:
    """Every section of the source, in PaveMR's terms, with what was assumed and found wrong."""
    file_options, findings = FileOptions.from_settings(options.get("settings")), Findings()
    table, tables, name = _open(source, options.get("layer"), file_options)
    _refuse_results(table)
    links = _links(options, file_options)
    opened = [table, *(other for other, _ in links)]
    for each in opened:
        _check(each, findings)
    words = _words(tables.get("words"), name, options)
    tables |= {"words": words.table()} if words.own else {}
    fields = resolve(opened, options.get("fields") or {}, findings, words)
    _say_recognised(opened, fields, findings)
    main, rule = read_fields(table, fields, findings, words), _duplicates_rule(options)
    sections = identify(main, rule, findings)
    own = table.frame.iloc[sections.rows].reset_index(drop=True)
    aligned = [
        join(main, sections, read_fields(t, fields, findings, words), on, rule, findings)
        for t, on in links
    ]
    aligned.append(Aligned(main, sections.values, own))
    drawn = _drawn(table, sections, options.get("crs"), aligned, findings)
    costs_given = all(len(tables.get(key, ())) for key in ("section_costs", "section_values"))
    labels = Labels(aligned, words, findings)
    frame, scale = _standard_columns(main, sections, labels, drawn, costs_given, findings)
    main.report_faults(sections.row_ids, findings)
    own = _own_columns(aligned, frame, findings)
    frame = pd.concat([frame, own], axis=1)
    if drawn.geometry is not None:
        import geopandas as gpd

        frame = gpd.GeoDataFrame(frame, geometry=drawn.geometry.rename("geometry"))
    scale = scale or _stored_scale(tables)
    notes, read = tuple(findings.notes), describe(aligned, fields, findings)
    return Network(name, frame, tuple(own), tables, findings.table(), notes, scale, read)


def _words(in_file: pd.DataFrame | None, name: str, options: InputOptions) -> Words:
    """The source's own table of words, or one given apart, and then those of the options."""
    rows, apart = in_file, (options.get("tables") or {}).get("words")
    if isinstance(apart, pd.DataFrame):
        rows, name = apart, "the options"
    elif apart is not None:
        rows, name = read_table(apart, "words", options.get("settings")), Path(apart).name
    return Words().with_table(rows, name).with_option(options.get("words") or {})


def _open(
    source: Source, layer: str | None, options: FileOptions
) -> tuple[Table, dict[str, pd.DataFrame], str]:
    """The sections, the planning tables beside them, and the source's name."""
    if isinstance(source, pd.DataFrame):
        return from_frame(source, "the data frame"), {}, "the data frame"
    with open_file(source, layer, options) as (file, layer):
        layer = file.choose(layer, f"Choose one with {option('layer')}.")
        return file.read(layer), file.planning_tables(layer), file.name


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


def _duplicates_rule(options: InputOptions) -> str | None:
    rule = options.get("duplicates") or None
    if rule is not None and rule not in RULES:
        raise InputError(f"{option('duplicates', rule)} is not known. Use worst, mean or first.")
    return rule


def _say_recognised(tables: list[Table], fields: list[Field], findings: Findings) -> None:
    for table in tables:
        own = [field for field in fields if field.table is table]
        if table is tables[0] and is_stored(table):
            findings.note(f"{table.name} was written by PaveMR; its values are used as they stand.")
        silent = ("route", "from", "to", *(() if table is tables[0] else ("id",)))
        if found := [
            f"{field.role} = {field.column}" + (f" ({field.unit})" if field.unit else "")
            for field in own
            if field.origin != "stored" and (field.origin == "user" or field.role not in silent)
        ]:
            findings.note(f"Columns of {table.name}: {', '.join(found)}.")
        if all(field.role != "surveyed" for field in own):
            _hint_at_dates(table, own, findings)


def _hint_at_dates(table: Table, fields: list[Field], findings: Findings) -> None:
    for field in (field for field in fields if field.role in MEASURES):
        names = [squash(field.column) + word for word in ("year", "date")]
        for column in filter(None, map(table.find, names)):
            findings.note(
                f"The survey is taken as current. To age it from {column}: "
                + Field("surveyed", table, column).as_option()
            )
            return


def _drawn(
    table: Table, sections: Sections, crs: str | None, aligned: list[Aligned], findings: Findings
) -> ground.Drawn:
    """The geometry and its sizes. Without a true CRS it needs a stated length or area."""
    unknown = np.full(len(sections.ids), np.nan)
    if table.geometry is None:
        return ground.Drawn(None, unknown, unknown)
    geometry = ground.with_crs(table.geometry.iloc[sections.rows].reset_index(drop=True), crs)
    stated = any("length" in part.values or "area" in part.values for part in aligned)
    try:
        return ground.measure(geometry, table.name)
    except ground.UnknownCrsError as error:
        if crs or not stated:
            raise
        findings.problem(
            "no_crs",
            error.problem,
            f"Stated sizes are used. To place the map, give {option('crs')}.",
        )
        return ground.Drawn(geometry.set_crs(None, allow_override=True), unknown, unknown)


def _standard_columns(
    main: Readings,
    sections: Sections,
    labels: Labels,
    drawn: ground.Drawn,
    costs_given: bool,
    findings: Findings,
) -> tuple[pd.DataFrame, str | None]:
    found = condition(main, sections, labels.tables, findings)
    sizer = Sizer(sections, labels.tables, found.planned, labels.classes(), costs_given, findings)
    columns = {
        "section_id": sections.ids,
        "name": labels.written("name"),
        "planned": found.planned,
        **dict(zip(CONDITIONS, found.q.T, strict=True)),
        "surveyed": pd.array(found.surveyed, dtype="Int64"),
        **sizer.sizes(drawn),
        **sizer.traffic(),
        "family": labels.written("family"),
        "surface": labels.surfaces(),
        "road_class": labels.written("class"),
        "district": labels.written("district"),
        **_parent_column(main.table, sections),
        **_planning_columns(main, sections, found.renewed),
    }
    return pd.DataFrame(columns), found.scale


def _parent_column(table: Table, sections: Sections) -> dict[str, np.ndarray]:
    parents = sections.parents
    if is_stored(table) and (column := table.find("parent_id")):
        stored = texts(table.cells(column))[sections.rows]
        parents = np.where(pd.notna(stored), stored, parents)
    return {"parent_id": parents} if pd.notna(parents).any() else {}


def _planning_columns(main: Readings, sections: Sections, renewed: Flags) -> dict[str, Floats]:
    result = {}
    for name in PLANNING_COLUMNS:
        if column := main.table.find(name):
            values = column_numbers(main.table, column)
            main.faults += faults(main.table, column, np.isfinite(values), "a number")
            outdated = renewed & (name in ("aged_to", "untreated_age"))
            result[name] = np.where(outdated, np.nan, values[sections.rows])
    return result


def _own_columns(
    aligned: list[Aligned], standard: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """The user's columns, less those that one of PaveMR's of the same name repeats."""
    main = aligned[-1]
    table, kept = main.readings.table, []
    # A stored column named surface may be the user's own, from before PaveMR had one.
    ours = {*standard, "parent_id", *RESULT_COLUMNS} - {"surface"} if is_stored(table) else set()
    taken = {table.find(name) for name in ours & {*standard}} | ours
    for part in (main, *aligned[:-1]):
        for column, cells in part.own.items():
            name = column.lower()
            if part is main and column in taken:
                continue
            if name not in standard or not _same(cells, standard[name]):
                kept.append(cells)
    before = [str(cells.name) for cells in kept]
    after = own_names(before)
    if changes := [f"{old} as {new}" for old, new in zip(before, after, strict=True) if old != new]:
        findings.note(f"Kept under another name, to avoid a clash: {', '.join(changes)}.")
    return pd.DataFrame(dict(zip(after, kept, strict=True)), index=standard.index)


def _same(cells: pd.Series, standard: pd.Series) -> bool:
    """Whether the standard column has every value that the user's has."""
    given = cells.notna().to_numpy()
    if pd.api.types.is_numeric_dtype(cells) and pd.api.types.is_numeric_dtype(standard):
        return np.array_equal(cells[given].to_numpy(float), standard[given].astype(float))
    return all(a is None or a == b for a, b in zip(texts(cells), texts(standard), strict=True))


def _stored_scale(tables: dict[str, pd.DataFrame]) -> str:
    settings = tables.get("settings", pd.DataFrame())
    if "key" in settings and "value" in settings:
        for value in settings["value"][settings["key"] == "condition_scale"].dropna():
            return as_text(value) or "index"
    return "index"
