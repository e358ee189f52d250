"""Reads a source, with its joined tables, into a `Network`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pavemr_gis.model import Flags, Floats, InputError
from pavemr_gis.remedies import option

from ..cells import texts
from ..data import Network
from ..findings import Findings
from ..options import InputOptions, Source
from ..schema import CONDITIONS
from . import hints, posts, survey
from .agreement import drop_contradicted
from .columns import PLANNING_COLUMNS
from .condition import Condition, condition
from .conventions import Conventions, stored_setting
from .description import describe, say_recognised
from .fields import is_stored, resolve
from .ground import Drawn
from .identity import Sections, identify
from .joins import Aligned, join
from .labels import Labels
from .opening import Opened, open_all
from .own_columns import own_columns
from .placing import place, with_written_shapes
from .readings import Readings, column_numbers, faults, read_fields
from .repeats import RULES
from .roles import RATINGS
from .sizes import Sizer
from .survey_years import date_by_name
from .table import Table


def read_network(
    source: Source, options: InputOptions, conventions: Conventions | None = None
) -> Network:
    """Every section of the source, in PaveMR's terms, with what was assumed and found wrong."""
    findings, given = Findings(), options.get("fields") or {}
    off = {role.strip().lower() for role, text in given.items() if str(text).lower() == "none"}
    opened = open_all(source, options, findings)
    tables = opened.planning_tables
    conventions = conventions or Conventions.of(tables, opened.name, options)
    opened.sections = with_written_shapes(opened.sections, given, findings)
    fields = resolve(opened.tables, given, findings, opened.words)
    read = [read_fields(t, fields, findings, opened.words, conventions) for t in opened.tables]
    for readings in read if "surveyed" not in off else ():
        date_by_name(readings, opened.words, conventions, findings)
    sections, aligned = _align(opened, read, _duplicates_rule(options), findings)

    drop_contradicted(aligned, conventions, findings)
    survey.rank_readings_past_the_ends(aligned, conventions, findings)
    survey.report_zeros(aligned, sections.ids, findings)
    drawn = place(opened.sections, sections, options.get("crs"), aligned, findings)
    found = condition(read[0], sections, aligned, findings, conventions)
    labels = Labels(aligned, opened.words, findings)
    costs_given = all(len(tables.get(key, ())) for key in ("section_costs", "section_values"))
    classes = labels.classes()
    sizer = Sizer(sections, aligned, found.planned, classes, costs_given, conventions, findings)
    frame = _standard_columns(
        read[0], sections, found, labels, sizer.sizes(drawn) | sizer.traffic()
    )

    read[0].report_faults(sections.row_ids, findings)
    lacking = set(_lacking(aligned, drawn, frame)) - off
    hints.point_out(opened.tables, fields, lacking, opened.words, findings)
    own = own_columns(aligned, frame, findings)
    frame = pd.concat([frame, own], axis=1)
    if drawn.geometry is not None:
        import geopandas as gpd

        frame = gpd.GeoDataFrame(frame, geometry=drawn.geometry.rename("geometry"))
    return Network(
        opened.name,
        frame,
        tuple(own),
        tables,
        findings.table(),
        (*say_recognised(read), *findings.notes),
        found.scale or stored_setting(tables, "condition_scale") or "index",
        describe(read, fields, found, findings),
        opened.records,
    )


def _align(
    opened: Opened, read: list[Readings], rule: str | None, findings: Findings
) -> tuple[Sections, list[Aligned]]:
    """The sections, and each table with a row for each of them. Their own table comes last."""
    main, *others = read
    sections = identify(main, rule, findings)
    joined = [
        join(main, sections, other, on, rule, findings)
        for other, (_, on) in zip(others, opened.links, strict=True)
    ]
    own = main.table.frame.iloc[sections.rows].reset_index(drop=True)
    return sections, [*joined, Aligned(main, sections.values, own)]


def _lacking(aligned: list[Aligned], drawn: Drawn, frame: pd.DataFrame) -> Iterator[str]:
    """The roles that no column fills, and for which nothing else stands in."""
    filled = {role for table in aligned for role in table.values} - {"surface"}
    if np.isfinite(drawn.length).any() or posts.spans(aligned[-1]) is not None:
        filled.add("length")
    if np.isfinite(drawn.area).any() or "area" in filled:
        filled |= {"width", "area"}
    if "width" in filled:
        filled |= {"lanes", "area"} if "length" in filled else {"lanes"}
    if filled & {*RATINGS} or aligned[-1].readings.table.find(CONDITIONS[0]):
        filled.add("rating")
    if frame["surface"].notna().any():
        filled.add("surface")
    return (role for role in hints.ROLES if role not in filled)


def _duplicates_rule(options: InputOptions) -> str | None:
    rule = options.get("duplicates") or None
    if rule is not None and rule not in RULES:
        raise InputError(f"{option('duplicates', rule)} is not known. Use worst, mean or first.")
    return rule


def _standard_columns(
    main: Readings, sections: Sections, found: Condition, labels: Labels, sizes: dict[str, Floats]
) -> pd.DataFrame:
    columns = {
        "section_id": sections.ids,
        "name": labels.written("name"),
        "planned": found.planned,
        **dict(zip(CONDITIONS, found.q.T, strict=True)),
        "surveyed": pd.array(found.surveyed, dtype="Int64"),
        **sizes,
        "family": labels.written("family"),
        "surface": labels.surfaces(),
        "road_class": labels.written("class"),
        "district": labels.written("district"),
        **_parent_column(main.table, sections),
        **_planning_columns(main, sections, found.renewed),
    }
    return pd.DataFrame(columns)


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
