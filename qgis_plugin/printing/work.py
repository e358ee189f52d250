"""What a book prints: the engine's packages for one scenario, beside the plan's own figures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsFeature,
    QgsProcessingException,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QDateTime, Qt
from qgis.PyQt.QtGui import QColor

from ..layers.files import table_uri
from ..review.stored_plan import Row, StoredPlan
from ..run import Run
from ..threads import stop_if_cancelled
from ..words import Words
from .maps import Ground


class PlannedWork:
    """Use it in a `with` block, which closes its files."""

    def __init__(self, plan: StoredPlan, packages: Path, scenario: int, run: Run) -> None:
        self.plan, self.run = plan, run
        settings = {row["key"]: row["value"] for row in plan.rows("SELECT * FROM settings")}
        units = run.text("UNITS") or settings.get("units")
        self.words = Words(plan.summary["currency"] or "", units == "us")
        self.years = {row["year"]: row for row in plan.by_year(scenario)}
        first, last = min(self.years), max(self.years)
        self.title = f"Pavement plan {first}" + f"–{last}" * (last > first)
        number = f"Scenario {scenario} of {len(plan.scenarios)}: " * (len(plan.scenarios) > 1)
        self.scenario = number + plan.scenarios[scenario]
        self.origin = f"PaveMR, from {plan.path.name}, {QDate.currentDate().toString('yyyy-MM-dd')}"
        self._packages = _layer(packages, "packages", styled=True)
        self._works, self._roads = _layer(packages, "works"), _layer(plan.path, "sections")

    def __enter__(self) -> PlannedWork:
        self.ground: Ground | None = None
        self.road_symbol = QgsSymbol.defaultSymbol(self._roads.geometryType())
        self.symbols: dict[str, QgsSymbol] = {}
        if self.road_symbol and not self._roads.extent().isNull():
            self.road_symbol.setColor(QColor("#b8b8b8"))
            if hasattr(outline := self.road_symbol.symbolLayer(0), "setStrokeStyle"):
                outline.setStrokeStyle(Qt.PenStyle.NoPen)
            self._roads.setRenderer(QgsSingleSymbolRenderer(self.road_symbol.clone()))
            self.ground = Ground(self._roads, self._packages, self.words.us_units, self.run)
        if hasattr(renderer := self._packages.renderer(), "categories"):
            self.symbols = {each.value(): each.symbol().clone() for each in renderer.categories()}
        return self

    def __exit__(self, *error: object) -> None:
        # An exception would keep them open, and Windows deletes no open file.
        for layer in (self._packages, self._works, self._roads):
            sip.delete(layer)

    def packages(self) -> dict[str, list[Row]]:
        """By team, in the order of years and visits. Each has its `feature`."""
        teams = defaultdict(list)
        for feature in self._features(self._packages):
            row = _row(feature)
            teams[row["team"] or ""].append({**row, "feature": feature})
        return dict(sorted(teams.items(), key=lambda team: _natural(team[0])))

    def sections(self) -> dict[str, list[Row]]:
        """By package, in order along it."""
        packages = defaultdict(list)
        for row in map(_row, self._features(self._works)):
            packages[row["package_id"]].append(row)
        return packages

    def details(self, fields: Sequence[str]) -> dict[str, list[str]]:
        """By section, its values in these fields as text."""
        places = [self._roads.fields().lookupField(field) for field in fields]
        if -1 in places:
            raise QgsProcessingException(
                f"The plan's sections have no field “{fields[places.index(-1)]}”. They have "
                f"{', '.join(self._roads.fields().names())}."
            )
        roads = self._features(self._roads) if fields else ()
        return {road["section_id"]: [_text(road[place]) for place in places] for road in roads}

    def _features(self, layer: QgsVectorLayer) -> Iterator[QgsFeature]:
        for feature in layer.getFeatures():
            stop_if_cancelled(self.run.feedback)
            yield feature


def _layer(path: Path, table: str, *, styled: bool = False) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=styled)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(table_uri(path, table), table, "ogr", options)
    if not layer.isValid():
        raise QgsProcessingException(f"QGIS cannot open {path}: give it a simpler name or folder.")
    return layer


def _row(feature: QgsFeature) -> Row:
    values = (None if value == NULL else value for value in feature.attributes())
    return dict(zip(feature.fields().names(), values))


def _text(value: Any) -> str:
    if isinstance(value, (QDate, QDateTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    return "" if value == NULL else f"{value:.10g}" if isinstance(value, float) else str(value)


def _natural(name: str) -> list[str]:
    """Ward 2 comes before Ward 10."""
    return [word.zfill(12) if word.isdigit() else word for word in name.casefold().split()]
