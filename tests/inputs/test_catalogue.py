import numpy as np
import pytest

from pavemr_gis.model import Ineligibility, InputError, ineligibility, start
from tests.inputs.samples import loaded, problems, streets

OWN = [
    {"code": "CS", "name": "Crack seal", "unit_cost": 2000, "cost_unit": "lane-km"}
    | {"gain_thermal": 0.1, "overall_from": "PCI 70", "combines_with": "SL", "repeat_after": 3},
    {"code": "SL", "unit_cost": "$3.00", "cost_unit": "SY", "families": "Asphalt"},
    {"code": "OL", "unit_cost": 20, "reset_to": 95, "reset_structure": 0.8, "overall_to": 50},
]


def allowed(problem):
    labels = np.array(problem.catalogue.labels)
    return [
        " ".join(labels[row == Ineligibility.NONE]).strip()
        for row in ineligibility(problem, start(problem))
    ]


def test_the_default_is_the_papers_twelve_options():
    problem = loaded().problem
    assert problem.catalogue.labels == ("", *"12345678", "2+3", "2+4", "2+5")
    assert allowed(problem) == ["2 6 7", "2 3 4 5 6 7 2+3 2+4 2+5", "1 2 6 7", "1 6 7 8"]


def test_absent_rows_and_columns_take_the_built_in_values():
    problem = loaded(treatments=[{"treatment": 6.0, "gain_skid": 0.5}]).problem
    assert problem.catalogue.labels == loaded().problem.catalogue.labels
    assert problem.catalogue.treatments[5].gain == (0.35, 0.7, 0.5, 0.45)


def test_built_in_treatments_can_be_left_out_or_added():
    rows = [{"treatment": 1}, {"treatment": 2}, {"treatment": 6}]
    catalogue = loaded(settings={"builtin_treatments": False}, treatments=rows).problem.catalogue
    assert catalogue.labels == ("", "1", "2", "6")
    assert catalogue.treatments[0].no_dearer_than == ("6",)
    both = loaded(settings={"builtin_treatments": True}, treatments=OWN).problem
    assert len(both.catalogue.codes) == 11


def test_an_agencys_own_catalogue():
    problem = loaded(treatments=OWN).problem
    assert allowed(problem) == ["CS", "CS SL CS+SL", "SL OL", "SL OL"]
    assert problem.cost[0, 0] == pytest.approx([400, 3000 / 0.83612736, 20_000])
    seal, _, overlay = problem.catalogue.treatments
    assert (seal.repeat_after, seal.resets_curve) == (3, False)
    assert (overlay.reset_to, overlay.resets_curve) == ((0.8, 0.95, 0.95, 0.95), True)


def test_thresholds_by_section_and_triggers_by_class():
    triggers = [{"treatment": "6, 7", "indicator": "roughness", "class": "local", "at_most": 0.3}]
    problem = loaded(streets(min_overall=[0.95, None, None, None, None]), triggers=triggers).problem
    assert allowed(problem)[::2] == ["1 6 7", "1 2"]


def test_a_class_word_also_covers_its_synonyms():
    barred = loaded(forbidden_works=[{"road_class": "local"}]).problem.forbidden
    assert barred[:, 0, 0].tolist() == [False, False, True, True]


def test_a_family_that_no_section_has_is_listed():
    data = loaded(treatments=[{"treatment": 4, "families": "asphlat"}])
    assert data.problem.forbidden[:, :, 3].all()
    assert "Did you mean 'asphalt'" in problems(data, "unknown_name")["problem"].item()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"treatment": "X"}], "Treatment X has no price"),
        ([{"treatment": "A+B", "unit_cost": 1}], "join codes"),
        ([{"treatment": 6}, {"treatment": "06"}], "row 2: treatment 06 is there twice"),
        ([{"treatment": 6, "gain_skid": 40}], "column gain_skid: '40' is not between 0 and 1"),
        ([{"treatment": 6, "unit_cost": "ask"}], "column unit_cost: 'ask' is not a number"),
        ([{"treatment": 6, "unit_cost": 1, "cost_unit": "ton"}], "no cost unit 'ton'"),
        ([{"treatment": 6, "combines_with": 9}], "row 1, column combines_with: there is no"),
        ([{"treatment": 6, "skid_from": 0.8, "skid_to": 0.2}], "range is empty"),
        ([{"treatment": 6, "skid_from": "low"}], "column skid_from"),
        ([{"name": "Overlay"}], "needs a column treatment"),
    ],
)
def test_a_bad_catalogue_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        loaded(treatments=rows)
