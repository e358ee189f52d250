"""Files that are incomplete, hold more than GDAL shows, or would be changed by being read."""

import json
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

import pavemr_gis
from pavemr_gis.inputs.sources import archives
from tests.running import query

from .builders import listed, read, refusal, roads, said, table, text_file, values

GRADES = {1: "Good", 2: "Fair", 3: "Poor"}


def arcgis_json(folder, **more):
    domain = {"codedValues": [{"code": code, "name": name} for code, name in GRADES.items()]}
    features = [
        {"attributes": {"condition": code}, "geometry": {"paths": [[[-99, 36], [-99, 36.001]]]}}
        for code in GRADES
    ]
    answer = {
        "geometryType": "esriGeometryPolyline",
        "spatialReference": {"wkid": 4326},
        "fields": [{"name": "condition", "type": "esriFieldTypeInteger", "domain": domain}],
        "features": features,
    }
    return text_file(folder, json.dumps(answer | more), "query.json")


def with_domain(folder):
    path = folder / "roads.gpkg"
    roads(condition=pd.array(list(GRADES), "int32")).to_file(path)
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            "CREATE TABLE gpkg_data_columns "
            "(table_name, column_name, constraint_name, name, title, description, mime_type);"
            "CREATE TABLE gpkg_data_column_constraints"
            " (constraint_name, constraint_type, value, description, min,"
            " min_is_inclusive, max, max_is_inclusive);"
            "INSERT INTO gpkg_data_columns VALUES ('roads', 'condition', 'grades', '', '', '', '')"
        )
        row = "'grades', 'enum', ?, ?, NULL, NULL, NULL, NULL"
        insert = f"INSERT INTO gpkg_data_column_constraints VALUES ({row})"
        database.executemany(insert, [(str(code), word) for code, word in GRADES.items()])
    return path


def test_domains_give_their_words(tmp_path):
    path = with_domain(tmp_path)
    for source in (path, arcgis_json(tmp_path)):
        assert values(read(source), "q_skid") == [0.85, 0.65, 0.42]
    assert values(read(path, fields={"rating": "condition:3-1"}), "q_skid") == [1, 0.5, 0]


def test_a_partial_download_is_flagged(tmp_path):
    assert not listed(read(arcgis_json(tmp_path)), "incomplete_file")
    cut = read(arcgis_json(tmp_path, exceededTransferLimit=True))
    assert "only the first 3" in said(cut, "incomplete_file")
    page = json.loads(roads(pci=[50, 60]).to_json(to_wgs84=True)) | {"numberMatched": 4200}
    paged = read(text_file(tmp_path, json.dumps(page), "page.geojson"))
    assert "2 of the layer's 4,200" in said(paged, "incomplete_file")


