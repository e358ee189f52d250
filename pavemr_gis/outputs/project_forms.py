"""Labels, locked fields, defaults and form layouts, as elements for a `Style`'s `extra`."""

import textwrap
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement  # nosec B405

from .form_words import FieldGroup
from .legends import Shape

_ALONG_LINE, _LEVEL = "2", "4"  # QGIS' label placements.
_ABOVE_OR_BELOW, _ON_LINE = "14", "9"


def labels(
    expression: str,
    shape: Shape,
    *,
    size: float = 8,
    colour: str = "#444444",
    prominent: bool = False,
) -> Element:
    """Text with a white halo. Prominent labels are bold, sit on the line, and come first."""
    root = Element("labeling", type="simple")
    settings = SubElement(root, "settings")
    text = {
        "fieldName": expression,
        "isExpression": "1",
        "fontFamily": "Sans Serif",
        "fontSize": f"{size:g}",
        "fontSizeUnit": "Point",
        "fontWeight": "75" if prominent else "50",
        "textColor": ",".join(map(str, [*bytes.fromhex(colour[1:]), 255])),
        "textOpacity": "1",
    }
    halo = {"bufferDraw": "1", "bufferSize": "0.8", "bufferColor": "255,255,255,255"}
    style = SubElement(settings, "text-style", text)
    SubElement(style, "text-buffer", halo, bufferSizeUnits="MM", bufferOpacity="1")
    placement = {
        "placement": _ALONG_LINE if shape == "line" else _LEVEL,
        "placementFlags": _ON_LINE if prominent else _ABOVE_OR_BELOW,
        "priority": "10" if prominent else "3",
        "dist": "0" if prominent else "0.8",
        "distUnits": "MM",
    }
    SubElement(settings, "placement", placement)
    merged = str(int(not prominent))
    SubElement(settings, "rendering", drawLabels="1", mergeLines=merged, obstacle="0")
    return root


def locked(fields: Iterable[str]) -> Element:
    """Fields that are shown but cannot be changed."""
    root = Element("editable")
    root.extend(Element("field", name=name, editable="0") for name in fields)
    return root


def defaults(when_added: Mapping[str, str], when_changed: Mapping[str, str]) -> Element:
    """Expressions that fill a field in a new row, and ones that fill it at every edit."""
    root = Element("defaults")
    for again, expressions in enumerate((when_added, when_changed)):
        for name, expression in expressions.items():
            SubElement(root, "default", field=name, expression=expression, applyOnUpdate=str(again))
    return root


def form_layout(groups: Iterable[FieldGroup], *, as_tabs: bool) -> list[Element]:
    """A form in groups, each headed by its help. QGIS before 3.30 leaves the help out."""
    kind, form = Element("editorlayout"), Element("attributeEditorForm")
    kind.text = "tablayout"
    for title, text, columns in groups:
        box = SubElement(form, "attributeEditorContainer", name=title, showLabel="1")
        box.attrib |= {"columnCount": "1", "groupBox": str(int(not as_tabs))}
        lines = textwrap.fill(text, 64)  # QGIS would widen the form to a long line.
        SubElement(box, "attributeEditorTextElement", name="Help", showLabel="0").text = lines
        for column in columns:
            SubElement(box, "attributeEditorField", name=column, showLabel="1")
    return [kind, form]
