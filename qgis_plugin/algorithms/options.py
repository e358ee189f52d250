"""The kinds of parameter. Each says how it looks in a dialog and which flags it becomes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ..layers.sources import table_file, whole_file
from ..run import Run

ANY_TABLE = [QgsProcessing.SourceType.TypeVector]
ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional


@dataclass(frozen=True)
class Option:
    """Text that is passed on as typed, such as money: the engine reads `2.5M` and `$2,500,000`."""

    name: str
    label: str
    help: str
    flag: str = ""
    """What the value is appended to, as `--budget=` or `--set=currency=`. Empty where another
    option passes this one's value."""
    advanced: bool = False
    required: bool = False
    default: str | float | None = None
    takes_advice: ClassVar[bool] = True
    """Whether what the engine advises for the flag can be typed or chosen here."""

    def definition(self) -> QgsProcessingParameterDefinition:
        parameter = self.widget()
        parameter.setHelp(self.help)
        parameter.setDefaultValue(self.default)
        if self.advanced:
            parameter.setFlags(parameter.flags() | ADVANCED)
        if not self.required:
            parameter.setFlags(parameter.flags() | OPTIONAL)
        return parameter

    def arguments(self, run: Run) -> list[str]:
        value = self.value(run) if self.flag else ""
        return [self.flag + value] if value else []

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.label)

    def value(self, run: Run) -> str:
        return run.text(self.name)


class Lines(Option):
    """Text whose every line repeats the flag."""

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.label, multiLine=True)

    def arguments(self, run: Run) -> list[str]:
        lines = (line.strip() for line in run.text(self.name, "\n").splitlines())
        return [self.flag + line for line in lines if line]


@dataclass(frozen=True)
class Count(Option):
    least: int = 1

    def widget(self) -> QgsProcessingParameterDefinition:
        whole = QgsProcessingParameterNumber.Type.Integer
        return QgsProcessingParameterNumber(self.name, self.label, whole, minValue=self.least)

    def value(self, run: Run) -> str:
        return run.text(self.name).removesuffix(".0")


@dataclass(frozen=True)
class Switch(Option):
    required: bool = True
    default: bool = False

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.label)

    def arguments(self, run: Run) -> list[str]:
        return [self.flag] if self.flag and self.is_on(run) else []

    def is_on(self, run: Run) -> bool:
        return bool(run.algorithm.parameterAsBoolean(run.parameters, self.name, run.context))


@dataclass(frozen=True)
class Choice(Option):
    """Chosen by its text, not its position, so that choices can be added later."""

    choices: tuple[str, ...] = ()

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterEnum(
            self.name, self.label, list(self.choices), usesStaticStrings=True
        )


@dataclass(frozen=True)
class Field(Option):
    """A field of the layer `parent`, in the unit that the option named `unit` gives."""

    parent: str = "INPUT"
    unit: str = ""

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(self.name, self.label, None, self.parent)

    def value(self, run: Run) -> str:
        column, unit = run.text(self.name), run.text(self.unit) if self.unit else ""
        if unit and not column:
            raise QgsProcessingException(
                f"The unit {unit} is given, but not its field: choose “{self.label}” too."
            )
        return f"{column}:{unit}" if unit else column


class Table(Option):
    """Any layer or table."""

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(self.name, self.label, ANY_TABLE)

    def value(self, run: Run) -> str:
        return table_file(run, self.name, run.parameters[self.name]) if run.has(self.name) else ""


class Tables(Option):
    """Several layers or tables, each of which repeats the flag."""

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.name, self.label, *ANY_TABLE)

    def arguments(self, run: Run) -> list[str]:
        layers = run.algorithm.parameterAsLayerList(run.parameters, self.name, run.context)
        return [self.flag + table_file(run, self.name, layer) for layer in layers]


class PlanFile(Option):
    """A plan, given by its file or by any of its layers."""

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterVectorLayer(self.name, self.label, ANY_TABLE)

    def arguments(self, run: Run) -> list[str]:
        return [f"{self.flag}{whole_file(run, self.name)}"]


@dataclass(frozen=True)
class File(Option):
    kinds: str = "All files (*)"
    """A file dialog's filter."""

    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFile(self.name, self.label, fileFilter=self.kinds)

    def value(self, run: Run) -> str:
        if not run.has(self.name):
            return ""
        run.inputs.append(Path(run.text(self.name)).absolute())
        return str(run.inputs[-1])


class Folder(Option):
    def widget(self) -> QgsProcessingParameterDefinition:
        folder = QgsProcessingParameterFile.Behavior.Folder
        return QgsProcessingParameterFile(self.name, self.label, folder)


class Crs(Option):
    def widget(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, self.label)

    def value(self, run: Run) -> str:
        crs = run.algorithm.parameterAsCrs(run.parameters, self.name, run.context)
        # A user-defined CRS has an id that only this QGIS profile knows.
        return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())


def pick(options: Sequence[Option], *names: str, advanced: bool = True) -> list[Option]:
    """The options with these names, or with names that begin so: IRI gives its field and unit."""
    return [
        replace(option, advanced=advanced)
        for name in names
        for option in options
        if f"{option.name}_".startswith(f"{name}_")
    ]
