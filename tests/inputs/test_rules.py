import numpy as np
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.model import FREE, InputError
from tests.inputs.samples import loaded, mapped, problems, streets


def promise(section, year, treatment):
    return {"section_id": section, "year": year, "treatment": treatment}


def test_commitments():
    rows = [
        promise("1.0", 2027, None),
        promise(2, 2028, "4 + 2"),
        promise(3, 2027, 2),
        promise(3, 2027, 5),
        promise("004", 2029, "mill and overlay"),
    ]
    problem = loaded(commitments=rows).problem
    labels = [[problem.catalogue.labels[o] for o in row if o != FREE] for row in problem.committed]
    assert labels == [[""], ["2+4"], ["2+5"], ["6"]]
    assert (problem.committed != FREE).argmax(axis=1).tolist() == [0, 1, 0, 2]


def test_a_commitment_reaches_every_line_of_its_id():
    sections = mapped(streets(section_id=["7", "7", "8", "9", "10"]))
    problem = loaded(sections, commitments=[promise(7, 2027, 6)]).problem
    assert problem.committed[:, 0].tolist() == [6, 6, FREE, FREE]


def test_commitments_that_cannot_be_used_are_listed_and_kept():
    data = loaded(commitments=[promise(99, 2027, 6), promise(5, 2027, 6), promise(1, 2035, 6)])
    for kind, section in (("unknown_section", "99"), ("unused_row", "5"), ("outside_plan", "1")):
        assert problems(data, kind)["section_id"].tolist() == [section]
    assert (data.problem.committed == FREE).all()
    assert len(data.network.tables["commitments"]) == 3


def test_forbidden_works():
    rows = [
        {"section_id": 1, "year": 2028, "last_year": 2040},
        {"district": "South", "group": "rehabilitation", "last_year": 2027},
    ]
    forbidden = loaded(forbidden_works=rows).problem.forbidden
    assert forbidden[0].all(axis=1).tolist() == [False, True, True]
    assert np.argwhere(forbidden[1:]).tolist() == [[1, 0, 5], [1, 0, 6], [2, 0, 5], [2, 0, 6]]


def test_spend_limits():
    rows = [
        {"district": "north", "at_least": "20%", "at_most": "$50,000", "year": 2028},
        {"treatment_group": "preventive", "at_least": 5000},
    ]
    least, most, *preventive = loaded(spend_limits=rows).problem.rules
    assert (least.year, least.limit, least.at_least, least.of_budget) == (1, 0.2, True, True)
    assert (most.limit, most.at_least, most.of_budget) == (50_000, False, False)
    assert (least.label, least.sections.tolist()) == ("district north", [True, True, False, False])
    assert [rule.year for rule in preventive] == [0, 1, 2]
    assert np.flatnonzero(preventive[0].treatments).tolist() == [1, 2, 3, 4]


def test_targets_on_the_surveys_scale_or_another():
    rows = [
        {"year": 2029, "mean_condition": 70, "poor_share": "10%"},
        {"year": 2027, "family": "concrete", "mean_condition": "IRI 95 in/mi"},
    ]
    mean, poor, ride = loaded(settings={"poor_below": 40}, targets=rows).problem.rules
    assert (mean.measure, mean.limit, mean.at_least) == ("mean_condition", pytest.approx(0.7), True)
    assert (poor.limit, poor.at_least, poor.poor_below) == (0.1, False, 0.4)
    assert (ride.limit, ride.sections.sum()) == (0.8, 1)


def test_floors_and_stop_gaps():
    rows = [
        {"floor": 0.1},
        {"road_class": "freeway", "floor": 0.8, "year": 2029},
        {"district": "South", "stop_gap_below": 0.3},
    ]
    problem = loaded(settings={"stop_gap_below": 0.2}, floors=rows).problem
    assert problem.floor[:2].tolist() == [[0.1, 0.1, 0.8], [0.1] * 3]
    assert problem.stop_gap_below.tolist() == [0.2, 0.2, 0.3, 0.3]


@pytest.mark.parametrize(
    ("table", "rows", "message"),
    [
        ("commitments", [promise(1, 2027, "X")], "row 1, column treatment: there is no treatment"),
        ("commitments", [promise(1, 2027, 6), promise(1, 2027, 7)], r"row 2.*6\+7 cannot be done"),
        ("commitments", [promise(1, 2027, 6), promise(1, 2027, None)], "both to work and to no"),
        ("commitments", [promise(1, 27, 6)], "from 1900 to 2200"),
        ("commitments", [{"section_id": 1, "year": 2027, "work": 6}], "needs a column treatment"),
        ("spend_limits", [{"district": "Nort", "at_least": 1}], "Did you mean 'North'"),
        ("spend_limits", [{"group": "preventative", "at_least": 1}], "Did you mean 'preventive'"),
        ("spend_limits", [{"district": "North"}], "sets no limit"),
        ("spend_limits", [{"at_least": 0.2}], "write 20%"),
        ("spend_limits", [{"at_least": "2M", "at_most": "1M"}], "more than at_most"),
        ("spend_limits", [{"ward": "North", "at_least": 1}], "column 'ward'"),
        ("targets", [{"year": 2029, "last_year": 2028, "poor_share": 0.1}], "before year"),
        ("targets", [{"poor_share": 10}], "or 10%"),
        ("floors", [{"year": 2028, "stop_gap_below": 0.2}], "every year"),
    ],
)
def test_bad_rules_are_refused(table, rows, message):
    with pytest.raises(InputError, match=message):
        loaded(**{table: rows})


def test_an_error_gives_the_row_as_a_spreadsheet_shows_it(tmp_path):
    (tmp_path / "limits.csv").write_text("district,at_least\nSouth,20%\n\nSouht,5\n")
    with pytest.raises(
        InputError, match=r"limits\.csv, table spend_limits, row 4, column district"
    ):
        load(streets(), {"budget": 1, "tables": {"spend_limits": tmp_path / "limits.csv"}})


def test_a_guessed_encoding_is_listed(tmp_path):
    (tmp_path / "limits.csv").write_bytes("at_least,note\n5,Виму Лидаги\n".encode("cp1251"))
    data = load(streets(), {"budget": 1, "tables": {"spend_limits": tmp_path / "limits.csv"}})
    assert len(problems(data, "assumed_encoding")) == 1
