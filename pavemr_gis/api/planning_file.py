"""Turns any source into a planning file to edit in QGIS, or into a profile to share."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

import pandas as pd

from pavemr_gis.inputs import InputOptions, Source
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.loading import Loader
from pavemr_gis.inputs.options import input_files
from pavemr_gis.inputs.profiles.saving import profile_text
from pavemr_gis.inputs.scales import scale
from pavemr_gis.inputs.schema import TABLES
from pavemr_gis.inputs.settings import SETTINGS
from pavemr_gis.inputs.template import names_in, planning_tables
from pavemr_gis.inputs.treatments import COST_UNITS
from pavemr_gis.inputs.wording import described
from pavemr_gis.model import GOOD, POOR
from pavemr_gis.outputs.files import FilePath, check_output, whole_file
from pavemr_gis.outputs.geopackage import Layer, write_geopackage
from pavemr_gis.outputs.plan_styles import by_project
from pavemr_gis.outputs.record_layers import record_layers
from pavemr_gis.outputs.table_forms import DESCRIPTIONS, TableForms

from .signatures import public


@dataclass(frozen=True, eq=False)
class PlanningFile:
    path: Path
    tables: dict[str, pd.DataFrame]
    """As written, `sections` among them."""
    data: PlanningData

    def __repr__(self) -> str:
        return described(self, {"path": self.path, "tables": list(self.tables)})


@public
def init(
    source: Source, output: FilePath, *, overwrite: bool = False, **options: Unpack[InputOptions]
) -> PlanningFile:
    """Write a GeoPackage of the sections and every planning table, filled in with the defaults.

    The options are those of `plan`. Without a budget, a placeholder is written.
    """
    files = input_files(source, options)
    path = check_output(output, overwrite=overwrite, inputs=files, suffixes=[".gpkg"])
    loader = Loader(source, options, need_budget=False)
    data = loader.data()
    tables = planning_tables(loader, data)
    problems = Layer("problems", data.network.problems, description="Found as this file was made")
    layers = [*planning_layers(tables, data), *record_layers(data.network.records), problems]
    write_geopackage(path, layers, overwrite=overwrite)
    return PlanningFile(path, tables, data)


@public
def save_profile(
    source: Source, output: FilePath, *, overwrite: bool = False, **options: Unpack[InputOptions]
) -> Path:
    """Write a source's settings, treatments, prices and curves as a profile for other networks.

    The options are those of `plan`. Budgets, sections and rules about them are left out.
    """
    files = input_files(source, options)
    path = check_output(output, overwrite=overwrite, inputs=files, suffixes=[".toml"])
    text = profile_text(Loader(source, options, need_budget=False).data(), path.stem)
    with whole_file(path, overwrite=overwrite) as draft:
        draft.write_text(text, encoding="utf-8")
    return path


def planning_layers(tables: dict[str, pd.DataFrame], data: PlanningData) -> list[Layer]:
    problem, shown_in = data.problem, scale(data.network.scale)
    choices = names_in(tables["sections"]) | {"key": list(SETTINGS), "cost_unit": list(COST_UNITS)}
    forms = TableForms(problem.catalogue, problem.tree.years, choices)
    classes = dict(zip(shown_in.class_labels, (-1.0, POOR, GOOD), strict=True))
    layers = []
    for name, rows in tables.items():
        if name == "sections":
            style = forms.sections(list(rows), data.network.own_columns, problem, classes)
        else:
            required = [heading for heading, column in TABLES[name].items() if column.required]
            style = forms.table(name, list(rows), required)
        styles = {"Planning": style}
        if "default_project" in rows:
            styles["Projects"] = replace(style, legend=by_project())
        layers.append(Layer(name, rows, styles, DESCRIPTIONS[name]))
    return layers
