"""The layers and views of a plan that people look at, each with its styles."""

from collections.abc import Iterator

import pandas as pd

from pavemr_gis.database import quoted
from pavemr_gis.inputs.data import geometry_of

from .geopackage import GEOMETRY, Layer, View
from .plan_styles import Styles
from .plan_tables import PlanTables
from .programme_styles import ProgrammeStyles

# An outcome's rows are consecutive, so the join runs on `fid` from either side with no index.
_ROWS = (
    "plan_outcomes AS o JOIN plan_rows AS r "
    "ON r.outcome = o.fid AND r.fid BETWEEN o.first_row AND o.last_row"
)


def map_styles(tables: PlanTables) -> dict[str, Styles]:
    """The styles that the file has for each of its results, by name."""
    styles = ProgrammeStyles(tables)
    layers: list[Layer | View] = [*result_layers(tables, styles), *views(tables, styles)]
    return {each.name: dict(each.styles) for each in layers}


def result_layers(tables: PlanTables, styles: ProgrammeStyles) -> Iterator[Layer]:
    sections, network = tables.sections, tables.data.network
    looks = styles.table if geometry_of(sections) is None else styles.sections
    about = "Every input section, as the plan finds it"
    yield Layer("sections", sections, looks(list(sections)), about, indexes=["section_id"])
    if tables.programme:
        rows, about = tables.programme.projects, "Every project, with its announced works"
        yield Layer("projects", rows, styles.projects(list(rows)), about)
    if (rows := tables.clashes) is not None:
        about = "What the plan does where a map layer forbids work"
        yield Layer("clashes", rows, styles.clashes(list(rows)), about)
    if (rows := tables.zones) is not None:
        yield Layer("zones", rows, styles.table(list(rows)), "Spend and condition by zone")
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


def views(tables: PlanTables, styles: ProgrammeStyles) -> Iterator[View]:
    outcome = [name for name in tables.rows.outcomes if name not in ("section", "section_id")]
    row = f"r.fid AS fid, o.section_id AS section_id, r.scenario AS scenario, {_of('o', outcome)}"
    columns = ["section_id", "scenario", *outcome]
    about = "Every planned section in every scenario and year"
    yield View("plan", f"SELECT {row} FROM {_ROWS}", styles.table(columns), about)  # nosec B608

    mapped = geometry_of(tables.sections) is not None
    place = f", s.fid AS section_fid, s.{GEOMETRY} AS {GEOMETRY}" if mapped else ""
    joined = (
        f"SELECT {row}, {_of('s', tables.details)}{place} "  # nosec B608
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
    if tables.programme:
        yield _project_works(list(tables.programme.details), mapped, styles)
    if mapped:
        about = "Every planned section at each year's end, by scenario"
        yield View("conditions", joined, styles.conditions(columns), about, "sections")
        columns = list(tables.data.network.problems)
        yield View(
            "problem_sections",
            f"SELECT p.fid AS fid, {_of('p', columns)}, {_of('s', ['name', 'planned'])}{place} "  # nosec B608
            "FROM problems AS p JOIN sections AS s ON s.section_id = p.section_id",
            styles.problems([*columns, "name", "planned"]),
            "The data problems that belong to a section",
            "sections",
        )


def _project_works(details: list[str], mapped: bool, styles: ProgrammeStyles) -> View:
    """A project's rows are those of its first section, with the whole project's money."""
    work, money = ["year", "treatment", "treatment_name"], ["agency_cost", "mobilisation_cost"]
    fate = ["change", "announced_treatment", "chance"]
    parts = [_of("p", details), _of("o", work), _of("c", money), _of("o", fate)]
    place = f", p.fid AS project_fid, p.{GEOMETRY} AS {GEOMETRY}" if mapped else ""
    return View(
        "project_works",
        f"SELECT r.fid AS fid, r.scenario AS scenario, {', '.join(parts)}{place} FROM {_ROWS} "  # nosec B608
        "JOIN plan_project_outcomes AS c ON c.outcome = o.fid "
        "JOIN projects AS p ON p.fid = c.project",
        styles.project_works(["scenario", *details, *work, *money, *fate]),
        "Every project that is treated, by scenario and year",
        "projects" if mapped else None,
    )


def _of(table: str, columns: list[str]) -> str:
    return ", ".join(f"{table}.{quoted(name)} AS {quoted(name)}" for name in columns)
