"""Set up engine, and what a job says when the engine is missing or does not fit."""

import http.server
import subprocess
import sys
import threading
import venv

import pytest

from tests.running import SYSTEM_PYTHON, TEN_SECTIONS, query

pytestmark = pytest.mark.qgis


def engine_files(qgis):
    home = qgis.profile / "pavemr"
    kept = sorted(path.name for path in home.iterdir() if path.name != "town.gpkg")
    return kept, (home / "engine.txt").read_text()


def refusal_of_a_plan(qgis, folder):
    message = qgis.refusal("pavemr:plan", INPUT=TEN_SECTIONS, OUTPUT=folder / "plan.gpkg")
    assert not list(folder.glob("*.gpkg"))
    return message


@pytest.fixture
def empty_index():
    """A package index on this computer that has nothing."""

    class Nothing(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(404)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Nothing) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/simple"
        server.shutdown()


def test_the_engine_is_private_to_the_profile(set_up_qgis):
    names, engine = engine_files(set_up_qgis)
    assert names == [engine, "engine.txt"]
    settings = (set_up_qgis.profile / "pavemr" / engine / "pyvenv.cfg").read_text()
    assert "include-system-site-packages = false" in settings
    outside = subprocess.run([SYSTEM_PYTHON, "-I", "-c", "import pavemr_gis"], capture_output=True)
    assert outside.returncode != 0


def test_the_private_engine_runs_a_model_of_every_algorithm_in_qgis_process(set_up_qgis):
    folder = set_up_qgis.config / "results"
    tables = ("check", "calibrate", "init", "plan", "compare", "sensitivity", "needs", "stress")
    written = {f"{name}.gpkg" for name in (*tables, "next", "changes")}
    written |= {"report.html", "maps.pdf", "sheets.pdf", "crews"}
    assert {path.name for path in folder.iterdir()} == written
    first = "SELECT min(year) FROM years"
    planned = f"SELECT section_id FROM works WHERE scenario = 1 AND year = ({first})"
    done = query(folder / "next.gpkg", "SELECT section_id FROM past_works")
    assert set(done) == set(query(folder / "plan.gpkg", planned)) != set()
    assert "What if the roads wear faster?" in (folder / "report.html").read_text()


def test_a_failed_download_keeps_the_earlier_engine(set_up_qgis, empty_index):
    before = engine_files(set_up_qgis)
    offline = set_up_qgis.with_variables(
        PIP_INDEX_URL=empty_index, PIP_CONFIG_FILE="/dev/null", PIP_FIND_LINKS=""
    ).with_variables(PIP_EXTRA_INDEX_URL="")
    assert "check the internet connection" in offline.refusal("pavemr:setup")
    assert engine_files(set_up_qgis) == before


def test_a_cancel_keeps_the_earlier_engine(set_up_qgis):
    before = engine_files(set_up_qgis)
    left = set_up_qgis.scene("cancel", "pavemr:setup", "{}")
    assert (left["results"], left["children"]) == ({}, [])
    assert engine_files(set_up_qgis) == before


def test_a_folder_without_wheels_is_refused(bare_qgis, folder):
    assert "no wheels" in bare_qgis.refusal("pavemr:setup", WHEELS=folder)


def test_a_missing_wheel_is_named(bare_qgis, folder):
    (folder / "other-1.0-py3-none-any.whl").touch()
    only_folder = bare_qgis.with_variables(PIP_CONFIG_FILE="/dev/null", PIP_FIND_LINKS="")
    message = only_folder.refusal("pavemr:setup", WHEELS=folder)
    assert "add the missing wheel" in message
    assert "No matching distribution found for" in message
    assert {path.name for path in (bare_qgis.profile / "pavemr").iterdir()} <= {"town.gpkg"}


def test_a_program_that_is_not_python_is_refused(bare_qgis):
    message = bare_qgis.refusal("pavemr:setup", PYTHON="/bin/true")
    assert "Python 3.11 or later" in message
    assert "/bin/true does not run as Python 3" in message


def test_a_missing_engine_gives_the_remedy(bare_qgis, folder):
    assert "not set up yet: run Plugins > PaveMR" in refusal_of_a_plan(bare_qgis, folder)
    wrong = bare_qgis.with_variables(PAVEMR_PYTHON=folder / "python")
    assert "correct the environment variable PAVEMR_PYTHON" in refusal_of_a_plan(wrong, folder)


def test_a_mismatched_engine_gives_both_versions(bare_qgis, folder):
    venv.create(folder / "old")
    record = next(folder.glob("old/lib/*/site-packages")) / "pavemr_gis-0.0.1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: pavemr-gis\nVersion: 0.0.1\n")
    old = bare_qgis.with_variables(PAVEMR_PYTHON=folder / "old" / "bin" / "python")
    assert "is version 0.0.1, but this plugin needs" in refusal_of_a_plan(old, folder)


def test_the_processing_setting_names_the_engine_and_qgis_libraries_stay_out(new_profile, folder):
    qgis = new_profile().with_variables(GDAL_DRIVER_PATH=folder, PYTHONPATH=folder)
    (folder / "geopandas.py").write_text("raise ImportError('a package of QGIS')")
    with next(qgis.profile.rglob("QGIS3.ini")).open("a") as settings:
        settings.write(f"\n[Processing]\nConfiguration\\PAVEMR_PYTHON={sys.executable}\n")
    results = qgis.process("pavemr:check", INPUT=TEN_SECTIONS, OUTPUT=folder / "check.gpkg")
    assert results["SECTIONS_PLANNED"] == 10


def test_check_installation_writes_what_a_bug_report_needs(qgis, bare_qgis, folder):
    assert qgis.run("pavemr:doctor", OUTPUT=folder / "findings.txt")["WORKS"] is True
    findings = (folder / "findings.txt").read_text()
    assert all(part in findings for part in ("QGIS           3.", "GDAL 3.", "planned 4 sections"))
    assert bare_qgis.run("pavemr:doctor", OUTPUT=folder / "findings.txt")["WORKS"] is False
    assert "not set up yet" in (folder / "findings.txt").read_text()
