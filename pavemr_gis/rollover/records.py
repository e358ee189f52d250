"""Adds the entries and photos of new logs to those that a file has gathered over the years."""

from collections.abc import Mapping

import geopandas as gpd
import pandas as pd

from pavemr_gis.inputs.cells import texts
from pavemr_gis.inputs.data import geometry_of

from .reconcile import Reconciliation

# An entry or photo that comes again is the same, wherever it was found.
_WHERE_FOUND = ("log", "row", "outcome", "folder")


def gathered(earlier: Mapping[str, pd.DataFrame], new: Reconciliation) -> dict[str, pd.DataFrame]:
    """The tables `logged_works` and `logged_photos`, with each different row once."""
    works, photos = earlier.get("logged_works"), earlier.get("logged_photos")
    return {
        "logged_works": _together(works, new.log_rows),
        "logged_photos": _together(photos, new.photos),
    }


def _together(earlier: pd.DataFrame | None, new: pd.DataFrame) -> pd.DataFrame:
    """A row that comes again stays as it was, but for the outcome of one that had not been used."""
    if earlier is None or not len(earlier):
        return new
    shapes = geometry_of(new)
    if shapes is not None and geometry_of(earlier) is not None:
        earlier = earlier.to_crs(shapes.crs)
    compared = [name for name in new if name in earlier and name not in _WHERE_FOUND]
    known = {content: row for row, content in enumerate(_contents(earlier, compared))}
    again = pd.Series([known.get(content, -1) for content in _contents(new, compared)], dtype=int)
    earlier = earlier.reset_index(drop=True)
    if "outcome" in earlier and "outcome" in new:
        for row, outcome in zip(again, new["outcome"], strict=True):
            if row >= 0 and str(earlier["outcome"][row]).startswith("Not used"):
                earlier.loc[row, "outcome"] = outcome
    both = pd.concat([earlier, new[(again < 0).to_numpy()]], ignore_index=True)
    return both if shapes is None else gpd.GeoDataFrame(both, geometry=shapes.name, crs=shapes.crs)


def _contents(rows: pd.DataFrame, columns: list[str]) -> list[tuple]:
    cells = (
        gpd.GeoSeries(rows[name]).length.round(6) if name == "geometry" else rows[name]
        for name in columns
    )
    return list(zip(*map(texts, cells), strict=True))
