import numpy as np
import pandas as pd
import pytest

from pavemr_gis.inputs import load
from pavemr_gis.model import InputError
from tests.inputs.samples import loaded, problems, store, streets

PAPER = {"budget": "2518,2946,3450", "cut": "30%", "cut_probability": "0.1, 0.2, 30%"}
TABLE_9 = [0.504, 0.216, 0.126, 0.054, 0.056, 0.024, 0.014, 0.006]


def tree(source=None, **options):
    return load(streets() if source is None else source, options).problem.tree


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    network = load(streets(), {**PAPER, "start_year": 2027}).network
    return store(tmp_path_factory.mktemp("budgets") / "a.gpkg", network.sections, **network.tables)


def test_the_papers_flags_give_its_table_9():
    made = tree(**PAPER)
    assert made.probability == pytest.approx(TABLE_9)
    assert made.budgets[-1].round().tolist() == [1763, 2062, 2415]


def test_years_past_the_probabilities_are_certain():
    made = tree(budget="1M", years=4, cut=0.5, cut_probability=0.2)
    assert made.budgets.tolist() == [[1e6] * 4, [5e5, 1e6, 1e6, 1e6]]


def test_several_sizes_of_cut():
    made = tree(budget=100, years=2, cut="0.2/0.4", cut_probability="0.2/0.1, 0.3 / 0.1")
    assert made.n_scenarios == 9
    assert made.budgets[5].tolist() == [80, 60]
    assert made.probability[5] == pytest.approx(0.2 * 0.1)


def test_a_certain_cut_leaves_the_announced_budget_as_scenario_1():
    made = tree(budget=100, years=1, cut=0.3, cut_probability=1)
    assert (made.budgets.tolist(), made.probability.tolist()) == ([[100], [70]], [0, 1])


def test_a_new_budget_keeps_the_files_years_and_cuts(stored):
    made = tree(stored, budget="1M")
    assert list(made.years) == [2027, 2028, 2029]
    assert made.budgets[[0, 1, 7]].tolist() == [[1e6] * 3, [1e6, 1e6, 7e5], [7e5] * 3]
    assert made.probability == pytest.approx(TABLE_9)


def test_fewer_years_merge_scenarios_and_more_are_certain(stored):
    assert tree(stored, years=2).probability == pytest.approx([0.72, 0.18, 0.08, 0.02])
    longer = tree(stored, years=5, start_year=2030)
    assert longer.first_year == 2030
    assert (longer.budgets[:, 3:] == 3450).all()


def test_one_cut_flag_takes_the_other_from_the_file(stored):
    deeper = tree(stored, cut=0.5)
    assert deeper.budgets[-1].tolist() == [1259, 1473, 1725]
    assert deeper.probability == pytest.approx(TABLE_9)
    likelier = tree(stored, cut_probability=0.5)
    assert likelier.budgets[:, 0] == pytest.approx([2518, 1762.6])
    assert tree(stored, cut=0).budgets.tolist() == [[2518, 2946, 3450]]


def test_persistence_reshapes_a_stored_tree(stored, tmp_path):
    made = tree(stored, settings={"cut_persistence": 1})
    assert made.probability == pytest.approx([0.504, 0.216, 0.18, 0.1])
    tables = load(stored).network.tables | {"settings": {"key": ["cut_persistence"], "value": "1"}}
    edited = tree(store(tmp_path / "edited.gpkg", streets(), **tables))
    assert edited.probability == pytest.approx(made.probability)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no budget is given"),
        ({"budget": "-1M"}, "--budget: '-1M' is negative"),
        ({"budget": "1M,2M", "years": 3}, "2 budgets are given for 3 years"),
        ({"budget": "1M", "years": 0}, "at least 1 year"),
        ({"budget": "1M", "start_year": 27}, "not a calendar year"),
        ({"budget": "1M", "cut": 0.3}, "go together"),
        ({"budget": "1M", "cut_probability": 0.3}, "go together"),
        ({"budget": "1M", "cut": "0.2,0.4", "cut_probability": 0.1}, "slash"),
        ({"budget": "1M", "cut": "0.2/0.4", "cut_probability": 0.1}, "2 size"),
        ({"budget": "1M", "cut": "0.2/0.4", "cut_probability": "0.6/0.6"}, "sum to 1.2"),
        ({"budget": "1M", "cut": 0.3, "cut_probability": "0.1,1.5"}, "not between 0 and 1"),
        ({**PAPER, "cut_probability": [0.1] * 4}, "has 4 years, but the plan has 3"),
    ],
)
def test_bad_budget_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        tree(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"years": 41}, "limit of 40"), ({"cut": 0.3, "cut_probability": [0.1] * 20}, "1,048,576")],
)
def test_too_large_a_tree_is_refused_before_the_file_is_opened(options, message):
    with pytest.raises(InputError, match=message):
        tree("absent.gpkg", budget="1M", **options)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(1, 0.6, 2027, 5), (2, 0.3, 2027, 4)], r"probabilities \(0.6, 0.3\) sum to 0.9, not 1"),
        ([(1, 1, 2027, 5), (1, 1, 2028, -4)], "row 2, column budget: -4 is negative"),
        ([(1, 1, 2027, 5), (1, 1, 2029, 4)], "scenario 1 has no budget for 2028"),
        ([(1, 1, 2027, 5), (1, 1, 2027, 4)], "row 2: row 1 gives another budget"),
        ([(1, 1, 2027, 5), (1, 0.5, 2028, 4)], "another probability"),
        ([(1, 1, 2027, 5), (2, None, 2027, 4)], "scenario 2 has no probability"),
        ([(1, 1, 2027, None)], "column budget: it is empty"),
    ],
)
def test_a_bad_budgets_table_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        loaded(budgets=pd.DataFrame(rows, columns=["scenario", "probability", "year", "budget"]))


def test_a_plain_list_of_years_is_one_scenario():
    table = pd.DataFrame({"Year": [2031, 2030], "Budget": ["$1,500,000", "2.5M"]})
    made = tree(tables={"budgets": table})
    assert (made.first_year, made.budgets.tolist()) == (2030, [[2.5e6, 1.5e6]])


def test_a_job_that_needs_no_budget_gets_a_listed_placeholder():
    data = load(streets(), need_budget=False)
    assert np.all(data.problem.tree.budgets == 8000)
    assert len(problems(data, "no_budget")) == 1
