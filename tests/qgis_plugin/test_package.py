"""The zip, against the rules of the QGIS plugin repository."""

import json
import subprocess
import sys
from configparser import ConfigParser
from pathlib import PurePosixPath
from zipfile import ZipFile

import pytest

from pavemr_gis import __version__
from tests.running import ROOT, TOWN, pavemr

PUBLISHER = {
    "author": "Département 100% routes",
    "email": "roads@example.org",
    "repository": "https://example.org/code",
    "tracker": "https://example.org/faults?in=Pave%20MR",
    "homepage": "https://example.org",
}


def metadata_of(path):
    metadata = ConfigParser()
    metadata.read_string(ZipFile(path).read("pavemr/metadata.txt").decode())
    return metadata["general"]


def test_zip_is_one_small_folder_without_compiled_or_hidden_files(plugin_zip):
    names = [PurePosixPath(name) for name in ZipFile(plugin_zip).namelist()]
    assert {name.parts[0] for name in names} == {"pavemr"}
    assert {"__init__.py", "metadata.txt", "LICENSE"} <= {
        n.name for n in names if len(n.parts) == 2
    }
    assert not {name.suffix for name in names} & {".pyc", ".so", ".dll", ".whl", ".nbi", ".nbc"}
    assert not [name for name in names if any(p.startswith((".", "__pyc")) for p in name.parts)]
    assert plugin_zip.stat().st_size < 25e6
    assert ZipFile(plugin_zip).read("pavemr/sample_layers/town.gpkg") == TOWN.read_bytes()


def test_bandit_finds_nothing_in_the_zip(plugin_zip, tmp_path):
    """The plugin repository blocks a version on any finding.

    A line that is safe says `nosec` and the rule: SQL whose names are quoted or PaveMR's own, XML
    that is only written or has no outside entities, and asserts that only narrow a type. The
    repository does not honour that for B105, so such a line must be written in another way.
    """
    ZipFile(plugin_zip).extractall(tmp_path)
    bandit = [sys.executable, "-m", "bandit", "--quiet", "--recursive", tmp_path, "--format=json"]
    found = json.loads(subprocess.run(bandit, capture_output=True).stdout)
    assert [
        (each["filename"], each["line_number"], each["test_id"]) for each in found["results"]
    ] == []
    assert not found["errors"] and found["metrics"]["_totals"]["loc"] > 10_000
    assert not [path for path in tmp_path.rglob("*.py") if b"nosec B105" in path.read_bytes()]


def test_metadata_states_versions_and_dependencies_and_invents_no_author(plugin_zip):
    metadata = metadata_of(plugin_zip)
    assert metadata["version"] == __version__
    assert f"\nversion={__version__}\n" in (ROOT / "qgis_plugin" / "metadata.txt").read_text()
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert "geopandas" in metadata["about"]
    assert f"pavemr/{metadata['icon']}" in ZipFile(plugin_zip).namelist()
    assert not set(PUBLISHER) & set(metadata)


def test_publisher_details_read_back_as_given(tmp_path):
    flags = [f"--{key}={value}" for key, value in PUBLISHER.items()]
    done = pavemr("package-plugin", "-o", tmp_path / "p.zip", "--json", *flags)
    assert json.loads(done.stdout)["needed_to_publish"] == []
    assert {key: metadata_of(tmp_path / "p.zip")[key] for key in PUBLISHER} == PUBLISHER


@pytest.mark.parametrize(
    ("name", "flag", "message"),
    [
        ("p.tar", "--json", ".zip"),
        ("p.zip", "--email=nobody", "e-mail address"),
        ("p.zip", "--author=A\nversion=9", "one line"),
        ("p.zip", "--tracker=example.org", "https://"),
    ],
)
def test_bad_options_are_refused(tmp_path, name, flag, message):
    done = pavemr("package-plugin", "-o", tmp_path / name, flag)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


def test_an_existing_zip_is_kept(tmp_path):
    (tmp_path / "p.zip").write_text("earlier")
    assert pavemr("package-plugin", "-o", tmp_path / "p.zip").returncode == 2
    assert (tmp_path / "p.zip").read_text() == "earlier"


def test_engine_source_installs_offline_without_a_build_backend(plugin_zip, tmp_path):
    ZipFile(plugin_zip).extractall(tmp_path)
    source, target = tmp_path / "pavemr" / "engine_source", tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--target", target, source], check=True, capture_output=True)
    assert (target / f"pavemr_gis-{__version__}.dist-info" / "RECORD").is_file()
    assert (target / "pavemr_gis" / "__main__.py").is_file()


@pytest.mark.install
def test_an_installed_wheel_builds_the_same_zip(tmp_path):
    assert pavemr("package-plugin", "-o", tmp_path / "checkout.zip").returncode == 0
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path, ROOT]
    subprocess.run(pip, check=True, capture_output=True)
    assert (tmp_path / "pavemr_gis" / "bundled" / "qgis_plugin").is_dir()
    done = pavemr("package-plugin", "-o", "p.zip", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert ZipFile(tmp_path / "p.zip").namelist() == ZipFile(tmp_path / "checkout.zip").namelist()
