"""The layers and views of a plan that people look at, each with its styles."""

from collections.abc import Iterator

import pandas as pd

from pavemr_gis.database import quoted
from pavemr_gis.inputs.data import geometry_of

from .geopackage import GEOMETRY, Layer, View
from .plan_styles import PlanStyles, Styles
from .plan_tables import PlanTables

# An outcome's rows are consecutive, so the join runs on `fid` from either side with no index.
_ROWS = (
    "plan_outcomes AS o JOIN plan_rows AS r "
    "ON r.outcome = o.fid AND r.fid BETWEEN o.first_row AND o.last_row"
)


def map_styles(tables: PlanTables) -> dict[str, Styles]:
    """The styles that the file has for each of its results, by name."""
    styles = PlanStyles(tables)
    layers: list[Layer | View] = [*result_layers(tables, styles), *views(tables, styles)]
    return {each.name: dict(each.styles) for each in layers}


def result_layers(tables: PlanTables, styles: PlanStyles) -> Iterator[Layer]:
    sections, network = tables.sections, tables.data.network
    looks = styles.table if geometry_of(sections) is None else styles.sections
    about = "Every input section, as the plan finds it"
    yield Layer("sections", sections, looks(list(sections)), about, indexes=["section_id"])
    values = [None if value is None else str(value) for value in tables.summary.values()]
    summary = pd.DataFrame({"key": list(tables.summary), "value": values})
    notes = pd.DataFrame({"note": network.notes}, dtype=object)
    for name, rows, about in (
        ("summary", summary, "The plan's cost, and how near the best it is proved to be"),
        ("scenarios", tables.scenarios, "Each run of budgets, in words, with its cost"),
        ("years", tables.years, "Spend and condition by scenario and year"),
        ("budgets", tables.budgets, "Each budget, and what one more unit of it would save"),
        ("problems", network.problems, "What was wrong in the data, and what was done about it"),
        ("notes", notes, "What was recognised and assumed"),
    ):
        # The budgets are an input too, and stay free of drop-downs so that rows can be added.
        yield Layer(name, rows, {} if name == "budgets" else styles.table(list(rows)), about)


def views(tables: PlanTables, styles: PlanStyles) -> Iterator[View]:
    outcome = [name for name in tables.rows.outcomes if name not in ("section", "section_id")]
    row = f"r.fid AS fid, o.section_id AS section_id, r.scenario AS scenario, {_of('o', outcome)}"
    columns = ["section_id", "scenario", *outcome]
    about = "Every planned section in every scenario and year"
    yield View("plan", f"SELECT {row} FROM {_ROWS}", styles.table(columns), about)

    mapped = geometry_of(tables.sections) is not None
    place = f", s.fid AS section_fid, s.{GEOMETRY} AS {GEOMETRY}" if mapped else ""
    joined = (
        f"SELECT {row}, {_of('s', tables.details)}{place} "
        f"FROM {_ROWS} JOIN sections AS s ON s.section_id = o.section_id"
    )
    columns += tables.details
    yield View(
        "works",
        f"{joined} WHERE o.treatment IS NOT NULL",
        styles.works(columns) if mapped else styles.table(columns),
        "Every treatment, by scenario and year",
        "sections" if mapped else None,
    )
    if mapped:
        about = "Every planned section at each year's end, by scenario"
        yield View("conditions", joined, styles.conditions(columns), about, "sections")
        columns = list(tables.data.network.problems)
        yield View(
            "problem_sections",
            f"SELECT p.fid AS fid, {_of('p', columns)}, {_of('s', ['name', 'planned'])}{place} "
            "FROM problems AS p JOIN sections AS s ON s.section_id = p.section_id",
            styles.problems([*columns, "name", "planned"]),
            "The data problems that belong to a section",
            "sections",
        )


def _of(table: str, columns: list[str]) -> str:
    return ", ".join(f"{table}.{quoted(name)} AS {quoted(name)}" for name in columns)
