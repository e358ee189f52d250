import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.inputs.projects import segmentation
from tests.fieldwork.streets import line, main_street

OPTIONS = {"budget": "5M", "years": 2, "start_year": 2027}


def loaded(roads, least="250m", **options):
    settings = {"min_project_length": least, "mobilisation_cost": 0, **options.pop("settings", {})}
    return load(roads, OPTIONS | options | {"settings": settings})


def groups(data, prefix="M"):
    sections = data.network.sections.query("planned")
    assert (pd.factorize(sections["project"])[0] == data.problem.project).all()
    own = sections[sections["section_id"].str.startswith(prefix)].sort_values("section_id")
    return sorted(own.groupby("project")["section_id"].agg(" ".join))


def cell(data, section, column):
    return data.network.sections.set_index("section_id").at[section, column]


def rated(*pcis):
    roads = main_street(len(pcis))
    roads.loc[: len(pcis) - 1, "pci"] = pcis
    return roads


def test_like_blocks_make_a_project_named_by_its_cross_streets():
    data = loaded(rated(40, 42, 41, 80, 81, 79))
    assert groups(data) == ["M1 M2 M3", "M4 M5 M6"]
    assert cell(data, "M5", "project") == "Main Street, Avenue 3 to Avenue 6"
    assert cell(data, "S1", "project") == "Avenue 1, Main Street to end of street"
    assert pd.isna(cell(data, "M1", "project_note"))
    assert "at both ends the road ends" in cell(data, "S1", "project_note")


def test_a_short_stretch_joins_a_fairly_like_one_but_not_a_very_different_one():
    assert groups(loaded(rated(60, 60, 60, 75, 75))) == ["M1 M2 M3 M4 M5"]
    data = loaded(rated(90, 90, 90, 20, 20))
    assert groups(data) == ["M1 M2 M3", "M4 M5"]
    assert "too different a condition" in cell(data, "M4", "project_note")


def test_a_failed_scrap_is_absorbed_and_marked():
    roads = rated(85, 85, 20, 85, 85)
    roads.loc[2, "geometry"], roads.loc[3, "geometry"] = (
        line((200, 0), (203, 0)),
        line((203, 0), (400, 0)),
    )
    data = loaded(roads)
    assert groups(data) == ["M1 M2 M3 M4 M5"]
    assert "spot repair" in cell(data, "M3", "project_note")


def test_a_project_fits_a_years_budget():
    data = loaded(main_street(6, pci=20), budget="200k")
    assert data.problem.projects.total(data.problem.cost[:, 0]).max() <= 200e3
    assert "a year's budget" in cell(data, "M1", "project_note")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"district": ["North"] * 4 + ["South"] * 7}, "the district changes"),
        ({"surface": ["asphalt"] * 4 + ["concrete"] * 7}, "the surface changes"),
        ({"commitments": {"year": 2028, "treatment": "6"}}, "the commitments differ"),
        ({"spend_limits": {"at_most": "1M"}}, "a spend limit"),
        ({"forbidden_works": {}}, "the treatments allowed differ"),
    ],
)
def test_some_boundaries_are_never_crossed(change, words):
    ((name, values),) = change.items()
    if isinstance(values, list):
        data = loaded(main_street().assign(**change))
    else:
        data = loaded(main_street(), tables={name: pd.DataFrame([{"section_id": "M5", **values}])})
    assert groups(data) == ["M1 M2 M3 M4", "M5"]
    assert words in cell(data, "M5", "project_note")


def test_a_passing_ban_ends_a_project_unless_that_leaves_one_short():
    def banned(*sections):
        return {"forbidden_works": pd.DataFrame({"section_id": sections, "year": 2027})}

    assert groups(loaded(main_street(), tables=banned("M5"))) == ["M1 M2 M3 M4 M5"]
    halves = groups(loaded(main_street(7), tables=banned("M1", "M2", "M3", "M4")))
    assert halves == ["M1 M2 M3 M4", "M5 M6 M7"]


