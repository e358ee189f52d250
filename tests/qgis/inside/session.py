"""A PyQGIS session with the plugin loaded as QGIS loads it. Runs in the system's Python."""

import sys
import time
from dataclasses import dataclass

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


def start():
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
    while not ended:
        QgsApplication.processEvents()
        feedback.watch()
        time.sleep(0.01)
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
