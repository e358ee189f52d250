import json
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import InputError
from tests.fieldwork.streets import dictated, edit, enter, main_street, overlays
from tests.running import pavemr, query

WORKS = overlays("M1", "M2", "M4")


@pytest.fixture(scope="module")
def plan():
    roads = main_street()
    roads.loc[3, "district"] = "South"
    return dictated(roads, WORKS | overlays("M5", year=2028))


def export(plan, folder, year=2027, **options):
    return pavemr_gis.crew(plan, folder, year=year, overwrite=True, **options)


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_command_writes_the_works_of_one_scenario_and_year(town_plan, tmp_path):
    folder = tmp_path / "crew; 2028!"
    done = pavemr("crew", town_plan, "--year", 2028, "--scenario", 3, "-o", folder, "--json")
    assert done.returncode == 0, done.stderr
    wanted = "SELECT section_id, treatment FROM works WHERE year = 2028"
    planned = query(town_plan, f"{wanted} AND scenario = 3")
    assert sorted(query(folder / "works.gpkg", wanted)) == sorted(planned)
    assert json.loads(done.stdout)["sections"] == len(planned)
    assert query(folder / "work_log.gpkg", "SELECT count(*) FROM work_log") == [(len(planned),)]
    assert not (folder / "works.gpkg").stat().st_mode & 0o222
    assert str(tmp_path) not in (folder / "crew.qgs").read_text(encoding="utf-8")
    again = pavemr("crew", town_plan, "--year", 2028, "-o", folder)
    assert (again.returncode, "--overwrite" in again.stderr) == (2, True)


def test_a_refused_export_leaves_nothing(plan, tmp_path):
    with pytest.raises(InputError, match="not in the plan"):
        export(plan, tmp_path / "crew", year=2031)
    assert list(tmp_path.iterdir()) == []


def test_names_stay_text_and_inside_the_folder(tmp_path):
    roads = main_street()
    roads.loc[0, ["name", "district"]] = "=1+1", "../<b>"
    roads.loc[1, "district"], roads.loc[3, "district"], roads.loc[4, "district"] = (
        "CON",
        None,
        "?b?",
    )
    plan = dictated(roads, WORKS | overlays("M5"), settings={"units": "us"})
    made = export(plan, tmp_path / "crew", by="district")
    assert {folder.parent for folder in made.folders.values()} == {tmp_path / "crew"}
    assert sorted(f.name for f in made.folders.values()) == ["CON 2", "No district", "_b_", "_b_ 2"]
    folder = made.folders["../<b>"]
    assert ElementTree.parse(folder / "crew.qgs").findtext("title") == "Road works 2027: ../<b>"
    headings, cells = openpyxl.load_workbook(folder / "work_list.xlsx")["Packages"].rows
    row = {heading.value: cell for heading, cell in zip(headings, cells, strict=True)}
    assert (row["Street"].value, row["Street"].data_type) == ("=1+1", "s")
    assert row["Length (ft)"].value == 328


def test_a_log_with_entries_is_kept_and_the_rest_renewed(plan, tmp_path):
    export(plan, tmp_path)
    enter(tmp_path, "M1", notes="Cones are out")
    (tmp_path / "DCIM").mkdir()
    (tmp_path / "DCIM" / "a.jpg").write_bytes(b"photo")
    (tmp_path / "crew.qgs").unlink()
    before = contents(tmp_path)
    assert export(plan, tmp_path).kept_logs == [tmp_path / "work_log.gpkg"]
    for name in ("work_log.gpkg", "photos.gpkg", "DCIM/a.jpg"):
        assert (tmp_path / name).read_bytes() == before[tmp_path / name]
    assert (tmp_path / "crew.qgs").exists()


@pytest.mark.parametrize("used", ["entry", "photo", "damaged", "journal"])
@pytest.mark.parametrize("other", [{"year": 2028}, {"by": "district"}])
def test_other_work_is_never_exported_over_a_log_in_use(plan, tmp_path, used, other):
    export(plan, tmp_path)
    with closing(sqlite3.connect(tmp_path / "photos.gpkg")) as still_open:
        if used == "entry":
            enter(tmp_path, "M1", status="done")
        elif used == "photo":
            edit(tmp_path / "photos.gpkg", "INSERT INTO photos (photo) VALUES ('DCIM/a.jpg')")
        elif used == "damaged":
            (tmp_path / "work_log.gpkg").write_bytes(b"half a file")
        else:
            still_open.executescript("PRAGMA journal_mode=WAL; INSERT INTO photos DEFAULT VALUES")
        before = contents(tmp_path)
        with pytest.raises(InputError, match="has entries or photos"):
            export(plan, tmp_path, **other)
        assert contents(tmp_path) == before


def test_an_unused_export_is_replaced_whole(plan, tmp_path):
    export(plan, tmp_path, by="district")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["North", "South"]
    export(plan, tmp_path, year=2028)
    assert not any(file.is_dir() for file in tmp_path.iterdir())
    assert query(tmp_path / "work_log.gpkg", "SELECT section_id FROM work_log") == [("M5",)]


def test_the_plan_is_never_replaced(plan, tmp_path):
    path = plan.write(tmp_path / "works.gpkg")
    with pytest.raises(InputError, match="inputs are never changed"):
        export(path, tmp_path)


def test_a_year_with_no_work_gets_an_empty_log_that_reads_back(plan, tmp_path):
    assert export(plan, tmp_path / "crew", year=2029, crews=2).summary["packages"] == 0
    back = pavemr_gis.update(plan, tmp_path / "crew", tmp_path / "next.gpkg")
    assert back.summary["first_year"] == 2030


def test_a_network_with_no_geometry_goes_out_and_back(tmp_path):
    plan = dictated(pd.DataFrame(main_street().drop(columns="geometry")).assign(length_m=90), WORKS)
    export(plan, tmp_path / "crew")
    enter(tmp_path / "crew", "M4", status="done")
    assert pavemr_gis.update(plan, tmp_path / "crew", tmp_path / "next.gpkg").summary["done"] == 1
