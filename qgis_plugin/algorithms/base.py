"""What all algorithms share. One that runs an engine command only lists its parts."""

from __future__ import annotations

import html
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from processing.core.ProcessingResults import resultsList
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorDestination,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from .. import about
from ..engine.jobs import run_job
from ..engine.locate import engine_python
from ..folders import scratch_folder
from ..layers.files import is_file_name
from ..layers.replacing import staged
from ..layers.results import ResultLayer, load_when_done
from ..run import Run
from ..threads import on_main_thread
from .options import Option, PlanFile, Table
from .wording import labels_for

GROUPS = {
    "start": "Getting started",
    "prepare": "Prepare",
    "plan": "Plan",
    "analyse": "Analyse",
    "share": "Report, print and export",
    "follow": "Follow up",
}
REPLACED = "An existing file is replaced once the new one is complete."


class Algorithm(QgsProcessingAlgorithm):
    """Names, help and parameters from class attributes. Subclasses write `execute`."""

    key: ClassVar[str]
    """The id after `pavemr:`."""
    title: ClassVar[str]
    group_key: ClassVar[str]
    explanation: ClassVar[str]
    """Plain text, with an empty line between paragraphs. The first is the tooltip."""
    options: ClassVar[Sequence[Option]] = ()

    def execute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def initAlgorithm(self, configuration: Any = None) -> None:
        for option in self.options:
            self.addParameter(option.definition())

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Leave it to the engine whether a file can be read: it reads more than QGIS does."""
        stand_in = QgsVectorLayer("None", "", "memory")
        tables = [option.name for option in self.options if isinstance(option, (Table, PlanFile))]
        files = {name: stand_in for name in tables if is_file_name(parameters.get(name))}
        return super().checkParameterValues({**parameters, **files}, context)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        for name in parameters:
            if self.parameterDefinition(name) is None:
                feedback.pushWarning(f"{self.id()} has no parameter {name}, so it is not used.")
        with scratch_folder(Path(QgsProcessingUtils.tempFolder())) as scratch:
            return self.execute(Run(self, parameters, context, feedback, scratch))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def groupId(self) -> str:
        return self.group_key

    def group(self) -> str:
        return GROUPS[self.group_key]

    def icon(self) -> QIcon:
        return about.icon()

    def shortDescription(self) -> str:
        return self._paragraphs()[0]

    def shortHelpString(self) -> str:
        # QGIS makes a paragraph of each line.
        return "\n".join(html.escape(text, quote=False) for text in self._paragraphs())

    def _paragraphs(self) -> list[str]:
        return [" ".join(text.split()) for text in self.explanation.strip().split("\n\n")]


@dataclass(frozen=True)
class Figure:
    """A value of the engine's answer, as an output for models and scripts."""

    name: str
    label: str
    key: str
    """Its place in the JSON, with a dot between levels."""
    kind: Any = QgsProcessingOutputNumber

    def value_in(self, answer: Any) -> Any:
        for key in self.key.split("."):
            answer = (answer or {}).get(key)
        return answer


class CommandAlgorithm(Algorithm):
    """Runs `pavemr <command> <options>`."""

    figures: ClassVar[Sequence[Figure]] = ()

    @property
    def command(self) -> str:
        return self.key

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        for figure in self.figures:
            self.addOutput(figure.kind(figure.name, figure.label))

    def arguments(self, run: Run) -> list[str]:
        return [argument for option in self.options for argument in option.arguments(run)]

    def run_command(self, run: Run, arguments: Sequence[str], output: Path) -> dict[str, Any]:
        labels = labels_for(self.options)
        return run_job(engine_python(run.feedback), [self.command, *arguments], output, run, labels)

    def figures_in(self, answer: dict[str, Any]) -> dict[str, Any]:
        return {figure.name: figure.value_in(answer) for figure in self.figures}


class EngineAlgorithm(CommandAlgorithm):
    """Writes a GeoPackage, then loads the tables that `layers` names."""

    output_label: ClassVar[str]
    layers: ClassVar[Sequence[ResultLayer]] = ()
    """From the bottom of the map to the top. QGIS before 3.32 goes by the tables' names."""

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        output = QgsProcessingParameterVectorDestination("OUTPUT", self.output_label)
        output.setHelp(f"A GeoPackage. {REPLACED}")
        self.addParameter(output)

    def execute(self, run: Run) -> dict[str, Any]:
        arguments = self.arguments(run)
        output = self.parameterAsOutputLayer(run.parameters, "OUTPUT", run.context)
        path = Path(output).absolute()
        if path.suffix.lower() != ".gpkg":
            raise QgsProcessingException(f"{output} is not a GeoPackage: end its name with .gpkg.")
        with staged(path, run) as draft:
            answer = self.run_command(run, arguments, draft)
        load_when_done(run, output, path, self.layers)
        return {"OUTPUT": output, **self.figures_in(answer)}


class FileAlgorithm(CommandAlgorithm):
    """Writes a file that is not a layer."""

    output_label: ClassVar[str]
    file_kind: ClassVar[str]
    """A file dialog's filter."""

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        output = QgsProcessingParameterFileDestination("OUTPUT", self.output_label, self.file_kind)
        output.setHelp(REPLACED)
        # QGIS would make a page's output an HTML one, on which the batch dialog of 3.22 fails.
        self.addParameter(output, createOutput=False)
        self.addOutput(QgsProcessingOutputFile("OUTPUT", self.output_label))

    def output_file(self, run: Run) -> Path:
        path = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context)).absolute()
        endings = re.findall(r"\*(\.\w+)", self.file_kind)
        if path.suffix.lower() not in endings:
            raise QgsProcessingException(f"{path} has the wrong ending: end it with {endings[0]}.")
        return path


def list_in_viewer(path: Path, run: Run) -> None:
    """Name a file in the log, and give the Results Viewer panel a link to it."""
    run.feedback.pushInfo(f"Wrote {path}")
    entry = (run.algorithm.displayName(), time.localtime(), str(path))
    on_main_thread(lambda: resultsList.addResult(about.icon(), *entry), QgsProcessingFeedback())


def say_where(path: Path, run: Run) -> None:
    """For an output that does not appear on the map."""
    list_in_viewer(path, run)
    if path.is_relative_to(QgsProcessingUtils.tempFolder()):
        run.feedback.pushWarning(
            "QGIS deletes that when it closes. To keep it, run again with a name for the output."
        )
