"""Writes the files of one crew folder."""

import stat
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pavemr_gis import __version__
from pavemr_gis.fieldwork import log_format
from pavemr_gis.fieldwork.log_format import LOG_FILE, LOG_TABLE, PHOTO_FILE, PHOTO_TABLE
from pavemr_gis.inputs.data import geometry_of
from pavemr_gis.inputs.settings import Settings
from pavemr_gis.model import Catalogue
from pavemr_gis.units import FOOT, SQUARE_METRES

from ..geopackage import Layer, write_geopackage
from ..project import Project, ProjectLayer, Relation, view_of, write_project
from ..qml import shape_of
from ..tables_file import write_tables
from .styles import CrewStyles

WORKS_FILE, PROJECT_FILE, LIST_FILE = "works.gpkg", "crew.qgs", "work_list.xlsx"
FILES = (WORKS_FILE, LIST_FILE, LOG_FILE, PHOTO_FILE, PROJECT_FILE)
_US_UNITS = {
    "length_m": ("Length (ft)", FOOT),
    "width_m": ("Width (ft)", FOOT),
    "area_m2": ("Area (yd²)", SQUARE_METRES["yd2"]),
}


@dataclass(frozen=True, eq=False)
class CrewWork:
    """One team's work for one year."""

    team: str
    """Empty where the work is not shared out."""
    year: int
    packages: pd.DataFrame
    works: pd.DataFrame
    streets: pd.DataFrame | None
    catalogue: Catalogue
    settings: Settings
    about: Mapping[str, str]
    """Where the work comes from, for the log and the work list."""

    @property
    def styles(self) -> CrewStyles:
        shape = None if self.streets is None else shape_of(self.streets.geometry)
        return CrewStyles(self.catalogue, self.settings.currency, shape)

    @property
    def title(self) -> str:
        return f"Road works {self.year}" + (f": {self.team}" if self.team else "")

    def blank_log(self) -> pd.DataFrame:
        """A row for each section. Its id is the same in every export of that year."""
        kept = ["package_id", "year", "visit", "name", "from_street", "to_street", "section_id"]
        geometry = [] if self.streets is None else ["geometry"]
        log = self.works[[*kept, *geometry]].reset_index(drop=True)
        ids = (uuid.uuid5(uuid.NAMESPACE_OID, f"{self.year}/{s}") for s in log["section_id"])
        log.insert(0, "entry_id", pd.Series(map(str, ids), dtype=object))
        log["planned_treatment"] = self.works["treatment"].to_numpy()
        for name, kind in (log_format.ENTERED | {"edited_at": "object"}).items():
            log[name] = pd.Series(None, index=log.index, dtype=kind)
        log["whole_package"] = pd.Series(False, index=log.index, dtype="boolean")
        return log


def write_contents(folder: Path, work: CrewWork) -> None:
    """Into an empty folder."""
    styles = work.styles
    layers = package_layers(work.packages, work.works, styles)
    if work.streets is not None:
        layers.append(Layer("streets", work.streets, {"Streets": styles.streets()}, "Around them"))
    write_geopackage(folder / WORKS_FILE, layers)
    (folder / WORKS_FILE).chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
    _write_logs(folder, work)
    sheets = work_list(work.packages, work.works, styles, work.settings.units)
    about = _keys({"title": work.title, **work.about})
    write_tables(folder / LIST_FILE, sheets | {"About": about}, overwrite=False)
    write_project(folder / PROJECT_FILE, _project(work, layers))


def package_layers(packages: pd.DataFrame, works: pd.DataFrame, styles: CrewStyles) -> list[Layer]:
    return [
        Layer("packages", packages, {"Packages": styles.packages(packages)}, "Stretches of work"),
        Layer("works", works, {"Works": styles.works(works)}, "The sections in each package"),
    ]


def work_list(
    packages: pd.DataFrame, works: pd.DataFrame, styles: CrewStyles, units: str
) -> dict[str, pd.DataFrame]:
    """The sheets of a workbook, under plain headings and in the agency's units."""
    headings, sheets = styles.aliases(), {}
    for name, rows in (("Packages", packages), ("Sections", works)):
        sheet = pd.DataFrame(rows.drop(columns="geometry", errors="ignore"))
        for column, (heading, size) in _US_UNITS.items():
            if units == "us" and column in sheet:
                headings[column], sheet[column] = heading, sheet[column] / size
        sheet = sheet.round({"length_m": 0, "width_m": 1, "area_m2": 0, "cost": 2})
        unused = [] if (sheet["team"] != "").any() else ["team"]
        sheets[name] = sheet.drop(columns=unused).rename(columns=headings)
    return sheets


def _keys(values: Mapping[str, object]) -> pd.DataFrame:
    return pd.DataFrame({"key": list(values), "value": [str(v) for v in values.values()]})


def _write_logs(folder: Path, work: CrewWork) -> None:
    """Each editable layer has a file of its own, as programs that synchronise them ask."""
    info = {log_format.VERSION_KEY: log_format.VERSION, "pavemr_version": __version__}
    info |= {"year": work.year, "team": work.team, **work.about}
    looks = {"Work log": work.styles.log(work.year)}
    layers = [
        Layer(LOG_TABLE, work.blank_log(), looks, "What the crew did"),
        Layer(log_format.INFO_TABLE, _keys(info), description="Written by PaveMR; leave as it is"),
    ]
    write_geopackage(folder / LOG_FILE, layers)
    photos = pd.DataFrame(columns=["photo_id", "entry_id", "photo", "caption"], dtype=object)
    looks = {"Photos": work.styles.photos()}
    write_geopackage(folder / PHOTO_FILE, [Layer(PHOTO_TABLE, photos, looks, "Of log entries")])


def _project(work: CrewWork, layers: list[Layer]) -> Project:
    styles, shape = work.styles, work.styles.shape
    looks = {layer.name: next(iter(layer.styles.values())) for layer in layers}
    log = ProjectLayer("Work log", LOG_FILE, LOG_TABLE, styles.log(work.year), shape, editable=True)
    photos = ProjectLayer("Photos", PHOTO_FILE, PHOTO_TABLE, styles.photos(), None, editable=True)
    members = [
        ProjectLayer("Packages", WORKS_FILE, "packages", looks["packages"], shape),
        ProjectLayer("Planned sections", WORKS_FILE, "works", looks["works"], shape, shown=False),
        log,
    ]
    if "streets" in looks:
        style = looks["streets"]
        members.append(ProjectLayer("Streets", WORKS_FILE, "streets", style, shape))
    geometry = geometry_of(work.works)
    return Project(
        work.title,
        [*members, photos],
        None if geometry is None else geometry.crs,
        view_of(geometry) or (None if work.streets is None else view_of(work.streets.geometry)),
        [Relation("Photos", log, photos, "entry_id")],
    )
