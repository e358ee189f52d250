"""The released functions, commands, JSON keys and algorithms can only grow."""

import json

import pytest

from tests.released import surface
from tests.running import system_python_has

RELEASED = json.loads(surface.PINNED.read_text(encoding="utf-8"))


@pytest.mark.parametrize("part", ["python_names", "commands", "json_keys"])
def test_nothing_released_is_gone_or_changed(part):
    assert surface.lost(RELEASED[part], surface.PARTS[part]()) == []


@pytest.mark.qgis
def test_no_algorithm_parameter_or_output_is_gone():
    if not system_python_has("qgis.core"):
        pytest.skip("QGIS is not installed")
    assert surface.lost(RELEASED["algorithms"], surface.algorithms()) == []


def test_a_removal_and_a_new_demand_are_both_noticed():
    released = {"plan": {"flags": {"--gap": {}}, "required": []}}
    assert surface.lost(released, {"plan": {"flags": {"--new": {}}, "required": ["--new"]}}) == [
        "/plan/flags/--gap",
        "/plan/required: [] is now ['--new']",
    ]
