"""What a book prints: the engine's packages for one scenario, beside the plan's own figures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    QgsFeature,
    QgsFeedback,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate
from qgis.PyQt.QtGui import QColor

from ..layers.stored_plan import Row, StoredPlan, private_layer, row_of
from ..threads import stop_if_cancelled
from .maps import Ground
from .words import Words


class PlannedWork:
    """Use it in a `with` block, which closes its files."""

    def __init__(
        self, plan: StoredPlan, packages: Path, scenario: int, feedback: QgsFeedback
    ) -> None:
        self.plan, self.feedback = plan, feedback
        self.words = Words(plan.summary["currency"] or "", plan.settings.get("units") == "us")
        self.years = {row["year"]: row for row in plan.rows("years") if row["scenario"] == scenario}
        first, last = min(self.years), max(self.years)
        self.title = f"Pavement plan {first}" + f"–{last}" * (last > first)
        number = f"Scenario {scenario} of {len(plan.scenarios)}: " * (len(plan.scenarios) > 1)
        self.scenario = number + plan.scenarios[scenario]
        self.origin = f"PaveMR, from {plan.path.name}, {QDate.currentDate().toString('yyyy-MM-dd')}"
        self._packages = private_layer(packages, "packages", styled=True)
        self._works, self._roads = private_layer(packages, "works"), plan.layer("sections")

    def __enter__(self) -> PlannedWork:
        self.ground: Ground | None = None
        self.road_symbol = QgsSymbol.defaultSymbol(self._roads.geometryType())
        self.symbols: dict[str, QgsSymbol] = {}
        if self.road_symbol and not self._roads.extent().isNull():
            self.road_symbol.setColor(QColor("#b8b8b8"))
            self._roads.setRenderer(QgsSingleSymbolRenderer(self.road_symbol.clone()))
            self.ground = Ground(self._roads, self._packages, self.words.us_units)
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
            row = row_of(feature)
            teams[row["team"] or ""].append({**row, "feature": feature})
        return dict(sorted(teams.items(), key=lambda team: _natural(team[0])))

    def sections(self) -> dict[str, list[Row]]:
        """By package, in order along it."""
        packages = defaultdict(list)
        for row in map(row_of, self._features(self._works)):
            packages[row["package_id"]].append(row)
        return packages

    def _features(self, layer: QgsVectorLayer) -> Iterator[QgsFeature]:
        for feature in layer.getFeatures():
            stop_if_cancelled(self.feedback)
            yield feature


def _natural(name: str) -> list[str]:
    """Ward 2 comes before Ward 10."""
    return [word.zfill(12) if word.isdigit() else word for word in name.casefold().split()]
