"""A plan beside the deterministic one: the paper's Tables 11 to 13 and Figures 2 to 6."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pavemr_gis.model import NOTHING, Ints, Outcome, Problem, short_money

from .answer import Answer, is_money, percent, share
from .network import scenario_table


def breakdown(stochastic: Outcome, deterministic: Outcome) -> Answer:
    """`deterministic` is the plan for the announced budgets alone. Nothing is solved here."""
    problem, models = stochastic.problem, {"deterministic": deterministic, "stochastic": stochastic}
    scenarios = cost_by_scenario(stochastic, deterministic)
    by_year = pd.concat([cost_by_year(o).assign(model=m) for m, o in models.items()])
    by_year = by_year.set_index("model").reset_index()
    tables = {
        "scenarios": scenarios,
        "cost_parts": cost_parts(models),
        "cost_by_year": by_year,
        "differences": differences(stochastic, deterministic),
        "plan_by_scenario": plan_by_scenario(stochastic),
    }
    differing, deepest = len(tables["differences"]), scenarios.loc[scenarios["budget_cut"].idxmax()]
    summary = {
        "assignments_differing": differing,
        "assignments": problem.n_sections * problem.tree.n_years,
        "announced_cost_above_deterministic": float(scenarios["above_deterministic"].iloc[0]),
        "loss_per_unit_cut": float(deepest["loss_per_unit_cut"]),
    }
    findings = _findings(summary, deepest, tables["cost_parts"], in_money=is_money(problem))
    return Answer(tables, dict(summary), tuple(findings))


def cost_by_scenario(stochastic: Outcome, deterministic: Outcome) -> pd.DataFrame:
    """Table 12. A loss is against scenario 1. Under the cost aim it is net of the money cut."""
    problem, tree = stochastic.problem, stochastic.problem.tree
    total = stochastic.scenario_cost + stochastic.scenario_change_cost
    cuts, reference = tree.budgets[0] - tree.budgets, deterministic.expected_cost
    loss, cut_today = total - total[0], cuts @ problem.discount
    return scenario_table(
        tree,
        cost=stochastic.scenario_cost,
        change_cost=stochastic.scenario_change_cost,
        total_cost=total,
        above_deterministic=np.array([share(cost - reference, reference) for cost in total]),
        budget_cut=cuts.sum(axis=1),
        loss=loss,
        loss_per_unit_cut=loss / np.where(cut_today > 0, cut_today, np.nan),
    )


def cost_by_year(outcome: Outcome) -> pd.DataFrame:
    """Figures 5 and 6: the announced plan's costs, undiscounted, and the budget that it uses."""
    problem, tree = outcome.problem, outcome.problem.tree
    parts = {part: cost[:, tree.node[0]].sum(axis=0) for part, cost in outcome.costs.items()}
    used = [share(*pair) for pair in zip(parts["agency_cost"], tree.budgets[0], strict=True)]
    return pd.DataFrame(
        {
            "year": tree.years,
            **parts,
            "budget": tree.budgets[0],
            "budget_used": used,
            "discount_factor": problem.discount,
        }
    )


def cost_parts(models: dict[str, Outcome]) -> pd.DataFrame:
    """Figures 2 to 4: each part of the announced plan's cost, as the objective counts it."""
    parts = pd.DataFrame(
        {
            model: {k: v[each.problem.tree.node[0]].sum() for k, v in each.node_parts.items()}
            for model, each in models.items()
        }
    )
    shares = (parts / parts.sum()).add_suffix("_share")
    table = parts.join(shares)
    table.loc["total"] = table.sum()
    return table.rename_axis(index="part", columns=None).reset_index()


def differences(stochastic: Outcome, deterministic: Outcome) -> pd.DataFrame:
    """Table 11, cut down to the sections and years in which the announced plans differ."""
    problem = stochastic.problem
    announced = stochastic.choices[:, problem.tree.node[0]]
    section, year = np.nonzero(announced != deterministic.choices)
    options = {"deterministic": deterministic.choices, "stochastic": announced}
    return _listed(problem, section, year, {k: v[section, year] for k, v in options.items()})


def plan_by_scenario(outcome: Outcome) -> pd.DataFrame:
    """Table 13: a row for each section and year that has work in any scenario."""
    choices = outcome.choices[:, outcome.problem.tree.node]
    section, year = np.nonzero((choices != NOTHING).any(axis=1))
    options = {f"scenario_{s + 1}": choices[section, s, year] for s in range(choices.shape[1])}
    return _listed(outcome.problem, section, year, options)


def _listed(problem: Problem, section: Ints, year: Ints, options: dict[str, Ints]) -> pd.DataFrame:
    labels = pd.array([None, *problem.catalogue.labels[1:]], dtype="string")
    return pd.DataFrame(
        {
            "section_id": pd.array(problem.section_ids, dtype="string")[section],
            "year": problem.tree.first_year + year,
            **{name: labels[chosen] for name, chosen in options.items()},
        }
    )


def _findings(
    summary: dict[str, float], deepest: pd.Series, parts: pd.DataFrame, *, in_money: bool
) -> Iterator[str]:
    differing, every = summary["assignments_differing"], summary["assignments"]
    above = summary["announced_cost_above_deterministic"]
    verb, more, less = ("costs", "more", "less") if in_money else ("scores", "worse", "better")
    yield (
        f"The announced plan differs from the deterministic one in {differing:,} of {every:,} "
        f"section-years ({percent(differing / every)}), and {verb} {percent(abs(above))} "
        f"{more if above >= 0 else less} if no cut comes."
    )
    largest = parts.loc[parts["stochastic"][:-1].idxmax()]
    yield (
        f"The largest part of its {'cost' if in_money else 'score, which nobody pays,'} is "
        f"{largest['part'].replace('_', ' ')}, at {percent(largest['stochastic_share'])}."
    )
    if deepest["budget_cut"] <= 0:
        return
    cut = (
        f"The deepest cut, {short_money(deepest['budget_cut'])} in scenario {deepest['scenario']},"
    )
    loss, each = short_money(deepest["loss"]), f"{deepest['loss_per_unit_cut']:.2f} for each 1 cut"
    if in_money:
        yield f"{cut} adds {loss} to the total cost: {each}, after counting the money saved."
    else:
        yield f"{cut} adds {loss} to the score: {each}."
