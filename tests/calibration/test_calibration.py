import json

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.calibration.surveys import read_surveys
from pavemr_gis.inputs import load
from pavemr_gis.inputs.config import gather
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.model import UNTREATED, InputError
from tests.calibration.synthetic import planned_without_work
from tests.inputs.samples import streets
from tests.running import SHARED, assert_valid_geopackage, pavemr


def surveys(years=(2020, 2021, 2023, 2024), asphalt=5.0, concrete=1.0, last=None):
    """Synthetic PCI of 120 sections. One in ten is resurfaced before the third survey."""
    rng, ids = np.random.default_rng(0), np.arange(120)
    family = np.where(ids % 2, "asphalt", "concrete")
    family[:4] = "brick"
    pci, pace, frames = rng.uniform(60, 70, 120), np.where(ids % 2, asphalt, concrete), []
    for k, year in enumerate(years):
        lost = pace if last is None or year != years[-1] else last
        pci = pci - lost * (year - years[k - 1]) if k else pci
        pci = pci + 30 * (k == 2) * (ids % 10 == 5)
        read = pci + rng.normal(0, 0.5, 120)
        frames.append(pd.DataFrame({"id": ids, "year": year, "family": family, "pci": read}))
    return pd.concat(frames, ignore_index=True)


def losses(result):
    return result.families.fillna({"family": "all"}).set_index("family")["loss_structure"]


def test_each_familys_wear_is_found_with_works_left_out():
    result = pavemr_gis.calibrate(surveys())
    assert losses(result)[["asphalt", "concrete"]].tolist() == pytest.approx([0.05, 0.01], abs=2e-3)
    assert result.groups.set_index("group")["curve"]["brick"] == "profile"
    assert result.families["works"][0] == 12
    assert result.test_year == 2024
    assert result.verdict.count("% better") == 2


def test_the_held_out_survey_does_not_reach_the_fit_and_a_worse_fit_is_called_so():
    steady = pavemr_gis.calibrate(surveys(), hold_out=2024)
    stopped = pavemr_gis.calibrate(surveys(last=0.0), hold_out=2024)
    assert steady.wear_curves.equals(stopped.wear_curves)
    assert "not better than assuming no change" in stopped.verdict


def test_two_surveys_are_tested_on_other_sections_only(tmp_path):
    result = pavemr_gis.calibrate(surveys(years=(2020, 2022)), tmp_path / "curves.gpkg")
    assert result.test_year is None and "not tested" in result.verdict
    assert losses(result)["asphalt"] == pytest.approx(0.05, rel=0.08)


def test_roads_that_do_not_wear_still_get_a_falling_curve():
    result = pavemr_gis.calibrate(surveys(concrete=-0.5))
    assert losses(result)["concrete"] == pytest.approx(0.002, abs=5e-4)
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
    assert (tmp_path / "curves_fit.png").read_bytes().startswith(b"\x89PNG")
    tables = dict.fromkeys(["wear_curves", "settings"], curves)
    problem = load(streets(), {"budget": 1, "tables": tables}).problem
    assert problem.pace[problem.family[:2], 0, 60] == pytest.approx([0.01, 0.05], rel=0.08)
    problem = load(streets(), {"budget": 1, "tables": {"deterioration": curves}}).problem
    wear = problem.deterioration_rates[problem.family[:2], UNTREATED, 0, 0, 0]
    assert wear == pytest.approx([0.01, 0.05], abs=2e-3)
    assert_valid_geopackage(curves)


@pytest.mark.parametrize(
    ("heading", "fields"),
    [
        ("PCI_{}".format, {}),
        ("{} pci".format, {}),
        (lambda year: f"Pci{year % 100}", {}),
        ("Score ({})".format, {"pci": "Score (2021)"}),
        ("Score_{}".format, {"rating": "score:0-100"}),
        (str, {"pci": "2024"}),
    ],
)
def test_a_column_for_each_year_reads_as_a_row_for_each_year(heading, fields):
    long = surveys().round(1)
    wide = long.pivot(index=["id", "family"], columns="year", values="pci").rename(columns=heading)
    wide = wide.reset_index().assign(AADT_2020=500, AADT_2024=600)
    found, expected = (
        read_surveys([rows], None, gather({"fields": given}), Findings())
        for rows, given in ((wide, fields), (long, {}))
    )
    pd.testing.assert_frame_equal(found.readings, expected.readings)
    pd.testing.assert_frame_equal(found.sections, expected.sections)


@pytest.mark.parametrize("nothing", ["", "N/A", np.nan])
def test_a_column_that_waits_for_its_survey_is_passed_over_with_a_note(nothing):
    wide = surveys().pivot(index="id", columns="year", values="pci").add_prefix("PCI_")
    findings = Findings()
    found = read_surveys([wide.assign(PCI_2025=nothing)], None, gather({}), findings)
    assert sorted(set(found.readings["year"])) == [2020, 2021, 2023, 2024]
    assert any("it is empty: PCI_2025" in note for note in findings.notes)


