"""What the page says, against the plan file."""

import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.inputs.scales import scale
from pavemr_gis.model import Plan
from pavemr_gis.model.money import rounded_down, rounded_up
from pavemr_gis.outputs.report.wording import UNITS, Words, percent
from pavemr_gis.solve import ranking
from tests.outputs.report.streets import CUTS, planned, streets, words
from tests.running import query


@pytest.fixture(scope="module")
def small():
    return planned(streets(), **CUTS, profile="paper")


def reported(result, folder, **options):
    return words(pavemr_gis.report(result, folder / "r.html", excel=False, **options).page)


def test_the_decision_comes_first_and_matches_the_plan(town_plan, town_report):
    text = words(town_report.page)
    where = "FROM project_works WHERE scenario = 1 AND year = 2027"
    [(count, cost, metres)] = query(
        town_plan, f"SELECT count(*), sum(agency_cost), sum(length_m) {where}"
    )
    assert f"In 2027, treat {count} projects ({metres / 1000:.1f} km)" in text
    assert f"All work {count} {metres / 1000:.1f} km ${cost:,.0f}" in text
    assert "rough built-in prices" in text
    assert re.findall(r'<section id="(\w+)"', town_report.page.read_text(encoding="utf-8")) == [
        *("decision", "map", "places", "charts", "works", "assumptions", "problems", "gap")
    ]


def test_what_gives_way_is_what_the_plan_drops(town_plan, town_report):
    dropped = "FROM conditions WHERE scenario = 5 AND year = 2027 AND change = 'dropped'"
    [(count,)] = query(town_plan, f"SELECT count(DISTINCT project) {dropped}")
    text = words(town_report.page)
    assert f"If 2027 is cut by 30% {count} dropped" in text
    assert re.search(r"in 2027, to \$[\d.,]+( million)?, taken to be 10% likely", text)


def test_each_scenario_has_its_total_cost(small, tmp_path):
    text, stored = reported(small, tmp_path), small.write(tmp_path / "plan.gpkg")
    for name, total in query(stored, "SELECT name, cost + change_cost FROM scenarios"):
        assert re.search(rf"{re.escape(name)} \S+ \S+ \${total:,.0f}", text)
    [(announced,)] = query(stored, "SELECT cost FROM scenarios WHERE scenario = 1")
    assert f"Total cost ${announced:,.0f} 100%" in text


def test_doing_nothing_is_costed_as_the_comparison_costs_it(small, tmp_path):
    idle = ranking.do_nothing(small.plan.problem).scenario_cost[0]
    assert f"100% ${idle:,.0f}" in reported(small, tmp_path)


def test_the_page_names_nothing_outside_itself(town_report):
    page = town_report.page.read_text(encoding="utf-8")
    assert not re.findall(r"https?:|@import|\bsrc=", page)
    assert all(link.startswith(("#", "data:")) for link in re.findall(r'href="(.*?)"', page))
    ids = re.findall(r'\bid="(.*?)"', page)
    assert len(ids) == len(set(ids))
    assert len(page) < 500_000


@pytest.mark.parametrize(
    ("margin", "stop", "said"),
    [
        (0, "gap", "no plan with the same budgets, rules and assumptions does better"),
        (1201, "gap", "by more than $1,300"),
        (1201, "time_limit", "ended by its time limit"),
        (None, "effort", "nothing is proved about how near"),
    ],
)
def test_the_gap_claims_no_more_than_is_proved(small, tmp_path, margin, stop, said):
    bound = None if margin is None else small.plan.objective - margin
    plan = replace(small.plan, bound=bound, stop_reason=stop)
    text = reported(replace(small, plan=plan), tmp_path)
    assert said in text
    assert ("does better than this one." in text) == (margin == 0)
    assert ("It is proved" in text) == (margin is not None)


def test_an_edited_plan_says_so_and_claims_no_gap(town_plan, tmp_path):
    edited = shutil.copy(town_plan, tmp_path / "edited.gpkg")
    with closing(sqlite3.connect(edited)) as database, database:
        database.execute("UPDATE settings SET value = '0.1' WHERE key = 'discount_rate'")
    with pytest.warns(UserWarning, match="was edited"):
        text = reported(edited, tmp_path)
    assert "inputs were edited after it was made" in text
    assert "It is proved" not in text


def test_a_plan_whose_reasons_were_deleted_is_still_reported(town_plan, tmp_path):
    trimmed = shutil.copy(town_plan, tmp_path / "trimmed.gpkg")
    with closing(sqlite3.connect(trimmed)) as database, database:
        database.execute("ALTER TABLE sections DROP COLUMN reason")
    assert "It is proved" in reported(trimmed, tmp_path)


