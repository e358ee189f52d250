import numpy as np
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.model import InputError, ineligibility, start, step
from tests.inputs.samples import assert_same, loaded, problems, store, streets

COLUMNS = ("road_class", "condition_from", "condition_to", "treatment", "unit_cost")
TREE = [
    ("arterial", 70, 90, "Microsurfacing", 9),
    ("arterial", 50, 69, "Mill and overlay", 48),
    ("arterial", 25, 49, "Mill and overlay", 70),
    ("arterial", 0, 24, "Reconstruction", None),
]


def arterials(pci=(80, 69.5, 30, 10, 60), **columns):
    return streets(pci=pci, road_class="Arterial", family="asphalt", aadt=500, **columns)


def in_city(sections, settings=None, **tables):
    return loaded(sections, {"mobilisation_cost": 0, **(settings or {})}, "city", **tables)


def rows(tree):
    return [dict(zip(COLUMNS, row, strict=True)) for row in tree]


def open_works(problem, state=None):
    """Each section's open single treatments, with their prices for a square metre."""
    is_open = ineligibility(problem, state or start(problem)) == 0
    return [
        {
            c: problem.cost[n, 0, k] / 1000
            for k, c in enumerate(problem.catalogue.codes)
            if row[k + 1]
        }
        for n, row in enumerate(is_open)
    ]


def after(problem, label):
    options = np.full(problem.n_sections, problem.catalogue.option(label))
    return step(problem, start(problem), options).state


def test_each_cell_gives_its_treatment_at_its_price():
    problem = in_city(arterials(), decision_tree=rows(TREE)).problem
    assert open_works(problem) == [{"5": 9}, {"6": 48}, {"6/2": 70}, {"8": 180}, {"6": 48}]


def test_roads_that_the_tree_leaves_out_keep_the_catalogue():
    sections = arterials().assign(road_class=["Arterial"] * 4 + ["Local"])
    with_tree = open_works(in_city(sections, decision_tree=rows(TREE)).problem)
    assert with_tree[4] == open_works(in_city(sections).problem)[4]


def test_a_stored_tree_gives_the_same_problem(tmp_path):
    first = in_city(arterials(), decision_tree=rows(TREE))
    path = store(tmp_path / "a.gpkg", first.network.sections, **first.network.tables)
    assert_same(first.problem, load(path).problem)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("arterial", 40, 60, "6", 55), "row 2 gives this treatment another price"),
        (("arterial", 40, 60, "Cape seal", 12), "row 5, column treatment: there is no treatment"),
        (("arterial", "low", 60, "4", 12), "row 5, column condition_from"),
        (("arterial", 70, 80, "2+4", 12), "row 5.*Give each treatment its own row"),
    ],
)
def test_a_bad_tree_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        in_city(arterials(), decision_tree=rows([*TREE, row]))


def test_an_interval_bars_only_the_treatments_that_it_names():
    wait = {"after": "Crack seal and patch", "treatment": "rehabilitation", "years": 2}
    problem = in_city(arterials(pci=[68] * 5), intervals=[wait]).problem
    assert {"5", "6"} <= open_works(problem)[0].keys()
    assert open_works(problem, after(problem, "2"))[0].keys() == {"5"}


def test_seals_are_limited_until_an_overlay():
    sealed = [{"section_id": n, "year": 2015, "treatment": "5"} for n in "12"]
    overlaid = {"section_id": "2", "year": 2016, "treatment": "6"}
    data = in_city(arterials(pci=[68] * 5), {"most_seals": 1}, past_works=[*sealed, overlaid])
    assert ["5" in works for works in open_works(data.problem)[:3]] == [False, True, True]


def test_extras_come_only_with_their_treatments_and_soft_costs_with_all():
    sections = arterials(pci=[65] * 5, ramps=[4, None, 0, 0, 0])
    prices = [{"treatment": "5", "unit_cost": 10}, {"treatment": "6", "unit_cost": 40}]
    ramps = [{"treatment": "6, 7", "quantity": "ramps", "unit_cost": 5000}]
    data = in_city(sections, {"soft_costs": "25%"}, treatments=prices, extra_costs=ramps)
    with_ramps, without = open_works(data.problem)[:2]
    assert (with_ramps["5"], with_ramps["6"], without["6"]) == pytest.approx((12.5, 75, 50))


def test_each_surface_gets_only_its_own_work():
    surfaces = ["Asphalt", "PCC", "Gravel", "Brick", "Chip seal"]
    data = in_city(arterials(pci=[62] * 5, surface=surfaces))
    asphalt, concrete, chip_sealed = open_works(data.problem)
    assert concrete.keys() == {"PCC1", "PCC2"}
    assert asphalt.keys() == chip_sealed.keys() == {"2", "5", "6"}
    assert len(data.network.sections) == 5
    assert problems(data, "no_treatment")["section_id"].tolist() == ["3", "4"]


def test_a_treatment_of_ones_own_brings_a_surface_into_the_plan():
    grading = {"treatment": "G", "unit_cost": 4, "reset_to": 0.9, "surfaces": "gravel"}
    sections = arterials(pci=[62] * 5, surface=["Gravel"] + ["Asphalt"] * 4)
    data = in_city(sections, {"builtin_treatments": True}, treatments=[grading])
    gravel, asphalt = open_works(data.problem)[:2]
    assert gravel == {"G": 4} and "G" not in asphalt
