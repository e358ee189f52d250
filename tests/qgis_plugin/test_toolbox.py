"""Every algorithm of the toolbox, alone and in a model."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from pavemr_gis.api.reporting import ANALYSES
from pavemr_gis.inputs.schema import TABLES
from pavemr_gis.inputs.settings import SETTINGS
from pavemr_gis.inputs.sources.roles import ROLES
from tests.running import ROOT, TEN_SECTIONS, TOWN, query

pytestmark = pytest.mark.qgis

CERTAIN = {"BUDGET": "1M", "YEARS": 2}


@pytest.fixture(scope="module")
def toolbox(bare_qgis):
    return bare_qgis.scene("toolbox")


def test_every_algorithm_and_parameter_has_help_and_is_in_the_manual(toolbox):
    manual = (ROOT / "docs" / "qgis.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"`([\w:]+)`", manual))
    for algorithm, parts in toolbox.items():
        assert len(parts["help"]) > 100
        assert all(parts["parameters"].values())
        assert {algorithm, *parts["parameters"], *parts["outputs"]} - documented == set()


def test_every_flag_role_and_setting_is_one_that_the_engine_has(toolbox):
    keys = {"--field": [*ROLES, "project"], "--set": SETTINGS, "--table": TABLES}
    keys |= {"--include": ANALYSES, "--on": ["section_id"]}
    for algorithm in toolbox.keys() - {"pavemr:setup"}:
        command = import_module(f"pavemr_gis.cli.commands.{toolbox[algorithm]['command']}").command
        for flag, key, *_ in (f"{text}=".split("=") for text in toolbox[algorithm]["flags"]):
            assert any(flag in parameter.opts for parameter in command.params), (algorithm, flag)
            assert not key or key in keys[flag], (algorithm, flag, key)


def test_each_planning_table_has_a_parameter(toolbox):
    offered = {name for name in toolbox["pavemr:plan"]["parameters"] if name.endswith("_TABLE")}
    assert offered == {f"{name.upper()}_TABLE" for name in TABLES if name != "settings"}


def test_check_counts_and_explains_flags(qgis, folder):
    roads = folder / "roads.csv"
    roads.write_text("id,pci,length_m\n1,40,100\n2,,100\n", "utf-16")  # QGIS cannot open it.
    results = qgis.process("pavemr:check", INPUT=roads, BUGDET="1M", OUTPUT=folder / "check.gpkg")
    assert (results["SECTIONS_PLANNED"], results["SECTIONS_SKIPPED"]) == (1, 1)
    assert "has no parameter BUGDET" in results["log"]
    assert ("2",) in query(folder / "check.gpkg", "SELECT section_id FROM problems")
    refusal = qgis.refusal("pavemr:check", INPUT=roads, IRI_FIELD="x", OUTPUT=folder / "c.gpkg")
    assert "“IRI field” = x" in refusal and "--field" not in refusal


def test_calibrated_curves_go_into_a_planning_file(qgis, folder):
    header, *rows = TOWN.with_name("town_surveys.csv").read_text().splitlines()
    for name, is_last in (("earlier", False), ("last", True)):
        kept = [row for row in rows if (",2026," in row) == is_last]
        (folder / f"{name}.csv").write_text("\n".join([header, *kept]))
    curves, planning = folder / "curves.gpkg", folder / "planning.gpkg"
    surveys = {"INPUT": folder / "earlier.csv", "MORE_SURVEYS": folder / "last.csv"}
    results = qgis.run("pavemr:calibrate", **surveys, OUTPUT=curves)
    assert "2026" in results["VERDICT"] and Path(results["CHART"]).stat().st_size > 10_000
    qgis.run("pavemr:init", INPUT=TOWN, DETERIORATION_TABLE=curves, OUTPUT=planning)
    untreated = "SELECT indicator, age, loss FROM deterioration WHERE treatment IS NULL"
    assert set(query(curves, untreated)) <= set(query(planning, untreated))


def test_compare(qgis, folder):
    output, lifetime = folder / "compare.gpkg", {"LIFETIME": 3, "SEED": 0}
    results = qgis.run("pavemr:compare", INPUT=TEN_SECTIONS, **CERTAIN, **lifetime, OUTPUT=output)
    ranking = "FROM strategies WHERE strategy = 'cost_effectiveness'"
    assert query(output, f"SELECT extra_budget_share {ranking}") == [
        (results["EXTRA_BUDGET_SHARE"],)
    ]
    assert query(output, "SELECT count(DISTINCT year) FROM lifetime_by_year") == [(3,)]
    others = f"SELECT strategy, expected_cost {ranking.replace('=', '<>')}"
    for strategy, cost in query(output, others):
        assert results[f"{strategy.upper()}_COST"] == pytest.approx(cost)
    assert results["STOCHASTIC_COST"] < results["DO_NOTHING_COST"]


def test_sensitivity(qgis, folder):
    output = folder / "sensitivity.gpkg"
    sweep = {"CHANGE_COSTS": "0,2k", "ONLY": "change-cost", "CUT": "30%", "CUT_PROBABILITY": "20%"}
    qgis.run("pavemr:sensitivity", INPUT=TEN_SECTIONS, **CERTAIN, **sweep, OUTPUT=output)
    assert query(output, "SELECT change_cost FROM change_cost") == [(0,), (2000,)]


def test_needs(qgis, folder):
    output = folder / "needs.gpkg"
    results = qgis.run("pavemr:needs", INPUT=TEN_SECTIONS, **CERTAIN, LEVELS="0,2M", OUTPUT=output)
    assert query(output, "SELECT budget FROM budget_levels") == [(0,), (2e6,)]
    assert results["LEAST_BUDGET"] > 0


def test_a_model_chains_prepare_and_plan_and_the_plan_is_stressed(qgis, folder):
    model, plan, stress = folder / "chain.model3", folder / "plan.gpkg", folder / "stress.gpkg"
    seen = qgis.scene("chain", TEN_SECTIONS, model, plan)
    assert seen["error"] == ""
    assert {"Treatments", "How certain each work is", "Road network"} <= set(seen["layers"])
    announced = "SELECT budget FROM budgets WHERE scenario = 1 ORDER BY year"
    assert query(plan, announced) == [(3e5,), (4e5,)]

    results = qgis.run(
        "pavemr:stress", INPUT=plan, WEAR="2", REPLAN="true", GAP=0.05, OUTPUT=stress
    )
    cost, regret = query(stress, "SELECT expected_cost, regret FROM stress WHERE wear = 2")[0]
    assert results["WORST_COST"] >= cost * (1 - 1e-9)
    assert regret is not None
