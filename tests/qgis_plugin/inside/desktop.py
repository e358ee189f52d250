"""A new user's way through the desktop program: install the zip, open the town, plan, print, batch.

QGIS runs this with `--code`. It writes pictures and seen.json to the folder that FOLDER names.
"""

import os

import pyplugin_installer
from dialogs import run_batch, run_dialog
from processing.core.ProcessingResults import resultsList
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from stage import FOLDER, menu, play, seen


def layers():
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return {
        node.name(): node.layer().renderer().type() for node in nodes if node.layer().isSpatial()
    }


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
    yield from run_dialog("pavemr:plan", "town.gpkg")
    seen["planned"] = layers()
    treatments = QgsProject.instance().mapLayersByName("Treatments")[0].id()
    yield from run_dialog("pavemr:print", "book.pdf", INPUT=treatments)
    rows = {f"batch {size}.gpkg": {"BUDGET": size} for size in ("300k", "600k")}
    yield from run_batch("pavemr:plan", rows, INPUT=town.id(), YEARS=1)
    yield from run_batch("pavemr:print", {"batch.pdf": {}}, INPUT=str(FOLDER / "batch 300k.gpkg"))
    yield from run_batch("pavemr:report", {"batch.html": {}}, INPUT=str(FOLDER / "batch 300k.gpkg"))
    seen["results viewer"] = [result.filename for result in resultsList.getResults()]
    utils.unloadPlugin("pavemr")
    provider = QgsApplication.processingRegistry().providerById("pavemr")
    seen["after unloading"] = [*menu(), *([provider.id()] if provider else [])]


QTimer.singleShot(500, lambda: play(steps()))
