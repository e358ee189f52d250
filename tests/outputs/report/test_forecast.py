"""The forecast range beside the plan's condition."""

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.model import InputError
from tests.outputs.report.streets import planned, streets, words


def page_of(folder, **settings):
    """Six streets of mean PCI 45 that get no work, and lose 4 points a year for two years."""
    curve = {"condition": [1], "yearly_loss": [4]}
    tables = {"wear_curves": pd.DataFrame(curve)}
    planned(streets(), budget=0, tables=tables, settings=settings).write(folder / "plan.gpkg")
    return words(pavemr_gis.report(folder / "plan.gpkg", folder / "r.html", excel=False).page)


def test_a_stored_plan_is_replayed_at_both_ends_of_its_spread(tmp_path):
    text = page_of(tmp_path, wear_spread=2)
    assert "41.0 37.0–43.0" in text and "37.0 29.0–41.0" in text
    assert "0.50 and 2.00 times" in text and "spread is assumed" not in text


def test_the_default_spread_is_called_assumed(tmp_path):
    text = page_of(tmp_path)
    assert "37.0 34.6–38.8" in text and "That spread is assumed" in text


def test_a_spread_of_one_hides_the_range_and_a_smaller_one_is_refused(tmp_path):
    assert "orecast range" not in page_of(tmp_path, wear_spread=1)
    with pytest.raises(InputError, match=r"wear_spread: '0\.3' is not a factor"):
        page_of(tmp_path, wear_spread=0.3)
