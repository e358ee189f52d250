"""QGIS styles, written without QGIS, in the form that 3.22 and later versions read."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405

import geopandas as gpd
import shapely

from .legends import Legend, Shape, options

_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # How QGIS spells NULL in a value map.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Widget:
    """A field's editor, as QGIS names it: `Widget("DateTime", {"calendar_popup": True})`."""

    kind: str
    config: Mapping[str, Any] = field(default_factory=dict)


def value_map(labels: Mapping[Any, str]) -> Widget:
    """A drop-down that shows a label for each stored value."""
    entries = [{label: _NULL if value is None else str(value)} for value, label in labels.items()]
    return Widget("ValueMap", {"map": entries})


@dataclass(frozen=True)
class Style:
    """How a layer is drawn and how its fields are shown. A table needs no legend."""

    legend: Legend | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    widgets: Mapping[str, Widget] = field(default_factory=dict)
    title: str = ""
    """The expression that names a feature in lists."""
    map_tip: str = ""
    extra: Sequence[Element] = ()
    """Any other QML elements, such as `defaults` or `labeling`."""

    def elements(self, shape: Shape | None) -> list[Element]:
        """The children of a QML document's root, or of a project's `maplayer`."""
        root = Element("qgis")
        if self.legend is not None and shape is not None:
            root.append(self.legend.renderer(shape))
        fields = SubElement(root, "fieldConfiguration")
        for name, widget in self.widgets.items():
            editor = SubElement(SubElement(fields, "field", name=name), "editWidget")
            editor.set("type", widget.kind)
            SubElement(editor, "config").append(options(widget.config))
        aliases = SubElement(root, "aliases")
        for name, alias in self.aliases.items():
            SubElement(aliases, "alias", field=name, name=alias)
        SubElement(root, "previewExpression").text = self.title
        SubElement(root, "mapTip").text = self.map_tip
        return [*root, *self.extra]

    def qml(self, shape: Shape | None) -> str:
        root = Element("qgis", version="3.22.0", styleCategories="AllStyleCategories")
        root.extend(self.elements(shape))
        if root.find("labeling") is not None:
            root.set("labelsEnabled", "1")
        return xml_text(root)


def xml_text(root: Element) -> str:
    """A QGIS document, less the control characters that XML cannot hold."""
    return "<!DOCTYPE qgis>\n" + _NOT_XML.sub("", tostring(root, encoding="unicode"))


def shape_of(geometry: gpd.GeoSeries) -> Shape:
    """What most of a layer is drawn as."""
    dimensions = shapely.get_dimensions(geometry.to_numpy())
    shapes: dict[int, Shape] = {1: "line", 2: "polygon", 0: "point"}
    return shapes[max(shapes, key=lambda dimension: (dimensions == dimension).sum())]


def map_tip(title: str, rows: Iterable[tuple[str, str]]) -> str:
    """A map tip from a title expression and (label, expression) rows. Values stay text."""
    lines = (
        f"<tr><td style='color:#555'>{escape(label).replace('[', '&#91;')}&nbsp;</td>"
        f"<td>{_shown(expression)}</td></tr>"
        for label, expression in rows
    )
    return f"<b>{_shown(title)}</b><table>{''.join(lines)}</table>"


def _shown(expression: str) -> str:
    text = f"coalesce(to_string({expression}), '')"
    return f"[% replace(replace({text}, '&', '&amp;'), '<', '&lt;') %]"
