"""A PyQGIS session with the plugin loaded as QGIS loads it. Runs in the system's Python."""

import faulthandler
import json
import os
import sys
import time
from dataclasses import dataclass

from locks import lock_open_files
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer


def start():
    lock_open_files()
    application = QgsApplication([], True)
    application.initQgis()
    folders = (QgsApplication.pkgDataPath(), QgsApplication.qgisSettingsDirPath())
    utils.plugin_paths = [f"{folder}/python/plugins" for folder in folders]
    sys.path += utils.plugin_paths
    from processing.core.Processing import Processing

    Processing.initialize()
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("pavemr") and utils.startProcessingPlugin("pavemr")
    return application


def serve(scenes):
    """Answer each line of stdin, `[scene, arguments, environment]`, with a line of JSON."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    application = start()
    for line in sys.stdin:
        name, arguments, environment = json.loads(line)
        os.environ.clear()
        os.environ.update(environment)
        faulthandler.dump_traceback_later(900, exit=True)
        answer = json.dumps(scenes[name](*arguments))
        faulthandler.cancel_dump_traceback_later()
        QgsProject.instance().clear()
        application.processEvents()
        print(answer, file=answers, flush=True)
    os._exit(0)  # exitQgis crashes while a layer is still referenced.


class Feedback(QgsProcessingFeedback):
    """Keeps what it is told, and cancels once `cancel_when(self)` holds."""

    def __init__(self, cancel_when=None):
        super().__init__()
        self.cancel_when, self.cancelled_at = cancel_when, None
        self.stages, self.errors, self.shares = [], [], []
        self.progressChanged.connect(self.shares.append)

    def setProgressText(self, text):
        self.stages.append(text)

    def reportError(self, error, fatalError=False):
        self.errors.append(error)

    def watch(self):
        if self.cancel_when and not self.isCanceled() and self.cancel_when(self):
            self.cancelled_at = time.monotonic()
            self.cancel()


@dataclass
class Outcome:
    results: dict
    feedback: Feedback

    @property
    def error(self):
        return "\n".join(self.feedback.errors)


def run(algorithm, cancel_when=None, **parameters):
    """Run on a worker thread and load the results, as the dialog does."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    if isinstance(algorithm, str):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
    context, feedback, ended = QgsProcessingContext(), Feedback(cancel_when), []
    context.setProject(QgsProject.instance())
    accepted, reason = algorithm.checkParameterValues(parameters, context)
    assert accepted, reason
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda ok, results: ended.append(results if ok else {}))
    QgsApplication.taskManager().addTask(task)
    watching = QTimer(interval=10, timeout=feedback.watch)
    watching.start()
    while not ended:
        QgsApplication.processEvents()
        time.sleep(0.01)
    watching.stop()
    if ended[0]:
        handleAlgorithmResults(algorithm, context, feedback)
    return Outcome(ended[0], feedback)


def opened(path):
    """An output with “Open output file after running” ticked."""
    return QgsProcessingOutputLayerDefinition(str(path), QgsProject.instance())


def add_layer(path, table=None):
    layer = QgsVectorLayer(f"{path}|layername={table}" if table else str(path), table or "Roads")
    assert layer.isValid(), path
    return QgsProject.instance().addMapLayer(layer)


def project_layers():
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
