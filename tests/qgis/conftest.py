"""A QGIS profile with the plugin installed from its zip, and the engine set up once."""

import os
import shutil

import pytest

import pavemr_gis
from tests.qgis.plans import streets
from tests.qgis.real_qgis import QGIS_PROCESS, Qgis
from tests.running import pavemr, system_python_has

AWKWARD = "Équipe de voirie"


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "pavemr.zip"
    done = pavemr("package-plugin", "-o", path)
    assert done.returncode == 0, done.stderr
    return path


@pytest.fixture(scope="session")
def new_profile(tmp_path_factory, plugin_zip):
    if not (QGIS_PROCESS and system_python_has("qgis.core")):
        pytest.skip("QGIS is not installed")
    made = []

    def make():
        made.append(Qgis(tmp_path_factory.mktemp("qgis") / AWKWARD).install(plugin_zip))
        return made[-1]

    yield make
    for each in made:
        each.close()
        shutil.rmtree(each.profile / "pavemr", ignore_errors=True)


@pytest.fixture(scope="session")
def bare_qgis(new_profile):
    """With the plugin but no engine."""
    return new_profile()


@pytest.fixture(scope="session")
def set_up_qgis(new_profile):
    """With the private engine, whose compiled solver stays out of the user's cache."""
    if os.environ.get("PAVEMR_PYTHON"):
        pytest.skip("PAVEMR_PYTHON names the engine, so none is set up")
    ready = new_profile()
    ready.process("pavemr:setup")
    return ready.with_variables(NUMBA_CACHE_DIR=ready.config / "compiled")


@pytest.fixture(scope="session")
def qgis(request, bare_qgis):
    """With an engine: the private one, unless PAVEMR_PYTHON names another for a quicker run."""
    if python := os.environ.get("PAVEMR_PYTHON"):
        return bare_qgis.with_variables(PAVEMR_PYTHON=python)
    return request.getfixturevalue("set_up_qgis")


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / AWKWARD
    path.mkdir()
    return path


@pytest.fixture(scope="session")
def finished_plan(tmp_path_factory):
    """A plan of `plans.streets`, in which the first three are treated in 2027. Never change it."""
    roads, home = streets(), tmp_path_factory.mktemp("plan") / AWKWARD
    home.mkdir()
    roads.to_file(home / "roads.gpkg")
    promised = roads[["section_id"]].head(3).assign(year=2027, treatment="6")
    money = {"budget": "600k", "years": 2, "start_year": 2027, "cut": 0.3, "cut_probability": 0.2}
    result = pavemr_gis.plan(roads, **money, gap=0.01, tables={"commitments": promised})
    return result.write(home / "plan d'été [% 2 %].gpkg")