def test_a_survey_with_only_its_headings_is_refused_as_empty(tmp_path):
    surveys().head(0).to_csv(tmp_path / "pci.csv", index=False)
    with pytest.raises(InputError, match=r"pci\.csv has no rows"):
        pavemr_gis.calibrate(tmp_path / "pci.csv")


def test_an_id_of_two_columns_and_zeros_for_not_rated_are_read_as_in_a_plan():
    rows = surveys(years=(2020, 2022)).eval("street = id // 10").eval("block = id % 10")
    rows.loc[:6, "pci"] = 0
    options, findings = {"fields": {"id": "street,block"}}, Findings()
    found = read_surveys([rows.drop(columns="id")], None, gather(options), findings)
    assert len(found.sections) == 120 and "7 ratings of 0" in findings.problems[0][2]
    unrated = gather({"settings": {"zero_means": "unrated"}})
    assert len(read_surveys([rows], None, unrated, Findings()).readings) == 233


def test_surveys_that_were_copied_forward_or_rated_leniently_are_left_out_and_named():
    rows = surveys(years=range(2018, 2024), asphalt=2.0).query("id % 10 != 5").copy()
    rows.loc[rows["year"] == 2019, "pci"] = rows.loc[rows["year"] == 2018, "pci"].to_numpy()
    rows.loc[rows["year"] == 2021, "pci"] += 15
    result = pavemr_gis.calibrate(rows)
    assert losses(result)[["asphalt", "concrete"]].tolist() == pytest.approx([0.02, 0.01], abs=2e-3)
    copied, lenient = result.problems["problem"]
    assert "108 ratings of 2019" in copied and "better in 2021" in lenient


def test_the_profile_is_the_one_named_or_else_the_one_that_suits_the_surveys():
    rows = surveys(years=(2020, 2022)).query("id < 8")
    ride = rows.assign(iri=200 - rows["pci"]).drop(columns="pci")
    assert pavemr_gis.calibrate(ride).profile == "highway"
    paper = pavemr_gis.calibrate(rows, profile="paper")
    assert "Too few sections" in paper.verdict and "paper" in paper.verdict
    assert paper.families.filter(like="loss_").iloc[0].tolist() == [0.035, 0.04, 0.025, 0.019]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (surveys(years=(2020,)), {}, "No section is surveyed in two different years"),
        (surveys().drop(columns="year"), {}, "year of the survey is not known"),
        (surveys().drop(columns="id"), {}, "no id column"),
        (surveys().drop(columns="pci"), {}, "No condition was recognised"),
        (surveys(), {"fields": {"pci": "score"}}, "no column 'score'"),
        (surveys(), {"fields": {"paved": "laid"}}, "no column 'laid'"),
        (surveys(), {"history": pd.DataFrame({"id": [1], "cost": [2]})}, "section_id and year"),
        (surveys(years=(2020,)).assign(last_paved=1960), {}, "No section was paved from 1 to 30"),
        (surveys(), {"chart": "fit.bmp"}, "must end in .png"),
        (surveys(), {"hold_out": 2021}, "2021 cannot be held out"),
        (surveys(), {"works_jump": 5}, "0.05 for 5 PCI"),
        (surveys(years=(2020, 2021), asphalt=-9, concrete=-9), {}, "Every section got better"),
    ],
)
def test_surveys_that_cannot_be_fitted_are_refused(rows, options, message):
    with pytest.raises(InputError, match=message):
        pavemr_gis.calibrate(rows, **options)


@pytest.mark.shared
def test_half_of_minnesotas_highways_forecast_the_others_four_years_ahead():
    files = sorted((SHARED / "data" / "mndot").glob("Crash*.csv"))
    if not files:
        pytest.skip("needs the shared data")
    columns = {"SECNUM": "id", "YEAR": "year", "AVG_IRI": "iri", "PAVETYPE": "family"}
    rows = pd.concat(map(pd.read_csv, files), ignore_index=True).rename(columns=columns)
    seen = pd.factorize(rows["HWY_ID"].str.partition("-")[0], sort=True)[0] % 2 == 0
    result = pavemr_gis.calibrate(rows.loc[seen, list(columns.values())])
    iri = rows[~seen].pivot_table(index="id", columns="year", values="iri").dropna()
    iri = iri[(np.diff(result.scale.to_condition(iri)) <= 0.05).all(axis=1)]
    roads = rows.drop_duplicates("id").set_index("id").loc[iri.index, ["family"]]
    roads = roads.assign(iri=iri[2010]).reset_index()
    planned = planned_without_work(roads, {"tables": result.tables}, 4)[:, -1]
    assert np.abs(result.scale.from_condition(planned) - iri[2014]).mean() < 13
