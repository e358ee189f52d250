"""Small synthetic networks to report on, and a page's words without a browser."""

import html
import re

import geopandas as gpd
import pandas as pd
from shapely import LineString

import pavemr_gis

ODD_NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "</script><!--<script>",
    "<img src=x onerror=alert(2)>",
    "{{ 7 * 7 }} & $x^2$",
    'Rue de l\'Église "東"',
]
CUTS = {"cut": 0.6, "cut_probability": [0.3, 0.3]}
X, Y, UTM = 500_000, 4_700_000, "EPSG:32618"


def streets(names=("Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"), geometry=None, crs=UTM):
    """Streets 1 km long from west to east, 100 m apart, the worst in the south."""
    lines = [LineString([(X, Y + 100 * i), (X + 1000, Y + 100 * i)]) for i in range(len(names))]
    columns = {
        "section_id": [f"{i:03}" for i in range(len(names))],
        "name": list(names),
        "pci": [25.0 + 8 * i for i in range(len(names))],
        "width_m": 7.0,
        "aadt": 5000,
    }
    return gpd.GeoDataFrame(columns, geometry=geometry or lines, crs=crs)


def unmapped():
    return pd.DataFrame(streets().drop(columns="geometry")).assign(length_m=1000.0)


def planned(roads, **options):
    usual = {"budget": "400k", "years": 2, "start_year": 2030, "gap": 0.01}
    return pavemr_gis.plan(roads, **usual | options)


def words(path):
    """What a reader sees with JavaScript off."""
    body = re.sub(r"<(script|style)\b.*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", body)).split())
