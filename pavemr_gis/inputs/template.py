"""The tables of a new planning file: what the source gave, and the defaults for the rest."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from . import projects
from .data import PlanningData
from .loading import Loader
from .schema import SECTION_PARAMETERS, TABLES, THRESHOLDS
from .table import Table


def planning_tables(loader: Loader, data: PlanningData) -> dict[str, pd.DataFrame]:
    """`sections`, as surveyed, and every table with every column. `data` is the loader's."""
    grouping = data.network.sections[list(projects.COLUMNS) if loader.grouped else []]
    tables = {"sections": _sections(loader).assign(**grouping)}
    for name in TABLES:
        given = data.network.tables.get(name, pd.DataFrame())
        if name in ("section_costs", "section_values"):
            given = _with_defaults(loader, loader.tables[name])
        elif name == "budgets":
            tables[name] = given
            continue
        blank = Table(name).frame
        tables[name] = pd.concat([blank, given.astype(blank.dtypes.filter(list(given)))])
    return tables


def _sections(loader: Loader) -> pd.DataFrame:
    """A cell that follows from other cells or from a setting is left empty, to keep it so."""
    sections = loader.as_read.sections.copy()
    product = sections["length_m"] * sections["width_m"]
    sections["area_m2"] = sections["area_m2"].mask(sections["area_m2"] == product)
    for column in ("wear", "critical_overall", *THRESHOLDS, "untreated_age"):
        values = loader.roads.parameters.numbers(column, 1.0 if column == "wear" else np.nan)
        whole = SECTION_PARAMETERS[column].kind == "whole"
        sections[column] = pd.array(values, dtype="Int64") if whole else values
    return sections


def _with_defaults(loader: Loader, table: Table) -> pd.DataFrame:
    """A row for each section, and treatment, that has none for all years.

    Each derived figure is written twice. While the two agree it counts as not given.
    """
    derived: Mapping[str, np.ndarray] = {
        column: values for column, values in loader.derived.items() if column in table.columns
    }
    n, width = next(iter(derived.values())).shape
    rows = pd.DataFrame({"section_id": np.repeat(np.array(loader.roads.ids, object), width)})
    slot = np.zeros(len(table), dtype=int)
    if "treatment" in table.columns:
        rows["treatment"] = np.tile(np.array(loader.catalogue.codes, object), n)
        slot = table.positions("treatment", loader.catalogue.codes)
    for column, values in derived.items():
        rows[column] = rows[f"default_{column}"] = values.ravel().round(2)
    section = loader.roads.locate(table)
    given = (section * width + slot)[(section >= 0) & table.blank("year")]
    return pd.concat([table.frame, rows.drop(index=given)], ignore_index=True)


def names_in(sections: pd.DataFrame) -> dict[str, list[str]]:
    """The districts, classes and families that the sections have."""
    columns = ("district", "road_class", "family")
    return {column: sorted(set(sections[column].dropna().astype(str))) for column in columns}
