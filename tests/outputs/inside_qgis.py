"""Runs in QGIS' own Python: prints what each named layer of a file shows by its default style."""

import json
import os
import sys
from collections import Counter

from qgis import core
from qgis.PyQt.QtCore import QSize


def describe(layer):
    context = core.QgsRenderContext()
    scopes = core.QgsExpressionContextUtils.globalProjectLayerScopes(layer)
    expressions = core.QgsExpressionContext(scopes)
    context.setExpressionContext(expressions)
    renderer, drawn = layer.renderer().clone(), []
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        if renderer.willRenderFeature(feature, context):
            drawn.append(feature)
    renderer.stopRender(context)
    expressions.setFeature(drawn[0])
    return {
        "count": layer.featureCount(),
        "drawn": sorted(feature["section_id"] for feature in drawn),
        "legend": [item.label() for item in renderer.legendSymbolItems()],
        "aliases": {name: alias for name, alias in layer.attributeAliases().items() if alias},
        "tip": core.QgsExpression.replaceExpressionText(layer.mapTipTemplate(), expressions),
        "indexed": layer.hasSpatialIndex() == core.QgsFeatureSource.SpatialIndexPresent,
        "colours": painted(layer),
    }


def painted(layer):
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(300, 300))
    settings.setFlag(core.QgsMapSettings.Antialiasing, False)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return Counter(image.pixelColor(x, y).name() for x in range(300) for y in range(300))


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    path, *names = sys.argv[1:]
    layers = {name: core.QgsVectorLayer(f"{path}|layername={name}", name) for name in names}
    print(json.dumps({name: describe(layer) for name, layer in layers.items()}), flush=True)
    os._exit(0)  # QGIS crashes on leaving while a layer is still referenced.
