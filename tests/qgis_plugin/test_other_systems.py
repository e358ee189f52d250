"""CI has no Windows, macOS or QGIS 4, so each test puts one of their ways into Linux."""

import json
import subprocess
import venv
from pathlib import Path, PureWindowsPath

import pytest

from pavemr_gis.database import read_only
from tests.running import TEN_SECTIONS, query

pytestmark = pytest.mark.qgis

# Python on Windows finds a module's DLL only in the folders given to os.add_dll_directory.
WINDOWS_LOADER = """
import os, sys
folders = []
os.add_dll_directory = folders.append
class Loader:
    def find_spec(name, *_):
        if name == "_sqlite3" and not any("sqlite3.dll" in os.listdir(f) for f in folders):
            raise ImportError("DLL load failed while importing _sqlite3")
sys.meta_path.insert(0, Loader)
"""


def fake_python(path, minor, platform, needs=""):
    """A program that describes itself as that Python would, if the variable `needs` is set."""
    answer = json.dumps([minor, platform, "/prefix", True, True])
    guard = f'test -n "${needs}" && ' if needs else ""
    path.write_text(f"#!/bin/sh\n{guard}echo '{answer}'\n")
    path.chmod(0o755)


def test_an_environment_of_osgeo4ws_python_finds_its_dlls(bare_qgis, folder):
    prefix, environment = folder / "QGIS 3.40" / "apps" / "Python312", folder / "engine"
    prefix.mkdir(parents=True)
    (prefix.parents[1] / "bin").mkdir()
    (prefix.parents[1] / "bin" / "sqlite3.dll").touch()
    venv.create(environment, symlinks=True)
    libraries = next(environment.glob("lib/*/site-packages"))
    (libraries / "windows.py").write_text(WINDOWS_LOADER)
    (libraries / "0.pth").write_text("import windows\n")
    job = [environment / "bin" / "python", "-I", "-c", "import sqlite3"]

    bare_qgis.scene("share_dll_folder", environment, folder / "Programs" / "Python313")
    assert b"DLL load failed" in subprocess.run(job, capture_output=True).stderr
    bare_qgis.scene("share_dll_folder", environment, prefix)
    done = subprocess.run(job, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_file_on_a_share_is_opened_by_the_engine_and_copied_by_the_plugin(bare_qgis, folder):
    file = folder / "roads #1 100%.gpkg"
    file.write_bytes(TEN_SECTIONS.read_bytes())
    on_server = PureWindowsPath(f"/{file}")
    assert on_server.drive.startswith("\\\\")

    class MappedDrive:
        """Resolves to the server's path, as Z: does. Linux takes that path's // for /."""

        def resolve(self):
            return self

        def as_uri(self):
            return f"file:/{file.as_uri().removeprefix('file://')}"

    with read_only(MappedDrive()) as database:
        assert database.execute("SELECT count(*) FROM sections").fetchall() == [(10,)]
    bare_qgis.scene("copy_from_a_share", file, folder / "copy.gpkg")
    assert query(folder / "copy.gpkg", "SELECT count(*) FROM sections") == [(10,)]


def test_an_output_is_not_drafted_in_a_folder_for_its_owner_alone(qgis, folder):
    seen = qgis.scene("check_with_windows_folders", TEN_SECTIONS, folder, "allowed")
    assert seen == {"error": "", "modes": [0o777]}
    assert [path.name for path in folder.iterdir()] == ["check.gpkg"]


def test_a_folder_that_denies_access_is_refused_at_once(qgis, folder):
    seen = qgis.scene("check_with_windows_folders", TEN_SECTIONS, folder, "denied")
    assert "(Access is denied): choose another folder" in seen["error"]
    assert len(seen["modes"]) == 1


def test_an_output_that_another_program_has_open_is_refused_before_the_work(qgis, folder):
    (output := folder / "check.gpkg").write_text("earlier")
    seen = qgis.scene("check_while_the_output_is_open", TEN_SECTIONS, output, "start")
    assert "close it in other programs" in seen["error"]
    assert (seen["stages"], list(folder.iterdir())) == ([], [output])


def test_a_result_is_kept_beside_an_output_that_was_opened_meanwhile(qgis, folder):
    (output := folder / "check.gpkg").write_text("earlier")
    seen = qgis.scene("check_while_the_output_is_open", TEN_SECTIONS, output, "first stage")
    assert "The result is kept as check (2).gpkg." in seen["error"]
    assert output.read_text() == "earlier"
    assert query(folder / "check (2).gpkg", "SELECT count(*) FROM sections") == [(10,)]


def test_pip_gets_the_proxy_however_qgis_stores_it(new_profile):
    assert new_profile().scene("proxies") == {
        "plain": {"PIP_PROXY": "http://TOWN%5Cann:a%40b%3Ac@127.0.0.1:3128"},
        "stored": {"PIP_PROXY": "http://bo:made%20up@127.0.0.1:3128"},
        "renamed": {"PIP_PROXY": "http://127.0.0.1:8080"},
        "off": {},
    }


def test_the_pythons_inside_qgis_for_macos_are_refused_with_the_remedy(bare_qgis, folder):
    fake_python(folder / "of 3.34", 9, "macosx-10.13-x86_64")
    fake_python(folder / "of 4.0", 12, "macosx-11.0-arm64", needs="PYTHONHOME")
    refusal = bare_qgis.with_variables(PYTHONHOME=folder).scene(
        "choice_of_python", "darwin", folder
    )
    assert "install Python 3.13 from python.org" in refusal
    assert "of 3.34 is Python 3.9" in refusal and "of 4.0 does not run" in refusal


@pytest.mark.parametrize(
    ("platform", "without_wheels", "with_wheels"),
    [
        ("darwin", (14, "macosx-10.15-x86_64"), (14, "macosx-11.0-arm64")),
        ("win32", (13, "win-arm64"), (14, "win-amd64")),
    ],
)
def test_a_python_with_wheels_is_tried_first(
    bare_qgis, folder, platform, without_wheels, with_wheels
):
    fake_python(folder / "a", *without_wheels)
    fake_python(folder / "b", *with_wheels)
    fake_python(folder / "c", *with_wheels)
    assert bare_qgis.scene("choice_of_python", platform, folder) == ["b", "a"]


def test_a_missing_wheel_is_not_blamed_on_the_network(bare_qgis):
    only_pip = next(Path("/usr/share/python-wheels").glob("pip-*.whl")).parent
    sparse = bare_qgis.with_variables(
        PIP_CONFIG_FILE="/dev/null", PIP_NO_INDEX="1", PIP_FIND_LINKS=only_pip
    )
    message = sparse.refusal("pavemr:setup", PYTHON="/usr/bin/python3")
    assert "There is no wheel of click for Python 3." in message
    assert "The connection is not at fault" in message


@pytest.mark.parametrize(
    ("platform", "on_path", "expected", "passed_over"),
    [
        (
            "win32",
            "WindowsApps",
            [
                "AppData/Local/Programs/Python/Python312/python.exe",
                "AppData/Roaming/uv/python/cpython-3.13.1-windows/python.exe",
                "QGIS.app/Python/python.exe",
            ],
            "WindowsApps/python.exe",
        ),
        (
            "darwin",
            "QGIS.app/Python/bin",
            [".local/share/uv/python/cpython-3.12.4/bin/python3", "QGIS.app/Python/bin/python3"],
            "QGIS.app/Python/bin/python3-config",
        ),
        ("linux", "bin", ["bin/python3.12", ".pyenv/versions/3.11.9/bin/python3"], "bin/python2"),
    ],
)
def test_interpreters_are_found_in_each_platforms_places(
    bare_qgis, folder, platform, on_path, expected, passed_over
):
    for name in [*expected, passed_over]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch(mode=0o755)
    variables = json.dumps({"PATH": str(folder / on_path)})
    assert bare_qgis.scene("candidates", platform, folder, variables) == expected
