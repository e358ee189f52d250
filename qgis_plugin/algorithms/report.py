"""Report."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProcessingOutputFile

from ..layers.replacing import staged
from ..run import Run
from .analyse import LIFETIME, SEED
from .base import FileAlgorithm, say_where
from .finished_plan import PLAN
from .options import Option, Switch, pick
from .rules import SEARCH

ANALYSES = {
    "compare": ("the comparison of strategies", "Sets the plan beside worst first and others."),
    "needs": ("budget needs", "Shows what other budgets would buy."),
    "stress": ("the stress test", "Replays the plan with other wear and traffic."),
    "sensitivity": ("sensitivity", "Shows how the plan answers to the cost of changing it."),
}
WORK_LIST = Switch(
    "WORK_LIST",
    "Also write the work list for Excel",
    "It goes beside the report: NAME-works.xlsx for NAME.html.",
    advanced=True,
    default=True,
)


class Report(FileAlgorithm):
    key = "report"
    title = "Report"
    group_key = "share"
    explanation = """
        Writes a plan's report for a council, and its work list for Excel.

        The report is one page that opens in any browser, works offline and prints. After the
        run, open it from the Results Viewer panel.

        Each analysis that you tick is run on the plan's own inputs, which takes longer.
    """
    options = (
        PLAN,
        Option("TITLE", "Title", "Left empty, “Pavement plan” and its years.", "--title="),
        *(
            Switch(name.upper(), f"Include {words}", text, f"--include={name}")
            for name, (words, text) in ANALYSES.items()
        ),
        LIFETIME,
        SEED,
        WORK_LIST,
        *pick(SEARCH, "GAP", "TIME_LIMIT"),
    )
    output_label = "Report"
    file_kind = "HTML files (*.html *.htm)"

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputFile("WORKBOOK", "Work list"))

    def execute(self, run: Run) -> dict[str, Any]:
        arguments, page = self.arguments(run), self.output_file(run)
        workbook = page.with_name(f"{page.stem}-works.xlsx") if WORK_LIST.is_on(run) else None
        # Once the workbook is in its place, a cancel no longer holds the page back.
        for_page = replace(run, feedback=QgsProcessingFeedback()) if workbook else run
        with ExitStack() as stack:
            draft = stack.enter_context(staged(page, for_page))
            if workbook:
                arguments.append(f"--excel={stack.enter_context(staged(workbook, run))}")
            else:
                arguments.append("--no-excel")
            self.run_command(run, arguments, draft)
        say_where(page, run)
        return {"OUTPUT": str(page), "WORKBOOK": workbook and str(workbook)}
