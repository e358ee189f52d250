"""A plan file, read for display. Every figure and map definition in it is the engine's."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException

Row = dict[str, Any]

NEWEST_FORMAT = 2


class Map(NamedTuple):
    """As the engine's `outputs/plan_maps.py` describes it."""

    key: str
    title: str
    table: str
    style: str
    subset: str
    shown: bool
    yearly: bool


class Treatment(NamedTuple):
    name: str
    colour: str


class StoredPlan:
    """Holds no connection, so the file stays free to be moved or replaced."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.summary = {row["key"]: row["value"] for row in self.rows("SELECT * FROM summary")}
        try:
            self._read_definition()
        except (LookupError, TypeError, ValueError) as error:
            raise self._refusal(error) from error

    def _read_definition(self) -> None:
        if int(self.summary["format_version"]) > NEWEST_FORMAT:
            raise QgsProcessingException(
                f"{self.path.name} was written by a newer PaveMR: upgrade the plugin."
            )
        stored = json.loads(self.rows("SELECT definition FROM plan_review")[0]["definition"])
        first = int(self.summary["first_year"])
        self.years = range(first, first + int(self.summary["years"]))
        self.scenarios = {r["scenario"]: r["name"] for r in self.rows("SELECT * FROM scenarios")}
        self.maps = {m["key"]: Map(*(m[name] for name in Map._fields)) for m in stored["maps"]}
        self.treatments = {code: Treatment(*look) for code, *look in stored["treatments"]}
        self.heading, self.opening_year = stored["heading"], stored["opening_year"]
        self.start, self.scale, self._cuts = stored["start"], stored["scale"], stored["cuts"]

    def rows(self, query: str, *values: object) -> list[Row]:
        if not self.path.is_file():
            raise QgsProcessingException(f"There is no plan file {self.path}: open it again.")
        try:
            with closing(sqlite3.connect(self.path)) as database:
                database.execute("PRAGMA query_only = ON")
                database.row_factory = sqlite3.Row
                return [dict(row) for row in database.execute(query, values)]
        except sqlite3.Error as error:
            raise self._refusal(error) from error

    def _refusal(self, cause: Exception) -> QgsProcessingException:
        return QgsProcessingException(
            f"{self.path.name} is not a plan file, or is damaged ({cause}): "
            "choose the GeoPackage that Plan works wrote."
        )

    def filled(self, text: str, year: int, scenario: int) -> str:
        """A map's title or filter for one year and scenario."""
        cut = int(self._cuts[scenario - 1][year - self.years[0]])
        names = {"scenario_name": self.scenarios.get(scenario), "cut_name": self.scenarios.get(cut)}
        return Template(text).safe_substitute(names, year=year, scenario=scenario, cut=cut)

    def by_year(self, scenario: int) -> list[Row]:
        return self.rows("SELECT * FROM years WHERE scenario = ? ORDER BY year", scenario)

    def section(self, section_id: str) -> Row | None:
        found = self.rows("SELECT * FROM sections WHERE section_id = ?", section_id)
        return found[0] if found else None

    def members(self, project: str | None) -> list[str]:
        """The ids of a project's planned sections. A plan that was made by sections has none."""
        if not (project and "projects" in self.summary):
            return []
        rows = self.rows("SELECT section_id FROM sections WHERE planned AND project = ?", project)
        return [row["section_id"] for row in rows]

    def timeline(self, section_id: str, scenario: int) -> list[Row]:
        query = "SELECT * FROM plan WHERE section_id = ? AND scenario = ? ORDER BY year"
        return self.rows(query, section_id, scenario)

    def search(self, text: str) -> list[str]:
        """The section with this id, or else those with these words in their name or id."""
        if self.section(text):
            return [text]
        rows = self.rows("SELECT section_id, name FROM sections ORDER BY fid")
        wanted = text.casefold()
        return [row["section_id"] for row in rows if wanted in title_of(row).casefold()]

    def table(self, name: str) -> list[Row]:
        """Every row of a planning table. The file leaves out a table that has none."""
        if not self.rows("SELECT 1 FROM pragma_table_info(?)", name):
            return []
        return self.rows(f"SELECT * FROM {name}")  # nosec B608 (the name is never the user's)

    def rules(self, table: str, section_id: str) -> list[Row]:
        """The rows of `commitments` or `forbidden_works` that name a section."""
        return [row for row in self.table(table) if row.get("section_id") == section_id]

    def treatment_name(self, code: str) -> str:
        return self.treatments[code].name if code in self.treatments else f"treatment {code}"


def title_of(section: Row) -> str:
    name, section_id = section["name"], section["section_id"]
    return f"{name} ({section_id})" if name else str(section_id)


def is_plan(path: Path) -> bool:
    try:
        StoredPlan(path)
    except QgsProcessingException:
        return False
    return True
