from collections import Counter

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from sample_layers.make_samples import write_samples
from tests.running import TEN_SECTIONS, TOWN, assert_valid_geopackage, query


@pytest.fixture(scope="module")
def town():
    return gpd.read_file(TOWN, layer="sections")


def test_the_script_makes_the_stored_samples(tmp_path):
    write_samples(tmp_path)
    for stored in (TOWN, TEN_SECTIONS):
        made, kept = (gpd.read_file(p, layer="sections") for p in (tmp_path / stored.name, stored))
        assert_geodataframe_equal(made, kept, check_less_precise=True)
        budgets = "SELECT * FROM budgets"
        assert query(tmp_path / stored.name, budgets) == query(stored, budgets)
    made, kept = (gpd.read_file(p / "water_mains.geojson") for p in (tmp_path, TOWN.parent))
    assert_geodataframe_equal(made, kept, check_less_precise=True)
    surveys = "town_surveys.csv"
    assert pd.read_csv(tmp_path / surveys).equals(pd.read_csv(TOWN.with_name(surveys)))


def test_the_towns_streets_are_one_network_that_meets_only_at_junctions(town):
    assert 550 < len(town) < 650
    assert town["name"].notna().all()
    assert len(shapely.get_parts(town.buffer(0.001).union_all())) == 1
    assert town.sindex.query(town.geometry, "crosses").size == 0
    meeting = Counter(line.coords[end] for line in town.geometry for end in (0, -1))
    assert sum(count >= 3 for count in meeting.values()) > 0.8 * len(meeting)


def test_the_ten_sections_have_the_papers_budgets():
    announced = query(TEN_SECTIONS, "SELECT budget FROM budgets WHERE scenario = 1 ORDER BY year")
    assert announced == [(2_518_000,), (2_946_000,), (3_450_000,)]
    chances = query(TEN_SECTIONS, "SELECT probability FROM budgets WHERE year = 2027")
    assert [p for (p,) in chances] == [0.504, 0.216, 0.126, 0.054, 0.056, 0.024, 0.014, 0.006]


@pytest.mark.parametrize("sample", [TOWN, TEN_SECTIONS], ids=lambda path: path.stem)
def test_the_samples_are_valid_geopackages(sample):
    assert_valid_geopackage(sample)
