"""Runs an algorithm from its dialog or its batch dialog, in the desktop program."""

import processing
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis import utils
from qgis.core import QgsApplication, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtWidgets import QTextEdit
from stage import FOLDER, drawn, picture, seen, until

# A batch dialog handles events while it logs its end, so the script's next step can run inside that
# call. Closing or dropping the dialog then frees it, and QGIS crashes on returning to it.
BATCH_DIALOGS = []


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run_dialog(algorithm, file, **parameters):
    output = QgsProcessingOutputLayerDefinition(str(FOLDER / file), QgsProject.instance())
    dialog = processing.createAlgorithmDialog(algorithm, {**parameters, "OUTPUT": output})
    dialog.resize(1000, 860)
    dialog.show()
    yield
    picture(f"{file} dialog")
    dialog.runButton().click()
    yield from until(dialog.runButton().isEnabled)
    picture(f"{file} log")
    seen[f"{algorithm} log"] = log_of(dialog)
    dialog.close()
    yield from drawn()
    picture(f"{file} map")


def run_batch(algorithm, rows, **shared):
    """`rows` has each output's file name, with its own parameters."""
    made = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
    dialog = BatchAlgorithmDialog(made, parent=utils.iface.mainWindow())
    BATCH_DIALOGS.append(dialog)
    dialog.show()
    panel = dialog.mainWidget()
    while panel.batchRowCount() < len(rows):
        panel.addRow()
    for row, (file, own) in enumerate(rows.items()):
        for name, value in {**shared, **own}.items():
            wrapper = panel.wrappers[row][panel.parameter_to_column[name]]
            wrapper.setParameterValue(value, createContext())
        output = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        output.setValue(str(FOLDER / file))
    dialog.runAlgorithm()
    # In the background since QGIS 3.26.
    yield from until(lambda: "Batch execution completed" in log_of(dialog))
    seen[f"{algorithm} batch log"] = log_of(dialog)
    dialog.hide()
