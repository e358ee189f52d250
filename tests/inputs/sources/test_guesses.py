"""A column that is recognised by its name must agree with its values and with the others."""

import re
import shlex

import numpy as np
import pytest

import pavemr_gis
from pavemr_gis.inputs.scales import scale
from pavemr_gis.model import GOOD, POOR, TOLERANCE

from .builders import Q, listed, read, refusal, roads, said, table, values

RATED = [20, 30, 45, 60, 80, 95]
AS_RELEASED = {"profile": "paper"}


def sized(**columns):
    size = len(next(iter(columns.values())))
    return table(**{"length_m": [100] * size, "width_m": [7] * size} | columns)


def offered(message):
    """Each option for a column in a message, as the keyword that it stands for."""
    flags = re.findall(r'--field ("[^"]+"|[^\s;,]+)', message)
    return [dict([shlex.split(flag)[0].rstrip(".").split("=", 1)]) for flag in flags]


@pytest.mark.parametrize(
    "decoy",
    [
        {"cracks": [1, 1, 2, 3, 5, 5]},  # 5 is none.
        {"cracks": [5, 5, 4, 2, 1, 1]},  # 5 is severe.
        {"Cracking": [12, 25, 40, 66, 85, 99]},  # An index, on which 100 is none.
        {"rut": [2, 2, 3, 4, 5, 5]},
        {"IRI": [31, 42, 55, 63, 81, 97]},
    ],
)
def test_a_score_that_contradicts_the_rating_is_left_out(decoy):
    network = read(sized(pci=RATED, **decoy))
    assert network.sections[Q].to_numpy() == pytest.approx(np.tile(RATED, (4, 1)).T / 100)
    (remedy,) = offered(said(network, "doubtful_column"))
    named = read(sized(pci=RATED, **decoy), fields=remedy | {"pci": "pci"})
    assert not listed(named, "doubtful_column")
    assert "blended" in named.scale


def test_a_measure_that_agrees_is_used():
    network = read(
        sized(pci=RATED, cracks=[55, 40, 22, 9, 3, 0], friction=[50, 48, 45, 40, 38, 35])
    )
    assert not listed(network, "doubtful_column")
    assert values(network, "q_structure")[-1] == 1


def test_a_plan_does_not_rest_on_what_may_be_a_score():
    layer = sized(crack=[1, 2, 4, 5])
    remedies = offered(refusal(layer))
    assert remedies[:2] == [{"cracking": "crack:percent"}, {"rating": "crack:1-5"}]
    assert all(read(layer, fields=remedy).sections["planned"].all() for remedy in remedies)


def test_a_scale_that_is_offered_keeps_every_row():
    layer = sized(pci=[0, 0, 1, 2, 3, 5, 4])
    message = refusal(layer)
    assert "rating=pci:0-5 gives 57% of the rows poor" in message
    assert read(layer, fields=offered(message)[0]).sections["planned"].all()


@pytest.mark.parametrize("first", [30, 900])
def test_a_post_is_not_a_length(first):
    posts = first + 0.5 * np.arange(6)
    network = read(table(km=posts, from_km=posts, to_km=posts + 0.5, pci=RATED))
    assert values(network, "length_m") == [500] * 6
    assert "3.00 km in all" in said(network, "doubtful_column")


def test_lane_miles_are_not_a_length_but_a_named_column_wins():
    layer = table(miles=[2.0, 4.0], bmp=[0, 1], emp=[1, 3], pci=[50, 60])
    assert values(read(layer), "length_m") == pytest.approx([1609.344, 3218.688])
    named = read(layer, fields={"length": "miles"})
    assert values(named, "length_m") == pytest.approx([3218.688, 6437.376])
    assert "--field length=none" in said(named, "doubtful_column")


def test_a_running_distance_is_asked_about():
    layer = table(km=[10, 10.2, 10.4, 10.6, 10.8, 11], pci=RATED)
    as_posts, as_lengths = offered(refusal(layer))
    assert values(read(layer, fields=as_posts), "length_m") == pytest.approx([200] * 6)
    assert read(layer, fields=as_lengths).sections["length_m"].sum() == pytest.approx(63_000)


@pytest.mark.parametrize(
    ("length", "width", "area", "metres"),
    [(500, 28, 14_000, 152.4), (450, 18, 900, 137.16), (0.5, 24, 7040, 804.672), (90, 6, 540, 90)],
)
def test_the_area_shows_the_units(length, width, area, metres):
    network = read(table(Length=[length] * 2, Width=[width] * 2, Area=[area] * 2, pci=[50, 60]))
    assert values(network, "length_m") == pytest.approx([metres] * 2)


def test_an_area_in_a_unit_that_the_sizes_contradict_is_refused():
    layer = table(Length=[500] * 5, Width=[28] * 5, Area=[14_000] * 5, pci=RATED[:5])
    assert "area=Area:ft2" in refusal(layer, fields={"area": "Area:yd2"})


