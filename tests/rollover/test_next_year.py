"""The horizon rolls, and next year's problem goes on where the plan stood."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.inputs import load
from pavemr_gis.model import replay
from tests.fieldwork.streets import dictated, main_street, overlays, typed_log
from tests.running import SHARED, TOWN, query

WORKS = overlays("M1", "M2") | overlays("M3", year=2028)


def rolled(plan, folder, *logs, **options):
    path = folder / f"next{len(list(folder.glob('next*')))}.gpkg"
    made = pavemr_gis.update(plan, logs, path, **{"unlogged": "done", **options})
    return load(path), made


def assert_goes_on_as_predicted(plan, folder, years, scenario=1):
    before, tree = plan.plan.outcome, plan.plan.problem.tree
    data, _ = rolled(plan, folder, year=tree.first_year + years - 1, scenario=scenario)
    problem, nodes = data.problem, tree.node[scenario - 1]
    assert np.array_equal(problem.condition, before.condition[:, nodes[years - 1]])
    later = np.pad(before.choices[:, nodes[years:]], [(0, 0), (0, years)])
    after = replay(problem, later[:, problem.tree.node_year])
    new_nodes = problem.tree.node[0, : tree.n_years - years]
    parts = ["condition", "agency_cost", "delay_cost", "vehicle_cost"]
    if data.mobilisation is not None:  # Projects are made afresh, so it is shared out otherwise.
        old, new = (each.problem.cost * (1 - each.mobilisation) for each in (plan.data, data))
        np.testing.assert_allclose(new[:, :-years], old[:, years:], 1e-12)
        parts.remove("agency_cost")
    for part in parts:
        predicted = getattr(before, part)[:, nodes[years:]]
        np.testing.assert_allclose(getattr(after, part)[:, new_nodes], predicted, 1e-12, 1e-12)
    return data


@pytest.mark.parametrize(("years", "scenario"), [(1, 1), (2, 8)])
def test_the_town_goes_on_as_predicted(town_plan, tmp_path, years, scenario):
    assert_goes_on_as_predicted(pavemr_gis.read_plan(town_plan), tmp_path, years, scenario)


@pytest.mark.parametrize("curve_rule", ["smallest", "latest"])
def test_banded_curves_and_inflation_go_on_through_two_updates(tmp_path, curve_rule):
    random = np.random.default_rng(3)
    curves = [
        (indicator, code, band, age, loss)
        for indicator in ("structure", "thermal", "skid", "roughness")
        for code, band in [(None, None), *((c, b) for c in "2467" for b in range(1, 11))]
        for age, loss in enumerate(random.uniform(0.005, 0.08, 4).cumsum(), start=1)
    ]
    columns = ["indicator", "treatment", "band", "age", "loss"]
    options = {"tables": {"deterioration": pd.DataFrame(curves, columns=columns)}}
    options["settings"] = {"curve_rule": curve_rule, "inflation": 0.05, "traffic_growth": 0.02}
    roads = main_street(8).assign(pci=random.integers(30, 90, 17), surveyed=2024)
    options["settings"]["technical_constraints"] = False
    options["profile"] = "paper"

    def any_works(first):
        slots = [(name, first + t) for name in roads["section_id"] for t in range(4)]
        return {slot: random.choice(["", "", "2", "2+4", "6", "7"]) for slot in slots}

    plan = dictated(roads, any_works(2027), years=4, **options)
    data = assert_goes_on_as_predicted(plan, tmp_path, 1)
    assert data.problem.tree.budgets.tolist() == [[5e6, 5e6, 5e6, 5.25e6]]
    plan = dictated(tmp_path / "next0.gpkg", any_works(2028), years=4, start_year=2028)
    assert_goes_on_as_predicted(plan, tmp_path, 2)


@pytest.mark.shared
def test_a_file_with_every_figure_given_by_year_rolls(tmp_path):
    case = tmp_path / "case.gpkg"
    flags = ["--sections", "200", "--rough", "--seed", "4"]
    subprocess.run([sys.executable, SHARED / "tools" / "make_case.py", case, *flags], check=True)
    plan = pavemr_gis.plan(case, gap=0.02)
    before, after = plan.plan.problem, assert_goes_on_as_predicted(plan, tmp_path, 1)
    assert np.array_equal(after.problem.cost[:, 2], before.cost[:, 2])
    assert np.array_equal(after.problem.asset_value, before.asset_value)
    assert after.network.problems.empty


def test_budgets_keep_their_year_and_cuts_their_distance(tmp_path):
    cuts = {"cut": 0.3, "cut_probability": "0.1,0.2"}
    plan = dictated(main_street(), WORKS, budget="1M,2M,3M", **cuts)
    tree = rolled(plan, tmp_path)[0].problem.tree
    assert (tree.first_year, tree.probability.tolist()) == (2028, [0.72, 0.18, 0.08, 0.02])
    assert tree.budgets[[0, -1]].tolist() == [[2e6, 3e6, 3e6], [1.4e6, 2.1e6, 3e6]]
    tree = rolled(plan, tmp_path, budget="4M,5M", cut=0.5)[0].problem.tree
    assert tree.budgets[[0, -1]].tolist() == [[4e6, 5e6], [2e6, 2.5e6]]
    plan = dictated(main_street(), WORKS, budget="1M", cut=0.3, cut_probability="0,0,0.5")
    assert rolled(plan, tmp_path)[0].problem.tree.budgets[1].tolist() == [1e6, 0.7e6, 1e6]


def test_yearly_prices_go_on_but_a_price_for_one_year_does_not(tmp_path):
    rows = [("M4", "6", year, 1000.0 * (year - 2026)) for year in (2027, 2028, 2029)]
    costs = pd.DataFrame([*rows, ("M5", "6", 2029, 1.0)])
    costs.columns = ["section_id", "treatment", "year", "cost"]
    options = {"tables": {"section_costs": costs}, "settings": {"inflation": 0.1}}
    cost = rolled(dictated(main_street(), WORKS, **options), tmp_path)[0].problem.cost[:, :, 5]
    assert cost[3].tolist() == pytest.approx([2000, 3000, 3300])
    assert cost[4].tolist() == pytest.approx([cost[0, 0], 1, cost[0, 2]])


def test_rules_keep_their_years_and_standing_ones_run_on(tmp_path):
    def table(*rows):
        return pd.DataFrame(list(rows))

    whole, first = {"year": 2027, "last_year": 2029}, {"year": 2027}
    promises = [("M1", 2027, "6"), ("M2", 2027, "6"), ("M3", 2028, "6"), ("M5", 2029, None)]
    tables = {
        "commitments": pd.DataFrame(promises, columns=["section_id", "year", "treatment"]),
        "forbidden_works": table({"section_id": "S1", **whole}, {"section_id": "S2", **first}),
        "spend_limits": table({"at_most": "4M", **whole}, {"at_most": "3M", **first}),
        "targets": table({"mean_condition": 0.1, "year": 2029}),
    }
    plan = dictated(main_street(), WORKS, tables=tables)
    data, made = rolled(plan, tmp_path, typed_log(("M2", "skipped"), ("M3", "started", "7")))
    problem = data.problem
    assert problem.committed[:5].tolist() == [
        [-1] * 3,
        [-1] * 3,
        [7, -1, -1],
        [-1] * 3,
        [-1, 0, -1],
    ]
    assert problem.forbidden[6:8].all(axis=2).tolist() == [[True, True, False], [False] * 3]
    limits = [(rule.year, rule.limit) for rule in problem.rules]
    assert limits == [(0, 4e6), (1, 4e6), (2, 4e6), (1, 0.1)]
    assert made.problems.query("kind == 'commitment'")["section_id"].tolist() == ["M2", "M3"]
    assert data.network.problems.empty


def test_started_work_that_no_budget_can_finish_is_pointed_out(tmp_path):
    log = typed_log(("M1", "started"), ("M2", "started"))
    _, made = rolled(dictated(main_street(), WORKS), tmp_path, log, budget=1000)
    assert made.problems["kind"].tolist() == ["over_budget"]


def test_a_new_survey_takes_the_place_of_the_prediction(tmp_path):
    roads = main_street().assign(surveyed=2026)
    roads.loc[4, "pci"] = None
    plan = dictated(roads, WORKS, profile="paper")
    predicted = plan.plan.outcome.overall[:, 0]
    rows = [("M1", 2028, 70), ("M2", 2027, 44), ("M3", 2025, 99), ("M5", 2028, 60)]
    rows += [("S0", 2027, 80), ("M4-1", 2028, 50), ("Z", 2028, 50)]
    survey = pd.DataFrame(rows, columns=["ID", "Rated", "Score"])
    fields = {"pci": "Score", "surveyed": "Rated"}
    data, made = rolled(plan, tmp_path, survey=survey, fields=fields, on="section_id=ID")
    overall = data.problem.overall(data.problem.condition)
    assert overall[:5] == pytest.approx([0.7, *predicted[1:4], 0.6])
    assert 0.75 < overall[5] < 0.8
    kinds = made.problems.fillna("").set_index("kind")["section_id"].to_dict()
    assert kinds == {"split_section": "M4", "unknown_section": "", "survey_before_work": "M2"}
    assert len(data.problem.past_works.section) == 2


def test_an_undated_survey_is_taken_as_current(town_plan, tmp_path):
    (tmp_path / "new.csv").write_text("section_id,pci\nT0002,12\n")
    data, made = rolled(town_plan, tmp_path, survey=tmp_path / "new.csv")
    assert data.problem.condition[1].tolist() == [0.12] * 4
    own = "SELECT neighbourhood FROM sections"
    assert query(made.path, own) == query(TOWN, own)
