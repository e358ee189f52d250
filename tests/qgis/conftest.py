"""A QGIS profile with the plugin installed from its zip, and the engine set up once."""

import shutil

import pytest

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
    return lambda: Qgis(tmp_path_factory.mktemp("qgis") / AWKWARD).install(plugin_zip)


@pytest.fixture(scope="session")
def bare_qgis(new_profile):
    """With the plugin but no engine."""
    return new_profile()


@pytest.fixture(scope="session")
def qgis(new_profile):
    ready = new_profile()
    ready.run("pavemr:setup")
    yield ready
    shutil.rmtree(ready.profile / "pavemr")


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / AWKWARD
    path.mkdir()
    return path