def test_carriageways_that_meet_stay_apart():
    shapes = {
        "E1": line((0, 0), (50, -2), (100, -2)),
        "E2": line((100, -2), (200, -2), (250, 0)),
        "W1": line((250, 0), (200, 2), (100, 2)),
        "W2": line((100, 2), (50, 2), (0, 0)),
    }
    roads = gpd.GeoDataFrame({"section_id": list(shapes)}, geometry=[*shapes.values()], crs=32614)
    data = loaded(roads.assign(name="Parkway", pci=50), "1km")
    assert groups(data, "") == ["E1 E2", "W1 W2"]


def test_the_result_depends_on_neither_crs_nor_row_order_nor_direction_of_drawing():
    roads = rated(50, 52, 58, 61, 50, 47, 70, 72, 66)
    others = [roads.to_crs(4326), roads.to_crs(2277), roads.sample(frac=1, random_state=1)]
    others.append(
        roads.assign(geometry=roads.reverse().where(roads.index % 2 == 0, roads.geometry))
    )
    others.append(roads.assign(geometry=roads.buffer(4, cap_style="flat")).drop(columns="width_m"))
    first = loaded(roads)
    for other in map(loaded, others):
        assert groups(other) == groups(first)
        assert cell(other, "M2", "project") == cell(first, "M2", "project")


def test_mileposts_serve_where_there_is_no_geometry():
    posts = [("R1", 0, 0.1), ("R2", 0.1, 0.2), ("R3", 0.2, 0.3), ("R4", 0.5, 0.6)]
    rows = [(f"{id}{way}", "7", way, *span) for id, *span in posts for way in "NS"]
    table = pd.DataFrame(rows, columns=["section_id", "route", "direction", "bmp", "emp"])
    data = loaded(table.assign(iri=150), "400m")
    assert groups(data, "R") == ["R1N R2N R3N", "R1S R2S R3S", "R4N", "R4S"]
    assert cell(data, "R2S", "project") == "Route 7 S, post 0 to 0.3"


def test_a_project_column_overrides_the_grouping_and_is_split_only_where_it_must_be():
    roads = main_street(6).assign(Job=None)
    roads.loc[[0, 1, 6], "Job"] = ["Gateway", "gateway ", "Gateway"]
    data = loaded(roads, fields={"project": "job"})
    assert {"M1 M2 S0", "M3 M4 M5 M6"} <= set(groups(data, ""))
    pinned = {"commitments": pd.DataFrame([{"section_id": "M2", "year": 2027, "treatment": "6"}])}
    data = loaded(roads.rename(columns={"Job": "PROJECT"}), tables=pinned)
    assert [cell(data, s, "project") for s in ("M1", "M2", "S0")] == [
        "Gateway",
        "Gateway (2)",
        "Gateway",
    ]
    (problem,) = data.network.problems.query("kind == 'split_project'")["problem"]
    assert "commitments differ" in problem


def test_a_project_column_can_be_ignored():
    roads = main_street().assign(project="Old contract", project_note="Mine")
    data = loaded(roads, fields={"project": "none"})
    assert groups(data) == ["M1 M2 M3 M4 M5"]
    assert cell(data, "M1", "source_project") == "Old contract"
    assert cell(data, "M1", "source_project_note") == "Mine"
    paper = load(roads, OPTIONS | {"profile": "paper"})
    assert paper.problem.project is None
    assert "project" in paper.network.own_columns


@pytest.mark.parametrize("seed", range(20))
def test_the_cut_is_the_best_of_all_cuts(seed):
    random, n = np.random.default_rng(seed), 9
    length = random.uniform(20, 300, n)
    starts_run = np.r_[True, random.random(n - 1) < 0.15]
    condition, share = random.uniform(0.3, 0.8, (n, 1)), random.uniform(0, 0.4, n)
    pieces = segmentation.Pieces(
        starts_run, random.random(n) < 0.2, length, 8 * length, condition, share
    )
    score = segmentation._Score(pieces, 250.0)

    def total(starts):
        first = np.flatnonzero(starts)
        return score.of(first, np.append(first[1:], n) - 1).sum()

    cuts = ((number >> np.arange(n) & 1).astype(bool) | starts_run for number in range(2**n))
    found = segmentation.project_starts(pieces, 250.0)
    assert found[starts_run].all()
    assert total(found) == pytest.approx(min(map(total, cuts)), abs=1e-3)
