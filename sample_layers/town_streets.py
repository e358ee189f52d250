"""Draws the synthetic town: main roads, then a street pattern in each neighbourhood between them.

Coordinates are metres from the town's centre.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from scipy.interpolate import make_interp_spline
from shapely import LineString, Point, Polygon, affinity

OVERSHOOT = 2.0  # Streets run this far past a junction, so that they surely cross.
SHORTEST = 38.0  # Junctions nearer than this become one.

# Name, class and the points that the road passes. The river runs between the two bank roads.
MAIN_ROADS = {
    ("Main Street", "Arterial"): "-2100 330, -1400 90, -560 0, 0 0, 560 0, 1400 -40, 2400 -330",
    ("Central Avenue", "Arterial"): "420 -1950, 90 -1300, 0 -500, 0 0, 0 560, 30 1200, 260 2050",
    ("North Parkway", "Arterial"): "-1650 960, -1000 1010, -500 1120, 100 1400, 750 1530, "
    "1350 1250, 1640 650, 1660 -100",
    ("Riverside Drive", "Collector"): "-1750 -380, -1150 -500, -500 -470, 100 -480, 700 -640, "
    "1300 -760, 2050 -700",
    ("Mill Road", "Collector"): "-640 -1650, -620 -1050, -570 -560, -560 0, -560 560, -650 1450",
    ("Ferry Road", "Collector"): "1050 -1560, 800 -1150, 610 -600, 560 0, 560 560, 700 1540",
    ("Quarry Road", "Collector"): "-1330 -490, -1290 100, -1240 560, -1180 1010",
    ("Depot Road", "Collector"): "1660 -60, 1600 -400, 1530 -780",
    ("College Street", "Collector"): "-1260 630, -900 575, -560 560, 0 560, 560 560, 1050 560, "
    "1680 500",
    ("South Bank Road", "Collector"): "-1700 -700, -1100 -790, -500 -750, 100 -760, 700 -920, "
    "1450 -1060",
    ("Prairie Road", "Collector"): "-1400 -730, -1330 -1120, -1000 -1360, -500 -1420, 200 -1530, "
    "1060 -1520",
}


class Neighbourhood(NamedTuple):
    name: str
    district: str
    inside: tuple[float, float]
    pattern: str
    angle: float = 0.0
    block: tuple[float, float] = (0.0, 0.0)
    pavement_age: float = 12.0
    """Typical years since the last overlay."""


NEIGHBOURHOODS = [
    Neighbourhood("Old Town", "Central", (-280, 280), "grid", 0, (140, 112), 12),
    Neighbourhood("Old Town", "Central", (280, 280), "grid", 0, (140, 112), 11),
    Neighbourhood("Waterfront", "Central", (-280, -230), "grid", 0, (140, 150), 16),
    Neighbourhood("Waterfront", "Central", (280, -230), "grid", 0, (140, 150), 13),
    Neighbourhood("West End", "West", (-900, 300), "grid", -5, (150, 125), 17),
    Neighbourhood("Millside", "West", (-950, -250), "grid", 24, (190, 120), 20),
    Neighbourhood("Orchard Hill", "West", (-900, 800), "courts", 8, pavement_age=9),
    Neighbourhood("College Heights", "North", (-300, 850), "grid", 0, (140, 160), 13),
    Neighbourhood("Northfield", "North", (320, 1000), "courts", 80, pavement_age=7),
    Neighbourhood("Highlands", "North", (1050, 950), "crescents", pavement_age=4),
    Neighbourhood("Eastgate", "East", (1100, 270), "grid", -3, (180, 135), 12),
    Neighbourhood("Industrial Park", "East", (1100, -380), "grid", -12, (330, 230), 16),
    Neighbourhood("Willow Bend", "South", (-980, -1050), "crescents", pavement_age=6),
    Neighbourhood("Southview", "South", (-280, -1100), "grid", 5, (150, 170), 14),
    Neighbourhood("Meadowbrook", "South", (450, -1180), "courts", -10, pavement_age=10),
]
NAMES = """
    Oak Maple Elm Walnut Cedar Pine Spruce Birch Chestnut Ash Poplar Sycamore Hickory Locust Linden
    Market Church Bank Union State Water Front Canal Dock Bridge School Park Grove
    Alder Aspen Beech Cherry Cypress Dogwood Fir Hawthorn Hazel Holly Juniper Laurel Magnolia Myrtle
    Mulberry Olive Pear Plum Redwood Rowan Sumac Tamarack Willow Yew Acorn Barley Clover Fern Flax
    Heather Iris Ivy Lilac Lily Lupine Poppy Primrose Sage Sorrel Thistle Tulip Violet Wheat Yarrow
    Bluebird Cardinal Crane Dove Eagle Falcon Finch Heron Kestrel Lark Mallard Oriole Osprey Owl
    Pheasant Plover Quail Raven Robin Sparrow Swallow Teal Thrush Wren Badger Beaver Bison Elk Fox
    Otter Amber Basalt Copper Flint Garnet Granite Jasper Marble Onyx Opal Quartz Slate Topaz Autumn
    Bay Bluff Brook Canyon Cliff Cove Creek Dale Dawn Delta Dune Field Forest Glade Glen Harvest
    Haven Hollow Knoll Lake Ledge Marsh Mesa Pond Ridge Spring Summit Sunset Timber Vale Vista
    Winter Anchor Anvil Beacon Bell Compass Forge Foundry Granary Kiln Lantern Saddle Wagon
