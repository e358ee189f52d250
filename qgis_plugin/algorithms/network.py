"""The parameters that describe the road network: its layer, its fields and a joined table."""

from __future__ import annotations

from qgis.core import QgsProcessingException

from ..layers.sources import network_file
from ..run import Run
from .base import Figure
from .options import Choice, Crs, Field, Lines, Option, Table, Tables
from .rules import PLANNING_TABLES

RECOGNISED = "Leave empty if the field has a conventional name: the log says what was recognised."
LENGTH_UNITS = ("m", "ft", "km", "mi")


class Sections(Table):
    """The command's first argument, with the planning tables of its file."""

    def arguments(self, run: Run) -> list[str]:
        source = network_file(run, self.name, PLANNING_TABLES)
        return [str(source.path), *([f"--layer={source.table}"] if source.table else [])]


class JoinFields(Field):
    """The sections' side of the match, which passes the table's side too."""

    takes_advice = False  # Advice on joins is text to type, which belongs in JOIN_ON.

    def value(self, run: Run) -> str:
        left, right = run.text(self.name), run.text("JOIN_TABLE_FIELD")
        if bool(left) != bool(right):
            raise QgsProcessingException("Choose both join fields, or neither.")
        return f"{left}={right}" if left else ""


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
    field = Field(
        name, f"{label} field", f"{text} {RECOGNISED}", f"--field={role}=", advanced, unit=unit
    )
    hint = "The unit of the field above. Values that do not fit the unit are refused."
    choice = Choice(unit, f"{label} unit", hint, advanced=advanced, choices=units)
    return [field, choice] if units else [field]


INPUT = Sections(
    "INPUT",
    "Road sections",
    "Lines, polygons or a plain table, one feature for each section. If the layer is in a "
    "planning file, that file's budgets, treatments and rules are used too.",
    required=True,
)

SECTION_COUNTS = (
    Figure("SECTIONS_PLANNED", "Sections planned", "sections_planned"),
    Figure("SECTIONS_SKIPPED", "Sections skipped", "sections_skipped"),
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
        "Other rating field",
        "A condition on the agency's own scale.",
        "--field=rating=",
        advanced=True,
        unit="RATING_SCALE",
    ),
    Option(
        "RATING_SCALE",
        "Its scale, worst-best, as 1-10",
        "The worst and the best value of that scale, as 1-10 or 5-1.",
        advanced=True,
    ),
    *_role("grade", "Condition in words", "Words such as Good, Fair and Very Poor."),
    *_role("cracking", "Cracking", "Per cent of the surface."),
    *_role("rutting", "Rut depth", "The depth of the ruts.", ("in", "mm")),
    *_role("friction", "Friction", "Skid number (sn) or coefficient (mu).", ("sn", "mu")),
    *_role("surveyed", "Survey year or date", "Conditions are aged to the plan's start."),
    *_role("length", "Length", "Needed where there is no geometry.", LENGTH_UNITS),
    *_role("width", "Width", "The paved width.", LENGTH_UNITS[:2]),
    *_role("area", "Area", "The paved area.", ("m2", "ft2", "yd2")),
    *_role("trucks", "Trucks", "The trucks' share of the traffic."),
    *_role("family", "Pavement family", "Sections of a family deteriorate alike."),
    *_role("surface", "Surface", "Such as asphalt, concrete or gravel."),
    *_role("class", "Road class", "Such as arterial or local. Gives default widths and traffic."),
    *_role("district", "District", "For spending limits, targets and crews."),
    *_role("project", "Project", "Sections with one name in it get the same work."),
    Lines(
        "WORDS",
        "Meanings of words, as class:Prime=arterial",
        "ROLE:WORD=MEANING, one a line, for your own words for a class, a surface or a grade.",
        "--word=",
        advanced=True,
    ),
    Crs(
        "CRS",
        "CRS, if the layer has none",
        "Needed to measure lengths. It is never guessed.",
        "--crs=",
        advanced=True,
    ),
)

MEASURES = ("pci", "paser", "psi", "iri:in/mi", "iri:m/km", "rating:1-10", "rating:1-5", "grade")

JOIN = (
    Table(
        "JOIN",
        "Table to join, such as ratings",
        "A spreadsheet or any other table with a row for each section or survey. "
        "Rows that match nothing are counted and listed.",
        "--join=",
        advanced=True,
    ),
    JoinFields(
        "JOIN_FIELD", "Join: field of the sections", "The id to match on.", "--on=", advanced=True
    ),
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
        "Join: the table's survey date",
        "Where an id has several rows, the latest is used.",
        "--field=surveyed=",
        advanced=True,
        parent="JOIN",
    ),
    Choice(
        "DUPLICATES",
        "Join: where an id repeats, use",
        "Without this or a survey date, repeated ids are refused and named.",
        "--duplicates=",
        advanced=True,
        choices=("worst", "mean", "first"),
    ),
    Tables(
        "MORE_JOINS",
        "More tables to join",
        "Such as one table for each indicator. Type their matches below, in the same order.",
        "--join=",
        advanced=True,
    ),
    Lines(
        "JOIN_ON",
        "Join: typed matches, as ID=key",
        "A line for each table whose fields are not picked above. "
        "ID=key:digits ignores a prefix; ROUTE,FROM,TO=RTE,BMP,EMP matches by milepost.",
        "--on=",
        advanced=True,
    ),
    Lines(
        "MORE_FIELDS",
        "More fields, as width=PAVED_W:ft",
        "ROLE=FIELD or ROLE=FIELD:UNIT, one a line. The field may be in a joined table.",
        "--field=",
        advanced=True,
    ),
)
