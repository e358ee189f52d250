"""Export for crews: a year's work as folders for tablets."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
)

from ..folders import scratch_folder
from ..run import Run
from ..threads import stop_if_cancelled
from .base import CommandAlgorithm, Figure, say_where
from .finished_plan import PACKAGE_SIZES, PLAN, SCENARIO, TEAMS, WORK_YEAR
from .options import Option, pick
from .rules import SEARCH


class CrewExport(CommandAlgorithm):
    key = "crew"
    title = "Export for crews"
    group_key = "share"
    explanation = """
        Writes one year's work as a folder for field crews, or a folder for each team.

        Touching sections of a street that get one treatment are joined into packages, in an order
        of visits. A folder holds them with a work log to fill in, a QGIS project and an Excel
        list. Copy a whole folder to the tablet, and open crew.qgs in it.

        If the budget did not come as announced, name the scenario or type the amount that came.

        For the same packages on paper, run Print crew sheets with the same choices. When the year
        is over, give the folders to Import work logs.
    """
    options = (
        PLAN,
        WORK_YEAR,
        SCENARIO,
        Option(
            "BUDGET",
            "Or the budget that came, as 1.1M",
            "For that year, or for each year up to it. If no scenario matches, the year is planned "
            "again, and the new plan is kept in the folder as replanned.gpkg.",
            "--budget=",
        ),
        *TEAMS,
        *PACKAGE_SIZES,
        *pick(SEARCH, "TIME_LIMIT"),
    )
    figures = (
        Figure("PACKAGES", "Packages", "packages"),
        Figure("COST", "Cost of the work", "cost"),
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        output = QgsProcessingParameterFolderDestination("OUTPUT", "Crew folder")
        output.setHelp("A new or empty folder, so that no crew's log is ever replaced.")
        self.addParameter(output)
        self.addOutput(QgsProcessingOutputVectorLayer("REPLANNED", "The plan, if made again"))

    def execute(self, run: Run) -> dict[str, Any]:
        arguments = self.arguments(run)
        folder = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context)).absolute()
        with _staged_folder(folder.resolve(), run) as draft:
            answer = self.run_command(run, arguments, draft)
        say_where(folder, run)
        plan = answer["plan"] and str(folder / Path(answer["plan"]).name)
        return {"OUTPUT": str(folder), "REPLANNED": plan, **self.figures_in(answer)}


@contextmanager
def _staged_folder(path: Path, run: Run) -> Iterator[Path]:
    """Where the engine is to write. It becomes `path` only if the block succeeds."""
    try:
        if path.exists() and (path.is_file() or any(path.iterdir())):
            raise QgsProcessingException(
                f"{path} is not an empty folder, and a crew's log is never replaced: "
                "type the name of a new folder."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent) as staging:
            draft = staging / path.name
            yield draft
            stop_if_cancelled(run.feedback)
            with suppress(FileNotFoundError):
                path.rmdir()
            draft.rename(path)
    except OSError as error:
        raise QgsProcessingException(
            f"Cannot write the folder {path} ({error.strerror}): type the name of a new folder."
        ) from error
