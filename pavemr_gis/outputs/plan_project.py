"""A plan's review maps as a QGIS project."""

from pathlib import PurePosixPath

from pavemr_gis.inputs.data import geometry_of

from .plan_layers import map_styles
from .plan_maps import GROUP, HEADING, MAP, SCENARIO, YEAR, filled, maps_of
from .plan_tables import PlanTables
from .project import Group, Project, ProjectLayer, view_of
from .qml import shape_of


def plan_project(tables: PlanTables, file: str, year: int, scenario: int) -> Project:
    """`file` is the plan file, as seen from the project's folder."""
    geometry, styles = geometry_of(tables.data.network.sections), map_styles(tables)
    shape = None if geometry is None else shape_of(geometry)
    yearly: list[ProjectLayer] = []
    heading = filled(HEADING, tables, year, scenario)
    members: list[ProjectLayer | Group] = []
    for each in maps_of(tables):
        style = styles[each.table][each.style]
        layer = ProjectLayer(
            filled(each.title, tables, year, scenario),
            file,
            each.table,
            style,
            shape if style.legend else None,
            filled(each.subset, tables, year, scenario),
            shown=each.shown,
            marks={MAP: each.key},
        )
        if each.yearly and not yearly:
            members.append(Group(heading, yearly, exclusive=True, marks={GROUP: "year"}))
        (yearly if each.yearly else members).append(layer)
    title = PurePosixPath(file).stem
    group = Group(title, members, marks={GROUP: "plan", YEAR: year, SCENARIO: scenario})
    return Project(title, [group], None if geometry is None else geometry.crs, view_of(geometry))