def test_currency_units_and_scale_follow_the_settings(tmp_path):
    roads = streets().drop(columns="pci").assign(iri=[260, 220, 180, 140, 100, 80])
    settings = {"currency": "CAD", "units": "us"}
    result = planned(roads, fields={"iri": "iri:in/mi"}, settings=settings)
    text = reported(result, tmp_path)
    for expected in ("400,000 CAD", "3.7 mi in all", "per yd²", "IRI (in/mi); lower is better"):
        assert expected in text
    assert "Poor means IRI (in/mi) above 170." in text
    assert "not converted to CAD" in text
    assert "$" not in text
    assert "The plan allows for no cut." in text


def test_skipped_sections_and_rules_are_stated(tmp_path):
    roads = streets()
    roads.loc[2, "pci"] = None
    tables = {
        "commitments": pd.DataFrame({"section_id": ["005"], "year": [2030], "treatment": ["6"]}),
        "targets": pd.DataFrame({"year": [2031], "poor_share": [0.9]}),
    }
    text = reported(planned(roads, tables=tables), tmp_path)
    assert "leave out 1 of 6 sections" in text
    assert "1 section: 002" in text
    assert "Work is already promised on 1 section." in text
    assert "Keep the poor share of the network to at most 90% 2031" in text
    assert "--field" not in text
    assert "`pavemr" not in text


def test_a_plan_with_no_money_and_one_year(tmp_path):
    files = pavemr_gis.report(planned(streets(), budget=0, years=1), tmp_path / "r.html")
    assert "No work is planned in 2030." in words(files.page)
    assert not re.search(r"\b(nan|inf)\b", words(files.page))
    assert pd.read_excel(files.workbook).empty


def test_the_analyses_are_run_on_the_plan_itself(small, tmp_path):
    text = reported(small, tmp_path, include="all", gap=0.01)
    idle = ranking.do_nothing(small.plan.problem).expected_cost
    own = small.summary["expected_cost"]
    assert "would flatter this plan" in text
    assert f"${own:,.0f} Planning as if no cut" in text
    assert f"$0 ${idle:,.0f} ${idle - own:,.0f}" in text
    for heading in ("How much do we need?", "wear faster?", "What does a steady plan cost?"):
        assert heading in text
    assert not re.search(r"\b(nan|inf|None)\b", text.replace("None was found", ""))


def test_a_plan_for_condition_shows_no_sum_that_nobody_pays(town_plan, town_report):
    text = words(town_report.page)
    decision, _, _ = text.partition("How good is this plan? It is proved")
    [(backlog,)] = query(town_plan, "SELECT backlog FROM years WHERE scenario = 1 AND year = 2029")
    assert f"it would cost ${backlog / 1e6:.3g} million with this plan" in decision
    assert "total cost" not in decision.partition("Every setting")[0].lower()
    assert "of its spending on works" in decision
    assert "It aims at the best condition" in text and "of the city profile" in text


def test_the_lifetime_chart_and_the_rules_on_money_are_shown(tmp_path):
    result = planned(streets(), settings={"carry_over": 0.5, "total_budget": "700k"}, gap=0.05)
    text = reported(result, tmp_path, lifetime=3, seed=1, gap=0.05)
    assert "carries over in part: 50% of it. All years together may spend $700,000." in text
    assert "What is it worth over 3 years?" in text and "every survey has errors" in text
    assert text.count("Ranking by cost-effectiveness") >= 3
    assert "breaks the agency's rules" not in text
    assert not re.search(r"\b(nan|inf)\b", text)


def test_a_poor_plan_is_not_flattered_by_the_comparison(small, tmp_path):
    poor = Plan(ranking.do_nothing(small.plan.problem), "ranking")
    text = reported(replace(small, plan=poor), tmp_path, include=["compare"], gap=0.01)
    assert re.search(r"Ranking by benefit for the cost scores .{3,20} better than this plan", text)


@pytest.mark.parametrize(
    ("currency", "amount", "expected"),
    [
        ("USD", 1_249_857, "$1.25 million"),
        ("EUR", -49_533, "−€49,500"),
        ("₹", 999_700, "₹1 million"),
        ("NOK", 3.5, "3.50\N{NO-BREAK SPACE}NOK"),
        ("USD", 0, "$0"),
    ],
)
def test_money_in_words(currency, amount, expected):
    assert Words(currency, UNITS["metric"], scale("pci")).money(amount) == expected


def test_rounding_keeps_limits_true():
    assert (rounded_up(9110), rounded_down(1_129_999, 3)) == (9200, 1_120_000)
    assert [percent(share) for share in (0.9971, 0.034, 1.2e-7)] == [
        *("over 99%", "3.4%", "0.000012%")
    ]