"""


def sections() -> gpd.GeoDataFrame:
    """One row for each block of each street, with `name` and `road_class`, meeting at junctions."""
    roads = [
        (*road, _curve(shapely.get_coordinates(shapely.from_wkt(f"LINESTRING ({points})"))))
        for road, points in MAIN_ROADS.items()
    ]
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all([r[2] for r in roads])]))
    names, rng = iter(NAMES.split()), np.random.default_rng(3)
    named: dict[object, str] = {}
    for hood in NEIGHBOURHOODS:
        cell = next(c for c in cells if c.contains(Point(hood.inside)))
        pattern = {"grid": _grid, "crescents": _crescents, "courts": _courts}[hood.pattern]
        for key, suffix, line in pattern(hood, cell, rng):
            for part in shapely.get_parts(shapely.line_merge(line & cell.buffer(OVERSHOOT))):
                if part.length > (60 if suffix == "Court" else 130):
                    named[key] = named.get(key) or f"{next(names)} {suffix}"
                    roads.append((named[key], "Local", part))
    return _blocks(gpd.GeoDataFrame(roads, columns=["name", "road_class", "geometry"]))


Streets = Iterator[tuple[object, str, LineString]]


def _curve(points: np.ndarray) -> LineString:
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    spline = make_interp_spline(along, points, k=min(3, len(points) - 1))
    return LineString(spline(np.linspace(0, along[-1], int(along[-1] / 12))))


def _grid(hood: Neighbourhood, cell: Polygon, rng: np.random.Generator) -> Streets:
    """Grids at one angle line up, and keep their street names across a main road."""
    wide, deep = hood.block
    for k in range(-14, 15):
        avenue = LineString([(k * wide, -2500), (k * wide, 2500)])
        street = LineString([(-2500, k * deep), (2500, k * deep)])
        for suffix, size, line in (("Avenue", wide, avenue), ("Street", deep, street)):
            turned = affinity.rotate(line, hood.angle, origin=(0, 0))
            if (turned & cell.buffer(-55)).length > 0.5 * (turned & cell).length:
                yield (hood.angle, suffix, k * size), suffix, turned


def _crescents(hood: Neighbourhood, cell: Polygon, rng: np.random.Generator) -> Streets:
    """Two rings round a green, with spokes out to the main roads."""
    outer, inner = cell.buffer(-210).buffer(105), cell.buffer(-270).buffer(60)
    yield (hood.name, "outer"), "Crescent", LineString(outer.exterior)
    yield (hood.name, "inner"), "Circle", LineString(inner.exterior)
    centre = np.array(inner.centroid.coords[0])
    for k, angle in enumerate(np.radians(np.arange(6) * 60 + rng.uniform(0, 60))):
        spoke = LineString([centre, centre + 900 * np.array([np.cos(angle), np.sin(angle)])])
        spoke -= inner.buffer(-OVERSHOOT)
        yield (hood.name, k), "Way", spoke


def _courts(hood: Neighbourhood, cell: Polygon, rng: np.random.Generator) -> Streets:
    """A winding drive with lanes and dead ends off it."""
    centre = cell.centroid

    def placed(points: np.ndarray) -> LineString:
        turned = affinity.rotate(_curve(points), hood.angle, origin=(0, 0))
        return affinity.translate(turned, centre.x, centre.y)

    def wind(x: np.ndarray) -> np.ndarray:
        return 45 * np.sin(x / 130)

    along = np.linspace(-800, 800, 30)
    yield (hood.name, "drive"), "Drive", placed(np.c_[along, wind(along)])
    for k, x in enumerate(np.arange(-4, 5) * 105.0):
        for side in (1, -1):
            through = (k + side) % 4 == 0
            out = np.linspace(-2 * OVERSHOOT, 600 if through else rng.uniform(170, 290), 5)
            line = placed(np.c_[x + rng.uniform(-2, 2) * out**2 / 8000, wind(x) + side * out])
            if cell.buffer(-60).contains(Point(line.coords[0])):
                kept = line if through else line & cell.buffer(-55)
                yield (hood.name, k, side), "Lane" if through else "Court", kept


def _blocks(roads: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Cut the roads at their junctions, drop the overshoots and join near junctions."""
    pieces = shapely.get_parts(shapely.node(shapely.multilinestrings(roads.geometry.array)))
    meeting = Counter(line.coords[i] for line in pieces for i in (0, -1))
    stub = [p.length < 60 and min(meeting[p.coords[i]] for i in (0, -1)) == 1 for p in pieces]
    pieces = pieces[~np.array(stub)]
    moved: dict[tuple[float, ...], tuple[float, ...]] = {}

    def junction(point: tuple[float, ...]) -> tuple[float, ...]:
        return junction(moved[point]) if point in moved else point

    main_roads = roads[roads["road_class"] != "Local"]
    for piece in pieces[shapely.length(pieces) < SHORTEST]:
        ends = junction(piece.coords[0]), junction(piece.coords[-1])
        minor, major = sorted(ends, key=lambda end: main_roads.dwithin(Point(end), 0.1).sum())
        if minor != major:
            moved[minor] = major
    pieces = pieces[shapely.length(pieces) >= SHORTEST]
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    road = roads.sindex.nearest(middles, return_all=False)[1]
    lines = [_stretched(p, junction(p.coords[0]), junction(p.coords[-1])) for p in pieces]
    blocks = roads.iloc[road].set_geometry(lines)
    along = shapely.line_locate_point(roads.geometry.array[road], middles)
    return blocks.iloc[np.lexsort([along, road])].reset_index(drop=True)


def _stretched(line: LineString, first: tuple[float, ...], last: tuple[float, ...]) -> LineString:
    points = shapely.get_coordinates(line)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))][:, None] / line.length
    points = points + (1 - along) * (first - points[0]) + along * (last - points[-1])
    points[0], points[-1] = first, last
    return LineString(points.round(1)).simplify(0.5)
