"""Which sections touch, and which streets meet them."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from pavemr_gis.model import Floats, InputError, Ints
from pavemr_gis.remedies import option

from .amounts import read_size
from .wording import about

Shapes = NDArray[Any]

NO_SHAPE = np.array(None)
DEFAULT_TOLERANCE, LARGEST_TOLERANCE = 5.0, 200.0  # Metres.
MID_BLOCK, DEAD_END, UNNAMED = "mid-block", "end of street", "unnamed road"


class Streets:
    """A network's sections, flattened to metres. Indices count the rows of `sections`.

    Two lines touch where an end of one is within `tolerance` metres of the other, so a bridge
    does not touch the road below it. Two polygons touch where they come that near.
    """

    def __init__(self, sections: pd.DataFrame, tolerance: float = DEFAULT_TOLERANCE) -> None:
        self.sections, self.tolerance = sections.reset_index(drop=True), max(tolerance, 1e-6)
        self.mapped = getattr(sections, "active_geometry_name", None) is not None
        self.shapes: Shapes = np.full(len(sections), None)
        if self.mapped:
            self.shapes = in_metres(sections.geometry.to_numpy(), sections.crs)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def street(self) -> Ints:
        """(section,): a number for each name, and -1 for none."""
        return group_numbers(self.sections["name"])

    @cached_property
    def centres(self) -> Floats:
        """(section, 2); NaN without a shape."""
        bounds = shapely.bounds(self.shapes)
        return (bounds[:, :2] + bounds[:, 2:]) / 2

    @cached_property
    def touching(self) -> Ints:
        """(pair, 2): each two sections that touch, the lower index first."""
        is_line = shapely.get_dimensions(self.shapes) == 1
        parts, owner = shapely.get_parts(
            np.where(is_line, self.shapes, NO_SHAPE), return_index=True
        )
        tips = [shapely.get_point(parts, end) for end in (0, -1)]
        others = np.flatnonzero(~is_line)
        probe, other = self._near(np.concatenate([*tips, self.shapes[others]]))
        own = np.concatenate([owner, owner, others])[probe]
        size = len(self.shapes)
        keys = np.unique((np.minimum(own, other) * size + np.maximum(own, other))[own != other])
        return np.column_stack(np.divmod(keys, size))

    def links(self, apart: str | None = None) -> Ints:
        """The touching pairs of one street and district, or of one project.

        Each pair also has one value in the column `apart`.
        """

        def within(pairs: Ints, group: Ints) -> Ints:
            return pairs[group[pairs[:, 0]] == group[pairs[:, 1]]]

        pairs = within(within(self.touching, self.street), group_numbers(self.sections["district"]))
        if self.has_projects:
            project = group_numbers(self.sections["project"])
            # Sections with no shape are taken to follow on in the order of their mileposts.
            keys = self.sections.reindex(columns=["from_post"]).assign(project=project)
            order = keys.sort_values(["project", "from_post"]).index.to_numpy()
            following = np.sort(np.column_stack([order[:-1], order[1:]]), axis=1)
            undrawn = following[shapely.is_missing(self.shapes[following]).any(axis=1)]
            own = within(np.vstack([self.touching, undrawn]), project)
            pairs = np.unique(np.vstack([pairs, own[project[own[:, 0]] >= 0]]), axis=0)
        return within(pairs, group_numbers(self.sections[apart])) if apart else pairs

    @property
    def has_projects(self) -> bool:
        """Whether the sections were grouped. If not, a `project` column is only the user's own."""
        return "default_project" in self.sections

    def planned_links(self) -> Ints:
        """The `links` between planned sections, which are counted as the problem counts them."""
        planned, links = self.sections["planned"].to_numpy(dtype=bool), self.links()
        return (planned.cumsum() - 1)[links[planned[links].all(axis=1)]]

    def around(self, shapes: Shapes, metres: float) -> Ints:
        """The sections in any map square, `metres` wide, that is beside one of the shapes."""
        points = shapely.get_coordinates(shapely.segmentize(shapes, metres))
        west, south = np.unique(points // metres, axis=0).T * metres
        boxes = shapely.box(west - metres, south - metres, west + 2 * metres, south + 2 * metres)
        return np.unique(self.tree.query(boxes)[1])

    def outer_end(self, rows: Ints, inner: Ints, default: int) -> Shapes:
        """Each section's end that is further from its `inner` one; `default` if that is itself."""
        ends = ends_of(self.shapes[rows])
        away = shapely.distance(ends, self.shapes[inner])
        side = np.where(rows == inner, default, away[1] > away[0])
        return ends[side, np.arange(len(rows))]

    def cross_streets(self, points: Shapes, rows: Ints) -> list[str | None]:
        """In words, what each section meets at its point."""
        names, street = self.sections["name"].to_numpy(), self.street
        words = [None if point is None else DEAD_END for point in points]
        found: dict[int, dict[int, str]] = {}
        for point, other in zip(*self._near(points).tolist(), strict=True):
            if street[other] >= 0 and street[other] != street[rows[point]]:
                found.setdefault(point, {})[street[other]] = str(names[other])
            elif other != rows[point] and words[point] != UNNAMED:
                words[point] = MID_BLOCK if street[other] >= 0 else UNNAMED
        for point, met in found.items():
            words[point] = " / ".join(sorted(met.values())[:2])
        return words

    def _near(self, probes: Shapes) -> Ints:
        return self.tree.query(probes, predicate="dwithin", distance=self.tolerance)


def group_numbers(names: pd.Series) -> Ints:
    """A number for each name, whatever its case and spacing; -1 for none."""
    codes, values = pd.factorize(names)
    tidy = [" ".join(str(value).casefold().split()) or None for value in values]
    return np.append(pd.factorize(np.array(tidy, dtype=object))[0], -1)[codes]


def in_metres(shapes: Shapes, crs: CRS | None, amid: Shapes | None = None) -> Shapes:
    """The shapes on a plane that touches the earth amid them, or `amid` others of that CRS.

    Without a CRS they stay as they are.
    """
    shapes = shapely.force_2d(np.where(shapely.is_empty(shapes), NO_SHAPE, shapes))
    corners = shapely.bounds(shapes if amid is None else amid)[:, :2]
    corners = corners[np.isfinite(corners).all(axis=1)]
    if crs is None or crs.geodetic_crs is None or not len(corners):
        return shapes
    earth = crs.geodetic_crs
    longitude, latitude = Transformer.from_crs(crs, earth, always_xy=True).transform(*corners.T)
    # The mean direction is also right for a network across the date line.
    east = np.degrees(np.angle(np.exp(1j * np.radians(longitude[np.isfinite(longitude)])).sum()))
    plane = CRS(proj="sterea", lon_0=round(east), lat_0=round(np.median(latitude)), ellps="WGS84")
    flatten = Transformer.from_crs(crs, plane, always_xy=True).transform
    return shapely.transform(shapes, flatten, interleaved=False)


def centre_lines(shapes: Shapes) -> Shapes:
    """Lines with their parts joined, and for each polygon the line between its short sides."""
    shapes, dimensions = shapes.copy(), shapely.get_dimensions(shapes)
    several = (dimensions == 1) & (shapely.get_num_geometries(shapes) > 1)
    shapes[several] = shapely.line_merge(shapes[several])
    for k in np.flatnonzero((dimensions == 2) & (shapely.area(shapes) > 0)):
        corners = shapely.get_coordinates(shapely.oriented_envelope(shapes[k]))
        middles, short = (corners[:-1] + corners[1:]) / 2, np.hypot(*np.diff(corners, axis=0).T)
        shapes[k] = shapely.linestrings(middles[short[:2].argmin() :: 2])
    return shapes


def ends_of(shapes: Shapes) -> Shapes:
    """(2, shape): the first and last point of each shape's centre line."""
    shapes = centre_lines(shapes)
    points, counts = shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)
    ends, drawn = np.full((2, len(shapes)), None), counts > 0
    last = counts.cumsum()[drawn] - 1
    ends[0, drawn] = shapely.points(points[last - counts[drawn] + 1])
    ends[1, drawn] = shapely.points(points[last])
    return ends


