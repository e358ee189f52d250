"""Print maps and Print crew sheets. The engine makes the packages, and QGIS draws them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputNumber

from ..layers.results import staged
from ..layers.sources import whole_file
from ..layers.stored_plan import StoredPlan
from ..printing.books import crew_sheets, map_book
from ..printing.pages import Part, write_pdf
from ..printing.paper import PAPER_SIZES
from ..printing.work import PlannedWork
from ..run import Run
from .base import FileAlgorithm, say_where
from .finished_plan import PACKAGE_SIZES, PLAN, SCENARIO, TEAMS, WORK_YEAR
from .options import Choice, Count, Option

TITLE = Option("TITLE", "Title", "Heads every page. Left empty, “Pavement plan” and its years.")
PAPER = Choice(
    "PAPER",
    "Paper",
    "Left empty, Letter for a plan in US units, and otherwise A4.",
    choices=tuple(PAPER_SIZES),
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
        with staged(path, run) as draft:
            self.run_command(run, arguments, packages)
            run.feedback.setProgressText("Laying out the pages")
            scenario = int(SCENARIO.value(run) or 1)
            with PlannedWork(plan, packages, scenario, run.feedback) as work:
                paper = PAPER.value(run) or ("Letter" if work.words.us_units else "A4")
                title = TITLE.value(run) or work.title
                parts = self.parts(run, work)
                pages = write_pdf(draft, parts, paper, title, work.origin, run.feedback)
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

        A book shows one budget scenario, and every page names it.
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
        TITLE,
        PAPER,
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
        year = run.text("YEAR").removesuffix(".0")
        return map_book(work, [int(year)] if year else list(work.years), run.text("DISTRICTS"))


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
    options = (PLAN, WORK_YEAR, SCENARIO, *TEAMS, TITLE, PAPER, *PACKAGE_SIZES)
    output_label = "Crew sheets"

    def parts(self, run: Run, work: PlannedWork) -> Iterable[Part]:
        return crew_sheets(work, int(WORK_YEAR.value(run)))
