import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import partial

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.inputs import load, settings
from pavemr_gis.inputs.profiles import built_in
from pavemr_gis.inputs.schema import TABLES
from pavemr_gis.model import UNTREATED, Ineligibility, ineligibility, start, step
from tests.inputs.samples import assert_same, mapped, store, streets
from tests.running import SHARED, TOWN, assert_valid_geopackage, pavemr, query

EVERYTHING = {
    "budget": "1M,2M,3M",
    "start_year": 2027,
    "cut": "0.2/0.5",
    "cut_probability": "0.2/0.1,0.1/0.1",
    "settings": {"inflation": 0.03, "cut_persistence": 0.4, "stop_gap_below": 15},
    "tables": {
        name: pd.DataFrame(rows)
        for name, rows in {
            "treatments": [{"treatment": 4, "overall_to": 85, "repeat_after": 5, "reset_to": 80}],
            "triggers": [{"treatment": 7, "indicator": "overall", "at_most": 60}],
            "unit_costs": [{"treatment": 6, "district": "North", "unit_cost": 31.5}],
            "deterioration": [{"family": "concrete", "indicator": "skid", "age": 3, "loss": 0.1}],
            "section_costs": [{"section_id": 2, "treatment": 7, "cost": 5}],
            "section_values": [{"section_id": 2, "year": 2028, "voc_worst": 1e6}],
            "commitments": [{"section_id": 1, "year": 2027, "treatment": None}],
            "forbidden_works": [{"family": "concrete", "treatment": "3, 4"}],
            "spend_limits": [{"district": "South", "at_least": "1%", "at_most": 1e6}],
            "targets": [{"mean_condition": 50}],
            "floors": [{"section_id": 2, "floor": 40}],
            "past_works": [{"section_id": 3, "year": 2025, "treatment": 6}],
        }.items()
    },
}
SURVEYED = streets(surveyed=[2020, 2026, 2024, None, 2026], max_skid=[0.9, None, 0.2, None, None])


def edit(path, sql):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(sql)


@pytest.mark.parametrize("sections", [SURVEYED, mapped(SURVEYED)])
@pytest.mark.parametrize("options", [{"budget": "1M"}, EVERYTHING])
def test_stored_inputs_load_as_the_same_problem_under_other_defaults(
    tmp_path, monkeypatch, sections, options
):
    first = load(sections, options)
    path = store(tmp_path / "a.gpkg", first.network.sections, **first.network.tables)
    changed = ("discount_rate", "min_overall", "car_cost_per_km", "traffic_growth")
    defaults_then = partial(settings.Settings, **dict.fromkeys(changed, 0.123))
    monkeypatch.setattr(settings, "Settings", defaults_then)
    profile = built_in(first.settings.profile)
    monkeypatch.setitem(profile.yearly_loss, "skid", 0.2)
    monkeypatch.setitem(profile.tables, "wear_curves", built_in("highway").tables["wear_curves"])
    for column, value in (("unit_cost", 99), ("early_wear", 0.1), ("overall_to", 0.6)):
        monkeypatch.setitem(profile.treatments["6"], column, value)
    second = load(path)
    assert_same(first.problem, second.problem)
    assert first.settings == second.settings


def test_tables_by_section_are_stored_only_where_given():
    stored = load(SURVEYED, {"budget": 1}).network.tables
    assert set(stored) == {"budgets", "settings", "treatments", "intervals", "wear_curves"}


@pytest.mark.parametrize("options", [{"budget": "1M"}, EVERYTHING])
def test_init_changes_nothing_however_often_it_is_run(tmp_path, options):
    first = pavemr_gis.init(mapped(SURVEYED), tmp_path / "a.gpkg", **options)
    second = pavemr_gis.init(first.path, tmp_path / "b.gpkg")
    assert_same(load(mapped(SURVEYED), options).problem, load(second.path).problem)
    assert len(query(second.path, "SELECT * FROM section_costs")) == 4 * 11