def test_each_possible_unit_is_offered_with_its_total():
    message = refusal(table(Length=[5280, 5280], pci=[50, 60]))
    assert "length=Length:ft gives 2.00 mi (3.22 km) in all" in message
    assert "length=Length:m gives 10.6 km in all" in message


def test_of_a_width_and_an_area_that_disagree_the_odd_one_is_left_out():
    right_of_way = read(sized(pci=[50, 60], area_m2=[2500, 2500]))
    assert values(right_of_way, "area_m2") == [700, 700]
    assert "area_m2 is not used" in said(right_of_way, "doubtful_column")
    of_one_lane = read(sized(pci=[50, 60], area_m2=[700, 700], width_m=[3, 3]))
    assert values(of_one_lane, "width_m") == [7, 7]


def test_classes_of_traffic_are_not_counts():
    network = read(sized(pci=RATED, traffic=[1, 2, 3, 1, 2, 3], inspected=list("YNYNYY")))
    assert values(network, "aadt") == [1500] * 6
    assert len(listed(network, "doubtful_column")) == 2


def test_likely_columns_are_pointed_out():
    layer = table(pci=[50, 60], SEG_LGTH_FT=[300, 500], PAV_WID=[24, 30], TYP=["Gravel", "PCC"])
    network = read(layer.assign(ROW_WIDTH=60, YEAR_BUILT=1990))
    remedies = {
        role: c for each in offered(said(network, "unused_column")) for role, c in each.items()
    }
    assert remedies == {"length": "SEG_LGTH_FT", "width": "PAV_WID", "surface": "TYP"}
    assert values(read(layer, fields=remedies), "length_m") == pytest.approx([91.44, 152.4])
    assert "rating=PQI:0-100" in refusal(table(PQI=[35, 80]))


def test_oci_is_a_rating_under_its_own_name():
    summary = pavemr_gis.check(sized(OCI=[40, 80])).summary
    assert (summary["condition_name"], summary["condition"]) == ("OCI", 60)


def test_a_good_second_measure_never_hides_a_failed_rating():
    layer = sized(pci=[18, 35, 60, 90], iri=[80, 70, 90, 85], rut_in=[0.05, 0.04, 0.05, 0.06])
    network = read(layer)
    assert network.sections[Q].max(axis=1).tolist()[:2] == [0.18, 0.35]
    assert values(network, "q_structure")[2:] == [0.6, 0.9]
    released = read(layer, **AS_RELEASED)
    assert values(released, "q_structure")[0] == pytest.approx(0.95)
    assert listed(released, "rating_lifted") == ["1", "2"]


def test_the_mean_is_the_surveys_and_a_blend_has_its_own_name():
    layer = roads(pci=[90, 100], iri=[190, 180])
    summary = pavemr_gis.check(layer).summary
    assert (summary["condition_name"], summary["condition"]) == ("PCI", pytest.approx(95))
    assert scale(pavemr_gis.check(layer).data.settings.condition_scale).name.startswith("Blend")


def test_readings_past_the_ends_are_counted_and_rank_and_keep_their_value():
    readings = [0.4, 0.5, 3, 8, 11, 24]
    network = read(sized(iri_m_km=readings))
    conditions = network.sections["q_roughness"]
    assert (conditions.diff().dropna() < 0).all()
    assert scale(network.scale).from_condition(conditions) == pytest.approx(readings)
    assert "3 readings past the worst end" in said(network, "past_scale")
    assert values(read(sized(iri_m_km=readings), **AS_RELEASED), "q_skid")[3:] == [0, 0, None]


@pytest.mark.parametrize(
    ("column", "poor", "fair", "good"),
    [
        ("iri_in_mi", [171], [170, 95], [94]),
        ("crack_pct", [21], [20, 5], [4]),
        ("rut_in", [0.41], [0.4, 0.2], [0.19]),
        ("PSR", [2.0], [2.1, 3.9], [4.0]),
    ],
)
def test_the_edges_are_the_federal_ones(column, poor, fair, good):
    conditions = read(sized(**{column: poor + fair + good})).sections["q_skid"]
    classes = np.searchsorted([POOR - TOLERANCE, GOOD - TOLERANCE], conditions)
    assert classes.tolist() == [0, 1, 1, 2]


def test_the_released_edges_stay_for_the_paper():
    assert values(read(sized(iri=[95, 170]), **AS_RELEASED), "q_skid") == [0.8, 0.5]
    assert values(read(sized(psi=[3.5, 2.5]), **AS_RELEASED), "q_skid") == [0.8, 0.5]


def test_zero_can_mean_not_rated():
    layer = roads(pci=[0, 70, 0])
    assert listed(read(layer), "zero_rating") == ["A", "C"]
    assert listed(read(layer, settings={"zero_means": "unrated"}), "no_condition") == ["A", "C"]
    failed = read(layer, settings={"zero_means": "failed"})
    assert failed.sections["planned"].all()
    assert not listed(failed, "zero_rating")
