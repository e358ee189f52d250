"""Run by QGIS' own Python: opens a crew's project, fills in its forms, and prints what it saw."""

import json
import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsGeometry,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.core import QgsVectorLayerUtils as Utils
from qgis.gui import QgsAttributeEditorContext, QgsAttributeForm, QgsGui
from qgis.PyQt.QtCore import QDate, QSize
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox


def fill_in(layer, feature, answers, picture=None):
    """Drop-downs and boxes are set by what they show, as a user sets them."""
    form = QgsAttributeForm(layer, feature)
    if not feature.isValid() or feature.id() < 1:
        form.setMode(QgsAttributeEditorContext.AddFeatureMode)
    for field, answer in answers.items():
        if box := form.findChild(QComboBox, field):
            assert box.findText(answer) >= 0, answer
            box.setCurrentIndex(box.findText(answer))
        elif box := form.findChild(QCheckBox, field):
            box.setChecked(answer)
        else:
            is_date = field == "work_date"
            form.changeAttribute(
                field, QDate.fromString(answer, "yyyy-MM-dd") if is_date else answer
            )
    assert form.save()
    if picture:
        form.resize(520, 860)
        form.show()
        QgsApplication.processEvents()
        form.grab().save(str(picture))
    form.deleteLater()


def enter(project, entries, pictures):
    log, photos = (project.mapLayersByName(name)[0] for name in ("Work log", "Photos"))
    assert log.startEditing() and photos.startEditing()
    rows = {feature["section_id"]: feature for feature in log.getFeatures()}
    for answers in entries:
        if line := answers.pop("line", None):
            fill_in(log, Utils.createFeature(log, QgsGeometry.fromWkt(line)), answers)
            continue
        feature, photo = rows[answers.pop("section_id")], answers.pop("photo", None)
        if photo:
            link = {photos.fields().indexOf("entry_id"): feature["entry_id"]}
            fill_in(photos, Utils.createFeature(photos, QgsGeometry(), link), {"photo": photo})
        fill_in(log, feature, answers, photo and pictures / "form.png")
    assert log.commitChanges() and photos.commitChanges(), log.commitErrors()


def legend_counts(layer):
    """How many features each entry of the legend draws."""
    context, renderer = QgsRenderContext(), layer.renderer().clone()
    scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
    context.setExpressionContext(QgsExpressionContext(scopes))
    labels = {item.symbol().color().name(): item.label() for item in renderer.legendSymbolItems()}
    counts = dict.fromkeys(labels.values(), 0)
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        for symbol in renderer.originalSymbolsForFeature(feature, context):
            counts[labels[symbol.color().name()]] += 1
    renderer.stopRender(context)
    return counts


def draw(layers, extent, picture):
    view = QgsMapSettings()
    view.setLayers(layers)
    view.setDestinationCrs(layers[0].crs())
    view.setOutputSize(QSize(1300, 1000))
    view.setExtent(extent)
    job = QgsMapRendererParallelJob(view)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(picture))
    return len(job.takeLabelingResults().labelsWithinRect(extent))


def crew_project(path, entries, pictures):
    project = QgsProject.instance()
    assert project.read(path), project.error()
    enter(project, json.loads(Path(entries).read_text()), Path(pictures))
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    shown = [layer for layer in project.layerTreeRoot().checkedLayers() if layer.isSpatial()]
    return {
        "crs": project.crs().authid(),
        "files": {name: layer.source().partition("|")[0] for name, layer in layers.items()},
        "broken": [name for name, layer in layers.items() if not layer.isValid()],
        "editable": sorted(name for name, layer in layers.items() if not layer.readOnly()),
        "relations": [each.isValid() for each in project.relationManager().relations().values()],
        "treatments": legend_counts(layers["Packages"]),
        "statuses": legend_counts(layers["Work log"]),
        "labels": draw(shown, project.viewSettings().defaultViewExtent(), f"{pictures}/crew.png"),
    }


def changes_layer(path, pictures):
    layer = QgsVectorLayer(f"{path}|layername=changes", "changes")
    draw([layer], layer.extent(), f"{pictures}/changes.png")
    return legend_counts(layer)


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    QgsGui.editorWidgetRegistry().initEditors()
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
    os._exit(0)  # QGIS crashes on leaving while a layer is alive.
