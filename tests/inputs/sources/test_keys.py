"""Ids of two columns, rows that share an id, and columns that two tables share."""

import pytest

from .builders import listed, read, refusal, roads, said, table, text_file, values

STREETS, NUMBERS, PCI = ["ELM", "ELM", "OAK", "OAK"], ["010", "020"] * 2, [80, 40, 30, 65]
IDS = ["ELM-010", "ELM-020", "OAK-010", "OAK-020"]
DATES = ["2024-05-01", "2024-05-02", "2024-05-03", "2024-05-04"]


@pytest.fixture
def lines():
    return roads(BranchID=STREETS, SectionID=NUMBERS).drop(columns="id")


def ratings(street="Street ID"):
    columns = {street: STREETS, "Section ID": [10, 20] * 2, "PCI": PCI, "surveyed": DATES}
    return table(**columns)[::-1]


@pytest.mark.parametrize("street", ["Branch ID", "Street ID", "Street Name", "Route"])
def test_a_section_number_that_starts_again_takes_its_street(street):
    network = read(table(**{street: STREETS}, SectionID=NUMBERS, pci=PCI, surveyed=DATES))
    assert values(network, "section_id") == IDS
    assert values(network, "q_skid") == [0.8, 0.4, 0.3, 0.65]


@pytest.mark.parametrize(
    "on",
    [None, "BranchID,SectionID=Street ID,Section ID", "BranchID+SectionID=Street ID+Section ID"],
)
def test_a_join_uses_both_columns(lines, on):
    assert values(read(lines, join=ratings(), on=on), "q_skid") == [0.8, 0.4, 0.3, 0.65]


def test_a_survey_of_one_street_rates_only_that_street(lines):
    assert values(read(lines, join=ratings()[:2]), "q_skid") == [None, None, 0.3, 0.65]
    stored = read(lines.assign(pci=50)).sections
    assert values(read(stored, join=ratings()[:2]), "q_skid") == [0.5, 0.5, 0.3, 0.65]


def test_two_columns_meet_one_that_holds_both(lines):
    assert values(read(lines, join=table(id=["oak::10"], pci=[30])), "q_skid")[2] == 0.3


def test_a_join_on_the_number_alone_is_refused(lines):
    assert "BranchID,SectionID=" in refusal(lines, join=ratings(), on="SectionID=Section ID")
    assert "starts again" in refusal(lines, join=ratings().drop(columns="Street ID"))


def test_a_key_can_be_named():
    layer = table(Rue=STREETS, Troncon=NUMBERS, pci=PCI)
    assert values(read(layer, fields={"id": "Rue,Troncon"}), "section_id") == IDS
    assert "no column 'Nope'" in refusal(layer, fields={"id": "Rue,Nope"})
    message = refusal(layer, fields={"id": "Troncon"})
    assert "--field id=Troncon,Rue keeps them all" in message
    assert "leaves 2 of its 4 rows" in message


@pytest.mark.parametrize(
    "differing", [{"name": ["Elm", "Oak"]}, {"length_m": [100, 140]}, {"From": ["1st", "2nd"]}]
)
def test_rows_that_differ_in_name_or_size_are_never_one_section(differing):
    rows = table(id=[7, 7], pci=[80, 30], surveyed=[2023, 2024], **differing)
    network = read(rows, duplicates="worst")
    assert values(network, "q_skid") == [0.8, 0.3]
    assert f"differ in {next(iter(differing))}" in said(network, "repeated_id")
    assert "differ in" in refusal(roads(id=[7]), join=rows)
    assert listed(read(roads(id=[7]), join=rows, duplicates="worst"), "unlike_rows")


def test_surveys_may_spell_a_name_or_measure_a_length_a_little_otherwise():
    rows = table(
        id=[7] * 3,
        name=["Elm Street", "ELM ST.", None],
        length_m=[100, None, 101],
        pci=[80, 70, 60],
        surveyed=[2022, 2023, 2024],
    )
    assert values(read(rows), "q_skid") == [0.6]


def test_a_column_is_qualified_by_its_file(tmp_path):
    ride = text_file(tmp_path, "id,value\nA,170\n", "ride.csv")
    ruts = text_file(tmp_path, "id,value\nA,0.4\n", "rut.csv")
    message = refusal(ride, join=ruts, fields={"iri": "value", "rutting": "value"})
    assert "cannot be both iri and rutting" in message
    assert "rutting=rut.csv#value" in message
    for fields in (("ride.csv#value:in/mi", "rut.csv#value"), ("ride.value", "rut.csv:value:in")):
        network = read(ride, join=ruts, fields=dict(zip(("iri", "rutting"), fields, strict=True)))
        assert values(network, "q_roughness") == values(network, "q_structure") == [0.5]


def test_hpms_files_say_what_their_values_are():
    def item(name, value):
        return table(route=["R"], bmp=[0], emp=[1], Data_Item=[name], Value_Numeric=[value])

    joined = [item("CRACKING_PERCENT", 50), item("SURFACE_TYPE", 3)]
    for fields in ({}, {"iri": "Value_Numeric", "cracking": "Value_Numeric"}):
        network = read(item("IRI", 170), join=joined, fields=fields)
        found = [values(network, column) for column in ("q_roughness", "q_structure", "surface")]
        assert found == [[0.5], [0.2], ["concrete"]]
    mixed = table(Data_Item=["IRI", "RUTTING"], Value_Numeric=[90, 0.1])
    assert "several items" in refusal(mixed, fields={"iri": "Value_Numeric"})


def test_a_street_column_of_no_known_name_is_offered():
    rows = ratings("Voie")
    lines = roads(Voie=STREETS, SectionID=NUMBERS).drop(columns="id")
    on = "Voie+SectionID=Voie+Section ID"
    assert on in refusal(lines, join=rows)
    assert values(read(lines, join=rows, on=on), "q_skid") == [0.8, 0.4, 0.3, 0.65]
    assert "id=Voie,Section ID" in said(read(rows), "unlike_rows")
