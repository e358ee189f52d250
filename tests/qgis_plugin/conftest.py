"""QGIS profiles with the plugin installed from its zip. One of them sets up its own engine."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import pavemr_gis
from tests.qgis_plugin.plans import streets
from tests.qgis_plugin.real_qgis import QGIS_PROCESS, Qgis
from tests.running import TEN_SECTIONS, TOWN, pavemr, system_python_has

AWKWARD = "Équipe de voirie"


def has_qgis():
    return QGIS_PROCESS and system_python_has("qgis.core")


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "pavemr.zip"
    done = pavemr("package-plugin", "-o", path)
    assert done.returncode == 0, done.stderr
    return path


@pytest.fixture(scope="session")
def new_profile(tmp_path_factory, plugin_zip):
    if not has_qgis():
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
def qgis(bare_qgis):
    """With this checkout's engine."""
    return bare_qgis.with_variables(PAVEMR_PYTHON=sys.executable)


@pytest.fixture(scope="session", autouse=True)
def first_use(request):
    """A new user's set-up and first run. It takes minutes, so it goes on beside the other tests."""
    wanted = any("set_up_qgis" in test.fixturenames for test in request.session.items)
    if not (wanted and has_qgis()):
        yield None
        return
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(set_up_and_run_everything, request.getfixturevalue("new_profile")())


def set_up_and_run_everything(qgis):
    """Returns the profile, with the results in its folder `results`."""
    qgis = qgis.with_variables(NUMBA_CACHE_DIR=qgis.config / "compiled")
    assert "planned 4 sections to a file" in qgis.process("pavemr:setup")["log"]
    model, surveys = qgis.config / "whole.model3", TOWN.with_name("town_surveys.csv")
    left_out = qgis.scene("save_whole_model", model, surveys, qgis.config / "results")
    assert sorted(left_out) == ["pavemr:doctor", "pavemr:setup"]
    qgis.process(str(model), roads=TEN_SECTIONS)
    return qgis


@pytest.fixture(scope="session")
def set_up_qgis(new_profile, first_use):
    """With the private engine."""
    return first_use.result()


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
    rules = {"profile": "paper", "tables": {"commitments": promised}}  # It makes no projects.
    result = pavemr_gis.plan(roads, **money, **rules, gap=0.01)
    return result.write(home / "plan d'été [% 2 %].gpkg")
