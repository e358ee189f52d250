"""The Money and aims page: its budgets by year and its target, read and applied."""

from typing import Any

import pandas as pd

from pavemr_gis.inputs.amounts import read_money, read_share
from pavemr_gis.inputs.budgets import cuts_of
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.schema import SCOPE
from pavemr_gis.inputs.table import read_condition
from pavemr_gis.inputs.wording import about
from pavemr_gis.model import InputError, ScenarioTree, short_money

from .draft import Draft, View

USUAL_CHANCES = ("20%", "20%", "20%")
"""Offered for the first years when a cut is first given."""
TARGET_LABELS = {"mean_condition": "Target mean condition", "poor_share": "Poor area at most"}


def budget_options(draft: Draft, tree: ScenarioTree) -> dict[str, Any]:
    """The options for what was typed by year. `tree` has had all but those and the cut."""
    options: dict[str, Any] = {}
    years = list(map(str, tree.years))
    if draft.budgets.keys() & years:
        options["budget"] = amounts = tree.budgets[0].tolist()
        for t, year in enumerate(years):
            with about(f"The budget for {year}"):
                amounts[t] = read_money(draft.budgets.get(year, amounts[t]))
    cut, chances = draft.options.get("cut"), _chances(tree)
    if cut and cut.strip("0.% "):
        chances = chances if any(chances) else [*USUAL_CHANCES, *chances][: len(years)]
    elif cut or not draft.chances.keys() & years:
        return options | {"cut": cut}
    chances = [
        draft.chances.get(year, own) or "0" for year, own in zip(years, chances, strict=True)
    ]
    for year, chance in zip(years, chances, strict=True):
        with about(f"The chance of the cut in {year}"):
            list(map(read_share, chance.split("/")))
    return options | {"cut": cut, "cut_probability": ",".join(chances)}


def with_target(draft: Draft, data: PlanningData) -> pd.DataFrame:
    """The `targets` table, with the window's row changed or added and every other as it was."""
    rows = data.network.tables.get("targets", pd.DataFrame()).to_dict("records")
    place = _own_row(data)
    own: dict[Any, Any] = (
        {"year": data.problem.tree.years[-1]} if place is None else rows.pop(place)
    )
    own |= {key: None if text.lower() == "none" else text for key, text in draft.target.items()}
    if "year" in draft.target and str(own["year"]) not in map(str, data.problem.tree.years):
        years = data.problem.tree.years
        raise InputError(f"The targets' year must be one of the plan's, {years[0]} to {years[-1]}.")
    if isinstance(text := own.get("mean_condition"), str):
        with about(TARGET_LABELS["mean_condition"]):
            own["mean_condition"] = read_condition(text, data.settings.scale)
    if isinstance(text := own.get("poor_share"), str):
        with about(TARGET_LABELS["poor_share"]):
            own["poor_share"] = read_share(text.removesuffix("%") + "%")
    if any(pd.notna(own.get(key)) for key in TARGET_LABELS):
        rows.insert(len(rows) if place is None else place, own)
    return pd.DataFrame(rows, columns=None if rows else ["year"])


def money_view(data: PlanningData, has_budget: bool) -> View:
    tree = data.problem.tree
    amounts = [_money(amount) * has_budget for amount in tree.budgets[0]]
    cuts = "/".join(map(percent, cuts_of(tree)[0]))
    values = {
        "budget": amounts[0] if len(set(amounts)) == 1 else ",".join(amounts),
        "years": str(tree.n_years),
        "start_year": str(tree.first_year),
        "cut": cuts or "as in the budgets table" * (tree.n_scenarios > 1),
        "year": str(tree.years[-1]),
    }
    if (place := _own_row(data)) is not None:
        own = data.network.tables["targets"].iloc[place].dropna()
        shown = {"year": str, "mean_condition": data.settings.scale.text, "poor_share": percent}
        values |= {key: show(own[key]) for key, show in shown.items() if key in own}  # type: ignore[operator]
    years = zip(tree.years, amounts, _chances(tree), strict=True)
    return {"values": values, "years": [{"year": y, "budget": b, "chance": c} for y, b, c in years]}


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def _money(amount: float) -> str:
    """Short only where that loses nothing."""
    return short_money(amount) if read_money(short_money(amount)) == amount else f"{amount:.12g}"


def _chances(tree: ScenarioTree) -> list[str]:
    found = ["/".join(map(percent, year)) for year in cuts_of(tree)[1]]
    return found + [""] * (tree.n_years - len(found))


def _own_row(data: PlanningData) -> int | None:
    """The place of the last target that is for the whole network in one year."""
    rows = data.network.tables.get("targets", pd.DataFrame())
    others = rows.filter([*SCOPE, "last_year"]).notna().any(axis=1)
    places = [k for k in range(len(rows)) if not others.iloc[k] and "year" in rows.iloc[k].dropna()]
    return places[-1] if places else None
