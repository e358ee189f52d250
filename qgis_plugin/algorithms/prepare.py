"""The jobs before a plan: check the data, prepare a planning file, calibrate deterioration."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputFile, QgsProcessingOutputString, QgsProcessingUtils

from ..layers.results import ResultLayer
from ..run import Run
from .base import EngineAlgorithm, Figure, list_in_viewer
from .network import FIELDS, INPUT, JOIN, SECTION_COUNTS
from .options import Count, Option, Table, Tables, pick
from .rules import MAP_RULES, MONEY, PROFILE, SETTINGS, TABLES


class CheckData(EngineAlgorithm):
    key = "check"
    title = "Check data"
    group_key = "prepare"
    explanation = """
        Shows what PaveMR recognises in a road layer, what it assumes, and which sections it
        would skip.

        It reads the layer just as Plan works does, but needs no budget and plans nothing. The
        result is a map of the sections by the state of their data, and a table of every problem
        with what was done about it.
    """
    options = (
        INPUT,
        PROFILE,
        *FIELDS,
        *JOIN,
        *pick(MONEY, "BUDGET", "YEARS", "START", "CUT"),
        *SETTINGS,
        *MAP_RULES,
        *TABLES,
    )
    output_label = "Checked sections"
    layers = (ResultLayer("problems", "Data problems"), ResultLayer("sections", "Checked sections"))
    figures = SECTION_COUNTS


class PreparePlanningFile(EngineAlgorithm):
    key = "init"
    title = "Prepare planning file"
    group_key = "prepare"
    explanation = """
        Makes a GeoPackage that holds the road sections and every planning table, filled in with
        the defaults.

        Edit prices, budgets, promises and targets in its tables and save them. Then give its
        sections to Plan works, which needs nothing more.

        The tables that are edited most often are opened. The others, such as the deterioration
        curves, are in the same file: add them from the Browser panel.
    """
    options = (INPUT, *MONEY, PROFILE, *FIELDS, *JOIN, *SETTINGS, *MAP_RULES, *TABLES)
    output_label = "Planning file"
    layers = (
        ResultLayer("budgets", "Budgets"),
        ResultLayer("commitments", "Committed works"),
        ResultLayer("sections", "Sections to plan"),
        ResultLayer("settings", "Settings"),
        ResultLayer("spend_limits", "Spending limits"),
        ResultLayer("targets", "Condition targets"),
        ResultLayer("treatments", "Treatments"),
    )
    figures = SECTION_COUNTS


class Survey(Table):
    """The command's first argument."""

    def arguments(self, run: Run) -> list[str]:
        return [self.value(run)]


class Calibrate(EngineAlgorithm):
    key = "calibrate"
    title = "Calibrate deterioration"
    group_key = "prepare"
    explanation = """
        Fits wear curves and treatment effects to your condition surveys.

        Give a table for each year, one with a row or a column for each year, or one survey with a
        work history. The log says how well the curves predict, beside “no change” and the built-in
        curves. The Results Viewer panel has a chart of each curve over its data.

        To plan with the result, choose its layer as “Table: wear curves” under Advanced in Plan
        works.
    """
    options = (
        Survey("INPUT", "Surveys", "One year's survey, or those of many years.", required=True),
        Tables("MORE_SURVEYS", "Surveys of other years", "Tables with the same fields."),
        Table(
            "HISTORY",
            "Work history",
            "A table of past works, with section_id, year and treatment.",
            "--history=",
        ),
        *pick(FIELDS, "ID", "SURVEYED", "PCI", "IRI", "FAMILY", advanced=False),
        *pick(FIELDS, "PASER", "PSI", "RATING", "GRADE", "CRACKING", "RUTTING", "FRICTION"),
        *pick(JOIN, "MORE_FIELDS"),
        Count(
            "HOLD_OUT",
            "Year to hold out",
            "Fit only the surveys before this year, and predict it. Left empty, the last survey "
            "is predicted, and the curves are then fitted again to all.",
            "--hold-out=",
            advanced=True,
            least=1900,
        ),
        Option(
            "WORKS_JUMP",
            "Rise that means works, as 0.05",
            "A rise in condition on the scale from 0 to 1, where 0.05 is 5 PCI points. Left empty, "
            "the surveys themselves tell works from noise.",
            "--works-jump=",
            advanced=True,
        ),
        *pick(SETTINGS, "SETTINGS", "CONFIG"),
    )
    output_label = "Deterioration curves"
    layers = (
        ResultLayer("calibration_test", "Test of the curves"),
        ResultLayer("wear_curves", "Wear curves"),
    )
    figures = (
        Figure("VERDICT", "How well it predicts", "verdict", QgsProcessingOutputString),
        Figure("CHART", "Chart of the curves", "chart", QgsProcessingOutputFile),
        Figure("WEAR_SPREAD", "The setting wear_spread", "wear_spread"),
    )

    def arguments(self, run: Run) -> list[str]:
        chart = QgsProcessingUtils.generateTempFilename("curves.png")
        return [*super().arguments(run), f"--chart={chart}"]

    def execute(self, run: Run) -> dict[str, Any]:
        results = super().execute(run)
        list_in_viewer(Path(results["CHART"]), run)
        return results
