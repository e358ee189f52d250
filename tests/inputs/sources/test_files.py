import json
import os
import zipfile

import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

from pavemr_gis.inputs.sources import read_table
from pavemr_gis.model import InputError
from tests.inputs.sources.builders import UTM, listed, read, refusal, roads, said, text_file, values

LAYER = roads(
    [100, 250], id=["007", "008"], name=["Rue Léon", "Peña"], pci=[72.5, 45], aadt=[1200, 80]
)
CLEAN = "id,name,pci,length_m,aadt\n007,Rue Léon,72.5,100,1200\n008,Peña,45,250,80\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_as_clean(network):
    assert values(network, "section_id") == ["007", "008"]
    assert values(network, "name") == ["Rue Léon", "Peña"]
    assert values(network, "q_skid") == [0.725, 0.45]
    assert values(network, "length_m") == pytest.approx([100, 250], rel=1e-4)
    assert values(network, "aadt") == [1200, 80]


@pytest.mark.filterwarnings("ignore:Field aadt")
@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
@pytest.mark.parametrize("name", ["r.gpkg", "r.shp", "r.geojson", "r.gdb"])
def test_map_formats(name, engine, tmp_path):
    pytest.importorskip(engine)
    LAYER.to_file(tmp_path / name, driver="OpenFileGDB" if name == "r.gdb" else None)
    assert_as_clean(read(tmp_path / name, settings={"io_engine": engine}))


@pytest.mark.parametrize("name", ["r.gpkg", "r.shp"])
def test_odd_folder_names(name, tmp_path):
    (tmp_path / "plain").mkdir()
    LAYER.to_file(tmp_path / "plain" / name)
    odd = "new! é; #1" if os.name == "nt" else "new! é; #1?"
    assert_as_clean(read((tmp_path / "plain").rename(tmp_path / odd) / name))


def test_a_zipped_shapefile_from_a_mac(tmp_path):
    LAYER.to_file(tmp_path / "roads.shp")
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for part in tmp_path.glob("roads.*"):
            archive.write(part, f"My roads/{part.name}")
            archive.writestr(f"__MACOSX/My roads/._{part.name}", b"\0\5\26\7")
            archive.writestr(f"My roads/._{part.name}", b"\0\5\26\7")
    assert_as_clean(read(tmp_path / "download.zip"))


@pytest.mark.filterwarnings("ignore")
def test_names_cut_by_a_shapefile(tmp_path):
    layer = roads(
        q_structure=[0.3], NUMBEROFTRAVELLANES=[4], PAVEMENT_SCORE=[70], min_overall=[0.2]
    )
    layer.to_file(tmp_path / "roads.shp")
    network = read(tmp_path / "roads.shp")
    assert network.sections.loc[0, ["q_structure", "lanes", "min_overall"]].tolist() == [
        0.3,
        4,
        0.2,
    ]
    assert values(read(tmp_path / "roads.shp", fields={"pci": "Pavement_Score"}), "q_skid") == [0.7]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_that_names_no_encoding(encoding, tmp_path):
    LAYER.to_file(tmp_path / "roads.shp", encoding=encoding)
    (tmp_path / "roads.cpg").unlink()
    network = read(tmp_path / "roads.shp")
    assert_as_clean(network)
    assert bool(listed(network, "assumed_encoding")) == (encoding == "cp1252")


def test_half_a_shapefile(tmp_path):
    LAYER.to_file(tmp_path / "roads.shp")
    (tmp_path / "roads.dbf").unlink()
    assert "no roads.dbf" in refusal(tmp_path / "roads.shp")


def test_m_values_survive(tmp_path):
    from pavemr_gis.outputs.geopackage import Layer, write_geopackage

    shape = shapely.from_wkt("LINESTRING ZM (500000 4400000 1 5, 500100 4400000 2 6)")
    layer = roads(pci=[70, 60]).set_geometry([shape, None], crs=UTM)
    write_geopackage(tmp_path / "m.gpkg", [Layer("roads", layer)])
    assert [g and g.wkt for g in read(tmp_path / "m.gpkg").sections.geometry] == [shape.wkt, None]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN, "utf-8-sig"),
        (CLEAN, "cp1252"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN, "utf-16-le"),
        (CLEAN.replace(",", "|").replace("\n", "\r\n"), "utf-8"),
        (EUROPEAN, "utf-8"),
        (EUROPEAN.replace("1200", "1.200"), "utf-8"),
        (CLEAN.replace("1200", '"1,200"'), "utf-8"),
        ("sep=;\n" + EUROPEAN, "utf-8"),
        ("Survey, spring 2024\n\n" + CLEAN.replace("\n0", "\n\n,,,,\n0"), "utf-8"),
        ("Survey;;;;\nExported;2024-01-05;;;\n" + EUROPEAN, "utf-8"),
        ("Town,Oak,,,\nBy,Works,,,\n,,Survey,,\n" + CLEAN, "utf-8"),
        (CLEAN.replace("name,pci", " Name , PCI"), "utf-8"),
        (CLEAN.replace("_m,aadt\n", ",aadt\n,,-,(m),\n"), "utf-8"),
        (CLEAN.replace("_m", "").replace("100,", "100 m,").replace("250,", "250m,"), "utf-8"),
        (CLEAN + "Total,,117.5,350,1280\n", "utf-8"),
    ],
)
def test_untidy_text_files_read_as_the_clean_one(text, encoding, tmp_path):
    assert_as_clean(read(text_file(tmp_path, text, encoding=encoding)))


