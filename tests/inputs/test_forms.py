import json
from pathlib import Path

import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from tests.qgis_plugin.real_qgis import Qgis
from tests.running import SYSTEM_PYTHON, TOWN, system_python_has


@pytest.mark.qgis
def test_rows_entered_through_the_forms_of_real_qgis_reach_the_problem(tmp_path):
    if not system_python_has("qgis.core"):
        pytest.skip("QGIS is not installed")
    made = pavemr_gis.init(TOWN, tmp_path / "town.gpkg", profile="paper")
    before, district = made.data.problem, made.tables["sections"]["district"].min()
    promise = {"section_id": before.section_ids[3], "year": "2028"}
    answers = {
        "commitments": (promise | {"treatment": "6: Mill and overlay"}, True),
        "spend_limits": ({"district": district, "at_least": "10%"}, True),
        "treatments": ({"unit_cost": 1, "cost_unit": "m2", "heavy_traffic_factor": 1}, False),
        "sections": ({"wear": 2}, False),
    }
    script = Path(__file__).with_name("inside_qgis.py")
    done = Qgis(tmp_path).start(SYSTEM_PYTHON, "-B", script, made.path, json.dumps(answers))
    assert done.returncode == 0, done.stderr
    seen, after = json.loads(done.stdout.splitlines()[-1]), load(made.path).problem
    assert seen["commitments"]["treatment"][:2] == ["(No work)", "1: Safety patching"]
    assert seen["treatments"]["labels"]["gain_thermal"] == "Cracking rises by [gain_thermal]"
    assert seen["treatments"]["tabs"][:2] == ["Name and price", "Effect"]
    assert seen["spend_limits"]["over"][-1] == "The years together"
    assert seen["legend"][0] == "Poor (below 50)"
    assert after.committed[3].tolist() == [-1, 6, -1]
    assert [(rule.label, rule.limit) for rule in after.rules] == [(f"district {district}", 0.1)] * 3
    assert (after.cost[:, 0, 7] == after.area).all()
    assert (after.area == before.area).all()
    assert after.wear[-2:].tolist() == [1, 2]
