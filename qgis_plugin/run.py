"""One run of an algorithm."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback


@dataclass(frozen=True)
class Run:
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    scratch: Path
    """A folder that is removed when the run ends, however it ends."""
    inputs: list[Path] = field(default_factory=list)
    """The user's files that the run reads, and so must not replace."""
    networks: list[str] = field(default_factory=list)
    """The ids of the road layers that it reads whole, which a map of its result stands in for."""

    def has(self, name: str) -> bool:
        value = self.parameters.get(name)
        is_null = hasattr(value, "isNull") and value.isNull()  # type: ignore[union-attr]
        return not (value is None or is_null or (isinstance(value, str) and not value.strip()))

    def text(self, name: str, separator: str = ",") -> str:
        """The parameter's value or default as text; empty where it has neither."""
        if isinstance(items := self.parameters.get(name), list):  # From a script.
            return separator.join(map(str, items))
        return str(self.algorithm.parameterAsString(self.parameters, name, self.context)).strip()
