"""Run by QGIS' own Python: fills in a planning file's forms, and prints what they offered."""

import json
import os
import sys

from qgis.core import QgsApplication, QgsMapRendererParallelJob, QgsMapSettings, QgsVectorLayer
from qgis.core import QgsVectorLayerUtils as Utils
from qgis.gui import QgsAttributeEditorContext, QgsAttributeForm, QgsGui
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QComboBox, QTabBar


def fill_in(path, table, answers, new=True):
    """Add a row, or edit the last, as a user would; return each drop-down's entries."""
    layer = QgsVectorLayer(f"{path}|layername={table}", table)
    layer.startEditing()
    form = QgsAttributeForm(
        layer, Utils.createFeature(layer) if new else [*layer.getFeatures()][-1]
    )
    if new:
        form.setMode(QgsAttributeEditorContext.AddFeatureMode)
    lists = {box.objectName(): box for box in form.findChildren(QComboBox) if box.objectName()}
    for field, answer in answers.items():
        if field in lists:
            lists[field].setCurrentIndex(lists[field].findText(answer))
        else:
            form.changeAttribute(field, answer)
    form.resize(640, 480)
    form.grab().save(f"{path}.{table}.png")
    tabs = [bar.tabText(k) for bar in form.findChildren(QTabBar) for k in range(bar.count())]
    assert form.save() and layer.commitChanges(), layer.commitErrors()
    return {"labels": layer.attributeAliases(), "tabs": tabs} | {
        field: [box.itemText(k) for k in range(box.count())] for field, box in lists.items()
    }


def draw(path):
    layer, view = QgsVectorLayer(f"{path}|layername=sections", "sections"), QgsMapSettings()
    view.setLayers([layer])
    view.setExtent(layer.extent())
    view.setOutputSize(QSize(700, 600))
    job = QgsMapRendererParallelJob(view)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(f"{path}.map.png")
    return [item.label() for item in layer.renderer().legendSymbolItems()]


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    QgsGui.editorWidgetRegistry().initEditors()
    seen = {"legend": draw(sys.argv[1])}
    for table, (answers, new) in json.loads(sys.argv[2]).items():
        seen[table] = fill_in(sys.argv[1], table, answers, new)
    print(json.dumps(seen), flush=True)
    os._exit(0)  # QGIS crashes on leaving while a layer is alive.
