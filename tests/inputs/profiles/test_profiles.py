import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from pavemr_gis.inputs.profiles import BUILT_IN, built_in
from pavemr_gis.model import InputError
from tests.inputs.samples import assert_same, loaded, store, streets


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_price_has_a_source_and_a_year(name):
    profile = built_in(name)
    assert profile.prices_of and all(row["source"] for row in profile.treatments.values())


@pytest.mark.parametrize(
    ("sections", "name"),
    [
        (streets(road_class="Local"), "city"),
        (streets(road_class="Interstate"), "highway"),
        (streets(road_class="Local", iri_in_mi=120).drop(columns="pci"), "highway"),
    ],
)
def test_a_profile_is_chosen_from_the_data_and_named(sections, name):
    data = loaded(sections, profile=None)
    assert (data.settings.profile, data.problem.aim.objective) == (name, "condition")
    assert any(f"the {name} profile. It was chosen for" in note for note in data.network.notes)


def test_a_file_of_format_1_keeps_the_papers_model(tmp_path):
    settings = pd.DataFrame({"key": ["format_version"], "value": ["1"]})
    path = store(tmp_path / "a.gpkg", streets(), settings=settings)
    assert_same(load(path, {"budget": "100k", "start_year": 2027}).problem, loaded().problem)


def test_one_known_price_scales_the_list():
    usual = loaded(profile="city")
    data = loaded(None, {"known_price": "Mill and overlay = $45 a square yard"}, "city")
    mobilisation, overlay = data.settings.mobilisation_cost, data.problem.catalogue.codes.index("6")
    assert data.problem.cost[2, 0, overlay] == pytest.approx(45 * 1000 / 0.83612736 + mobilisation)
    assert np.ptp(data.problem.cost / usual.problem.cost) < 1e-5
    assert usual.rough_prices and not data.rough_prices


def test_a_known_price_is_what_is_paid_where_most_roads_have_heavy_traffic():
    roads = streets(aadt=[30_000, 30_000, 30_000, 200, 200], family="asphalt")
    data = loaded(roads, {"known_price": "6=30/m2", "mobilisation_cost": 0}, "highway")
    overlay = data.problem.catalogue.codes.index("6")
    assert data.problem.cost[:, 0, overlay] / 1000 == pytest.approx([30, 30, 30, 24])
    assert any("the listed price for heavy traffic" in note for note in data.network.notes)


def test_the_profiles_mobilisation_follows_ones_own_prices_unless_it_is_given():
    rows = built_in("city").treatments.values()
    fivefold = [{"treatment": row["treatment"], "unit_cost": 5 * row["unit_cost"]} for row in rows]
    usual, dear = loaded(profile="city"), loaded(None, None, "city", treatments=fivefold)
    assert dear.problem.cost[1:] == pytest.approx(5 * usual.problem.cost[1:])
    given = loaded(None, {"mobilisation_cost": "7k"}, "city", treatments=fivefold)
    assert given.settings.mobilisation_cost == 7000


@pytest.mark.parametrize(
    ("price", "message"),
    [("45", "Write it as 6=45/yd2"), ("6=45", "say what 45 buys"), ("9=45/m2", "no treatment '9'")],
)
def test_a_bad_known_price_is_refused(price, message):
    with pytest.raises(InputError, match=message):
        loaded(None, {"known_price": price}, "city")


@pytest.mark.parametrize("base", ["city", "paper"])
def test_a_saved_profile_gives_the_same_problem_and_is_not_needed_again(tmp_path, base):
    own = loaded(None, {"known_price": "6=45/yd2", "discount_rate": "3%"}, base)
    source = store(tmp_path / "own.gpkg", own.network.sections, **own.network.tables)
    saved = pavemr_gis.save_profile(source, tmp_path / "ours.toml")
    shared = loaded(profile=saved)
    assert_same(shared.problem, own.problem)
    assert shared.settings.profile == "ours" and not shared.rough_prices
    stored = store(tmp_path / "a.gpkg", shared.network.sections, **shared.network.tables)
    saved.unlink()
    assert_same(load(stored).problem, own.problem)


def test_a_profile_by_hand_needs_only_what_differs(tmp_path):
    (path := tmp_path / "ours.toml").write_text(
        'based_on = "highway"\n[settings]\ncarry_over = 1\n'
    )
    problem = loaded(profile=path).problem
    assert problem.carry_over == 1
    assert (problem.cost == loaded(profile="highway").problem.cost).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("treatmnts = []", "ours.toml: a profile has no key 'treatmnts'.*'treatments'"),
        ('based_on = "town"', "ours.toml: based_on is 'town'. Use city"),
        ("[settings]\ncarry_over = 3", "ours.toml, carry_over"),
        (
            '[[treatments]]\ntreatment = "A"\nunit_cost = "ask"',
            "ours.toml.*row 1, column unit_cost",
        ),
        ("[[wear_curves]]\nage = 4", "ours.toml.*row 1, column condition: it is empty"),
        ("[settings", "ours.toml"),
    ],
)
def test_a_bad_profile_is_refused(tmp_path, text, message):
    (path := tmp_path / "ours.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        loaded(profile=path)
