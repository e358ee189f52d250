"""What the plan and the analyses say under the aim of condition, in an engineer's terms."""

from dataclasses import replace

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import analysis
from pavemr_gis.analysis import runner
from pavemr_gis.model import Plan
from pavemr_gis.solve import ranking

SINGLY = {"min_project_length": 0, "mobilisation_cost": 0}


def roads(*ratings, length=100.0):
    return pd.DataFrame({"pci": ratings, "length_m": length, "width_m": 7.0})


def planned(network, budget, settings=None, **options):
    settings = SINGLY | (settings or {})
    usual = {"years": 2, "start_year": 2030, "gap": 0.03}
    return pavemr_gis.plan(network, budget=budget, settings=settings, **usual | options)


@pytest.fixture(scope="module")
def funded():
    return planned(roads(*range(35, 95, 3)), "100k")


def test_the_summary_leads_with_condition_backlog_and_spend(funded):
    summary, last = funded.summary, funded.years.iloc[-1]
    assert list(summary)[:2] == ["start_condition", "end_condition"]
    assert (summary["start_condition"], summary["start_poor_share"]) == pytest.approx((63.5, 0.25))
    # Five sections of 700 m² are poor, and deep rehabilitation is the cheapest that each may get.
    deep = funded.plan.problem.cost[0, 0, funded.plan.problem.catalogue.codes.index("7")]
    assert summary["start_backlog"] == pytest.approx(5 * deep)
    assert (summary["end_condition"], summary["end_backlog"]) == (last.condition, last.backlog)
    assert summary["spend"] == pytest.approx(funded.works["agency_cost"].sum())
    assert summary["gap_share_of_spend"] == pytest.approx(summary["gap_money"] / summary["spend"])
    assert repr(funded).startswith("PlanResult(start_condition=63.5, end_condition=")
    assert "expected_cost" not in repr(funded)


def test_a_reason_says_how_long_the_work_lasts():
    result = planned(roads(60), "1M", years=1)
    years = int(result.sections["reason"][0].partition("makes the road good for ")[2].split()[0])
    only_then = pd.DataFrame({"year": range(2030, 2031 + years)})
    only_then["treatment"] = [result.works["treatment"][0], *[None] * years]
    only_then["section_id"] = result.sections["section_id"][0]
    later = planned(roads(60), "1M", years=years + 1, tables={"commitments": only_then}, gap=0.5)
    assert (later.years["condition"] >= 80).tolist() == [True] * years + [False]


def test_a_reason_names_no_treatment_of_another_surface():
    reason = planned(roads(99).assign(surface="asphalt"), "1M", years=1).sections["reason"][0]
    assert reason.endswith("the pavement is too good for it.")


@pytest.mark.parametrize(
    ("options", "cause", "remedy"),
    [
        ({"budget": "20k"}, "more than is left", "carry_over"),
        ({"settings": {"objective": "cost", "asset_value_per_m2": 1}}, "it saves", "objective"),
        ({"tables": {"commitments": "none"}}, "commitments bar each one", "Widen a trigger"),
    ],
)
def test_money_left_beside_poor_roads_is_explained(options, cause, remedy):
    network = roads(30).assign(section_id="A", aadt=10)
    if "tables" in options:
        idle = pd.DataFrame({"section_id": ["A"], "year": [2030], "treatment": [None]})
        options = {"tables": {"commitments": idle}}
    if "budget" in options:
        patching = pd.DataFrame({"section_id": ["A"], "treatment": ["1"]})
        options = options | {"tables": {"forbidden_works": patching}}
    result = planned(network, **{"budget": "1M", "years": 1} | options)
    assert all(words in result.summary["warning"] for words in ("unspent in 2030", cause, remedy))
    assert result.summary["warning"] in repr(result)


def test_money_left_beside_sound_roads_is_no_worry():
    assert planned(roads(90, 85), "1M").summary["warning"] is None


def test_a_dollar_that_carries_over_is_worth_as_much_as_the_next_years():
    result = planned(roads(*range(35, 95, 2)), "300k,10k", {"carry_over": 1})
    first, second = result.budgets["saving_per_unit"]
    assert first >= second > 0


def test_the_parts_of_each_saving_add_up(funded):
    answer = pavemr_gis.compare(funded.data, gap=0.03)
    behind = answer["strategies"].set_index("strategy")["extra_objective"].drop("stochastic")
    parts = answer["saving_parts"].set_index("strategy")
    assert parts["total"].to_dict() == pytest.approx(behind.to_dict(), abs=1e-6)
    assert parts.loc["do_nothing", "vehicle_cost"] == 0 < parts.loc["do_nothing", "condition_cost"]
    assert not any("expected to cost" in text for text in answer.findings)


def test_needs_at_built_in_prices_is_a_range():
    answer = pavemr_gis.needs(roads(45, 60, 75), levels="0,40k,300k", years=1, settings=SINGLY)
    low, least, high = (answer.summary[f"least_budget{end}"] for end in ("_low", "", "_high"))
    assert low < least < high
    assert "not fit to quote" in answer.findings[-1]
    table = answer["budget_levels"]
    assert table["condition"].is_monotonic_increasing and table["objective"].is_monotonic_decreasing


def test_a_level_that_the_time_limit_left_unsolved_is_no_result(funded, monkeypatch):
    def stopped(problem, *arguments, **keywords):
        idle = ranking.do_nothing(replace(problem, rules=()))
        return Plan(idle, "decomposition", 0.0, stop_reason="time_limit")

    monkeypatch.setattr(runner.solvers, "solve", stopped)
    answer = analysis.needs(funded.plan.problem, levels=[1e5])
    assert answer.tables["budget_levels"].iloc[0].dropna().tolist() == [1e5, "unsolved"]
    assert answer.tables["condition_by_year"].empty
    assert any("ended too early at 100k" in text for text in answer.findings)


def test_stress_speaks_of_condition_and_leaves_traffic_out(funded):
    answer = pavemr_gis.stress(funded)
    assert not answer["stress"]["traffic_growth"].any()
    assert answer.findings[0].startswith("With wear 50% faster, the plan ends at")
