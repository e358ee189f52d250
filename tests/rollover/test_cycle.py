"""The whole year on the sample town: export, log in real QGIS, update and plan again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from tests.qgis_plugin.real_qgis import Qgis
from tests.running import SYSTEM_PYTHON, assert_valid_geopackage, pavemr, query, system_python_has

pytestmark = pytest.mark.qgis


def run(*arguments):
    done = pavemr(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def in_qgis(folder, scene, *arguments):
    if not system_python_has("qgis.core"):
        pytest.skip("QGIS is not installed")
    script = Path(__file__).with_name("inside_qgis.py")
    done = Qgis(folder / "profile").start(SYSTEM_PYTHON, "-B", script, scene, *arguments, folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def log_in_qgis(folder, crew_folder, entries):
    (folder / "entries.json").write_text(json.dumps(entries))
    return in_qgis(folder, "crew_project", crew_folder / "crew.qgs", folder / "entries.json")


def test_all_work_done_as_planned_starts_next_year_where_the_plan_predicted(town_plan, tmp_path):
    exported = run("crew", town_plan, "--year", 2027, "-o", tmp_path / "export")
    tablet = shutil.move(tmp_path / "export", tmp_path / "Équipe de voirie")
    firsts = query(tablet / "works.gpkg", "SELECT section_id FROM works WHERE part = 1")
    done = {"status": "Done", "whole_package": True, "work_date": "2027-06-15"}
    seen = log_in_qgis(tmp_path, tablet, [{"section_id": name, **done} for (name,) in firsts])
    assert seen["broken"] == []
    assert {Path(file).parent for file in seen["files"].values()} == {tablet}
    assert seen["editable"] == ["Photos", "Work log"]
    assert seen["relations"] == [True]
    assert seen["crs"].startswith("EPSG:")
    assert seen["labels"] > 100
    assert sum(seen["treatments"].values()) == exported["packages"] == len(firsts)
    assert seen["statuses"] == {
        "To do": 0,
        "Done": exported["sections"],
        "Started": 0,
        "Skipped": 0,
    }

    updated = run("update", town_plan, tablet, "-o", tmp_path / "next.gpkg")
    assert (updated["done"], updated["problems"]) == (exported["sections"], 0)
    predicted = pavemr_gis.read_plan(town_plan).plan.outcome.condition[:, 0]
    assert np.array_equal(load(tmp_path / "next.gpkg").problem.condition, predicted)

    planned = run("plan", tmp_path / "next.gpkg", "--gap", 0.002, "-o", tmp_path / "2028.gpkg")
    assert (planned["first_year"], planned["years"], planned["scenarios"]) == (2028, 3, 8)
    changes = run("diff", town_plan, tmp_path / "2028.gpkg", "-o", tmp_path / "changes.gpkg")
    assert changes["done"] == exported["sections"]
    drawn = in_qgis(tmp_path, "changes_layer", tmp_path / "changes.gpkg")
    assert (drawn["Added"], drawn["Done since"]) == (changes["added"], changes["done"])

    files = (*tablet.glob("*.gpkg"), tmp_path / "next.gpkg", tmp_path / "changes.gpkg")
    for file in files:
        assert_valid_geopackage(file)
    fiona = pytest.importorskip("fiona")  # It has no wheel for Python 3.14.
    for file in files:
        for layer in fiona.listlayers(file):
            with fiona.open(file, layer=layer) as rows:
                assert len(list(rows)) == query(file, f"SELECT count(*) FROM {layer}")[0][0]


def test_a_year_that_did_not_go_as_planned(town_plan, tmp_path):
    made = pavemr_gis.crew(town_plan, tmp_path / "export", year=2027, by="district")
    folder, own = made.folders["Central"], made.works.query("team == 'Central'")
    swapped, started, skipped = own.query("treatment == '2'")["section_id"].head(3)
    sections = pavemr_gis.read_plan(town_plan).sections.set_index("section_id")
    extra = sections.query("district == 'Central'").drop(own["section_id"]).index[0]
    other = {"treatment_done": "6: Mill and overlay", "actual_cost": 41250.5, "crew": "North yard"}
    other |= {"work_date": "2027-07-02", "notes": "Base was soft.", "photo": "DCIM/soft.jpg"}
    drawn = sections.geometry[extra].offset_curve(3).wkt
    entries = [
        {"section_id": swapped, "status": "Done", **other},
        {"section_id": started, "status": "Started"},
        {"section_id": skipped, "status": "Skipped", "notes": "Water main"},
        {"line": drawn, "status": "Done", "treatment_done": "3: Fog seal"},
    ]
    seen = log_in_qgis(tmp_path, folder, entries)
    assert seen["statuses"] == {"To do": len(own) - 3, "Done": 2, "Started": 1, "Skipped": 1}

    back = pavemr_gis.update(town_plan, tmp_path / "export", tmp_path / "next.gpkg")
    past = query(back.path, "SELECT section_id, year, treatment FROM past_works")
    assert set(past) == {(swapped, 2027, "6"), (extra, 2027, "3")}
    promised = query(back.path, "SELECT section_id, year, treatment FROM commitments")
    assert promised == [(started, 2028, "2")]
    entry = back.entries.set_index("section_id").loc[swapped]
    assert (entry["actual_cost"], entry["work_date"]) == (41250.5, "2027-07-02")
    photos = query(back.path, "SELECT entry_id, photo FROM logged_photos")
    assert photos == [(entry["entry_id"], "DCIM/soft.jpg")]
    assert back.entries[["entry_id", "edited_at"]].notna().all(axis=None)
