import json

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from pavemr_gis.model import UNTREATED, InputError
from tests.inputs.samples import streets
from tests.running import SHARED, assert_valid_geopackage, pavemr


def surveys(years=(2020, 2021, 2023, 2024), asphalt=5.0, concrete=1.0, last=None):
    """Synthetic PCI of 400 sections. One in ten is resurfaced before the third survey."""
    rng, ids = np.random.default_rng(0), np.arange(400)
    family = np.where(ids % 2, "asphalt", "concrete")
    family[:4] = "brick"
    pci, pace, frames = rng.uniform(60, 70, 400), np.where(ids % 2, asphalt, concrete), []
    for k, year in enumerate(years):
        lost = pace if last is None or year != years[-1] else last
        pci = pci - lost * (year - years[k - 1]) if k else pci
        pci = pci + 30 * (k == 2) * (ids % 10 == 5)
        read = pci + rng.normal(0, 0.5, 400)
        frames.append(pd.DataFrame({"id": ids, "year": year, "family": family, "pci": read}))
    return pd.concat(frames, ignore_index=True)


def losses(result):
    return result.families.fillna({"family": "all"}).set_index("family")["loss_structure"]


def test_each_familys_wear_is_found_with_works_left_out():
    result = pavemr_gis.calibrate(surveys())
    assert losses(result)[["asphalt", "concrete"]].tolist() == pytest.approx([0.05, 0.01], abs=1e-3)
    assert "brick" not in losses(result)
    assert result.families["works"][0] == 40
    assert result.test_year == 2024
    assert result.verdict.count("% better") == 2


def test_the_held_out_survey_does_not_reach_the_fit_and_a_worse_fit_is_called_so():
    steady = pavemr_gis.calibrate(surveys(), hold_out=2024)
    stopped = pavemr_gis.calibrate(surveys(last=0.0), hold_out=2024)
    assert losses(steady).equals(losses(stopped))
    assert "not better than assuming no change" in stopped.verdict


def test_two_surveys_give_curves_but_no_test(tmp_path):
    result = pavemr_gis.calibrate(surveys(years=(2020, 2022)), tmp_path / "curves.gpkg")
    assert result.test_year is None and "not tested" in result.verdict
    assert losses(result)["asphalt"] == pytest.approx(0.05, abs=1e-3)


def test_roads_that_do_not_wear_still_get_a_falling_curve():
    result = pavemr_gis.calibrate(surveys(concrete=-0.5))
    assert losses(result)["concrete"] == 0.002
    assert any("Hardly any wear was found for concrete" in note for note in result.notes)


def test_a_file_a_year_and_a_network_for_the_families(tmp_path):
    rows = surveys()
    rows[["id", "family"]].drop_duplicates().to_csv(tmp_path / "roads.csv", index=False)
    for year, own in rows.groupby("year"):
        padded = own.assign(id=own["id"].map(f"{{:0{year - 2016}}}".format))
        padded[["id", "pci"]].to_csv(tmp_path / f"pci {year}.csv", index=False)
    curves = tmp_path / "curves.gpkg"
    done = pavemr("calibrate", *tmp_path.glob("*.csv"), "-o", curves, "--json")
    assert json.loads(done.stdout)["test_year"] == 2024
    problem = load(streets(), {"budget": 1, "tables": {"deterioration": curves}}).problem
    wear = problem.deterioration_rates[problem.family[:2], UNTREATED, 0, 0, 0]
    assert wear == pytest.approx([0.01, 0.05], abs=1e-3)
    assert_valid_geopackage(curves)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (surveys(years=(2020,)), {}, "No section is surveyed in two different years"),
        (surveys().drop(columns="year"), {}, "year of the survey is not known"),
        (surveys().drop(columns="id"), {}, "no id column"),
        (surveys().drop(columns="pci"), {}, "No condition was recognised"),
        (surveys(), {"fields": {"pci": "score"}}, "no column 'score'"),
        (surveys(), {"hold_out": 2021}, "2021 cannot be held out"),
        (surveys(), {"works_jump": 5}, "0.05 for 5 PCI"),
        (surveys(years=(2020, 2021), asphalt=-9, concrete=-9), {}, "Every section got better"),
    ],
)
def test_surveys_that_cannot_be_fitted_are_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        pavemr_gis.calibrate(rows, **options)


@pytest.mark.shared
def test_minnesotas_curves_predict_2014_and_load_with_its_network():
    files = sorted((SHARED / "data" / "mndot").glob("Crash*.csv"))
    if not files:
        pytest.skip("needs the shared data")
    fields = {"iri": "AVG_IRI:in/mi"}
    result = pavemr_gis.calibrate(files, fields=fields, hold_out=2014)
    assert result.errors["mean_error"].tolist() == pytest.approx([6.70, 7.15, 7.52], abs=0.01)
    options = {"fields": fields | {"length": "LENGTH:mi"}, "budget": "300M", "years": 5}
    data = load(files[-1], options | {"tables": {"deterioration": result.deterioration}})
    assert (data.problem.n_sections, len(data.problem.deterioration_rates)) == (15_848, 5)
