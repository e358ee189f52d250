"""A part of the sample town, with names that look like markup, expressions and paths."""

import geopandas as gpd

from tests.running import TOWN

STREET = "<b>O'Hara & [% 1 + 1 %]"
DISTRICT = '../Côte "Est" OR 1'
LONG_NAME = " ".join(f"word{number}" for number in range(400))


def streets():
    """Every fourth block of the town, so that few join into packages. The first three are poor."""
    blocks = gpd.read_file(TOWN, layer="sections").iloc[::4].reset_index(drop=True)
    blocks.loc[:2, "name"] = STREET, LONG_NAME, None
    blocks.loc[:2, "pci"] = 50
    blocks["district"] = blocks["district"].where(blocks["district"] != "West", DISTRICT)
    blocks.loc[0, "district"] = DISTRICT
    return blocks.assign(milepost=blocks.index + 0.25)
