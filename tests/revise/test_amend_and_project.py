"""The engine's share of a review: pins and bans, each work's chance, and the project file."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import InputError, NoPlanError, amend
from pavemr_gis.analysis.network import money_per_point
from pavemr_gis.model import NOTHING, replay, short_money
from pavemr_gis.planfile import open_plan
from pavemr_gis.revise.minimal_change import with_fewest_changes
from tests.running import TEN_SECTIONS, pavemr, query

ROADS = {"id": ["012", "12", "c", "d"], "pci": [40, 45, 65, None], "length_m": 200}
MONEY = {"budget": "150k", "years": 2, "start_year": 2027, "cut": 0.5, "cut_probability": 0.3}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    promised = pd.DataFrame({"section_id": ["012", "12"], "year": 2028, "treatment": "6"})
    result = pavemr_gis.plan(
        pd.DataFrame(ROADS), tables={"commitments": promised}, profile="paper", **MONEY
    )
    return result.write(tmp_path_factory.mktemp("review") / "plan.gpkg")


def works(result, section, year):
    rows = result.rows
    return set(
        rows["treatment"][(rows["section_id"] == section) & (rows["year"] == year)].fillna("")
    )


def test_a_pin_replaces_that_commitment_and_no_other(plan):
    before, revised = pavemr_gis.read_plan(plan), amend(plan, pin=[("12", 2028, "7")])
    after = revised.plan
    assert (works(after, "12", 2028), works(after, "012", 2028)) == ({"7"}, {"6"})
    added = after.summary["expected_cost"] - before.summary["expected_cost"]
    assert revised.summary["expected_cost_added"] == pytest.approx(added)
    assert after.problems.equals(before.problems) and len(after.problems)


def test_a_ban_beats_an_earlier_pin_and_a_release_lifts_it(plan, tmp_path):
    banned = amend(plan, forbid=[("12", None, None)])
    assert works(banned.plan, "12", 2027) == works(banned.plan, "12", 2028) == {""}
    released = amend(banned.write(tmp_path / "banned.gpkg"), release=["12"])
    assert works(released.plan, "12", 2027) | works(released.plan, "12", 2028) != {""}
    assert released.summary["objective_added"] < 0
    path = released.write(tmp_path / "released.gpkg")
    assert query(path, "SELECT section_id FROM commitments") == [("012",)]


def test_a_ban_of_another_treatment_leaves_a_pin(plan):
    assert works(amend(plan, forbid=[("12", 2028, "7")]).plan, "12", 2028) == {"6"}


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"pin": [("d", 2027, "6")]}, "no planned section d"),
        ({"pin": [("c", 2040, "6")]}, "from 2027 to 2028"),
        ({"pin": [("c", None, "6")]}, "needs a year"),
        ({"forbid": [("c", 2027, "Gold plating")]}, "Gold plating"),
        ({"pin": [("c", 2027, "6")], "forbid": [("c", None, "6")]}, "both pinned and forbidden"),
    ],
)
def test_what_cannot_be_meant_is_refused(plan, asked, message):
    with pytest.raises(InputError, match=message):
        amend(plan, **asked)


def test_pins_that_a_cut_cannot_pay_give_no_plan(plan):
    with pytest.raises(NoPlanError):
        amend(plan, pin=[("c", 2027, "8")])


def test_the_command_pins_no_work_and_never_replaces_its_input(plan, tmp_path):
    flags = ("--pin", "12", "2028", "none", "--forbid", "c", "any", "any", "--json")
    done = pavemr("amend", plan, *flags, "-o", tmp_path / "new.gpkg")
    assert "expected_cost_added" in json.loads(done.stdout)
    left = "SELECT * FROM works WHERE section_id = 'c' OR (section_id = '12' AND year = 2028)"
    assert query(tmp_path / "new.gpkg", left) == []
    assert pavemr("amend", plan, *flags, "-o", plan, "--overwrite").returncode == 2


def test_the_command_tells_what_a_ban_costs_as_the_works_that_would_make_up_for_it(
    town_plan, tmp_path
):
    dearest = query(town_plan, "SELECT section_id FROM works ORDER BY agency_cost DESC")[0][0]
    done = pavemr("amend", town_plan, "--forbid", dearest, "any", "any", "-o", tmp_path / "a.gpkg")
    before, after = (open_plan(path).plan.outcome for path in (town_plan, tmp_path / "a.gpkg"))
    worth = (after.expected_cost - before.expected_cost) * money_per_point(before)
    assert f"lose as much condition as about {short_money(worth)} would buy" in done.stdout


def test_pinning_what_is_certain_anyway_moves_nothing(town_plan):
    before = pavemr_gis.read_plan(town_plan)
    work = before.works.query("chance == 1").iloc[0]
    pin = (work["project"], int(work["year"]), work["treatment"])
    after = amend(town_plan, pin=[pin], gap=0.01).plan
    assert (after.plan.choices == before.plan.choices).all()


def test_changes_are_taken_back_only_within_the_target_gap(plan):
    best = pavemr_gis.read_plan(plan).plan
    earlier = best.choices.copy()
    earlier[2] = NOTHING
    assert replay(best.problem, earlier).objective > best.objective
    loose, tight = (with_fewest_changes(replace(best, target_gap=gap), earlier) for gap in (0.5, 0))
    assert (loose.choices == earlier).all() and loose.status == "within_gap"
    assert (tight.choices == best.choices).all()


def test_a_works_chance_sums_the_scenarios_that_have_it():
    result = pavemr_gis.plan(TEN_SECTIONS, gap=0.05)
    rows = result.works.merge(result.scenarios[["scenario", "probability"]])
    summed = rows.groupby(["section_id", "year", "treatment"])["probability"].transform("sum")
    assert rows["chance"].tolist() == pytest.approx(summed.tolist())
    assert rows["chance"].min() < 1


def test_a_project_names_its_plan_relatively_for_one_year_and_scenario(plan, tmp_path):
    path = pavemr_gis.project(plan, tmp_path / "maps.qgs", year=2028, scenario=2)
    file, table, subset = ElementTree.parse(path).findtext(".//datasource").split("|")
    assert file.startswith("./..") and (tmp_path / file).samefile(plan)
    assert (table, subset) == ("layername=works", 'subset="scenario" = 2 AND "year" = 2028')
    for wrong in ({"year": 2040}, {"scenario": 3}):
        with pytest.raises(InputError, match="Give one from"):
            pavemr_gis.project(plan, tmp_path / "other.qgs", **wrong)
