"""Moves the planning tables on to a horizon that starts later."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pavemr_gis.inputs import budgets
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.sources import match_ids
from pavemr_gis.inputs.wording import some
from pavemr_gis.model import FREE, NOTHING, ScenarioTree, short_money

from .conflicts import Settlement
from .logged_works import Slot

# Each dated figure, and whether it grows with traffic as well as with prices.
_FIGURES = {
    "section_costs": {"cost": False, "delay_cost": True},
    "section_values": {
        **dict.fromkeys(("voc_worst", "voc_critical", "voc_best", "crash_cost"), True),
        "asset_value": False,
    },
}
# A rule of these that held in every year of the plan is taken as standing policy.
_POLICIES = ("spend_limits", "targets", "floors")


def rolled_tree(data: PlanningData, years: range, findings: Findings) -> ScenarioTree:
    """Each year keeps its announced budget, and each cut its distance from the plan's start.

    But where the years that are over were certain, the risk is that of particular later years,
    and stays with them.
    """
    tree, rise = data.problem.tree, 1.0 + data.settings.inflation
    if years == tree.years:
        return tree
    offsets, last = np.array(years) - tree.first_year, tree.n_years - 1
    announced = tree.budgets[0, np.minimum(offsets, last)]
    announced = np.where(offsets > last, (announced * rise ** (offsets - last)).round(2), announced)
    over, cuts = offsets[0], ""
    if np.ptp(tree.budgets[:, :over], axis=0).any():
        cuts = f" The cuts that were possible from {tree.first_year} now start in {years[0]}."
    elif tree.n_scenarios > 1 and over <= last:
        tree = ScenarioTree(years[0], tree.budgets[:, over:], tree.probability)
        cuts = " The possible cuts keep their years."
    findings.notes.append(
        f"The budgets for {years[0]} to {years[-1]} are {some(map(short_money, announced))}; "
        f"a new year repeats the last{', with inflation' * (rise != 1)}.{cuts}"
    )
    asked = budgets.BudgetOptions(announced.tolist(), len(years), years[0], None, None)
    return budgets.make_tree(asked, tree, 0.0, False)


def rolled_tables(data: PlanningData, years: range, findings: Findings) -> dict[str, pd.DataFrame]:
    """The prices and rules for `years`. Rows that ended before them are dropped."""
    tables, old = dict(data.network.tables), data.problem.tree.years
    for name in _FIGURES.keys() & tables.keys():
        tables[name] = _rolled_figures(data, name, years)
    for name in (name for name in ("forbidden_works", *_POLICIES) if name in tables):
        tables[name] = _rolled_rules(name, tables[name], old, years, findings)
    if "past_works" in tables:  # The plan did not use the later ones; the logs speak for them.
        tables["past_works"] = tables["past_works"][tables["past_works"]["year"] < old[0]]
    return tables


def _rolled_figures(data: PlanningData, name: str, years: range) -> pd.DataFrame:
    """A figure given year by year goes on from its last, rising with prices and traffic."""
    table, old = data.network.tables[name], data.problem.tree.years
    if "year" not in table or table["year"].isna().all():
        return table
    year = table["year"].to_numpy(dtype=float, na_value=np.nan)
    keys = [column for column in ("section_id", "treatment") if column in table]
    series = table.groupby(keys, sort=False).ngroup().to_numpy()
    latest = pd.Series(year).groupby(series).transform("max").to_numpy()
    in_plan = np.bincount(series, (year >= old[0]) & (year <= old[-1]))[series]
    undated = np.bincount(series, np.isnan(year))[series]
    last_rows = (year == latest) & (in_plan >= len(old)) & (undated == 0)
    prices = 1.0 + data.settings.inflation
    traffic = prices * (1 + data.settings.traffic_growth)
    parts = [table[~(year < years[0])]]
    for new_year in years:
        rows = last_rows & (year < new_year)
        grown = {
            column: table[column][rows] * (traffic if both else prices) ** (new_year - year[rows])
            for column, both in _FIGURES[name].items()
            if column in table
        }
        parts.append(table[rows].assign(year=new_year, **grown))
    return pd.concat(parts, ignore_index=True)


def _rolled_rules(
    name: str, table: pd.DataFrame, old: range, years: range, findings: Findings
) -> pd.DataFrame:
    period = table.reindex(columns=["year", "last_year"]).astype("Float64")
    first, last = period.to_numpy(dtype=float, na_value=np.nan).T
    standing = ~(first > old[0]) & (last >= old[-1]) & (last < years[-1]) & (name in _POLICIES)
    if standing.any():
        table = table.assign(last_year=table["last_year"].mask(standing, years[-1]))
        findings.notes.append(
            f"{name}: {standing.sum():,} rows held in every year, and now run to {years[-1]}."
        )
    end = np.where(standing, years[-1], np.where(np.isnan(last), first, last))
    if (over := end < years[0]).any():
        findings.notes.append(f"{name}: {over.sum():,} rows ended before {years[0]}, and are gone.")
    if name in _POLICIES and old[-1] < years[-1] and (end == old[-1]).any():
        findings.notes.append(f"{name}: some rows end in {old[-1]}. Add any for the years after.")
    return table[~over]


def rolled_commitments(
    data: PlanningData, settlement: Settlement, first_year: int, findings: Findings
) -> pd.DataFrame:
    """Those still to come, and the started works, which take the place of any in their way."""
    sections, labels = data.network.sections, data.problem.catalogue.labels
    ids, columns = sections["section_id"].tolist(), ["section_id", "year", "treatment"]
    table = data.network.tables.get("commitments", pd.DataFrame(columns=columns))
    table = table[table["year"] >= first_year]
    slots = zip(match_ids(table["section_id"], ids).tolist(), table["year"], strict=True)
    started = np.array([slot in settlement.committed for slot in slots], dtype=bool)
    _report_promises(data, settlement, first_year, findings)
    rows = [
        (ids[s], year, labels[option]) for (s, year), option in sorted(settlement.committed.items())
    ]
    added = pd.DataFrame(rows, columns=columns).assign(note="Started, as the work log says")
    parts = [part.astype(object) for part in (table[~started], added) if len(part)]
    return pd.concat(parts, ignore_index=True) if parts else table


def _report_promises(
    data: PlanningData, settlement: Settlement, first_year: int, findings: Findings
) -> None:
    """Commitments that were not kept, that gave way, or whose work is done already."""
    problem, rows = data.problem, np.flatnonzero(data.network.sections["planned"])
    done: Mapping[Slot, int] = settlement.done
    for section, t in np.argwhere(problem.committed != FREE).tolist():
        row, year, option = rows[section], problem.tree.years[t], problem.committed[section, t]
        promise = f"{problem.catalogue.names[option]} was committed for {year}"
        earlier = (done.get((row, past)) for past in range(problem.tree.first_year, first_year))
        if year < first_year:
            if (
                option == NOTHING
                or (row, year) in done
                or (row, first_year) in settlement.committed
            ):
                continue
            wrong, action = (
                "but was not done",
                "It returns to the pool. Commit it again to keep it.",
            )
        elif settlement.committed.get((row, year), option) != option:
            wrong, action = "but other work has started", "The started work takes its place."
        elif option != NOTHING and option in earlier:
            wrong, action = "and has been done already", "It stands. Delete it if it is met."
        else:
            continue
        findings.problem("commitment", f"{promise}, {wrong}.", action, problem.section_ids[section])
