import numpy as np
import pytest

from tests.inputs.sources.builders import Q, listed, read, refusal, roads, said, values


@pytest.mark.parametrize(
    ("column", "cells", "field", "scale", "expected"),
    [
        ("PCI", [80, 50], None, "pci", [0.8, 0.5]),
        ("PASER", [8, 5], None, "paser", [0.8, 0.5]),
        ("PSI", [4, 2], None, "psi", [0.8, 0.5]),
        ("IRI", [95, 170], None, "iri:in/mi", [0.8, 0.5]),
        ("x", [95 / 63.36, 170 / 63.36], {"iri": "x:m/km"}, "iri:m/km", [0.8, 0.5]),
        ("Cracking %", [5, 20], None, "cracking", [0.8, 0.5]),
        ("x", [0.05, 0.2], {"cracking": "x:share"}, "cracking", [0.8, 0.5]),
        ("rut_mm", [5.08, 10.16], None, "rutting:mm", [0.8, 0.5]),
        ("rutting", [0.2, 0.4], None, "rutting:in", [0.8, 0.5]),
        ("friction", [0.4, 0.3], None, "friction:mu", [0.8, 0.5]),
        ("x", [10, 1], {"rating": "x:1-10"}, "rating:1-10", [1, 0]),
        ("x", [1, 4], {"rating": "x:5-1"}, "rating:5-1", [1, 0.25]),
        ("Condition", [" very  POOR", "2 - Good"], None, "grade", [0.28, 0.85]),
    ],
)
def test_one_measure_gives_all_four_indicators(column, cells, field, scale, expected):
    network = read(roads(**{column: cells}), fields=field)
    assert network.recognition.survey.scale.key == scale
    assert network.sections[Q].to_numpy() == pytest.approx(np.tile(expected, (4, 1)).T)
    assert any(f"inferred from {column}" in note for note in network.notes)


def test_each_indicator_comes_from_its_nearest_measure():
    layer = roads(pci=[70], iri=[95], cracking=[5], rut_in=[0.4], skid_number=[55])
    assert read(layer).sections[Q].iloc[0].tolist() == pytest.approx([0.5, 0.7, 1, 0.8])


def test_a_section_that_lacks_one_measure_uses_another_and_is_listed():
    network = read(roads(pci=[70, None], iri=[95, 170]))
    assert values(network, "q_structure") == pytest.approx([0.7, 0.5])
    assert listed(network, "missing_measure") == ["B"]


def test_a_named_measure_displaces_its_rival():
    network = read(roads(IRI=[170, None], PSI=[4.5, 4.5]), fields={"iri": "IRI:in/mi"})
    assert values(network, "q_skid") == [0.5, None]
    assert any("Not used: PSI" in note for note in network.notes)


def test_a_column_that_only_looks_like_a_measure_is_left_out():
    layer = roads(pci=[70, 60], PSI=[4000, 3500])
    assert values(read(layer), "q_roughness") == [0.7, 0.6]
    assert "PSI runs from 0 to 5" in said(read(layer), "wrong_unit")
    assert not listed(read(layer, fields={"psi": "none"}), "wrong_unit")
    assert "--field psi=none" in refusal(layer.drop(columns="pci"))


def test_the_latest_of_several_yearly_columns_is_used():
    assert values(read(roads(PCI_2019=[90], PCI_2024=[60])), "q_skid") == [0.6]


@pytest.mark.parametrize(
    ("field", "cells"),
    [
        ({"iri": "x:in/mi"}, [120, 9999]),
        ({"iri": "x:in/mi"}, [120, 999]),
        ({"iri": "x:m/km"}, [1.9, 0]),
        ({"rating": "x:1-10"}, [7, 44]),
        ({"pci": "x"}, ["70", "BRICK"]),
        ({"iri": "x"}, ["120", "330?"]),
        ({"pci": "x"}, [70, -1]),
        ({"pci": "x"}, [70, np.inf]),
        ({"grade": "x"}, ["Fair", "Gravel"]),
    ],
)
def test_an_impossible_value_is_never_a_condition(field, cells):
    network = read(roads(x=cells), fields=field)
    assert values(network, "planned") == [True, False]
    assert network.sections.loc[1, Q].isna().all()
    assert listed(network, "no_condition") == listed(network, "bad_value") == ["B"]
    assert "row 2: x is" in said(network, "bad_value")


def test_a_null_rating_is_listed_once():
    network = read(roads(pci=[70, None, "N/A"], aadt=[100, None, None]))
    assert network.problems["section_id"].dropna().tolist() == ["B", "C"]


@pytest.mark.parametrize(
    ("field", "cells", "remedy"),
    [
        ({"iri": "x:m/km"}, [124, 90], "--field iri=x:in/mi"),
        ({"iri": "x:in/mi"}, [1.2, 2.5], "--field iri=x:m/km"),
        ({"iri": "x"}, [14, 16], "Give the unit"),
        ({"pci": "x"}, [0.72, 1, 9999], "--field rating=x:0-1"),
        ({"pci": "x"}, [7, 8, 3, 10, 5], "--field rating=x:1-10"),
        ({"paser": "x"}, [70, 85, 9], "--field rating=x:0-100"),
        ({"rutting": "x:in"}, [6, 12], "--field rutting=x:mm"),
        ({"cracking": "x"}, [0.1, 0.3, 0.05], "Give the unit"),
        ({"rating": "x"}, [7, 3], "rating=x:1-10"),
        ({"iri": "x:furlongs"}, [7, 3], "in/mi, m/km"),
        ({"pci": "x"}, ["Good", "Poor"], "role grade"),
        ({"pci": "xx"}, [70, 30], "Did you mean x?"),
        ({"quality": "x"}, [70, 30], "not a role"),
        ({}, [70, 30], "No condition was recognised"),
        ({"pci": "x"}, [None, None], "no section can be planned"),
    ],
)
def test_a_wrong_field_or_unit_is_refused_with_the_remedy(field, cells, remedy):
    assert remedy in refusal(roads(x=cells), fields=field)


def test_explicit_indicators_stand_and_only_gaps_are_derived():
    network = read(roads(q_structure=[0.123, None], q_skid=[0.9, 0.9], pci=[60, 40]))
    assert network.sections[Q].to_numpy().tolist() == [[0.123, 0.6, 0.9, 0.6], [0.4, 0.4, 0.9, 0.4]]


def test_absent_indicators_take_the_mean_of_the_others():
    network = read(roads(q_structure=[0.2], q_skid=[0.6]))
    assert values(network, "q_thermal") == pytest.approx([0.4])
    assert listed(network, "inferred_indicator") == [None, None]


def test_indicators_on_another_scale_are_refused():
    assert "from 0 to 1" in refusal(roads(q_structure=[70, 55]))


@pytest.mark.parametrize(
    "cell",
    [2021, 2021.0, "2021-06-30", "30.06.2021", "6/30/21", "30-Jun-21", "FY2021", 20210630, 44377],
)
def test_survey_years_are_read_however_written(cell):
    assert values(read(roads(pci=[70], survey_date=[cell])), "surveyed") == [2021]
