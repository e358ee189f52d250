"""The plan's aim from the settings: its objective, each section's weight, and pooled money."""

import re

import numpy as np
import pandas as pd

from pavemr_gis.model import Aim, Floats, InputError, Rule

from .amounts import read_number
from .cells import is_blank, numbers
from .roads import Roads
from .settings import Settings
from .table import listed, name_key
from .wording import about, suggestion

_CLASS_WEIGHT = re.compile(r"(.+?)\s*[=: ]\s*([\d.]+)")


def make_aim(settings: Settings) -> Aim:
    return Aim(settings.objective, settings.end_value, settings.long_run_budget, settings.inflation)


def importance(roads: Roads) -> Floats | None:
    """`Problem.importance`. It sums to the network's area, whatever it follows."""
    area, by = roads["area_m2"], roads.settings.condition_weight
    if name_key(by) == "area" or roads.settings.objective != "condition":
        return None
    if name_key(by) == "class":
        with about("The setting class_weights"):
            weight = area * _by_class(roads)
    elif name_key(by) == "traffic":
        weight = roads["aadt"] * roads["length_m"]
    else:
        with about("The setting condition_weight, if not area, class or traffic"):
            weight = area * column_amounts(roads, by, blank=None)
    if not weight.sum() > 0:
        raise InputError(f"The setting condition_weight is {by}, which is 0 everywhere. Use area.")
    return weight * (area.sum() / weight.sum())


def pooled_budget(settings: Settings, sections: int, years: int) -> list[Rule]:
    """The rule that `total_budget` makes, if it is given."""
    if settings.total_budget is None:
        return []
    everyone = np.ones(sections, dtype=bool)
    return [
        Rule(
            "the network", "spend", years - 1, everyone, settings.total_budget, False, first_year=0
        )
    ]


def _by_class(roads: Roads) -> Floats:
    weights = np.ones(len(roads))
    for entry in listed(roads.settings.class_weights):
        if not (typed := _CLASS_WEIGHT.fullmatch(entry)):
            raise InputError(
                f"'{entry}' is not a class and its weight. Write it as arterial 2, local 1."
            )
        members = roads.having("road_class", [typed[1]], "class_weights", "Its weight is not used.")
        weights[members] = read_number(typed[2])
    return weights


def column_amounts(roads: Roads, column: str, blank: float | None) -> Floats:
    """A column of the sections as numbers from 0 up. Without a `blank`, each must be filled in."""
    columns = {name_key(str(name)): str(name) for name in roads.everyone}
    if name_key(column) not in columns:
        raise InputError(
            f"the sections have no column '{column}'. {suggestion(column, columns.values())}"
        )
    cells: pd.Series = roads.everyone[columns[name_key(column)]].iloc[roads.rows]
    values = numbers(cells, where=f"{roads.source}, column {column}")
    if blank is not None:
        values = np.where(is_blank(cells), blank, values)
    for section in np.flatnonzero(~(values >= 0))[:1]:
        found = "is empty" if is_blank(cells)[section] else f"holds '{cells.iloc[section]}'"
        raise InputError(
            f"{roads.source}, column {column}: section {roads.ids[section]} {found}. Give every "
            "section a number from 0 up."
        )
    return values
