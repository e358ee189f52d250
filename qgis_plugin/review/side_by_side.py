"""A window that sets two plans of one network side by side: their figures and their maps."""

from __future__ import annotations

from qgis.core import QgsProject, QgsRenderContext, QgsSymbolLayerUtils, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapToolPan
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor, QIcon
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from ..layers.styles import apply_stored_styles
from ..widgets import add_row, column, drop_down, fit_height, label, row, table
from .charts import ConditionChart
from .figures import figures_of
from .group import source_of
from .stored_plan import StoredPlan

MAPS = ("condition", "treatments")


class SideBySide(QDialog):
    """It shows both plans with the budget as announced. Accepting it means “keep the other”."""

    def __init__(self, plan: StoredPlan, other: StoredPlan, words: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("PaveMR: what if")
        self.plans = plan, other
        self.layers: list[QgsVectorLayer] = []
        self.year, self.map = drop_down("Year"), drop_down("Map")
        self.year.addItems([str(year) for year in plan.years if year in other.years])
        self.year.setCurrentIndex(self.year.count() - 1)
        for key in (key for key in MAPS if key in plan.maps):
            self.map.addItem(plan.maps[key].title, key)
        self.figures = table("", "At the start", "This plan", "What if", "Difference", wide=0)
        self.trend = ConditionChart(more_decimals=1)
        self.canvases, self.legend = (QgsMapCanvas(self), QgsMapCanvas(self)), _legend()
        self._lay_out(words)
        for box in (self.year, self.map):
            box.currentIndexChanged.connect(self._show)
        self.trend.year_chosen.connect(lambda year: self.year.setCurrentText(str(year)))
        self.finished.connect(self._let_go)
        self.resize(1100, 800)
        self._show()

    def _lay_out(self, words: str) -> None:
        self.maps, grid = QWidget(), QGridLayout()
        titles = (f"This plan: {self.plans[0].path.stem}", f"What if: {words}")
        for place, (title, canvas) in enumerate(zip(titles, self.canvases)):
            canvas.setCanvasColor(QColor("white"))
            canvas.enableAntiAliasing(True)
            canvas.setMapTool(QgsMapToolPan(canvas))
            canvas.extentsChanged.connect(lambda place=place: self._follow(place))
            grid.addWidget(label(title, bold=True), 0, place)
            grid.addWidget(canvas, 1, place)
            grid.setColumnStretch(place, 1)
        grid.setRowStretch(1, 1)
        column(self.maps, grid, self.legend, margin=0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.keep = buttons.addButton("Keep the other plan", QDialogButtonBox.ButtonRole.AcceptRole)
        self.keep.setToolTip("Save it beside this plan, under a new name, and review it")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        left, right = QWidget(), QWidget()
        choices = row(QLabel("At the end of"), self.year, QLabel("Map"), self.map, wide=3)
        column(left, choices, self.figures, label("With every budget as announced."), margin=0)
        trend_title = label(f"Mean {self.plans[0].scale['name']}. Dashed: this plan", bold=True)
        column(right, trend_title, self.trend, margin=0)
        top = row(left, right)
        top.setStretch(1, 1)
        column(self, top, self.maps, buttons).setStretchFactor(self.maps, 1)

    def _show(self) -> None:
        (plan, other), year = self.plans, int(self.year.currentText())
        mine, theirs = (figures_of(each, year, 1) for each in self.plans)
        self.figures.clear()
        for key, new in theirs.items():
            old = mine.get(key)
            # As the panel has it: another budget can make other projects, and so another backlog.
            start = "" if (first := (old or new).start) is None else new.text(first)
            before, change = (old.text(old.value), new.change_from(old)) if old else ("", "")
            add_row(self.figures, [new.name, start, before, new.text(new.value), change], key, 1)
        fit_height(self.figures, 4)
        shared = self.year.count()
        solid, dashed = (each.by_year(1)[:shared] for each in (other, plan))
        self.trend.plot(plan, plan.start["condition"], solid, dashed, year)
        self._draw(year)

    def _draw(self, year: int) -> None:
        earlier, self.layers = self.layers, []
        for plan, canvas in zip(self.plans, self.canvases):
            layers = [_layer(plan, key, year) for key in (self.map.currentData(), "network")]
            self.layers += layers
            if layers[1].isSpatial():
                crs = QgsProject.instance().crs()
                canvas.setDestinationCrs(crs if crs.isValid() else layers[1].crs())
                canvas.setLayers(layers)
                canvas.refresh()
        self.maps.setVisible(self.layers[1].isSpatial())
        if self.layers[1].isSpatial():
            self._fill_legend()
            if not earlier:
                self.canvases[0].zoomToFullExtent()

    def _fill_legend(self) -> None:
        """One entry for each class that either map draws."""
        symbols = {}
        for layer in self.layers[::2]:
            renderer, context = layer.renderer().clone(), QgsRenderContext()
            context.setExpressionContext(layer.createExpressionContext())
            renderer.startRender(context, layer.fields())
            drawn: set[str] = set()
            for feature in layer.getFeatures():
                context.expressionContext().setFeature(feature)
                drawn.update(renderer.legendKeysForFeature(feature, context))
            renderer.stopRender(context)
            items = (each for each in renderer.legendSymbolItems() if each.ruleKey() in drawn)
            symbols.update({each.label(): each.symbol().clone() for each in items if each.symbol()})
        self.legend.clear()
        for name, symbol in symbols.items():
            picture = QgsSymbolLayerUtils.symbolPreviewPixmap(symbol, self.legend.iconSize())
            QListWidgetItem(QIcon(picture), name, self.legend)

    def _follow(self, moved: int) -> None:
        leader, follower = self.canvases[moved], self.canvases[1 - moved]
        follower.blockSignals(True)
        follower.setExtent(leader.extent())
        follower.blockSignals(False)
        follower.refresh()

    def _let_go(self) -> None:
        """Close the plans' files, which Windows would keep locked."""
        for canvas in self.canvases:
            canvas.stopRendering()
            canvas.setLayers([])
        while self.layers:
            sip.delete(self.layers.pop())
        self.deleteLater()


def _layer(plan: StoredPlan, key: str, year: int) -> QgsVectorLayer:
    layer = QgsVectorLayer(source_of(plan, plan.maps[key], year, 1), key, "ogr")
    apply_stored_styles(layer, plan.maps[key].style)
    return layer


def _legend() -> QListWidget:
    entries = QListWidget()
    entries.setFlow(QListWidget.Flow.LeftToRight)
    entries.setWrapping(True)
    entries.setResizeMode(QListWidget.ResizeMode.Adjust)
    entries.setSpacing(2)
    entries.setIconSize(QSize(28, 14))
    entries.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    entries.setFixedHeight(3 * entries.fontMetrics().height() + 4)
    return entries
