"""The styles that the engine stores in its files, which Processing does not load by itself."""

from __future__ import annotations

from qgis.core import QgsMapLayerStyle, QgsProject, QgsRuleBasedRenderer, QgsVectorLayer

FIRST_CHOICE = "pavemr/style"
LOOK_AS_LOADED = "pavemr/look"


def apply_stored_styles(layer: QgsVectorLayer, first_choice: str = "") -> None:
    """Show the style of that name, or the default, and list the rest in the layer's Styles menu."""
    menu = layer.styleManager()
    menu.reset()
    layer.loadDefaultStyle()
    own, ids, names = layer.listStylesInDatabase()[:3]
    if own > 1:
        for name, key in zip(names[:own], ids[:own]):
            menu.removeStyle(name)
            menu.addStyle(name, QgsMapLayerStyle(layer.getStyleFromDatabase(key)[0]))
        unnamed = menu.currentStyle()
        if menu.setCurrentStyle(first_choice):
            menu.removeStyle(unnamed)
    layer.setCustomProperty(FIRST_CHOICE, first_choice)
    layer.setCustomProperty(LOOK_AS_LOADED, _look(layer))
    layer.triggerRepaint()


def is_as_loaded(layer: QgsVectorLayer) -> bool:
    """Whether the user has left the stored style as it was."""
    return bool(layer.customProperty(LOOK_AS_LOADED) == _look(layer))


def open_legend(layer: QgsVectorLayer, project: QgsProject) -> None:
    """Unfold the legend, down to the entries of the rules that are ticked."""
    node, renderer = project.layerTreeRoot().findLayer(layer.id()), layer.renderer()
    if node is None:
        return
    if isinstance(renderer, QgsRuleBasedRenderer):
        ticked = [rule.ruleKey() for rule in renderer.rootRule().children() if rule.active()]
        node.setCustomProperty("expandedLegendNodes", ticked)
    node.setExpanded(False)
    node.setExpanded(True)


def _look(layer: QgsVectorLayer) -> str:
    return str(layer.renderer().dump()) if layer.renderer() else ""
