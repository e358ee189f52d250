import pytest

from pavemr_gis.inputs import load
from pavemr_gis.inputs.schema import TABLES
from pavemr_gis.inputs.settings import SETTINGS
from pavemr_gis.model import FREE, InputError, Risk
from tests.inputs.samples import loaded, problems, store, streets
from tests.running import ROOT


def config(folder, text, encoding="utf-8"):
    (folder / "plan.toml").write_text(text, encoding=encoding)
    return folder / "plan.toml"


def test_nothing_beyond_the_papers_model_is_on_but_discounting():
    problem = loaded().problem
    assert problem.discount_rate == 0.04
    assert (problem.curve_rule, problem.rules, problem.risk.weight) == ("smallest", (), 0)
    assert not (problem.crash_cost.any() or problem.forbidden.any())
    assert not (problem.catalogue.waits.any() or problem.catalogue.resets.any())
    assert (problem.committed == FREE).all() and (problem.stop_gap_below < 0).all()
    assert (problem.cost == problem.cost[:, :1]).all()


def test_flags_come_before_the_config_and_that_before_the_file(tmp_path):
    keys = ["change_cost", "discount_rate", "baseline_weight"]
    source = store(tmp_path / "a.gpkg", streets(), settings={"key": keys, "value": "0.5"})
    text = 'budget = "2M"\nyears = 4\nchange_cost = 7\n[settings]\ndiscount_rate = "7%"'
    options = {"config": config(tmp_path, text), "years": 2, "change_cost": "1k", "cut": None}
    problem = load(source, options).problem
    assert (problem.change_cost, problem.discount_rate, problem.baseline_weight) == (1e3, 0.07, 0.5)
    assert problem.tree.budgets.tolist() == [[2e6, 2e6]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_holds_fields_rows_and_files_beside_it(tmp_path, encoding):
    (tmp_path / "promises.csv").write_text("Section;Year;Treatment\n2;2028;6\n")
    text = """
        budget = [1e6, "2M"]
        start-year = 2027
        currency = "€"
        mobilisation_cost = 0
        [fields]
        pci = "score"
        [tables]
        commitments = "promises.csv"
        [[treatments]]
        treatment = 6
        unit_cost = 30
        road_classes = ["local", "arterial"]
    """
    sections = streets().rename(columns={"pci": "score"})
    data = load(sections, {"config": config(tmp_path, text, encoding)})
    assert data.settings["currency"] == "€"
    assert data.problem.committed[1, 1] == 6
    assert data.problem.cost[0, 0, 5] == 30_000
    assert data.problem.forbidden[:, 0, 5].tolist() == [True, False, False, False]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("budgett = 1", "plan.toml: there is no key 'budgett'. Did you mean 'budget'"),
        ("budget = 2.5M", "not valid TOML.*line 1"),
        ("budget = -1", "plan.toml, budget: '-1' is negative"),
        ("gap = 0.1", "command line"),
        ("layer = 5", "text in quotes"),
        ("fields = 5", "must be a heading"),
        ("treatments = 5", "must be a file's name"),
        ("[tables]\ncomitments = 'a.csv'", "Did you mean 'commitments'"),
        ("[settings]\ndiscount = 0.1", "Did you mean 'discount_rate'"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(streets(), {"config": config(tmp_path, text)})


def test_a_missing_config_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        load(streets(), {"config": tmp_path / "absent.toml"})


def test_settings_reach_the_problem():
    settings = {"risk_weight": 0.5, "risk_tail": "20%", "technical_constraints": "off"}
    data = loaded(settings=settings | {"curve_rule": "Latest", "units": "US", "min_overall": 60})
    assert data.problem.risk == Risk(0.5, 0.2)
    assert (data.problem.technical_constraints, data.problem.curve_rule) == (False, "latest")
    assert (data.settings["units"], data.settings["min_overall"]) == ("us", "0.6")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"discount_rate": 4}, r"write 0\.04 or 4%"),
        ({"weight_skid": 0.5}, "sum to 1.4"),
        ({"curve_rule": "lates"}, "Did you mean 'latest'"),
        ({"change_cost": -1}, "negative"),
        ({"critical_overall": 1}, "below 1"),
        ({"poor_below": 500}, "not a condition"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        loaded(settings=settings)


def test_dollar_defaults_under_another_currency_are_listed():
    data = loaded(settings={"currency": "JPY", "change_cost": "100k"})
    listed = problems(data, "currency")["problem"].item()
    assert "asset_value_per_m2" in listed and "change_cost" not in listed
    assert problems(loaded(), "currency").empty


def test_a_newer_file_is_refused_before_its_keys_are_read(tmp_path):
    rows = {"key": ["new_thing", "format_version"], "value": ["1", "99"]}
    with pytest.raises(InputError, match="newer PaveMR"):
        load(store(tmp_path / "a.gpkg", streets(), settings=rows), {"budget": 1})


def test_a_misspelt_column_is_refused_and_a_strange_one_listed():
    with pytest.raises(InputError, match="Did you mean 'gain_skid'"):
        loaded(treatments=[{"treatment": 4, "gain_skidd": 0.2}])
    data = loaded(treatments=[{"treatment": 4, "supplier": "A", "notes": "B"}])
    assert ["supplier" in text for text in problems(data, "unknown_column")["problem"]] == [True]
    assert data.network.tables["treatments"]["supplier"].dropna().tolist() == ["A"]


def test_the_docs_name_every_table_and_setting():
    pages = ("planning-file", "defaults", "rules")
    text = "".join((ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8") for page in pages)
    assert [name for name in (*TABLES, *SETTINGS) if f"`{name}`" not in text] == []
