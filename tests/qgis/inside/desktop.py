"""A new user's way through the desktop program: install the zip, open the town, plan, batch.

QGIS runs this with `--code`. It writes pictures and seen.json to the folder that FOLDER names.
"""

import json
import os
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis import utils
from qgis.core import QgsApplication, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QTextEdit

FOLDER = Path(os.environ["FOLDER"])
seen = {}


def picture(name):
    QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / f"{name}.png"))


def menu():
    menus = [a.menu() for a in utils.iface.pluginMenu().actions() if a.text() == "&PaveMR"]
    return {action.text(): action for each in menus for action in each.actions()}


def layers():
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return {
        node.name(): node.layer().renderer().type() for node in nodes if node.layer().isSpatial()
    }


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run_dialog(algorithm, name, **parameters):
    output = QgsProcessingOutputLayerDefinition(str(FOLDER / f"{name}.gpkg"), QgsProject.instance())
    dialog = processing.createAlgorithmDialog(algorithm, {**parameters, "OUTPUT": output})
    dialog.resize(1000, 860)
    dialog.show()
    yield
    picture(f"{name} dialog")
    dialog.runButton().click()
    while not dialog.runButton().isEnabled():
        yield
    picture(f"{name} log")
    seen[f"{name} log"] = log_of(dialog)
    dialog.close()
    yield
    while utils.iface.mapCanvas().isDrawing():
        yield
    picture(f"{name} map")


def run_batch(layer):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pavemr:plan")
    dialog = BatchAlgorithmDialog(algorithm, parent=utils.iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    while panel.batchRowCount() < 2:
        panel.addRow()
    for row, budget in enumerate(("300k", "600k")):
        for name, value in {"INPUT": layer.id(), "BUDGET": budget, "YEARS": 1}.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(
                value, createContext()
            )
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(FOLDER / f"batch {budget}.gpkg"))
    dialog.runAlgorithm()
    seen["batch log"] = log_of(dialog)
    dialog.close()


def steps():
    utils.iface.mainWindow().setGeometry(0, 0, 1500, 950)
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    utils.iface.messageBar().clearWidgets()
    seen["menu"] = list(menu())
    menu()["Open sample town"].trigger()
    menu()["Open sample town"].trigger()
    yield
    town = utils.iface.activeLayer()
    seen["sample"] = layers()
    yield from run_dialog("pavemr:plan", "town")
    seen["planned"] = layers()
    run_batch(town)
    utils.unloadPlugin("pavemr")
    provider = QgsApplication.processingRegistry().providerById("pavemr")
    seen["after unloading"] = [*menu(), *([provider.id()] if provider else [])]


def play(script):
    """Take the next step each second, so that QGIS goes on drawing and running in between."""
    try:
        next(script)
    except Exception as end:
        seen["failure"] = None if isinstance(end, StopIteration) else traceback.format_exc()
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        os._exit(0)
    QTimer.singleShot(1000, lambda: play(script))


QTimer.singleShot(500, lambda: play(steps()))
