"""The parameters that describe the road network: its layer, its fields and a joined table."""

from __future__ import annotations

from qgis.core import QgsProcessingException

from ..layers.sources import network_file
from ..run import Run
from .options import Choice, Crs, Field, Lines, Option, Table
from .rules import PLANNING_TABLES

RECOGNISED = "Leave empty if the field has a conventional name: the log says what was recognised."
LENGTH_UNITS = ("m", "ft", "km", "mi")


class Sections(Table):
    """The command's first argument, with the planning tables of its file."""

    def arguments(self, run: Run) -> list[str]:
        source = network_file(run, self.name, PLANNING_TABLES)
        return [str(source.path), *([f"--layer={source.table}"] if source.table else [])]


class Join(Table):
    """A table, with the two fields that match it to the sections."""

    def arguments(self, run: Run) -> list[str]:
        left, right = run.text("JOIN_FIELD"), run.text("JOIN_TABLE_FIELD")
        if not run.has(self.name):
            if left or right:
                raise QgsProcessingException(f"Join fields are given: choose “{self.label}” too.")
            return []
        if bool(left) != bool(right):
            raise QgsProcessingException("Choose both join fields, or neither.")
        return [*super().arguments(run), *([f"--on={left}={right}"] if left else [])]


class JoinedCondition(Field):
    """A field of the joined table, whose role and unit the option named `unit` gives."""

    def arguments(self, run: Run) -> list[str]:
        column, measure = run.text(self.name), run.text(self.unit)
        if bool(column) != bool(measure):
            raise QgsProcessingException(f"Choose both “{self.label}” and what it measures.")
        role, colon, unit = measure.partition(":")
        return [f"--field={role}={column}{colon}{unit}"] if column else []


def _role(
    role: str, label: str, text: str, units: tuple[str, ...] = (), *, advanced: bool = True
) -> list[Option]:
    """A picker for the role's field, followed by one for its unit if it has any."""
    name, unit = f"{role.upper()}_FIELD", f"{role.upper()}_UNIT" if units else ""
    field = Field(name, label, f"{text} {RECOGNISED}", f"--field={role}=", advanced, unit=unit)
    hint = "The unit of the field above. Values that do not fit the unit are refused."
    choice = Choice(unit, f"{label}: unit", hint, advanced=advanced, choices=units)
    return [field, choice] if units else [field]


INPUT = Sections(
    "INPUT",
    "Road sections",
    "Lines, polygons or a plain table, one feature for each section. If the layer is in a "
    "planning file, that file's budgets, treatments and rules are used too.",
    required=True,
)

FIELDS = (
    *_role("id", "Section id", "Identifies each section.", advanced=False),
    *_role("name", "Street name", "Shown on maps and work lists.", advanced=False),
    *_role("pci", "PCI", "Pavement condition index, 0 to 100.", advanced=False),
    *_role("iri", "IRI", "International roughness index.", ("in/mi", "m/km"), advanced=False),
    *_role("aadt", "Daily traffic (AADT)", "Vehicles a day.", advanced=False),
    *_role("lanes", "Lanes", "Gives the width where there is none.", advanced=False),
    *_role("paser", "PASER", "PASER rating, 1 to 10."),
    *_role("psi", "PSI", "Present serviceability index, 0 to 5."),
    Field(
        "RATING_FIELD",
        "Other rating",
        "A condition on the agency's own scale.",
        "--field=rating=",
        advanced=True,
        unit="RATING_SCALE",
    ),
    Option(
        "RATING_SCALE",
        "Other rating: worst-best, as 1-10",
        "The worst and the best value of that scale, as 1-10 or 5-1.",
        advanced=True,
    ),
    *_role("grade", "Condition in words", "Words such as Good, Fair and Very Poor."),
    *_role("cracking", "Cracking (%)", "The share of the surface that is cracked."),
    *_role("rutting", "Rut depth", "The depth of the ruts.", ("in", "mm")),
    *_role("friction", "Friction", "Skid number (sn) or coefficient (mu).", ("sn", "mu")),
    *_role("surveyed", "Survey year or date", "Conditions are aged to the plan's start."),
    *_role("length", "Length", "Needed where there is no geometry.", LENGTH_UNITS),
    *_role("width", "Width", "The paved width.", LENGTH_UNITS[:2]),
    *_role("area", "Area", "The paved area.", ("m2", "ft2", "yd2")),
    *_role("trucks", "Trucks", "The trucks' share of the traffic."),
    *_role("family", "Pavement family", "Sections of a family deteriorate alike."),
    *_role("class", "Road class", "Such as arterial or local. Gives default widths and traffic."),
    *_role("district", "District", "For spending limits, targets and crews."),
    Crs(
        "CRS",
        "Coordinate system, if the layer has none",
        "Needed to measure lengths. It is never guessed.",
        "--crs=",
        advanced=True,
    ),
)

MEASURES = ("pci", "paser", "psi", "iri:in/mi", "iri:m/km", "rating:1-10", "rating:1-5", "grade")

JOIN = (
    Join(
        "JOIN",
        "Table to join, such as ratings",
        "A spreadsheet or any other table with a row for each section or survey. "
        "Rows that match nothing are counted and listed.",
        "--join=",
        advanced=True,
    ),
    Field("JOIN_FIELD", "Join: field of the sections", "The id to match on.", advanced=True),
    Field(
        "JOIN_TABLE_FIELD",
        "Join: field of the table",
        "The same id in the table. 00123, 123 and 123.0 all match.",
        advanced=True,
        parent="JOIN",
    ),
    JoinedCondition(
        "JOIN_CONDITION_FIELD",
        "Join: the table's condition field",
        RECOGNISED,
        advanced=True,
        parent="JOIN",
        unit="JOIN_CONDITION_MEASURE",
    ),
    Choice(
        "JOIN_CONDITION_MEASURE",
        "Join: what that field measures",
        "grade means words such as Good and Poor. For other measures, use “More fields”.",
        advanced=True,
        choices=MEASURES,
    ),
    Field(
        "JOIN_SURVEYED_FIELD",
        "Join: the table's survey year or date",
        "Where an id has several rows, the latest is used.",
        "--field=surveyed=",
        advanced=True,
        parent="JOIN",
    ),
    Choice(
        "DUPLICATES",
        "Join: rating to use where an id repeats",
        "Without this or a survey date, repeated ids are refused and named.",
        "--duplicates=",
        advanced=True,
        choices=("worst", "mean", "first"),
    ),
    Lines(
        "MORE_FIELDS",
        "More fields, one a line, as width=PAVED_W:ft",
        "ROLE=FIELD or ROLE=FIELD:UNIT, for a field of either the sections or the joined table.",
        "--field=",
        advanced=True,
    ),
)
