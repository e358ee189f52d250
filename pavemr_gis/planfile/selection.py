"""Checks what the user says about a finished plan: which year, scenario and budgets."""

from collections.abc import Sequence
from typing import TypeAlias

from pavemr_gis.inputs.amounts import read_budgets
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import InputError, ScenarioTree
from pavemr_gis.remedies import option

Amounts: TypeAlias = str | float | Sequence[str | float]


def year_index(tree: ScenarioTree, year: int) -> int:
    if year not in tree.years:
        raise InputError(
            f"{option('year', year)} is not in the plan. Give one from {tree.years[0]} to "
            f"{tree.years[-1]}."
        )
    return year - tree.first_year


def scenario_index(tree: ScenarioTree, scenario: int | None) -> int:
    if scenario is not None and not 1 <= scenario <= tree.n_scenarios:
        raise InputError(
            f"The plan has no scenario {scenario}. Give one from 1 to {tree.n_scenarios}; "
            "its table scenarios describes them."
        )
    return (scenario or 1) - 1


def budgets_so_far(
    tree: ScenarioTree, budget: Amounts, year: int | None, scenario: int | None
) -> list[float]:
    """From the plan's first year on. The amounts end at `year`; earlier ones are `scenario`'s."""
    with about(option("budget")):
        amounts = read_budgets(budget)
        years = len(amounts) if year is None else year_index(tree, year) + 1
        if len(amounts) > min(years, tree.n_years):
            last = tree.years[min(years, tree.n_years) - 1]
            raise InputError(
                f"{len(amounts)} amounts are too many. Give at most one for each year from "
                f"{tree.first_year} to {last}."
            )
    if scenario is not None and len(amounts) == years:
        raise InputError(
            f"{option('scenario')} and {option('budget')} both say which budget came. Give one of "
            "them."
        )
    return [
        *tree.budgets[scenario_index(tree, scenario), : years - len(amounts)].tolist(),
        *amounts,
    ]