def test_an_assumed_encoding_is_listed_and_can_be_named(tmp_path):
    path = text_file(tmp_path, "name,pci\nŘeka,70\n", encoding="cp1250")
    assert "'Øeka'" in said(read(path), "assumed_encoding")
    assert values(read(path, settings={"encoding": "cp1250"}), "name") == ["Řeka"]


def test_a_line_in_another_encoding_does_not_spoil_the_rest(tmp_path):
    (tmp_path / "r.csv").write_bytes(CLEAN.encode().replace("ñ".encode(), b"\xf1"))
    assert_as_clean(read(tmp_path / "r.csv"))


@pytest.mark.parametrize("text", ["pci;length_m\n70;1.234\n", "pci|length_m\n70|1,234\n"])
def test_an_ambiguous_number_is_refused_until_the_mark_is_given(text, tmp_path):
    path = text_file(tmp_path, text)
    assert "row 2, column length_m" in refusal(path)
    mark = "comma" if "." in text else "point"
    assert values(read(path, settings={"decimal_mark": mark}), "length_m") == [1234]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("r.csv", "", "is empty"),
        ("r.csv", "id,pci\n", "no rows"),
        ("r.csv", "id,name,pci\n1,Oak,70\n2,Main, East,60\n3,Elm,50\n", "row 3: there are 4 cells"),
        ("r.csv", 'id,name,pci\n1,"Oak,70\n2,Elm,60\n', "row 2: a quotation mark"),
        ("r.xlsx", "id,pci\n", "cannot be opened as a workbook"),
        ("r.zip", "id,pci\n", "cannot be unpacked"),
        ("r.gpkg", "id,pci\n", "cannot be read"),
    ],
)
def test_broken_files(name, text, message, tmp_path):
    assert message in refusal(text_file(tmp_path, text, name))


def test_a_missing_file(tmp_path):
    assert "roads.gpkg does not exist" in refusal(tmp_path / "roads.gpkg")


def test_a_workbook_with_notes_a_title_and_a_budget(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet, budgets = book.create_sheet("Streets"), book.create_sheet("Budgets")
    sheet.append(["Survey of 2024"])
    sheet.append([])
    sheet.append([None, "id", "name", "pci", "Length (m)", "aadt"])
    sheet.append([None, "007", "Rue Léon", 72.5, 100, 1200])
    sheet.append([None, "008", "Peña", "45", 250, 80])
    budgets.append(["year", "budget"])
    budgets.append([2027, "2.5M"])
    book.save(tmp_path / "r.xlsx")
    network = read(tmp_path / "r.xlsx")
    assert_as_clean(network)
    assert network.tables["budgets"].to_dict("list") == {"year": [2027], "budget": ["2.5M"]}


def test_well_known_text_is_geometry(tmp_path):
    LAYER.to_csv(tmp_path / "r.csv", index=False)
    assert_as_clean(read(tmp_path / "r.csv", crs=UTM))


def test_layers_are_chosen_or_asked_for(tmp_path):
    path = tmp_path / "city.gpkg"
    LAYER.to_file(path, layer="streets")
    LAYER.set_geometry(LAYER.buffer(5)).to_file(path, layer="wards")
    assert_as_clean(read(path))
    LAYER.to_file(path, layer="alleys")
    assert "--layer" in refusal(path)
    assert "It has" in refusal(path, layer="roads")
    assert_as_clean(read(path, layer="Streets"))


def test_the_feature_id_can_be_the_id(tmp_path):
    layer = roads(pci=[70, 60], key=[40, 50]).drop(columns="id")
    pyogrio.write_dataframe(layer, tmp_path / "r.gpkg", layer_options={"FID": "key"})
    assert values(read(tmp_path / "r.gpkg", fields={"id": "key"}), "section_id") == ["40", "50"]


def test_a_frame_is_left_unchanged():
    layer = LAYER.rename_geometry("shape").set_index("id")
    before = layer.copy()
    assert_as_clean(read(layer))
    pd.testing.assert_frame_equal(layer, before)


def test_read_table_types_numbers_and_keeps_codes(tmp_path):
    path = text_file(tmp_path, "section_id;year;cost\n1.10;2027;1.234,5\n1.1;;2,5\n")
    frame = read_table(path, "commitments")
    assert frame["section_id"].tolist() == ["1.10", "1.1"]
    assert frame.index.tolist() == [2, 3]
    assert frame["cost"].tolist() == [1234.5, 2.5]
    with pytest.raises(InputError, match="column budget"):
        read_table(text_file(tmp_path, "year;budget\n2027;500.000\n"))


def test_a_geojson_feature_that_gdal_would_skip_is_refused(tmp_path):
    line = {"type": "LineString", "coordinates": [[0, 0], [0, 0.001]]}
    features = [
        {"type": kind, "geometry": line, "properties": {"id": n, "pci": 60}}
        for n, kind in enumerate(["Feature", "Featur", "Feature"])
    ]
    path = tmp_path / "roads.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(InputError, match=r"only 2 of its 3 features.*Feature 2 lacks"):
        read(path)
