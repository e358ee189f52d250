"""Synthetic water-main works for the sample town, laid along some of its worn streets."""

import geopandas as gpd
import numpy as np
import shapely

OFFSET = 3.0  # Metres from the street's centre line.
STREETS = 8


def water_mains(streets: gpd.GeoDataFrame, first_year: int) -> gpd.GeoDataFrame:
    """Mains that are renewed along streets, and two connections that only cross one.

    They are in degrees, as a utility's own layer often is, while the town is not.
    """
    due = streets[streets["pci"].between(35, 62)]
    runs = due.dissolve("name", aggfunc={"aadt": "mean"}).line_merge()
    longest = [max(shapely.get_parts(run), key=lambda part: part.length) for run in runs]
    runs = gpd.GeoSeries(longest, runs.index)
    runs = runs[
        (runs.length * due.groupby("name")["aadt"].mean() ** 0.3).nlargest(STREETS + 2).index
    ]
    rows = []
    for number, (street, run) in enumerate(runs.items()):
        year = first_year + number % 2
        if number < STREETS:
            rows.append((f"{street} main", "Renewal", year, run.offset_curve(OFFSET)))
        else:
            rows.append((f"{street} connection", "New connection", year, _across(run, streets)))
    mains = gpd.GeoDataFrame(
        rows, columns=["name", "work", "dig_year", "geometry"], crs=streets.crs
    )
    mains = mains.to_crs(4326)
    return mains.set_geometry(shapely.transform(mains.geometry, lambda xy: xy.round(7)), crs=4326)


def _across(run: shapely.LineString, streets: gpd.GeoDataFrame) -> shapely.LineString:
    """A short trench at right angles to the middle of the run's longest block."""
    block = max(streets.geometry[streets.within(run.buffer(1))], key=lambda line: line.length)
    before, after = (block.interpolate(block.length / 2 + step) for step in (-1, 1))
    middle, (east, north) = (
        np.mean([*before.coords, *after.coords], axis=0),
        np.subtract(*after.coords, *before.coords),
    )
    return shapely.LineString([middle + side * np.array([-north, east]) for side in (-10, 10)])
