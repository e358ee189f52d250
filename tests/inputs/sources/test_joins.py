import re

import numpy as np
import pandas as pd
import pytest

from pavemr_gis.inputs.sources import match_ids
from tests.inputs.sources.builders import (
    listed,
    read,
    refusal,
    roads,
    said,
    table,
    text_file,
    values,
)


def test_ids_match_however_they_were_saved(tmp_path):
    ratings = text_file(tmp_path, ",PCI\n123.0,70\n0045,60\n6,50\n999,40\n", "ratings.csv")
    layer = roads(id=["00123", "45", "6.0", "7"])
    for on in (None, "id=", "id=field_1", "id=Unnamed: 0"):
        network = read(layer, join=ratings, on=on)
        assert values(network, "q_skid") == [0.7, 0.6, 0.5, None]
    assert values(network, "section_id") == ["00123", "45", "6.0", "7"]
    assert listed(network, "unmatched_section") == ["7"]
    assert "row 5: field_1 '999'" in said(network, "unmatched_row")
    assert any("3 of 4 sections and 3 of 4 rows" in note for note in network.notes)


def test_ids_that_differ_only_by_padding_are_not_confused():
    assert match_ids(["01", "1", "001", "1.10", None], ["1", "01", "1.1"]).tolist() == [
        1,
        0,
        -1,
        -1,
        -1,
    ]


def test_ratings_come_from_a_sheet_of_a_workbook(tmp_path):
    path = tmp_path / "ratings.xlsx"
    with pd.ExcelWriter(path) as book:
        table(SEG=[1, 2], PCI=[90, 80]).to_excel(book, sheet_name="2020", index=False)
        table(SEG=[1, 2], PCI=[70, 60]).to_excel(book, sheet_name="2024", index=False)
    layer = roads(id=["001", "002"])
    assert "ratings.xlsx#NAME" in refusal(layer, join=path, on="id=SEG")
    assert values(read(layer, join=f"{path}#2024", on="id=SEG"), "q_skid") == [0.7, 0.6]


def test_the_remedy_for_a_join_that_matches_nothing_works():
    layer, ratings = roads(id=[11, 12], other=[7, 8]), table(key=["id11", "id12"], pci=[70, 60])
    for table_of_ratings in (ratings, ratings.assign(key=[7, 8])):
        message = refusal(layer, join=table_of_ratings, on="id=key")
        remedy = re.search(r"--on (\S+)", message)[1]
        assert values(read(layer, join=table_of_ratings, on=remedy), "q_skid") == [0.7, 0.6]
    assert "same ids" in refusal(layer, join=ratings.assign(key=["x", "y"]), on="id=key")


def test_a_joined_rating_replaces_the_layers_own():
    layer = roads(PSI=[4.5, 4.5], IRI=[40, 40])
    network = read(layer, join=table(id=["A"], psi=[4.0]), fields={"psi": "psi"})
    assert values(network, "q_roughness") == [0.8, None]
    assert network.own_columns == ("id", "PSI", "IRI", "psi_2")


def test_several_tables_fill_each_others_gaps():
    north, south = table(id=["A"], pci=[70]), table(id=["B"], pci=[60], aadt=[900])
    network = read(roads(lanes=[2, 2]), join=[north, south])
    assert values(network, "q_skid") == [0.7, 0.6]
    assert values(network, "aadt") == [1500, 900]


SURVEYS = table(id=["A", "A", "A", "B"], pci=[90, 60, 70, 50], when=[2020, 2024, 2024, 2022])


def test_repeated_ids_are_refused_by_name():
    message = refusal(roads(lanes=[2, 2]), join=SURVEYS)
    assert "same id: A (the first on rows 1, 2, 3)" in message
    assert "--duplicates" in refusal(roads(lanes=[2, 2]), join=SURVEYS, fields={"surveyed": "when"})


@pytest.mark.parametrize(("rule", "expected"), [("worst", 0.6), ("mean", 0.65), ("first", 0.6)])
@pytest.mark.parametrize("joined", [True, False])
def test_the_latest_survey_wins_and_then_the_rule(rule, expected, joined):
    source, join = (roads(lanes=[2, 2]), SURVEYS) if joined else (SURVEYS, None)
    network = read(source, join=join, fields={"surveyed": "when"}, duplicates=rule)
    assert values(network, "q_skid") == [expected, 0.5]
    assert values(network, "surveyed") == [2024, 2022]
    assert listed(network, "repeated_survey") == ["A"]
    assert listed(network, "earlier_survey") == [None]


def test_worst_knows_that_a_high_iri_is_bad():
    assert values(read(table(id=[1, 1], iri=[95, 170]), duplicates="worst"), "q_skid") == [0.5]


