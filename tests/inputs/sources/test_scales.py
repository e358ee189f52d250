import numpy as np
import pytest

from pavemr_gis.inputs.scales import GRADES, SCALES, scale
from pavemr_gis.model import GOOD, POOR, InputError


@pytest.mark.parametrize("key", [*SCALES, "rating:1-10", "rating:5-1"])
def test_every_scale_is_invertible(key):
    found, conditions = scale(key), np.linspace(0, 1, 41)
    assert found.to_condition(found.from_condition(conditions)) == pytest.approx(conditions)
    assert found.to_condition(found.breaks) == pytest.approx([POOR, GOOD])
    assert scale(found.key) == found


@pytest.mark.parametrize(
    ("key", "breaks"),
    [
        ("pci", (50, 80)),
        ("paser", (5, 8)),
        ("iri:in/mi", (170, 95)),
        ("iri:m/km", (2.683, 1.499)),
        ("cracking", (20, 5)),
        ("rutting:in", (0.4, 0.2)),
        ("rutting:mm", (10.16, 5.08)),
    ],
)
def test_breaks_are_the_published_ones(key, breaks):
    assert scale(key).breaks == pytest.approx(breaks, abs=1e-3)


def test_words_come_back_and_stay_in_their_class():
    assert [scale("grade").text(value) for value in GRADES.values()] == list(GRADES)
    assert scale("grade").text(0.499) == "Poor"


def test_labels_follow_the_direction_of_the_scale():
    assert scale("pci").class_labels[0] == "Poor (below 50)"
    assert scale("iri:in/mi").class_labels[0] == "Poor (above 170)"


@pytest.mark.parametrize("key", ["iri", "rating:3-3", "stars"])
def test_an_unknown_scale_is_refused(key):
    with pytest.raises(InputError, match="not a condition scale"):
        scale(key)
