"""Whether known curves and effects are found again in synthetic surveys."""

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.calibration import curves, tracking
from pavemr_gis.inputs import load
from pavemr_gis.inputs.scales import scale
from tests.calibration.synthetic import CURVES, RATING, miss, rated_roads, worn

CITY_COLLECTOR = [0, 0.25, 0.45, 0.7, 0.85, 1], [0.012, 0.027, 0.032, 0.03, 0.025, 0.018]


@pytest.mark.parametrize("name", ["S-shaped", "flattening"])
def test_a_curve_is_found_despite_noise_skipped_years_and_unrecorded_works(name):
    result = pavemr_gis.calibrate(rated_roads(CURVES[name], sections=400), fields=RATING)
    assert miss(result.tables, CURVES[name], 5) < 0.5
    assert miss(result.tables, CURVES[name], 10) < 0.7 < miss({}, CURVES[name], 10) / 2
    assert 1.1 < result.wear_spread < 1.3


def test_a_rise_of_one_step_is_noise_and_does_not_speed_up_wear():
    rows = rated_roads(CURVES["slow"], sections=400, years=4, noise=0.7, skipped=0)
    told_apart = pavemr_gis.calibrate(rows, fields=RATING)
    every_rise = pavemr_gis.calibrate(rows, fields=RATING, works_jump=0.05)
    assert miss(told_apart.tables, CURVES["slow"], 10) < 0.5
    assert told_apart.families["works"][0] < every_rise.families["works"][0] / 3


def pci_roads(curve, sections, years=(2015, 2018, 2021), noise=2.0):
    random = np.random.default_rng(1)
    start = random.uniform(0.6, 0.95, sections)
    true = np.concatenate([worn(curve, start, year - years[0]) for year in years])
    rows = {"id": np.tile(np.arange(sections), len(years)), "year": np.repeat(years, sections)}
    return pd.DataFrame(rows).assign(pci=100 * true + random.normal(0, noise, len(true)))


def test_the_profiles_curve_is_kept_where_the_fit_cannot_beat_it_or_cannot_be_tested():
    usual = pci_roads(CITY_COLLECTOR, 40, noise=0).assign(family="usual")
    slow = pci_roads(CURVES["slow"], 45).eval("id = id + 100")
    slow["family"] = np.where(slow["id"] < 105, "few", "slow")
    result = pavemr_gis.calibrate(pd.concat([usual, slow]))
    used = result.groups.set_index("group")["curve"].to_dict()
    assert used == {"few": "profile", "slow": "fitted", "usual": "profile"}
    kept = result.wear_curves.query("family == 'usual'").sort_values("condition")
    assert kept["condition"].tolist() == CITY_COLLECTOR[0]
    assert (kept["yearly_loss"] / 100).tolist() == pytest.approx(CITY_COLLECTOR[1])
    assert "for slow; the profile's are kept for few, usual" in result.verdict


def test_where_no_road_was_seen_the_curve_leans_on_the_profile():
    double = CITY_COLLECTOR[0], 2 * np.array(CITY_COLLECTOR[1])
    result = pavemr_gis.calibrate(pci_roads(double, 60, years=(2020, 2021, 2022), noise=1))
    loss = result.wear_curves.set_index("condition")["yearly_loss"]
    assert loss[0.7] == pytest.approx(6, rel=0.1)
    assert 1.2 < loss[0.0] < 2.4 and loss[0.0] < loss[0.3]
    assert any(note.startswith("Few ratings are worse than") for note in result.notes)


def test_each_measure_and_class_gets_its_own_curve():
    rows = pci_roads(CURVES["slow"], 80, (2015, 2017), 0.5).assign(road_class="Residential")
    fast = pci_roads(([0, 1], [0.04, 0.04]), 80, (2015, 2017), 0.5).assign(road_class="Arterial")
    rows = pd.concat([rows, fast.eval("id = id + 100")])
    smooth = 0.91 - 0.024 * (rows["year"] - 2015) - rows["id"] % 7 / 200
    rows["iri"] = scale("iri:in/mi").from_condition(smooth)
    tables = pavemr_gis.calibrate(rows).tables
    roads = rows.drop_duplicates("road_class").drop(columns="year").assign(area_m2=100)
    problem = load(roads, {"budget": 1, "tables": tables}).problem
    structure, _, _, ride = problem.pace[problem.family, :, 85].T
    assert problem.pace[problem.family, 0, 70] == pytest.approx([0.012, 0.04], rel=0.15)
    assert ride == pytest.approx([0.024, 0.024], rel=0.15) and structure[0] < ride[0]


