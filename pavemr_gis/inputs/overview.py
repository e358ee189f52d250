"""The network as it was read, in a few figures that an engineer can hold against what they know."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pavemr_gis.model import TOLERANCE, Floats
from pavemr_gis.units import METRES, SQUARE_METRES

from .data import PlanningData
from .recognition import Survey
from .scales import Scale, scale
from .schema import CONDITIONS
from .sources import section_classes
from .wording import some

NOT_KNOWN = "not known"
_MOST_GROUPS = 8
_MOST_YEARS = 6


@dataclass(frozen=True, eq=False)
class Overview:
    figures: pd.DataFrame
    """A row for all planned sections, and then one for each class, surface and survey year.

    Its columns are `by`, `name`, `sections`, `length_m`, `area_m2`, `condition` (the mean reading,
    by area), `poor_share` (of the area) and `scale`.
    """
    units: str

    @property
    def scale(self) -> Scale:
        return scale(self.figures["scale"].iloc[0])

    @property
    def whole(self) -> dict[str, Any]:
        return dict(self.figures.iloc[0])

    @property
    def header(self) -> list[str]:
        long, flat = self._units
        sizes = f"Length, {long}", f"Area, {flat.replace('2', '²')}"
        return ["As read", "Sections", *sizes, f"Mean {self.scale.name}", "Poor"]

    @property
    def rows(self) -> list[list[str]]:
        """The table's cells as text. A class or surface that no section has known is left out."""
        figures = self.figures[self.figures["by"] != "year"]
        is_known = (figures["name"] != NOT_KNOWN).groupby(figures["by"]).transform("any")
        return [self._cells(row) for row in figures[is_known].to_dict("records")]

    @property
    def years(self) -> str:
        """A sentence on when the sections were surveyed."""
        years = self.figures[self.figures["by"] == "year"]
        counts = dict(zip(years["name"], years["sections"], strict=True))
        undated = counts.pop(NOT_KNOWN, 0)
        if not counts:
            return "No survey date is known, so the conditions are taken as current."
        listed = some(f"{year} ({counts[year]:,})" for year in sorted(counts))
        span = f"from {min(counts)} to {max(counts)}"
        rest = f"; {undated:,} undated, and taken as current" * bool(undated)
        return f"Surveyed {span if len(counts) > _MOST_YEARS else f'in {listed}'}{rest}."

    @property
    def _units(self) -> tuple[str, str]:
        return ("mi", "yd2") if self.units == "us" else ("km", "m2")

    def _cells(self, row: dict) -> list[str]:
        (long, flat), is_rated = self._units, pd.notna(row["condition"])
        length = row["length_m"] / METRES[long]
        return [
            f"{row['by'].capitalize()}: {row['name']}" if row["name"] else "All planned",
            f"{row['sections']:,}",
            f"{length:,.{1 if length >= 10 else 2}f}",
            f"{row['area_m2'] / SQUARE_METRES[flat]:,.0f}",
            f"{row['condition']:.{self.scale.decimals + 1}f}" if is_rated else "",
            f"{row['poor_share']:.0%}" if is_rated else "",
        ]


def overview(data: PlanningData) -> Overview:
    """The planned sections before any ageing. A plan file keeps this from when it was made."""
    network = data.network
    if network.recognition.overview is not None:
        return Overview(network.recognition.overview, data.settings.units)
    planned = network.sections["planned"].to_numpy(dtype=bool)
    sections, (survey, conditions) = network.sections[planned], _survey(data, planned)
    area = sections["area_m2"].to_numpy(float)
    weight = np.where(np.isnan(conditions), 0, area if area.any() else 1)
    sums = pd.DataFrame({"sections": 1, "length_m": sections["length_m"].to_numpy(float)})
    sums = sums.assign(area_m2=area, weight=weight, condition=weight * survey.readings)
    sums["poor_share"] = weight * (conditions < data.settings.poor_below - TOLERANCE)
    groups = {
        "all": pd.Series("", sections.index),
        "class": _class_names(sections["road_class"], section_classes(network)[planned]),
        "surface": sections.get("surface", pd.Series(None, sections.index)),
        "year": sections["surveyed"].astype("Int64").astype("string"),
    }
    parts = {
        by: sums.groupby(names.astype(object).fillna(NOT_KNOWN).to_numpy()).sum()
        for by, names in groups.items()
    }
    ordered = {by: part.sort_values("area_m2", ascending=False) for by, part in parts.items()}
    figures = pd.concat(ordered, names=["by", "name"]).reset_index()
    means = ["condition", "poor_share"]
    figures[means] = figures[means].div(figures.pop("weight"), axis=0)
    return Overview(figures.assign(scale=survey.scale.setting), data.settings.units)


def _survey(data: PlanningData, planned: np.ndarray) -> tuple[Survey, Floats]:
    """The planned sections' readings, and their conditions from 0 to 1.

    Where the source gives the indicators themselves, their overall condition is the reading.
    """
    read, shown = data.network.recognition, scale(data.network.scale)
    q = data.network.sections[CONDITIONS] if read.conditions is None else read.conditions
    overall = data.problem.overall(np.asarray(q, dtype=float)[planned])
    if read.survey is None:
        return Survey(shown, shown.from_condition(overall)), overall
    own, readings = read.survey.scale, read.survey.readings[planned]
    if read.survey.is_given is not None:
        readings = np.where(read.survey.is_given[planned], own.from_condition(overall), readings)
    return Survey(own, readings), own.to_condition(readings)


def _class_names(written: pd.Series, standard: pd.Series) -> pd.Series:
    """The agency's own classes where they are few, and otherwise the standard ones."""
    return written if written.nunique() <= _MOST_GROUPS else standard
