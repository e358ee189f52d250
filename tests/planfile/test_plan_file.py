import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pavemr_gis
from pavemr_gis import InputError, read_plan
from pavemr_gis.model import COST_PARTS
from tests.running import TOWN, assert_valid_geopackage, query

KEYS = ["section_id", "scenario", "year"]


def table(path, name):
    with closing(sqlite3.connect(path)) as database:
        return pd.read_sql(f"SELECT * FROM {name}", database).drop(columns="fid")


def edited(town_plan, tmp_path, statement):
    path = shutil.copy(town_plan, tmp_path / "edited.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        assert database.execute(statement).rowcount > 0
    return path


@pytest.fixture(scope="module")
def result(town_plan):
    return read_plan(town_plan)


@pytest.fixture
def streets():
    return gpd.read_file(TOWN, layer="sections").head(40)


def test_the_file_is_a_valid_geopackage(town_plan):
    assert query(town_plan, "PRAGMA user_version") == [(10200,)]
    assert_valid_geopackage(town_plan)


def test_each_row_of_the_plan_holds_its_replayed_figures(town_plan, result):
    problem, outcome = result.plan.problem, result.plan.outcome
    tree = problem.tree
    every = pd.MultiIndex.from_product([problem.section_ids, range(1, 9), tree.years])
    rows = table(town_plan, "plan").set_index(KEYS)
    assert len(rows) == len(every)
    rows = rows.loc[every]
    labels = np.array(problem.catalogue.labels)[outcome.choices[:, tree.node]]
    assert rows["treatment"].fillna("").tolist() == labels.ravel().tolist()
    assert not (rows["treatment"] == "").any()
    for part in COST_PARTS:
        np.testing.assert_allclose(rows[part], outcome.costs[part][:, tree.node].ravel())
    np.testing.assert_allclose(rows["q_skid"], outcome.condition[:, tree.node, 2].ravel())
    np.testing.assert_allclose(rows["condition"], 100 * rows["q_overall"], atol=0.051)


def test_changes_are_told_against_the_announced_plan(town_plan):
    found = query(
        town_plan,
        "SELECT DISTINCT p.change, a.treatment IS NULL, p.treatment IS NULL, "
        "a.treatment IS p.treatment, a.treatment IS p.announced_treatment "
        "FROM plan p JOIN plan a USING (section_id, year) WHERE a.scenario = 1",
    )
    usual = {(None, 1, 1, 1, 1), (None, 0, 0, 1, 1), ("dropped", 0, 1, 0, 1)}
    assert usual <= set(found) <= usual | {("added", 1, 0, 0, 1), ("replaced", 0, 0, 0, 1)}


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT DISTINCT p.change, a.treatment FROM plan p JOIN plan a USING (section_id, year) "
        "WHERE a.scenario = 1",
        "SELECT * FROM works JOIN plan USING (section_id, scenario, year)",
        "SELECT * FROM works WHERE scenario = 1 AND year = 2027 AND section_fid IN "
        "(SELECT id FROM rtree_sections_geom WHERE maxx > 430000)",
    ],
)
def test_queries_on_the_views_take_a_few_steps_for_each_row(town_plan, statement):
    hundreds = []
    with closing(sqlite3.connect(town_plan)) as database:
        database.set_progress_handler(lambda: hundreds.append(1), 100)
        assert database.execute(statement).fetchall()
    assert len(hundreds) < query(town_plan, "SELECT count(*) FROM plan")[0][0]


def test_the_yearly_table_sums_the_plan(town_plan, result):
    rows = table(town_plan, "conditions").assign(worth=lambda r: r["area_m2"] * r["q_overall"])
    sums = rows.groupby(["scenario", "year"])[["agency_cost", "worth", "area_m2"]].sum()
    years = table(town_plan, "years")
    np.testing.assert_allclose(years["spend"], sums["agency_cost"])
    np.testing.assert_allclose(years["mean_condition"], sums["worth"] / sums["area_m2"])
    assert (years["spend"] <= years["budget"] + 1e-6).all()
    scenarios = table(town_plan, "scenarios")
    assert scenarios["name"][1] == "2029 cut by 30%, 22% likely"
    expected = scenarios["probability"] @ scenarios["cost"]
    assert expected == pytest.approx(result.summary["expected_cost"])


def test_works_are_the_treated_rows_on_their_streets_in_every_reader(town_plan, result):
    works = gpd.read_file(town_plan, layer="works").sort_values(KEYS, ignore_index=True)
    treated = table(town_plan, "plan").dropna(subset="treatment")
    assert_frame_equal(works[KEYS], treated[KEYS].sort_values(KEYS, ignore_index=True))
    streets = gpd.read_file(TOWN, layer="sections").set_index("section_id").loc[works["section_id"]]
    assert works.geom_equals_exact(streets.geometry, 0, align=False).all()
    assert works["neighbourhood"].tolist() == streets["neighbourhood"].tolist()
    in_memory = result.works.sort_values(KEYS, ignore_index=True)
    assert in_memory.geom_equals_exact(works.geometry, 0).all()
    fiona = pytest.importorskip("fiona")  # It has no wheel for Python 3.14.
    with fiona.open(town_plan, layer="works") as layer:
        assert len(layer) == len(list(layer)) == len(works)
    np.testing.assert_allclose(in_memory["agency_cost"], works["agency_cost"])


