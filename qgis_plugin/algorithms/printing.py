"""Print maps and Print crew sheets. The engine makes the packages, and QGIS draws them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterMultipleLayers,
    QgsVectorLayer,
)

from ..layers.files import refuse_unsaved_edits
from ..layers.replacing import staged
from ..layers.sources import whole_file
from ..printing.books import crew_sheets, map_book
from ..printing.pages import Part, write_pdf
from ..printing.paper import PAPER_SIZES
from ..printing.work import PlannedWork
from ..review.stored_plan import StoredPlan
from ..run import Run
from ..threads import on_main_thread
from .base import FileAlgorithm, say_where
from .finished_plan import PACKAGE_SIZES, PLAN, SCENARIO, TEAMS, WORK_YEAR
from .options import Choice, Count, Option


class Background(Option):
    def widget(self) -> QgsProcessingParameterDefinition:
        any_layer = QgsProcessing.SourceType.TypeMapLayer
        return QgsProcessingParameterMultipleLayers(self.name, self.label, any_layer)

    def layers(self, run: Run) -> list[QgsMapLayer]:
        """Copies, which outlast whatever the user does to the project meanwhile."""
        chosen = run.algorithm.parameterAsLayerList(run.parameters, self.name, run.context)
        vectors = [layer for layer in chosen if isinstance(layer, QgsVectorLayer)]

        def copies() -> list[QgsMapLayer]:
            refuse_unsaved_edits(vectors, "it would be printed without them")
            return [layer.clone() for layer in chosen]

        return on_main_thread(copies, run.feedback)


TITLE = Option("TITLE", "Title", "Heads every page. Left empty, “Pavement plan” and its years.")
PAPER = Choice(
    "PAPER",
    "Paper",
    "Left empty, Letter for a plan in US units, and otherwise A4.",
    choices=tuple(PAPER_SIZES),
)
BACKGROUND = Background(
    "BACKGROUND",
    "Background layers",
    "Such as boundaries, rivers or a base map, drawn under the roads with the first on top.",
)
LOOK = (
    TITLE,
    PAPER,
    BACKGROUND,
    Choice("UNITS", "Units", "Left empty, the plan's.", advanced=True, choices=("metric", "us")),
)


class PrintAlgorithm(FileAlgorithm):
    group_key = "share"
    file_kind = "PDF files (*.pdf)"

    @property
    def command(self) -> str:
        return "packages"

    def parts(self, run: Run, work: PlannedWork) -> Iterable[Part]:
        raise NotImplementedError

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputNumber("PAGES", "Pages"))

    def execute(self, run: Run) -> dict[str, Any]:
        arguments, path = self.arguments(run), self.output_file(run)
        plan, packages = StoredPlan(whole_file(run, "INPUT")), run.scratch / "packages.gpkg"
        scenario, background = int(SCENARIO.value(run) or 1), BACKGROUND.layers(run)

        def draw() -> int:
            with PlannedWork(plan, packages, scenario, run) as work:
                if work.ground:
                    work.ground.background = background
                paper = PAPER.value(run) or ("Letter" if work.words.us_units else "A4")
                title, parts = TITLE.value(run) or work.title, self.parts(run, work)
                return write_pdf(draft, parts, paper, title, work.origin, run.feedback)

        with staged(path, run) as draft:
            self.run_command(run, arguments, packages)
            run.feedback.setProgressText("Laying out the pages")
            pages = on_main_thread(draw, run.feedback)
        say_where(path, run)
        return {"OUTPUT": str(path), "PAGES": pages}


class Districts(Option):
    def value(self, run: Run) -> str:
        return super().value(run) if run.text("BY") == "district" else ""


class PrintMaps(PrintAlgorithm):
    key = "print"
    title = "Print maps"
    explanation = """
        Prints a plan as a PDF map book: a map and a table of the works for each year, or for each
        district and year.

        Each map has a title, a legend with each treatment's length and cost, and a scale bar. The
        table lists every stretch of work, on as many pages as it needs.

        A book shows one budget scenario, and every page names it. After the run, open it from the
        Results Viewer panel.
    """
    options = (
        PLAN,
        Choice(
            "BY",
            "A map for each",
            "By district, each district that has work gets a map for each year.",
            default="year",
            required=True,
            choices=("year", "district"),
        ),
        Count("YEAR", "Only the year", "Left empty, every year.", "--year=", least=1900),
        SCENARIO,
        *LOOK,
        Districts(
            "DISTRICTS",
            "Field that names the districts",
            "Any field of the plan's sections, such as a ward or a county.",
            "--by=",
            advanced=True,
            default="district",
        ),
        *PACKAGE_SIZES,
    )
    output_label = "Map book"

    def parts(self, run: Run, work: PlannedWork) -> Iterable[Part]:
        years = [_year(run)] if _year(run) else list(work.years)
        return map_book(work, years, run.text("DISTRICTS"))


class PrintCrewSheets(PrintAlgorithm):
    key = "sheets"
    title = "Print crew sheets"
    explanation = """
        Prints a sheet for each work package of a year, as one PDF.

        A sheet has the treatment, the cross streets, the quantities, a map, and a line for each
        section on which to note what was done. Each team's sheets follow a map and a list of its
        visits.

        With the same choices, the packages and their numbers are those of Export for crews. If
        that planned the year again, print its replanned.gpkg.
    """
    options = (
        PLAN,
        WORK_YEAR,
        SCENARIO,
        *TEAMS,
        Option(
            "FIELDS",
            "Your own fields to print, as ROUTE,FROM_MP,TO_MP",
            "Fields of the plan's sections that help a crew to find each, such as mileposts.",
        ),
        *LOOK,
        *PACKAGE_SIZES,
    )
    output_label = "Crew sheets"

    def parts(self, run: Run, work: PlannedWork) -> Iterable[Part]:
        fields = [field.strip() for field in run.text("FIELDS").split(",") if field.strip()]
        return crew_sheets(work, _year(run) or min(work.years), fields)


def _year(run: Run) -> int:
    return int(run.text("YEAR").removesuffix(".0") or 0)
