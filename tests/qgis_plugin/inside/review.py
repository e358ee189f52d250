"""Reviews plan.gpkg with the panel, in the desktop program. test_review.py lays out the folder."""

import json
import subprocess
from pathlib import Path

from qgis import utils
from qgis.core import QgsExpression, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLabel, QLineEdit
from stage import FOLDER, cells, choose, click_street, drawn, menu, picture, play, seen, until

iface, project = utils.iface, QgsProject.instance()
STREETS = json.loads((FOLDER / "streets.json").read_text())
HOME = FOLDER / "plans"


def panel():
    return iface.mainWindow().findChild(QDockWidget, "PaveMRReview")


def layer(name):
    nodes = project.layerTreeRoot().findLayers()
    return next(node.layer() for node in nodes if node.name().startswith(name))


def tree(node):
    if not hasattr(node, "layer"):
        return {"name": node.name(), "members": [tree(each) for each in node.children()]}
    found = node.layer()
    key = "section_id" if "section_id" in found.fields().names() else "project"
    return {
        "name": node.name(),
        "visible": node.isVisible(),
        "ids": sorted(each[key] or "" for each in found.getFeatures()),
        "legend": [i.label() for i in found.renderer().legendSymbolItems()]
        if found.isSpatial()
        else [],
        "aliases": {name: alias for name, alias in found.attributeAliases().items() if alias},
        "tip": found.mapTipTemplate(),
        "opacity": found.opacity(),
        "labels": found.labelsEnabled(),
    }


def look(name):
    yield from drawn()
    picture(name)
    shown = panel()
    seen[name] = {
        "groups": tree(project.layerTreeRoot())["members"],
        "visible": shown.isVisible(),
        "year": shown.year.value(),
        "scenario": shown.scenario.currentText(),
        "words": [each.text() for each in shown.findChildren(QLabel) if each.isVisible()],
        "figures": cells(shown.network.figures),
        "timeline": cells(shown.street.timeline),
        "curve": getattr(shown.street.curve, "values", None),
        "trend": getattr(shown.network.trend, "values", None),
        "waiting": cells(shown.changes.waiting),
        "moves": cells(shown.changes.moves),
        "files": sorted(path.name for path in HOME.glob("*")),
    }


def open_plan(path):
    def answer():
        name = QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        QTest.keyClick(name, Qt.Key_Return)

    QTimer.singleShot(300, answer)
    menu()["Open plan…"].trigger()
    yield from drawn()


def find(text):
    panel().show_tab(panel().street)
    panel().street.search.setText(text)
    QTest.keyClick(panel().street.search, Qt.Key_Return)


def browse():
    yield from open_plan(HOME / "plan.gpkg")
    yield from open_plan(HOME / "plan.gpkg")
    yield from look("opened")
    choose(panel().map, "What changes")
    yield from look("changes")
    layer("How certain").setOpacity(0.5)
    QTest.keyClick(panel().year, Qt.Key_Right)
    choose(panel().scenario, "2028 cut by 30%")
    choose(panel().map, "PCI")
    yield from look("switched")
    canvas = iface.mapCanvas()
    before = canvas.extent().toString()
    click_street(layer("Road network"), STREETS["treated"])
    yield from look("street")
    seen["click moved the map"] = canvas.extent().toString() != before
    scope = layer("Road network").createExpressionContext()
    scope.setFeature(layer("Road network").getFeature(1))
    seen["tip"] = QgsExpression.replaceExpressionText(layer("Road network").mapTipTemplate(), scope)
    find(STREETS["skipped"])
    yield from look("skipped")


def amend():
    street, changes = panel().street, panel().changes
    choose(panel().scenario, "Budget as announced")
    panel().year.setValue(2027)
    find(STREETS["treated"])
    street.pin.click()
    street.forbid.click()
    find(STREETS["awkward"])
    choose(street.treatment, "Microsurfacing")
    choose(street.when, "in 2028")
    street.pin.click()
    changes.start.click()
    yield from until(lambda: changes.status.text() == "Reading the plan")
    changes.cancel.click()
    yield from until(changes.start.isVisible)
    yield from look("cancelled")
    changes.start.click()
    yield from until(lambda: not changes.cancel.isVisible())
    yield from look("planned again")
    find(STREETS["awkward"])
    yield from look("pinned")


