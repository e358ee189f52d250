"""Survey dates, and those that cannot be."""

import datetime

import pytest

from pavemr_gis.inputs import load

from .builders import listed, read, roads, said, values

THIS_YEAR = datetime.date.today().year
LAST = THIS_YEAR - 1


@pytest.mark.parametrize(
    "wrong",
    [
        *(f"{THIS_YEAR + 26}-06-14", "9999-12-31", "1900-01-01", "1970-01-01", "1/1/00"),
        *("1952-06-14", f"{LAST}-02-30", f"{LAST}-00-00", f"31/31/{LAST}"),
    ],
)
def test_an_impossible_date_is_a_bad_value_and_moves_nothing(wrong):
    layer = roads(pci=[70, 70], survey_date=[wrong, f"{LAST}-03-05"])
    data = load(layer, need_budget=False)
    assert listed(data.network, "bad_value") == ["A"]
    assert data.problem.tree.first_year == THIS_YEAR + 1
    assert data.problem.condition[0, 0] == 0.7


@pytest.mark.parametrize("date", ["6/24", "06/2024", "6.2024", "2024-06", "202406", "Jun-24"])
def test_a_month_and_year_is_read(date):
    earlier = date.replace("6", "5").replace("Jun", "May")
    layer = roads(id=[1, 1], pci=[70, 40], rated=[date, earlier]).drop(columns="geometry")
    network = read(layer)
    assert (values(network, "surveyed"), values(network, "q_skid")) == ([2024], [0.7])


def test_a_day_and_month_is_not_a_month_and_year():
    assert values(read(roads(pci=[70, 70], rated=["6/24", "7/3"])), "surveyed") == [None, None]


@pytest.mark.parametrize("column", ["PCI_2022", "2022 PCI", "PCI (FY2022)"])
def test_a_year_in_the_columns_name_dates_it(column):
    layer = roads(**{column: [70]})
    assert values(read(layer), "surveyed") == [2022]
    assert values(read(layer, fields={"pci": column}), "surveyed") == [2022]
    assert values(read(layer, fields={"surveyed": "none"}), "surveyed") == [None]
    released = read(layer, profile="paper")
    assert values(released, "surveyed") == [None]
    assert "taken as current" in said(released, "doubtful_column")


def test_each_section_takes_its_latest_year_and_never_a_forecast():
    layer = roads(PCI_2021=[90, 80], PCI_2023=[60, None], **{f"PCI_{THIS_YEAR + 4}": [10, 10]})
    network = read(layer)
    assert (values(network, "q_skid"), values(network, "surveyed")) == ([0.6, 0.8], [2023, 2021])
