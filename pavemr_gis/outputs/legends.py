"""The renderers of a QGIS style: which features are drawn, and how."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement  # nosec B405

Shape = Literal["point", "line", "polygon"]

_CASING = "#222222"
_BOTTOM_LEVEL = 0
_TOP_LEVEL = 99
_OPTION_TYPES = {bool: "bool", int: "int", float: "double"}


class Symbol(NamedTuple):
    colour: str
    """As `#0072b2`."""
    width: float = 0.8
    """Of a line, in millimetres."""
    level: int = 0
    """Higher levels are drawn over lower ones."""
    dashed: bool = False
    """A dashed line or a hatched polygon."""
    cased: bool = False
    """A line with a dark edge, which sets it apart from the lines of other layers."""
    ends: bool = False
    """A line with a bar across each end, which parts one project from the next."""


class Category(NamedTuple):
    value: str | int | None
    """None takes every value that has no category."""
    label: str
    symbol: Symbol


class Range(NamedTuple):
    low: float
    high: float
    label: str
    symbol: Symbol


class Filter(NamedTuple):
    """A legend entry for the features that match an expression, or a heading over more."""

    expression: str
    label: str
    symbol: Symbol | None = None
    within: Sequence["Filter"] = ()
    shown: bool = True


@dataclass(frozen=True)
class Single:
    symbol: Symbol

    def renderer(self, shape: Shape) -> Element:
        return _renderer("singleSymbol", shape, [self.symbol])


@dataclass(frozen=True)
class Categorised:
    attribute: str
    """A field's name, or an expression."""
    categories: Sequence[Category]

    def renderer(self, shape: Shape) -> Element:
        root = _renderer("categorizedSymbol", shape, [c.symbol for c in self.categories])
        root.set("attr", self.attribute)
        listed = SubElement(root, "categories")
        for number, (value, label, _) in enumerate(self.categories):
            text = "" if value is None else str(value)
            SubElement(
                listed, "category", value=text, label=label, symbol=str(number), render="true"
            )
        return root


@dataclass(frozen=True)
class Graduated:
    attribute: str
    ranges: Sequence[Range]
    """A value on an edge takes the first range that it touches."""

    def renderer(self, shape: Shape) -> Element:
        root = _renderer("graduatedSymbol", shape, [r.symbol for r in self.ranges])
        root.attrib |= {"attr": self.attribute, "graduatedMethod": "GraduatedColor"}
        listed = SubElement(root, "ranges")
        for number, (low, high, label, _) in enumerate(self.ranges):
            edges = {"lower": str(low), "upper": str(high)}
            SubElement(listed, "range", edges, label=label, symbol=str(number), render="true")
        return root


@dataclass(frozen=True)
class Filtered:
    """QGIS' rule-based renderer."""

    filters: Sequence[Filter]

    def renderer(self, shape: Shape) -> Element:
        symbols: list[Symbol] = []
        rules = Element("rules", key=_key("rules"))
        _add_rules(rules, self.filters, symbols)
        root = _renderer("RuleRenderer", shape, symbols)
        root.append(rules)
        return root


Legend = Single | Categorised | Graduated | Filtered


def literal(text: str) -> str:
    """Text inside a QGIS expression. A field's name is `sql.quoted`."""
    escaped = text.replace("\\", "\\\\").replace("'", "''")
    # A map tip's expression ends at the first "%]", even inside quotes.
    return "'" + escaped.replace("%]", "%' || ']") + "'"


def options(value: Any, name: str | None = None) -> Element:
    """Nested settings as QGIS' `Option` elements."""
    element = Element("Option", {} if name is None else {"name": name})
    if isinstance(value, Mapping):
        element.set("type", "Map")
        element.extend(options(item, key) for key, item in value.items())
    elif isinstance(value, list):
        element.set("type", "List")
        element.extend(options(item) for item in value)
    else:
        element.set("type", _OPTION_TYPES.get(type(value), "QString"))
        element.set("value", str(value).lower() if isinstance(value, bool) else str(value))
    return element


def _add_rules(parent: Element, filters: Sequence[Filter], symbols: list[Symbol]) -> None:
    for number, entry in enumerate(filters):
        key = _key(f"{parent.get('key')}/{number}")
        rule = SubElement(parent, "rule", key=key, filter=entry.expression, label=entry.label)
        if not entry.shown:
            rule.set("checkstate", "0")
        if entry.symbol is not None:
            rule.set("symbol", str(len(symbols)))
            symbols.append(entry.symbol)
        _add_rules(rule, entry.within, symbols)


def _key(place: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, place)}}}"


def _renderer(kind: str, shape: Shape, symbols: Sequence[Symbol]) -> Element:
    root = Element("renderer-v2", type=kind, symbollevels="1")
    listed = SubElement(root, "symbols")
    for number, symbol in enumerate(symbols):
        symbol_type, layer_class, properties = _look(symbol, shape)
        element = SubElement(listed, "symbol", type=symbol_type, name=str(number), alpha="1")
        if symbol.cased and shape == "line":
            casing = _look(Symbol(_CASING, symbol.width + 0.45), shape)[2]
            below = {"class": layer_class, "pass": str(_BOTTOM_LEVEL), "enabled": "1"}
            SubElement(element, "layer", below).append(options(casing))
        layer = {"class": layer_class, "pass": str(symbol.level), "enabled": "1"}
        SubElement(element, "layer", layer).append(options(properties))
        if symbol.ends and shape == "line":
            element.extend(_end_bar(symbol, number, end) for end in ("firstvertex", "lastvertex"))
    return root


def _end_bar(symbol: Symbol, number: int, placement: str) -> Element:
    layer = Element("layer", {"class": "MarkerLine", "pass": str(_TOP_LEVEL), "enabled": "1"})
    layer.append(options({"placement": placement, "rotate": "1"}))
    marker = SubElement(layer, "symbol", type="marker", name=f"@{number}@{placement}", alpha="1")
    bar = {"name": "line", "size": f"{symbol.width + 1.1:g}", "outline_width": "0.25"}
    drawn = SubElement(
        marker, "layer", {"class": "SimpleMarker", "pass": str(_BOTTOM_LEVEL), "enabled": "1"}
    )
    drawn.append(options(bar | {"outline_color": _CASING}))
    return layer


def _look(symbol: Symbol, shape: Shape) -> tuple[str, str, dict[str, str]]:
    colour = ",".join(map(str, [*bytes.fromhex(symbol.colour[1:]), 255]))
    if shape == "line":
        line = {"line_color": colour, "line_width": f"{symbol.width:g}", "joinstyle": "round"}
        ends = ("dash", "flat") if symbol.dashed else ("solid", "round")
        return "line", "SimpleLine", line | {"line_style": ends[0], "capstyle": ends[1]}
    filled = {"color": colour, "outline_color": colour, "outline_width": f"{symbol.width / 3:.2f}"}
    if shape == "polygon":
        return "fill", "SimpleFill", filled | {"style": "b_diagonal" if symbol.dashed else "solid"}
    return "marker", "SimpleMarker", filled | {"name": "circle", "size": f"{1 + symbol.width:g}"}