def what_if():
    tab = panel().what_if
    panel().show_tab(tab)

    def attempt(budget, poor):
        tab.budget.setText(budget)
        tab.poor.setText(poor)
        tab.start.click()
        yield from until(tab.start.isVisible)

    yield from attempt("lots", "")
    yield from look("bad budget")
    yield from attempt("1.5M", "40")
    other = tab.comparison
    yield from until(lambda: not any(canvas.isDrawing() for canvas in other.canvases))
    other.canvases[1].zoomIn()
    yield from until(lambda: not any(canvas.isDrawing() for canvas in other.canvases))
    yield from look("what if")
    seen["side by side"] = {
        "figures": cells(other.figures),
        "extents": [canvas.extent().toString(0) for canvas in other.canvases],
        "sources": [canvas.layer(0).source() for canvas in other.canvases],
        "legend": [other.legend.item(k).text() for k in range(other.legend.count())],
    }
    other.keep.click()
    yield from look("kept")
    project.layerTreeRoot().removeChildNode(project.layerTreeRoot().children()[0])
    panel().plans.activated.emit(0)
    yield from drawn()
    find(STREETS["awkward"])


def reopen():
    panel().street.release.click()
    panel().year.setValue(2028)
    project.write(str(HOME / "review.qgz"))
    project.clear()
    yield from look("cleared")
    moved = HOME.rename(FOLDER / "moved à part")
    project.read(str(moved / "review.qgz"))
    yield from look("reopened")
    panel().plans.activated.emit(1)
    yield from look("earlier plan")
    places = [moved / "plan.gpkg", moved / "aside.gpkg"]
    subprocess.run(["mv", *places], check=True)  # Linux lets another program move an open file.
    panel().year.setValue(2028)
    yield from look("file missing")
    subprocess.run(["mv", *reversed(places)], check=True)
    project.clear()
    iface.addProject(str(moved / "plan.qgs"))
    yield from look("engine's project")
    seen["notices"] = [notice.text() for notice in iface.messageBar().items()]
    panel().year.setValue(2028)
    yield from look("engine's project switched")
    project.layerTreeRoot().removeAllChildren()
    yield from look("removed")
    yield from open_plan(moved / "roads.gpkg")
    seen["refusal"] = iface.messageBar().currentItem().text()
    yield from open_plan(moved / "table.gpkg")
    find("a")
    yield from look("no geometry")
    yield from open_plan(moved / "plan.gpkg")


def unload():
    find(STREETS["treated"])
    panel().street.forbid.click()
    panel().changes.start.click()
    yield from until(lambda: panel().changes.status.text() == "Reading the plan")
    utils.unloadPlugin("pavemr")
    yield
    project.layerTreeRoot().addGroup("After")
    yield from drawn()
    children = Path("/proc/self/task").glob("*/children")
    seen["after unloading"] = {
        "panel": panel() is not None,
        "tool": type(iface.mapCanvas().mapTool()).__name__,
        "marks": [
            i.isVisible()
            for i in iface.mapCanvas().scene().items()
            if hasattr(i, "asGeometry") and i.width() == 14
        ],
        "engines": [child for each in children for child in each.read_text().split()],
        "drafts": [path.name for path in FOLDER.rglob(".pavemr-*")],
    }
    utils.loadPlugin("pavemr")
    utils.startPlugin("pavemr")
    yield from look("loaded again")


def steps():
    iface.mainWindow().setGeometry(0, 0, 1500, 950)
    QApplication.setAttribute(Qt.AA_DontUseNativeDialogs)
    yield from look("empty")
    for part in (browse, amend, what_if, reopen, unload):
        yield from part()


QTimer.singleShot(500, lambda: play(steps()))
