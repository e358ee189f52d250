"""Checks what the user says about a finished plan: which year, scenario, budgets and sizes."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from pavemr_gis.fieldwork.streets import DEFAULT_TOLERANCE, Streets
from pavemr_gis.inputs.amounts import read_budgets, read_money, read_number
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import InputError, Progress, ScenarioTree
from pavemr_gis.outputs.files import FilePath

from .result import PlanResult
from .stored_plan import read_plan

PlanSource: TypeAlias = FilePath | PlanResult
Amounts: TypeAlias = str | float | Sequence[str | float]

LARGEST_TOLERANCE = 200.0
_UNITS = {
    "length": {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344},
    "area": {"m2": 1.0, "ft2": 0.3048**2, "yd2": 0.9144**2},
}


def opened(plan: PlanSource, progress: Progress) -> PlanResult:
    if isinstance(plan, PlanResult):
        return plan
    progress("Reading the plan", None)
    return read_plan(plan)


def year_index(tree: ScenarioTree, year: int) -> int:
    if year not in tree.years:
        raise InputError(
            f"--year {year} is not in the plan. Give one from {tree.years[0]} to {tree.years[-1]}."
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
    with about("--budget"):
        amounts = read_budgets(budget)
        years = len(amounts) if year is None else year_index(tree, year) + 1
        if len(amounts) > min(years, tree.n_years):
            last = tree.years[min(years, tree.n_years) - 1]
            raise InputError(
                f"{len(amounts)} amounts are too many. Give at most one for each year from "
                f"{tree.first_year} to {last}."
            )
    if scenario is not None and len(amounts) == years:
        raise InputError("--scenario and --budget both say which budget came. Give one of them.")
    return [
        *tree.budgets[scenario_index(tree, scenario), : years - len(amounts)].tolist(),
        *amounts,
    ]


def read_size(value: object, kind: str) -> float:
    """Money for a `cost`. A `length` or `area` is metric unless a unit follows, as `0.5mi`."""
    if kind == "cost":
        return read_money(value)
    typed = re.fullmatch(r"(.*?\d)\s*([a-z]+2?)", str(value).strip().lower().replace("²", "2"))
    number, unit = typed.groups() if typed else (value, next(iter(_UNITS[kind])))
    if unit not in _UNITS[kind]:
        raise InputError(f"'{value}' is not a {kind}. The units are {', '.join(_UNITS[kind])}.")
    return read_number(number) * _UNITS[kind][str(unit)]


def streets_of(result: PlanResult, tolerance: str | float | None) -> Streets:
    with about("--tolerance"):
        metres = DEFAULT_TOLERANCE if tolerance is None else read_size(tolerance, "length")
        if not 0 <= metres <= LARGEST_TOLERANCE:
            raise InputError(
                f"{metres:g} m is out of range. Give the widest gap between lines that should "
                f"meet, from 0 to {LARGEST_TOLERANCE:g} m."
            )
    return Streets(result.data.network.sections, metres)