def test_edits_to_a_new_planning_file_take_effect(tmp_path):
    path = pavemr_gis.init(SURVEYED, tmp_path / "a.gpkg", start_year=2027, profile="paper").path
    for sql in (
        "UPDATE treatments SET unit_cost = 10 WHERE treatment = '6'",
        "UPDATE treatments SET overall_to = NULL WHERE treatment = '8'",
        "DELETE FROM treatments WHERE treatment = '3'",
        "UPDATE section_costs SET cost = 77 WHERE treatment = '6' AND section_id = '3'",
        "UPDATE sections SET width_m = 20 WHERE section_id = '4'",
        "UPDATE deterioration SET loss = 2 * loss",
        "UPDATE settings SET value = '0.33' WHERE key = 'max_skid'",
        "UPDATE settings SET value = '7' WHERE key = 'asset_value_per_m2'",
        "UPDATE budgets SET budget = 5",
        "INSERT INTO commitments (section_id, year) VALUES ('2', 2028)",
    ):
        edit(path, sql)
    problem = load(path).problem
    assert problem.catalogue.labels == ("", *"1245678", "2+4", "2+5")
    assert problem.cost[:, 0, 4].tolist() == [15_000, 10_000, 77, 20_000]
    assert np.isinf(problem.trigger_high[:, -1]).all()
    assert problem.deterioration_rates[0, UNTREATED, 0, 0, 0] == 0.07
    assert problem.condition[1, 0] == pytest.approx(0.63)
    assert problem.trigger_high[:2, 2, 2].tolist() == [0.9, 0.33]
    assert (problem.asset_value[0], problem.tree.budgets.max()) == (7000, 5)
    assert problem.committed[1, 1] == 0


def test_a_deleted_treatment_leaves_the_intervals_of_the_others(tmp_path):
    path = pavemr_gis.init(streets(), tmp_path / "a.gpkg").path
    edit(path, "DELETE FROM treatments WHERE treatment = '4'")
    catalogue = load(path).problem.catalogue
    microsurfacing = catalogue.codes.index("5")
    assert "4" not in catalogue.codes and catalogue.waits[microsurfacing, microsurfacing] == 7


def test_another_catalogue_replaces_that_of_a_planning_file(tmp_path):
    path = pavemr_gis.init(streets(), tmp_path / "a.gpkg", settings={"mobilisation_cost": 0}).path
    pd.DataFrame([{"Code": "OL", "Unit cost": 3}]).to_excel(tmp_path / "own.xlsx", index=False)
    problem = load(path, {"tables": {"treatments": tmp_path / "own.xlsx"}}).problem
    assert (problem.catalogue.codes, problem.cost.max()) == (("OL",), 3000)


def test_the_init_command_writes_a_valid_file_with_drop_downs(tmp_path):
    path = tmp_path / "town.gpkg"
    assert pavemr("init", TOWN, "-o", path).returncode == 0
    styles = dict(query(path, "SELECT f_table_name, styleQML FROM layer_styles"))
    assert set(styles) == {"sections", *TABLES}
    assert "6: Mill and overlay" in styles["commitments"]
    again = pavemr("init", TOWN, "-o", path)
    assert (again.returncode, "already exists" in again.stderr) == (2, True)
    assert_valid_geopackage(path)


@pytest.mark.shared
@pytest.mark.parametrize("more", [[], ["--rough", "--cheap", "13"]])
def test_explicit_files_are_read_as_the_independent_audit_reads_them(tmp_path, monkeypatch, more):
    if not SHARED.exists():
        pytest.skip("needs the shared tools")
    monkeypatch.syspath_prepend(SHARED / "tools")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    import check_plan

    path = tmp_path / "case.gpkg"
    make = [sys.executable, SHARED / "tools" / "make_case.py", path, "--sections", "60", *more]
    subprocess.run(make, check=True)
    problem, case, rng = load(path).problem, check_plan.Case(path), np.random.default_rng(0)
    sections, labels = [case.sections[i] for i in problem.section_ids], problem.catalogue.labels
    ours, theirs = start(problem), [case.start(section) for section in sections]
    for _ in problem.tree.years:
        options, barred = rng.integers(0, len(labels), len(sections)), ineligibility(problem, ours)
        year = step(problem, ours, options)
        for k, section in enumerate(sections):
            allowed = [case.allows(section, theirs[k], label) for label in labels]
            assert allowed == list(barred[k] == Ineligibility.NONE)
            audited = case.step(section, theirs[k], labels[options[k]])
            assert year.total(problem)[k] == pytest.approx(audited.total, rel=1e-12)
            theirs[k] = audited.state
        ours = year.state
