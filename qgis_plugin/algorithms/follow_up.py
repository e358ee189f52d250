"""After the work: next year's planning file from the crews' logs, and what changed in the plan."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMultipleLayers,
)

from ..layers.files import layers_from, table_uri
from ..layers.results import ResultLayer
from ..layers.sources import read_as_saved
from ..run import Run
from ..threads import on_main_thread, stop_if_cancelled
from .base import EngineAlgorithm, Figure
from .finished_plan import PLAN, SCENARIO, WHOLE_PLAN, scenario
from .network import JOIN, MEASURES, RECOGNISED, JoinedCondition
from .options import Choice, Count, Field, Folder, Option, PlanFile, Table, pick
from .rules import MONEY, SETTINGS, TABLES

CREWS_WRITE_IN = ("work_log.gpkg", "photos.gpkg")
FROM_THE_LOGS = ("COMMITMENTS_TABLE", "PAST_WORKS_TABLE")


class LogFolder(Folder):
    def arguments(self, run: Run) -> list[str]:
        if not run.has(self.name):
            return []
        top = Path(run.text(self.name)).absolute()
        for folder, _, names in os.walk(top):
            stop_if_cancelled(run.feedback)
            for name in set(names).intersection(CREWS_WRITE_IN):
                read_as_saved(run, Path(folder, name))
        return [str(top)]


class LogFiles(Option):
    def widget(self) -> QgsProcessingParameterDefinition:
        files = QgsProcessing.SourceType.TypeFile
        return QgsProcessingParameterMultipleLayers(self.name, self.label, files)

    def arguments(self, run: Run) -> list[str]:
        names = run.algorithm.parameterAsFileList(run.parameters, self.name, run.context)
        return [str(read_as_saved(run, Path(name).absolute())) for name in names if name]


def _survey_field(name: str, label: str, flag: str) -> Field:
    return Field(
        f"SURVEY_{name}_FIELD", f"Survey: {label}", RECOGNISED, flag, True, parent="SURVEY"
    )


SURVEY = (
    Table(
        "SURVEY",
        "New condition survey",
        "Its ratings take the place of the predicted ones. Its fields are under Advanced.",
        "--survey=",
    ),
    _survey_field("ID", "section id field", "--on=section_id="),
    _survey_field("DATE", "year or date field", "--field=surveyed="),
    JoinedCondition(
        "SURVEY_CONDITION_FIELD",
        "Survey: condition field",
        RECOGNISED,
        advanced=True,
        parent="SURVEY",
        unit="SURVEY_CONDITION_MEASURE",
    ),
    Choice(
        "SURVEY_CONDITION_MEASURE",
        "Survey: what that field measures",
        "grade means words such as Good and Poor. For other measures, use “More fields”.",
        advanced=True,
        choices=MEASURES,
    ),
    *(
        replace(option, label=option.label.replace("Join:", "Survey:"))
        for option in pick(JOIN, "DUPLICATES", "JOIN_ON", "MORE_FIELDS")
    ),
)


class ImportLogs(EngineAlgorithm):
    key = "update"
    title = "Import work logs"
    group_key = "follow"
    explanation = """
        Makes next year's planning file from a plan and the logs that the crews filled in.

        Done work is applied, started work is committed, and skipped work returns to the pool.
        Every entry is kept, with what became of it.

        Choose the folder that came back from the crews. Then give the new file's sections to Plan
        works. Budgets, settings and tables given here are for the new file; left empty, they
        carry on from the plan.
    """
    options = (
        PLAN,
        LogFolder("LOGS", "Folder of logs", "A crew's folder, or a folder that holds several."),
        LogFiles(
            "LOG_FILES",
            "Or log files",
            "Zips of crew folders, work_log.gpkg files, or spreadsheets with the same columns.",
        ),
        Choice(
            "UNLOGGED",
            "Planned work with no entry was",
            "What became of the work that no log speaks of.",
            "--unlogged=",
            default="skipped",
            choices=("skipped", "done"),
        ),
        Count(
            "YEAR",
            "Last year that is over",
            "Left empty, the year of the latest log.",
            "--year=",
            least=1900,
        ),
        replace(
            SCENARIO,
            help="The budgets that came, by number or in words. Left empty, as the logs say.",
            advanced=True,
        ),
        *SURVEY,
        *pick(MONEY, "BUDGET", advanced=False),
        *pick(MONEY, "YEARS", "CUT"),
        *(option for option in SETTINGS if option.name != "CONFIG"),
        *(table for table in TABLES if table.name not in FROM_THE_LOGS),
    )
    output_label = "Next year's planning file"
    layers = (
        ResultLayer("logged_works", "Logged works"),
        ResultLayer("problems", "Problems in the logs and data"),
        ResultLayer("sections", "Next year's sections"),
    )
    figures = (
        Figure("FIRST_YEAR", "First year of the new file", "first_year"),
        Figure("DONE", "Sections done", "done"),
        Figure("STARTED", "Sections started", "started"),
        Figure("SKIPPED", "Sections skipped", "skipped"),
        Figure("NOT_LOGGED", "Planned sections with no entry", "unlogged"),
        Figure("ENTRIES_NOT_USED", "Entries not used", "entries_not_used"),
    )


class ComparePlans(EngineAlgorithm):
    key = "diff"
    title = "Compare plans"
    group_key = "follow"
    explanation = """
        Maps the works that were added, dropped, moved to another year or given another treatment
        from one plan to the next.

        Sections are matched by their ids. To see what a budget cut changes, choose the same plan
        twice and name a scenario for the second.
    """
    options = (
        PlanFile("INPUT", "Old plan", WHOLE_PLAN, required=True),
        PlanFile("NEW_PLAN", "New plan", WHOLE_PLAN, required=True),
        replace(scenario("OLD_SCENARIO", "Old plan's scenario"), advanced=True),
        scenario("NEW_SCENARIO", "New plan's scenario", "NEW_PLAN"),
    )
    output_label = "Changes"
    layers = (ResultLayer("totals", "Changes in total"), ResultLayer("changes", "Changes"))
    figures = tuple(
        Figure(change.upper(), f"Works {change}", change)
        for change in ("added", "dropped", "moved", "replaced", "unchanged")
    )

    def execute(self, run: Run) -> dict[str, Any]:
        results = super().execute(run)
        if run.context.willLoadLayerOnCompletion(table_uri(Path(results["OUTPUT"]), "changes")):
            on_main_thread(lambda: _untick_colours(run), QgsProcessingFeedback())
        return results


def _untick_colours(run: Run) -> None:
    """The plans' own coloured maps would show through the changes."""
    project = run.context.project()
    for layer in (layer for file in run.inputs for layer in layers_from(file, project)):
        node = project.layerTreeRoot().findLayer(layer.id())
        if node is not None and layer.renderer() and layer.renderer().type() != "singleSymbol":
            node.setItemVisibilityChecked(False)