def test_one_survey_and_the_year_of_paving_give_a_curve():
    random, curve = np.random.default_rng(2), CURVES["S-shaped"]
    age = random.integers(1, 19, 600)
    # One road in eight was paved again since, and nobody wrote it down.
    true_age = np.where(random.random(600) < 1 / 8, age // 4, age)
    pci = [100 * worn(curve, 0.96, years) + random.normal(0, 4) for years in true_age]
    roads = {"id": range(600), "year": 2024, "pci": np.clip(pci, 1, 100), "laid": 2024 - age}
    result = pavemr_gis.calibrate(pd.DataFrame(roads), fields={"paved": "laid"})
    assert miss(result.tables, curve, 10) < 0.5
    assert result.test_year is None and any("age and rating of 600" in n for n in result.notes)


def treated_roads():
    """Roads that lose 3 points a year. In 2016 an overlay leaves a third at 88, and a chip seal
    adds 8 to another third and slows their wear to 0.3 of it at first.
    """
    random, ids = np.random.default_rng(3), np.arange(240)
    overlaid, sealed, true, surveys = ids % 3 == 0, ids % 3 == 1, random.uniform(65, 95, 240), []
    for year in range(2013, 2023):
        shelter = 0.3 + 0.7 * (year - 2017) / 6 if year > 2016 else 1
        true = true - 3 * np.where(sealed, shelter, 1)
        if year == 2016:
            true = np.where(overlaid, 88, true + 8 * sealed)
        surveys.append(pd.DataFrame({"id": ids, "year": year, "pci": random.normal(true, 1.5)}))
    names = np.where(overlaid, "Mill and overlay", "4")
    history = pd.DataFrame({"section": ids, "date": "2016-07-01", "work": names})[overlaid | sealed]
    more = {"section": [2, 999], "date": "2014", "work": "Pothole blitz"}
    return pd.concat(surveys), pd.concat([history, pd.DataFrame(more)])


def test_treatment_effects_are_found_and_a_plan_takes_them_with_the_users_prices():
    rows, history = treated_roads()
    own = pd.DataFrame({"treatment": ["6", "2"], "unit_cost": [77.0, 3.0]})
    result = pavemr_gis.calibrate(rows, history=history, tables={"treatments": own})
    roads = pd.DataFrame({"id": [1], "pci": [60], "area_m2": [100]})
    data = load(roads, {"budget": 1, "tables": result.tables})
    used = data.network.tables["treatments"].set_index("treatment")
    assert used.loc["6", "reset_structure"] == pytest.approx(0.88, abs=0.01)
    assert used.loc["4", "gain_structure"] == pytest.approx(0.08, abs=0.01)
    assert used.loc["4", "early_wear"] == pytest.approx(0.3, abs=0.1)
    assert used.loc[["6", "2"], "unit_cost"].tolist() == [77, 3]
    assert data.problem.pace[0, 0, 70] == pytest.approx(0.03, rel=0.1)
    assert data.settings.wear_spread == result.wear_spread
    assert "1 of 162 past works are on sections with no rating: 999." in set(
        result.problems["problem"]
    )
    assert any("not among the treatments" in n and "Pothole blitz" in n for n in result.notes)


def test_one_survey_gives_no_effects_since_its_curve_rests_on_the_listed_ones():
    rows, history = treated_roads()
    result = pavemr_gis.calibrate(rows.query("year == 2019"), history=history)
    assert result.effects["after"].isna().all() and "treatments" not in result.tables


def test_the_range_of_wear_widens_where_periods_differed():
    def spread(later_loss):
        lost = np.repeat(np.cumsum([0, 2, 2, 2, *[later_loss] * 3]), 60)
        rows = pci_roads(([0, 1], [0, 0]), 60, years=range(2015, 2022), noise=1)
        return pavemr_gis.calibrate(rows.assign(pci=rows["pci"] - lost)).wear_spread

    assert spread(2) < 1.3 < spread(6)


def test_the_models_yearly_step_loses_the_pace_on_average():
    paces = np.linspace(0.004, 0.05, 11)[None]
    moves = tracking._wear(paces, 0.02)[0]
    assert moves.sum(axis=1) == pytest.approx(1)
    lost = tracking.STATES - moves @ tracking.STATES
    assert lost[15:] == pytest.approx(curves.pace_at(paces, 0, tracking.STATES)[15:], abs=1e-5)


def test_the_fits_derivatives_match_its_forecasts():
    paces = np.random.default_rng(0).uniform(0.01, 0.06, (1, 11))
    start, years, kind = np.array([0.97, 0.55, 0.12]), np.array([7, 3, 9]), np.zeros(3, dtype=int)
    nudged = [curves.forecast(paces * np.exp(1e-6 * e), kind, start, years) for e in np.eye(11)]
    expected = (np.array(nudged) - curves.forecast(paces, kind, start, years)).T / 1e-6
    found = curves._sensitivity(paces, curves._Cells(kind, start, start, years, start))
    assert found == pytest.approx(expected, abs=1e-5)