def joined_shapes(shapes: pd.Series, group: Ints) -> pd.Series:
    """One shape for each group of a GeoSeries. The groups' numbers must never fall."""
    parts, owners = shapely.get_parts(shapely.force_2d(shapes.to_numpy()), return_index=True)
    drawn = ~shapely.is_empty(parts)
    parts, owner = parts[drawn], group[owners[drawn]]
    joined = np.full(group.max(initial=-1) + 1, None)
    if len(parts) and (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING).all():
        joined = shapely.line_merge(shapely.multilinestrings(parts, indices=owner, out=joined))
    elif len(parts):
        shapely.geometrycollections(shapely.make_valid(parts), indices=owner, out=joined)
        joined = np.array([shape and shapely.union_all(shape) for shape in joined])
    return type(shapes)(joined, crs=shapes.crs)


def streets_of(sections: pd.DataFrame, tolerance: str | float | None) -> Streets:
    """The streets of these sections, with the tolerance as the user typed it."""
    with about(option("tolerance")):
        metres = DEFAULT_TOLERANCE if tolerance is None else read_size(tolerance, "length")
        if not 0 <= metres <= LARGEST_TOLERANCE:
            raise InputError(
                f"{metres:g} m is out of range. Give the widest gap between lines that should "
                f"meet, from 0 to {LARGEST_TOLERANCE:g} m."
            )
    return Streets(sections, metres)
