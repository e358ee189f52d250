import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.model import Catalogue
from pavemr_gis.outputs.legends import Categorised, Category, Symbol
from pavemr_gis.outputs.palette import option_symbols
from pavemr_gis.outputs.qml import Style
from tests.networks import CATALOGUE
from tests.qgis_plugin.real_qgis import Qgis
from tests.running import SYSTEM_PYTHON, TOWN, system_python_has

NAME = "<script>Tom & Jerry's [% 1 + 1 %]"
CODE, TREATMENT = "O'L\\", 'Overlay <2"> & seal'


def test_a_large_catalogue_has_a_colour_for_each_option():
    treatments = tuple(replace(CATALOGUE.treatments[0], code=str(k)) for k in range(60))
    symbols = option_symbols(Catalogue(treatments, (("1", "2"), ("1", "59"))))
    assert len({symbol.colour for symbol in symbols}) == len(symbols) == 63


def test_characters_that_xml_cannot_hold_do_not_break_a_style():
    legend = Categorised("kind", [Category("a", "<b>\x01&", Symbol("#000000"))])
    root = ElementTree.fromstring(Style(legend).qml("line"))
    assert root.find(".//category").get("label") == "<b>&"


@pytest.mark.qgis
@pytest.mark.parametrize("shape", ["lines", "polygons"])
def test_qgis_shows_one_year_by_name_and_text_as_text(tmp_path, shape):
    if not system_python_has("qgis.core"):
        pytest.skip("QGIS is not installed")
    streets = gpd.read_file(TOWN, layer="sections").head(60).assign(name=NAME)
    streets.loc[5, "pci"] = None
    if shape == "polygons":
        streets = streets.set_geometry(streets.buffer(streets["width_m"] / 2, cap_style="flat"))
    gains = {f"gain_{name}": 0.5 for name in ("structure", "thermal", "skid", "roughness")}
    own = pd.DataFrame([{"treatment": CODE, "name": TREATMENT, "unit_cost": 10, **gains}])
    options = {"budget": "200k", "cut": 0.5, "cut_probability": 0.3, "gap": 0.01}
    result = pavemr_gis.plan(streets, tables={"treatments": own}, **options)
    path = result.write(tmp_path / "plan.gpkg")

    script = Path(__file__).with_name("inside_qgis.py")
    layers = ("works", "sections", "conditions", "problem_sections")
    done = Qgis(tmp_path / "profile").start(SYSTEM_PYTHON, "-B", script, path, *layers)
    assert done.returncode == 0, done.stderr
    works, sections, conditions, problems = json.loads(done.stdout.splitlines()[-1]).values()

    announced = result.works.query("scenario == 1 and year == 2027")
    assert works["drawn"] == sorted(announced["section_id"])
    assert works["count"] == len(result.works)
    assert works["indexed"]
    assert works["legend"][:2] == ["2027", TREATMENT]
    assert option_symbols(result.plan.problem.catalogue)[1].colour in works["colours"]
    assert works["aliases"]["agency_cost"] == "Cost of the work (USD)"
    assert "&lt;script>Tom &amp; Jerry's [% 1 + 1 %]" in works["tip"]
    assert "Budget as announced, 70% likely" in works["tip"]
    assert sections["drawn"] == sorted(streets["section_id"])
    assert sections["legend"][0] == "PCI: Poor (below 50)"
    for pale in (sections, conditions):  # So that works stand out from them.
        assert len(pale["colours"]) > 2
        assert min(min(bytes.fromhex(colour[1:])) for colour in pale["colours"]) > 160
    assert conditions["drawn"] == sorted(result.plan.problem.section_ids)
    assert "T0006" in problems["drawn"]
