"""The scenario tree, from the budget options and the `budgets` table that they override."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pavemr_gis.model import Floats, InputError, ScenarioTree, check_size
from pavemr_gis.remedies import option

from .amounts import read_budgets, read_share, read_whole
from .config import Request
from .settings import read_year
from .table import Table
from .wording import about, some

DEFAULT_YEARS = 3
# Probabilities typed to four places, as three times 0.3333, miss 1 by this much.
PROBABILITY_SLACK = 2e-4


@dataclass(frozen=True)
class BudgetOptions:
    """The budget options as read. None leaves the choice to the `budgets` table."""

    amounts: list[float] | None
    years: int | None
    start_year: int | None
    cuts: list[float] | None
    chances: list[list[float]] | None
    """For each uncertain year, the probability of each cut."""


def read_budget_options(request: Request) -> BudgetOptions:
    """Check the options, and the size that they already show, before any file is read."""
    options = request.options
    amounts = years = start_year = cuts = chances = None
    if "years" in options:
        with about(request.place("years")):
            if (years := read_whole(options["years"])) < 1:
                raise InputError(f"{years} is too few. Plan at least 1 year.")
    if "start_year" in options:
        with about(request.place("start_year")):
            start_year = read_year(options["start_year"])
    if "budget" in options:
        with about(request.place("budget")):
            amounts = read_budgets(options["budget"], years)
            if len(amounts) > 1 and years not in (None, len(amounts)):
                raise InputError(
                    f"{len(amounts)} budgets are given for {years} years. "
                    "Give one for each year, or one for all."
                )
            years = len(amounts) if len(amounts) > 1 else years
    if "cut" in options:
        with about(request.place("cut")):
            cuts = _read_cuts(options["cut"])
    if "cut_probability" in options:
        with about(request.place("cut_probability")):
            chances = _read_chances(options["cut_probability"])
    check_size(years=years or 1)
    if chances and cuts != [0.0]:
        outcomes = (1 + sum(chance > 0 for chance in year) for year in chances[:years])
        check_size(years=years or len(chances), scenarios=math.prod(outcomes))
    return BudgetOptions(amounts, years, start_year, cuts, chances)


def _parts(value: object, marks: str) -> list[object]:
    if isinstance(value, str):
        return list(re.split(marks, value.strip()))
    return list(value) if isinstance(value, Iterable) else [value]


def _read_cuts(value: object) -> list[float]:
    if isinstance(value, str) and "," in value:
        raise InputError(
            f"'{value}' has a comma. Give one size of cut, as 0.3, or put a slash between "
            "several, as 0.2/0.4. For cuts that differ by year, use a budgets table."
        )
    cuts = [read_share(part) for part in _parts(value, "/")]
    if len(cuts) > 1 and (0 in cuts or len(set(cuts)) < len(cuts)):
        raise InputError("the sizes of cut must differ from each other and from 0.")
    return cuts


def _read_chances(value: object) -> list[list[float]]:
    years = _parts(value, r"\s*[,;]\s*|\s+(?![/%\s])(?<![/\s]\s)")
    chances = [[read_share(part) for part in _parts(year, "/")] for year in years]
    for t, year in enumerate(chances, start=1):
        if sum(year) > 1 + 1e-12:
            raise InputError(
                f"the probabilities of the cuts in year {t} sum to {sum(year):g}. "
                "They must sum to 1 at most; the rest is the chance of no cut."
            )
    return chances


def read_tree(table: Table) -> ScenarioTree:
    """The tree of a `budgets` table. Without scenario numbers it has one scenario."""
    scenario = table.numbers("scenario", blank=1).astype(int) - 1
    year = table.numbers("year").astype(int)
    first, shape = int(year.min()), (int(scenario.max()) + 1, int(np.ptp(year)) + 1)
    with about(table.place()):
        check_size(years=shape[1], scenarios=shape[0])
    amounts, chances = table.numbers("budget"), table.numbers("probability")
    table.refuse_repeats(scenario * shape[1] + year - first, amounts, "budget for that year")
    table.refuse_repeats(scenario, chances, "probability for the same scenario")
    budgets, probability = np.full(shape, np.nan), np.full(shape[0], np.nan)
    budgets[scenario, year - first] = amounts
    probability[scenario[~np.isnan(chances)]] = chances[~np.isnan(chances)]
    with about(table.place()):
        for s, t in np.argwhere(np.isnan(budgets))[:1]:
            raise InputError(
                f"scenario {s + 1} has no budget for {first + t}. Number the scenarios from 1, "
                f"and give each a row for every year from {first} to {year.max()}."
            )
        return ScenarioTree(first, budgets, _checked(probability))


def _checked(probability: Floats) -> Floats:
    if len(probability) == 1 and np.isnan(probability[0]):
        return np.ones(1)
    for s in np.flatnonzero(np.isnan(probability))[:1]:
        raise InputError(f"scenario {s + 1} has no probability. Fill it in.")
    total = probability.sum()
    if abs(total - 1) > PROBABILITY_SLACK:
        raise InputError(
            f"the scenarios' probabilities ({some(f'{p:g}' for p in probability)}) sum to "
            f"{total:.6g}, not 1. Change the probability column so that they sum to 1."
        )
    return probability


def budget_table(tree: ScenarioTree) -> pd.DataFrame:
    scenario, year = np.indices(tree.budgets.shape).reshape(2, -1)
    columns = {"scenario": scenario + 1, "probability": tree.probability[scenario]}
    return pd.DataFrame(columns | {"year": year + tree.first_year, "budget": tree.budgets.ravel()})


def make_tree(
    asked: BudgetOptions, stored: ScenarioTree, persistence: float, new_persistence: bool
) -> ScenarioTree:
    """The `stored` tree, changed only in what the options ask."""
    years = asked.years or stored.n_years
    first = asked.start_year or stored.first_year
    tree = _resized(stored, first, years)
    baseline = np.broadcast_to(asked.amounts or tree.budgets[0], years)
    if asked.cuts == [0.0]:
        return ScenarioTree.certain(first, baseline)
    reshaped = new_persistence or (persistence > 0 and _is_independent(tree))
    if asked.cuts or asked.chances or (reshaped and tree.n_scenarios > 1):
        cuts, chances = _cuts_and_chances(asked, tree)
        cut = ScenarioTree.from_cuts(first, baseline.tolist(), cuts, chances, persistence)
        # The announced budgets stay scenario 1 even where a cut is certain.
        announced = _tidy(baseline)
        rows = np.vstack([announced, _tidy(cut.budgets)])
        return _merged(ScenarioTree(first, rows, np.append(0.0, cut.probability)))
    if asked.amounts is None:
        return tree
    return _merged(ScenarioTree(first, _tidy(_shares_kept(tree) * baseline), tree.probability))


def _resized(tree: ScenarioTree, first: int, years: int) -> ScenarioTree:
    """Added years have the last announced budget, for certain."""
    added = np.full((tree.n_scenarios, max(0, years - tree.n_years)), tree.budgets[0, -1])
    resized = ScenarioTree(first, np.hstack([tree.budgets[:, :years], added]), tree.probability)
    return _merged(resized) if years < tree.n_years else resized


def _merged(tree: ScenarioTree) -> ScenarioTree:
    """With scenarios that no longer differ made one."""
    chances: dict[tuple[float, ...], float] = {}
    for budgets, chance in zip(map(tuple, tree.budgets), tree.probability, strict=True):
        chances[budgets] = chances.get(budgets, 0.0) + chance
    probability = _tidy(np.minimum(1.0, list(chances.values())))
    return ScenarioTree(tree.first_year, np.array(list(chances)), probability)


def _tidy(values: Floats) -> Floats:
    """Without the float noise that would show 2.1M as 2,099,999.9999999995."""
    return np.array([float(f"{value:.14g}") for value in values.flat]).reshape(values.shape)


def _shares_kept(tree: ScenarioTree) -> Floats:
    """(scenario, year): each budget as a share of the announced one."""
    full = tree.budgets[0]
    return np.divide(tree.budgets, full, out=np.ones(tree.budgets.shape), where=full > 0)


def _cuts_and_chances(
    asked: BudgetOptions, tree: ScenarioTree
) -> tuple[list[float], list[list[float]]]:
    """What the options leave open is read off the tree."""
    cuts, chances = asked.cuts, asked.chances
    if cuts is None or chances is None:
        own_cuts, own_chances = cuts_of(tree)
        if not own_cuts:
            raise InputError(
                f"{option('cut')} and {option('cut_probability')} go together. Give both, as "
                f"{option('cut', 0.3)} {option('cut_probability', '0.1,0.2,0.3')}."
            )
        cuts, chances = cuts or own_cuts, chances or own_chances
    if len(chances) > tree.n_years:
        raise InputError(
            f"{option('cut_probability')} has {len(chances)} years, but the plan has "
            f"{tree.n_years}. Give at most one probability for each year, or plan more years with "
            f"{option('years')}."
        )
    for t, year in enumerate(chances, start=1):
        if len(year) != len(cuts) and year != [0.0]:
            raise InputError(
                f"{option('cut')} has {len(cuts)} size(s) of cut, but year {t} has probabilities "
                f"for {len(year)}. Put a slash between sizes and a comma between years, as "
                f"{option('cut', '0.2/0.4')} {option('cut_probability', '0.2/0.1,0.3/0.1')}."
            )
    return cuts, [year if any(year) else [0.0] * len(cuts) for year in chances]


def _is_independent(tree: ScenarioTree) -> bool:
    """Whether it has cuts in several years, and none makes the next more likely."""
    cuts, chances = cuts_of(tree)
    if len(chances) < 2 or math.prod(1 + np.count_nonzero(c) for c in chances) != tree.n_scenarios:
        return False
    plain = ScenarioTree.from_cuts(tree.first_year, tree.budgets[0].tolist(), cuts, chances)
    return np.allclose(np.sort(plain.probability), np.sort(tree.probability))


def cuts_of(tree: ScenarioTree) -> tuple[list[float], list[list[float]]]:
    """The sizes of cut, and each year's chances of them where no earlier year was cut.

    Both are empty for a tree that `ScenarioTree.from_cuts` could not have made.
    """
    lost = np.round(1 - _shares_kept(tree), 3)
    cuts = np.unique(lost[lost != 0]).tolist()
    if not cuts or cuts[0] < 0:
        return [], []
    chances = []
    for t in range(np.flatnonzero(lost.any(axis=0))[-1] + 1):
        uncut = tree.probability * ~lost[:, :t].any(axis=1)
        if not uncut[lost[:, t] == 0].any():
            return [], []
        chances.append([round(uncut[lost[:, t] == cut].sum() / uncut.sum(), 12) for cut in cuts])
    return cuts, chances
