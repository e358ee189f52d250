"""Words for a class, a surface or a grade."""

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from pavemr_gis.inputs.sources import section_classes, standard_surface

from .builders import listed, read, refusal, roads, said, table, text_file, values

USUAL = {
    "asphalt": "AC; AAC; O - AC/AC; Bituminous Concrete; HMA; BOB; asphalt on gravel base",
    "composite": "APC; C - AC/PCC; Asphalt over Concrete; Composite; BOC; HMA on jointed PCC",
    "concrete": "P - PCC; concrete:plates; Portland Cement Concrete; CRCP; PCC over AC",
    "surface-treated": "ST; Chip Seal; Bituminous Surface Treatment; chipseal; surface-treated",
    "unpaved": "GR; fine_gravel; Dirt; Unimproved Earth; compacted; unpaved; mud",
    "block": "paving_stones; Concrete Pavers; Brick; sett; unhewn_cobblestone; block",
}


@pytest.mark.parametrize("surface", USUAL)
def test_usual_words_give_the_surface(surface):
    assert set(standard_surface(pd.Series(USUAL[surface].split("; ")))) == {surface}


def test_the_family_and_the_users_own_column_stay_as_written():
    network = read(roads(pci=[50] * 3, Surface=["PCC", "paved", None]))
    assert values(network, "surface") == ["concrete", None, None]
    assert values(network, "family") == values(network, "source_Surface") == ["PCC", "paved", None]
    assert "paved (1)" in said(network, "unknown_surface")


def test_families_that_name_no_surface_are_not_listed():
    assert not listed(read(roads(pci=[50, 60], family=["F1", "F2"])), "unknown_surface")
    assert values(read(roads(pci=[50], family=["PCC arterial"])), "surface") == ["concrete"]


def test_numbers_are_hpms_codes_only_on_evidence():
    layer, meant = roads(pci=[50] * 3, SurfType=[2, 3, 7]), ["asphalt", "concrete", "composite"]
    assert values(read(layer), "surface") == [None] * 3
    assert values(read(layer, fields={"surface": "SurfType:hpms"}), "surface") == meant
    assert values(read(layer.assign(F_SYSTEM=1)), "surface") == meant
    by_name = read(layer.rename(columns={"SurfType": "SURFACE_TYPE"}))
    assert values(by_name, "surface") == meant
    assert "3 concrete (1)" in said(by_name, "assumed_codes")


def test_unknown_words_are_counted_and_can_be_mapped():
    layer = roads(condition=["Good", "Poor", "Shot"], road_class=["Prime", "Prime", "Local"])
    unknown = read(layer).recognition.unknown_words
    assert {(w.role, w.word, w.count) for w in unknown} == {
        ("class", "Prime", 2),
        ("grade", "Shot", 1),
    }
    network = read(layer, words={"class:prime": "Arterial", "grade:Shot": "12"})
    assert not network.recognition.unknown_words
    assert section_classes(network).tolist() == ["arterial", "arterial", "local"]
    assert values(network, "aadt") == [10_000, 10_000, 500]
    assert values(network, "q_skid")[2] == 0.12


@pytest.mark.parametrize(
    "config",
    [
        '[words.class]\nPrime = "arterial"',
        '[words]\n"class:Prime" = "arterial"',
        '[[words]]\nrole = "class"\nword = "Prime"\nmeaning = "arterial"',
        'words = "words.csv"',
    ],
)
def test_words_from_a_config_file_are_stored(tmp_path, config):
    text_file(tmp_path, "role,word,meaning\nclass,Prime,arterial\n", "words.csv")
    layer, stored = roads(pci=[50], road_class=["Prime"]), tmp_path / "planning.gpkg"
    pavemr_gis.init(layer, stored, config=text_file(tmp_path, config, "plan.toml"))
    assert section_classes(load(stored).network).tolist() == ["arterial"]


def test_a_stored_files_own_surface_column_is_kept():
    sections = read(roads(pci=[50, 60])).sections.assign(surface=["Brick", "Slag"])
    network = read(sections)
    assert values(network, "surface") == ["block", None]
    assert values(network, "source_surface") == ["Brick", "Slag"]
    assert list(read(network.sections).sections) == list(network.sections)


def test_a_bad_mapping_names_the_choices():
    layer = roads(pci=[50])
    assert "freeway, arterial" in refusal(layer, words={"class:Prime": "big"})
    assert "role before the word" in refusal(layer, words={"Prime": "arterial"})
    twice = table(role=["class"] * 2, word=["A", "a"], meaning=["local", "arterial"])
    assert "row 2: 'a' has two meanings" in refusal(layer, tables={"words": twice})
