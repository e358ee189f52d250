import numpy as np
import pytest

from pavemr_gis.inputs.wear_curves import years_to
from pavemr_gis.model import InputError, start, step
from tests.inputs.samples import loaded, streets

ARTERIAL, LOCAL = 1, 2


def with_curves(*rows, sections=None):
    return loaded(sections, {"end_value": "linear", "objective": "cost"}, "city", wear_curves=rows)


def pace(problem, section):
    return problem.pace[problem.family[section], 0]


def first_years_loss(problem):
    after = step(problem, start(problem), np.zeros(problem.n_sections, dtype=int)).state
    return problem.overall(problem.condition) - problem.overall(after.condition)


def test_wear_follows_condition_class_and_surface():
    sections = streets(
        pci=[95, 60, 60, 60, None],
        road_class=["Local", "Local", "Arterial", "Local", "Local"],
        surface=["asphalt", "asphalt", "asphalt", "concrete", "asphalt"],
    )
    new, local, arterial, concrete = first_years_loss(loaded(sections, profile="city").problem)
    assert max(new, concrete) < local < arterial


def test_condition_by_age_is_followed_from_wherever_a_section_stands():
    problem = with_curves({"age": 10, "condition": 80}, {"age": 20, "condition": 40}).problem
    assert first_years_loss(problem)[:3] == pytest.approx([0.02, 0.04, 0.04])
    assert years_to(pace(problem, LOCAL), 0.4) == pytest.approx(20, abs=0.1)


def test_yearly_loss_is_read_between_its_rows():
    rows = {"condition": 90, "yearly_loss": 1}, {"condition": 50, "yearly_loss": 5}
    assert first_years_loss(with_curves(*rows).problem) == pytest.approx([0.01, 0.03, 0.05, 0.05])


def test_a_service_life_stretches_only_the_curve_that_it_names():
    usual = loaded(profile="city").problem
    problem = with_curves({"road_class": "local", "service_life": 12, "condition": 40}).problem
    assert years_to(pace(problem, LOCAL), 0.4) == pytest.approx(12, abs=0.01)
    assert (pace(problem, ARTERIAL) == pace(usual, ARTERIAL)).all()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"age": 5, "condition": 70}, {"age": 9, "condition": 80}], "row 2.*it can only fall"),
        ([{"age": 5, "condition": 70}, {"age": 5, "condition": 60}], "row 2.*Keep one row"),
        ([{"age": 5, "condition": 70}, {"yearly_loss": 2, "condition": 60}], "Keep one form"),
        ([{"age": 5}], "row 1, column condition: it is empty"),
        ([{"condition": 60}], "row 1: give one of age, yearly_loss and service_life"),
        ([{"condition": 60, "yearly_loss": 0.03}], "row 1.*Give points out of 100"),
        ([{"service_life": 20, "condition": 100}], "row 1.*ends in a worn condition"),
        ([{"service_life": 20, "indicator": "ruts"}], "row 1, column indicator"),
    ],
)
def test_a_bad_curve_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        with_curves(*rows)