def test_dates_order_the_surveys_of_one_year_unless_they_are_ambiguous():
    surveys = table(id=[1, 1], pci=[60, 70], survey_date=["25/11/2024", "03/12/2024"])
    assert values(read(surveys), "q_skid") == [0.7]
    assert "--duplicates" in refusal(surveys.assign(survey_date=["01/02/2024", "02/01/2024"]))


def test_an_unusable_latest_survey_gives_way_to_the_one_before():
    network = read(table(id=[1, 1], pci=[60, 9999], surveyed=[2020, 2024]))
    assert (values(network, "q_skid"), values(network, "surveyed")) == ([0.6], [2020])
    assert listed(network, "bad_value") == ["1"]


def test_a_feature_that_is_there_twice_counts_once():
    layer = roads(pci=[70, 60])
    network = read(pd.concat([layer, layer.iloc[:1]]))
    assert values(network, "section_id") == ["A", "B"]
    assert listed(network, "repeated_survey") == ["A"]


def test_parts_share_a_rating_and_lines_with_no_id_are_kept():
    network = read(roads(id=["7", "7", None, "7#2"]), join=table(id=[7], pci=[70]))
    assert values(network, "section_id") == ["7", "7#3", "row-3", "7#2"]
    assert values(network, "q_skid") == [0.7, 0.7, None, None]
    assert listed(network, "no_id") == ["row-3"]


HIGHWAY = roads(route=["1", "1", "2"], BMP=[0, 1, 0], EMP=[1, 3, 1])


def test_tables_cut_differently_are_weighted_by_length():
    ride = table(RTE=[1, 1, 1, 9], A=[0, 0.5, 3, 0], B=[0.5, 2, 2, 1], iri=[80, 110, 230, 50])
    cracks = table(route=["1", "2"], from_mp=[0, 0], to_mp=[3, 0.5], cracking=[5, 20])
    network = read(HIGHWAY, join=[ride, cracks], on=["route,BMP,EMP=RTE,A,B", "route=route"])
    assert values(network, "iri") == pytest.approx([95, 170, None])
    assert values(network, "q_roughness") == pytest.approx([0.8, 0.5, 0.5])
    assert values(network, "q_structure") == pytest.approx([0.8, 0.8, 0.5])
    assert listed(network, "partly_surveyed") == listed(network, "unmatched_section") == ["C"]
    assert "row 4" in said(network, "unmatched_row")


def test_a_section_with_no_mileposts_takes_its_whole_route():
    pieces = table(id=["A", "A"], bmp=[0, 1], emp=[1, 4], pci=[40, 80])
    assert values(read(roads(lanes=[2]), join=pieces), "q_skid") == [0.7]
    assert "ROUTE,FROM,TO" in refusal(roads(id=["A", "A"]), join=pieces)


def test_mileposts_in_another_unit_are_converted():
    pieces = table(route=[1, 1], from_ft=[0, 5280], to_ft=[5280, 15840], pci=[40, 80])
    assert values(read(HIGHWAY, join=pieces), "q_skid") == [0.4, 0.8, None]


def test_each_stretch_takes_its_latest_survey():
    surveys = table(route=[1, 1], bmp=[0, 2], emp=[3, 3], pci=[80, 40], surveyed=[2020, 2024])
    assert values(read(HIGHWAY, join=surveys, on="route=route"), "q_skid") == [0.8, 0.6, None]


def test_weighting_agrees_with_fine_sampling():
    random = np.random.default_rng(1)
    cuts, posts = (
        np.r_[0, np.sort(random.choice(999, n, replace=False) + 1), 1000] for n in (9, 60)
    )
    pci = random.uniform(20, 100, 61)
    layer = table(route=["R"] * 10, bmp=cuts[:-1] / 100, emp=cuts[1:] / 100)
    surveys = table(route=["R"] * 61, bmp=posts[:-1] / 100, emp=posts[1:] / 100, pci=pci)
    sampled = np.repeat(pci, np.diff(posts))
    expected = [part.mean() / 100 for part in np.split(sampled, cuts[1:-1])]
    assert values(read(layer, join=surveys), "q_skid") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"on": "id=id"}, "Add --join"),
        ({"join": SURVEYS, "on": "id=segment"}, "no column 'segment'"),
        ({"join": SURVEYS, "on": ["id=id", "id=id"]}, "one for each"),
        ({"join": table(x=[1], pci=[50])}, "--on LEFT=RIGHT"),
        ({"duplicates": "last"}, "worst, mean or first"),
    ],
)
def test_bad_join_options(options, message):
    assert message in refusal(roads(pci=[70]), **options)