def test_a_plan_reads_back_as_it_was_made(streets, tmp_path):
    made = pavemr_gis.plan(streets, budget="200k", cut=0.3, cut_probability=[0.2, 0.3], gap=0.01)
    again = read_plan(made.write(tmp_path / "plan.gpkg"))
    assert again.summary == made.summary
    assert again.notes == made.notes
    for name in ("rows", "years", "budgets", "scenarios"):
        assert_frame_equal(getattr(again, name), getattr(made, name))
    assert set(again.sections) == set(made.sections)
    assert again.sections["reason"].tolist() == made.sections["reason"].tolist()


def test_a_plan_file_plans_again_to_the_same_plan(town_plan, result):
    again = pavemr_gis.plan(town_plan)
    assert again.summary["objective"] == pytest.approx(result.summary["objective"], rel=1e-9)
    assert list(again.works) == list(result.works)
    assert again.problems.empty


def test_a_budgets_saving_is_what_more_money_saves():
    def plan(budget):
        return pavemr_gis.plan(
            TOWN, budget=budget, years=1, cut=0.5, cut_probability=0.2, profile="paper"
        )

    before, after = plan(800_000), plan(860_000)
    saved = (before.scenarios["cost"] - after.scenarios["cost"]) / [60_000, 30_000]
    between = (before.budgets["saving_per_unit"] + after.budgets["saving_per_unit"]) / 2
    np.testing.assert_allclose(saved, between, rtol=0.3)
    weights = before.budgets["price"] / before.budgets["saving_per_unit"]
    np.testing.assert_allclose(weights, [1.8, 0.2])


def test_edited_inputs_void_the_bound(town_plan, tmp_path):
    path = edited(town_plan, tmp_path, "UPDATE budgets SET budget = budget + 1 WHERE year = 2029")
    with pytest.warns(UserWarning, match="no longer proved"):
        summary = read_plan(path).summary
    assert (summary["status"], summary["bound"], summary["gap"]) == ("feasible", None, None)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE budgets SET budget = budget / 2", "no longer keeps its rules"),
        ("DELETE FROM budgets WHERE year = 2029", "edited after the plan was made"),
        ("UPDATE settings SET value = '99' WHERE key = 'format_version'", "newer PaveMR"),
        ("DELETE FROM summary", "damaged"),
    ],
)
def test_a_plan_that_no_longer_fits_is_refused(town_plan, tmp_path, statement, words):
    with pytest.raises(InputError, match=words):
        read_plan(edited(town_plan, tmp_path, statement))


@pytest.mark.parametrize("path", [TOWN, TOWN.with_name("town_surveys.csv"), TOWN.with_name("no")])
def test_other_files_are_not_plans(path):
    with pytest.raises(InputError, match="plan file"):
        read_plan(path)


def test_the_users_columns_and_unrated_sections_are_kept(streets, tmp_path):
    own = {"fid": 7, "YEAR": 1999, "treatment": "own", "Condition": "x", 'odd "name"': "<b>"}
    streets = streets.assign(**own, pci=streets["pci"].mask(streets.index == 3))
    result = pavemr_gis.plan(streets, budget="300k", years=2, start_year=2027)
    path = result.write(tmp_path / "plan.gpkg")
    works, sections = table(path, "works"), table(path, "sections")
    for rows in (works, sections):
        assert all((rows == value).all().any() for value in own.values())
    assert set(works["year"]) <= {2027, 2028}
    assert sections["planned"].tolist() == [n != 3 for n in range(40)]
    assert sections["q_overall"].isna().tolist() == [n == 3 for n in range(40)]
    assert query(path, "SELECT section_id FROM problem_sections") == [("T0004",)]
    assert read_plan(path).summary["sections_skipped"] == 1
    assert_valid_geopackage(path)


def test_a_table_without_geometry_gives_no_map_layers(streets, tmp_path):
    rows = pd.DataFrame(streets.drop(columns="geometry")).assign(length_m=streets.length)
    result = pavemr_gis.plan(rows, budget="300k")
    path = result.write(tmp_path / "plan.gpkg")
    assert query(path, "SELECT * FROM gpkg_contents WHERE data_type = 'features'") == []
    assert len(table(path, "works")) == len(result.works) == len(read_plan(path).works) > 0
    assert_valid_geopackage(path)


def test_a_plan_with_no_work_is_written(streets, tmp_path):
    path = pavemr_gis.plan(streets, budget=0).write(tmp_path / "plan.gpkg")
    assert gpd.read_file(path, layer="works").empty
    assert read_plan(path).works.empty
    assert_valid_geopackage(path)


def test_a_result_does_not_replace_its_input(town_plan, result):
    with pytest.raises(InputError, match="also an input"):
        result.write(town_plan, overwrite=True)


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="budgett"):
        pavemr_gis.plan(TOWN, budgett="1M")
