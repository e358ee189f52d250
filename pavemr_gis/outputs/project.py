"""A QGIS project of GeoPackage layers, written without QGIS, with its styles inside."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement  # nosec B405

import geopandas as gpd
import numpy as np
from pyproj import CRS

from .files import FilePath, whole_file
from .legends import Shape, options
from .qml import Style, xml_text

Box = tuple[float, float, float, float]

_GEOMETRY = {"point": "Point", "line": "Line", "polygon": "Polygon", None: "No geometry"}
_MARGIN = 0.05


@dataclass(frozen=True, eq=False)
class ProjectLayer:
    title: str
    file: str
    """Relative to the project's folder, with forward slashes."""
    table: str
    style: Style
    shape: Shape | None
    """None for a table."""
    subset: str = ""
    """A SQL condition on the rows."""
    shown: bool = True
    editable: bool = False
    identifiable: bool = True
    """False keeps a background layer from answering clicks."""
    marks: Mapping[str, str | int] = field(default_factory=dict)
    """Custom properties of its entry in the layer tree."""


@dataclass(frozen=True, eq=False)
class Group:
    title: str
    members: Sequence["ProjectLayer | Group"]
    shown: bool = True
    exclusive: bool = False
    """Ticking one member unticks the others. Have only one of them `shown`."""
    marks: Mapping[str, str | int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Relation:
    """Rows of `child` belong to the row of `parent` that has the same value in `key`."""

    name: str
    parent: ProjectLayer
    child: ProjectLayer
    key: str


@dataclass(frozen=True, eq=False)
class Project:
    title: str
    members: Sequence[ProjectLayer | Group]
    """As the layer panel lists them: the first is drawn on top."""
    crs: CRS | None = None
    """Of the map and of every layer."""
    view: Box | None = None
    """What the map opens on; see `view_of`."""
    relations: Sequence[Relation] = ()


def view_of(geometry: gpd.GeoSeries | None) -> Box | None:
    """The box around some shapes, with a margin."""
    if geometry is None or not (geometry.notna() & ~geometry.is_empty).any():
        return None
    west, south, east, north = geometry.total_bounds.tolist()
    margin = _MARGIN * max(east - west, north - south) or 1e-3
    return west - margin, south - margin, east + margin, north + margin


def write_project(path: FilePath, project: Project, *, overwrite: bool = False) -> None:
    """Write a `.qgs` file, whole or not at all."""
    with whole_file(path, overwrite=overwrite) as draft:
        draft.write_text(xml_text(_document(project)), encoding="utf-8")


def _document(project: Project) -> Element:
    layers = list(_layers(project.members))
    # QGIS ignores an id of ten characters or fewer.
    names = (re.sub(r"\W", "_", f"pavemr_{each.table}_{k:03d}") for k, each in enumerate(layers))
    ids = dict(zip(layers, names, strict=True))
    root = Element("qgis", version="3.22.0", projectname=project.title)
    SubElement(root, "title").text = project.title
    SubElement(root, "projectCrs").append(_crs(project.crs))
    _add_tree(SubElement(root, "layer-tree-group"), project.members, ids)
    SubElement(root, "relations").extend(_relation(each, ids) for each in project.relations)
    if project.view is not None:
        _add_view(root, project.view, project.crs)
    SubElement(root, "projectlayers").extend(_layer(each, ids[each], project.crs) for each in ids)
    properties = SubElement(root, "properties")
    for scope, key, kind, value in (
        ("pavemr", "written_by_engine", "bool", "true"),
        ("Paths", "Absolute", "bool", "false"),
        ("SpatialRefSys", "ProjectionsEnabled", "int", "1"),
    ):
        SubElement(SubElement(properties, scope), key, type=kind).text = value
    return root


def _layers(members: Sequence[ProjectLayer | Group]) -> Iterator[ProjectLayer]:
    for member in members:
        yield from _layers(member.members) if isinstance(member, Group) else [member]


def _source(layer: ProjectLayer) -> str:
    subset = f"|subset={layer.subset}" if layer.subset else ""
    return f"./{layer.file}|layername={layer.table}{subset}"


def _add_tree(
    parent: Element, members: Sequence[ProjectLayer | Group], ids: dict[ProjectLayer, str]
) -> None:
    for member in members:
        state = {
            "name": member.title,
            "checked": "Qt::Checked" if member.shown else "Qt::Unchecked",
            "expanded": str(int(member.shown)),
        }
        marks = Element("customproperties")
        marks.append(options(member.marks))
        if isinstance(member, ProjectLayer):
            state |= {"id": ids[member], "source": _source(member), "providerKey": "ogr"}
            SubElement(parent, "layer-tree-layer", state).append(marks)
            continue
        if member.exclusive and member.members:
            ticked = np.argmax([each.shown for each in member.members])
            state |= {"mutually-exclusive": "1", "mutually-exclusive-child": str(ticked)}
        group = SubElement(parent, "layer-tree-group", state)
        group.append(marks)
        _add_tree(group, member.members, ids)


def _layer(layer: ProjectLayer, layer_id: str, crs: CRS | None) -> Element:
    root = Element("maplayer", type="vector", geometry=_GEOMETRY[layer.shape])
    root.attrib |= {"styleCategories": "AllStyleCategories", "readOnly": str(1 - layer.editable)}
    SubElement(root, "id").text = layer_id
    SubElement(root, "datasource").text = _source(layer)
    SubElement(root, "layername").text = layer.title
    SubElement(root, "srs").append(_crs(crs if layer.shape else None))
    SubElement(root, "provider", encoding="UTF-8").text = "ogr"
    flags = SubElement(root, "flags")
    for flag in ("Identifiable", "Searchable"):
        SubElement(flags, flag).text = str(int(layer.identifiable))
    SubElement(flags, "Removable").text = "1"
    root.extend(layer.style.elements(layer.shape))
    root.set("labelsEnabled", str(int(root.find("labeling") is not None)))
    return root


def _crs(crs: CRS | None) -> Element:
    root = Element("spatialrefsys")
    if crs is not None:
        SubElement(root, "wkt").text = crs.to_wkt()
        SubElement(root, "authid").text = ":".join(crs.to_authority(min_confidence=100) or ())
        SubElement(root, "description").text = crs.name
        SubElement(root, "geographicflag").text = str(crs.is_geographic).lower()
    return root


def _relation(relation: Relation, ids: dict[ProjectLayer, str]) -> Element:
    ends = {"referencedLayer": ids[relation.parent], "referencingLayer": ids[relation.child]}
    root = Element("relation", ends, id=relation.name, name=relation.name, strength="Composition")
    SubElement(root, "fieldRef", referencedField=relation.key, referencingField=relation.key)
    return root


def _add_view(root: Element, view: Box, crs: CRS | None) -> None:
    """The desktop and QField read the canvas; other programs, the default extent."""
    sides = dict(zip(("xmin", "ymin", "xmax", "ymax"), map(repr, view), strict=True))
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas", annotationsVisible="1")
    extent = SubElement(canvas, "extent")
    for side, value in sides.items():
        SubElement(extent, side).text = value
    SubElement(canvas, "rotation").text = "0"
    SubElement(canvas, "destinationsrs").append(_crs(crs))
    settings = SubElement(root, "ProjectViewSettings", UseProjectScales="0")
    SubElement(settings, "DefaultViewExtent", sides).append(_crs(crs))