@pytest.mark.parametrize("cut", ["r.gpkg", "r.shp", "r.dbf", "r.geojson", "r.kml", "r.fgb"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, cut):
    path = tmp_path / cut.replace(".dbf", ".shp")
    roads(id=range(40), pci=[50] * 40).to_file(path, driver="KML" if "kml" in cut else None)
    content = (tmp_path / cut).read_bytes()
    (tmp_path / cut).write_bytes(content[: len(content) * 9 // 10])
    assert f"{cut} is damaged or was not copied whole" in refusal(path)


def test_a_row_that_is_cut_short_is_not_read(tmp_path):
    network = read(text_file(tmp_path, "id,pci,aadt\nA,70,900\nB,65,800\nC,6"))
    assert values(network, "section_id") == ["A", "B"]
    assert "row 4" in said(network, "incomplete_file")


def test_the_table_in_a_kml_description_is_read(tmp_path):
    def placemark(number, pci):
        cells = f"<tr><td>SEG_ID</td><td>{number}</td></tr><tr><td>PCI</td><td>{pci}</td></tr>"
        popup = f"<table><tr><td>Elm</td></tr><tr><td><table>{cells}</table></td></tr></table>"
        line = "<LineString><coordinates>-99,36 -99,36.001</coordinates></LineString>"
        return f"<Placemark><description><![CDATA[{popup}]]></description>{line}</Placemark>"

    marks = placemark("007", 55) + placemark("008", "&lt;Null&gt;")
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    with zipfile.ZipFile(tmp_path / "roads.kmz", "w") as archive:
        archive.writestr("doc.kml", kml)
    for path in (text_file(tmp_path, kml, "roads.kml"), tmp_path / "roads.kmz"):
        network = read(path)
        assert values(network, "section_id") == ["007", "008"]
        assert values(network, "q_skid") == [0.55, None]


def test_only_the_data_is_unpacked_and_only_up_to_a_limit(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "roads.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/roads.csv", "id,pci\nA,50\n")
        archive.writestr("data/roads.tif", bytes(5000))
    monkeypatch.setattr(archives, "MOST_BYTES", 1000)
    assert values(read(tmp_path / "roads.zip"), "q_skid") == [0.5]
    monkeypatch.setattr(archives, "MOST_BYTES", 5)
    assert "the limit is" in refusal(tmp_path / "roads.zip")


def test_lines_are_found_in_any_column_but_their_system_is_not_guessed():
    layer = table(pci=[50], Path=["LINESTRING (20 0, 20.001 0)"])
    assert "--crs EPSG:4326 gives 0.11 km" in refusal(layer)
    for source, options in (
        (layer, {"crs": "EPSG:4326"}),
        (layer.assign(distance=111), {}),
        (layer.assign(Other="SRID=4326;" + layer["Path"]), {"fields": {"geometry": "Other"}}),
    ):
        network = read(source, **options)
        assert network.sections.crs.to_epsg() == 4326
        assert values(network, "length_m") == pytest.approx([111.32], abs=0.01)
    assert read(layer.assign(length_m=5)).sections.crs is None


@pytest.mark.parametrize("name", ["roads.gpkg", "roads.geojson"])
def test_big_integers_stay_exact(tmp_path, name):
    big = 2**53 + 1
    roads(pci=[50, 60, 70], asset=pd.array([big, None, 5], "Int64")).to_file(tmp_path / name)
    pavemr_gis.init(tmp_path / name, tmp_path / "first.gpkg")
    pavemr_gis.init(tmp_path / "first.gpkg", tmp_path / "second.gpkg")
    assert query(tmp_path / "second.gpkg", "SELECT asset FROM sections") == [(big,), (None,), (5,)]


def test_edits_in_a_journal_are_read_and_no_byte_changes(tmp_path):
    pyogrio.write_dataframe(table(id=["A"], pci=[50]), tmp_path / "roads.gpkg")
    (left := tmp_path / "left").mkdir()
    with closing(sqlite3.connect(tmp_path / "roads.gpkg")) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE roads SET pci = 90")
        for file in tmp_path.glob("roads.*"):
            shutil.copy(file, left)
    before = {file: file.read_bytes() for file in left.iterdir()}
    assert values(read(left / "roads.gpkg"), "q_skid") == [0.9]
    assert {file: file.read_bytes() for file in left.iterdir()} == before


def test_no_input_is_replaced_however_it_was_named(tmp_path):
    (folder := tmp_path / "data").mkdir()
    layer, joined = folder / "roads.gpkg", tmp_path / "ratings.gpkg"
    roads(pci=[50]).to_file(layer)
    pyogrio.write_dataframe(table(id=["A"], pci=[60]), joined)
    config = text_file(tmp_path, 'join = "ratings.gpkg"', "plan.toml")
    source = '<SrcDataSource relativeToVRT="1">data/roads.gpkg</SrcDataSource>'
    layers = (
        f'<OGRVRTDataSource><OGRVRTLayer name="roads">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    for named, options, output in (
        (folder, {}, layer),
        (text_file(tmp_path, layers, "roads.vrt"), {}, layer),
        (roads(pci=[50]), {"join": folder}, layer),
        (layer, {"config": config}, joined),
    ):
        with pytest.raises(pavemr_gis.InputError, match="also an input"):
            pavemr_gis.init(named, output, overwrite=True, **options)
        with pytest.raises(pavemr_gis.InputError, match="also an input"):
            pavemr_gis.check(named, **options).write(output, overwrite=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_arcgis_answer_that_an_editor_saved_is_read(tmp_path, encoding):
    path = text_file(tmp_path, arcgis_json(tmp_path).read_text(), "saved.json", encoding)
    assert values(read(path), "q_skid") == [0.85, 0.65, 0.42]


def test_a_geodatabase_gives_the_words_of_its_domains(tmp_path):
    if not shutil.which("ogr2ogr"):
        pytest.skip("GDAL's programs are not installed")
    command = ["ogr2ogr", "-f", "OpenFileGDB", tmp_path / "roads.gdb", with_domain(tmp_path)]
    subprocess.run(command, check=True, capture_output=True)
    assert values(read(tmp_path / "roads.gdb"), "q_skid") == [0.85, 0.65, 0.42]
