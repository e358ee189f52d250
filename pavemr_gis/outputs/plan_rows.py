"""A plan's rows, kept small: most sections fare alike in most scenarios.

An outcome is one section's year after one history of treatments. It is stored once, and each row
of `plan` is only a scenario and the number of an outcome.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pavemr_gis.model import INDICATORS, NOTHING, Floats, Ints, Plan

CHANGES = ("added", "dropped", "replaced")


class PlanRows(NamedTuple):
    outcomes: pd.DataFrame
    """Ordered by year and section. `section` counts the planned sections from 0."""
    outcome: Ints
    """(row,): position in `outcomes`, never falling."""
    scenario: Ints
    """(row,), from 1."""

    def frame(self, treated_only: bool = False) -> pd.DataFrame:
        """One row for each section, scenario and year."""
        treated = self.outcomes["treatment"].notna().to_numpy()
        wanted = treated[self.outcome] if treated_only else slice(None)
        rows = self.outcomes.iloc[self.outcome[wanted]].reset_index(drop=True)
        rows.insert(2, "scenario", self.scenario[wanted])
        return rows


def plan_rows(plan: Plan, mobilisation: Floats | None = None) -> PlanRows:
    """The rows of a plan, with what each (section, node) pays in `mobilisation` if given."""
    tree = plan.problem.tree
    number, section, node = _histories(plan)
    of_row = number[:, tree.node].ravel()
    order = np.argsort(of_row, kind="stable")
    scenario = order // tree.n_years % tree.n_scenarios + 1
    outcomes = _outcomes(plan, section, node)
    if mobilisation is not None:
        after = list(outcomes).index("agency_cost") + 1
        outcomes.insert(after, "mobilisation_cost", mobilisation[section, node])
    return PlanRows(outcomes, of_row[order], scenario)


def _histories(plan: Plan) -> tuple[Ints, Ints, Ints]:
    """The outcome's number for each (section, node); and a section and a node for each outcome."""
    problem, tree = plan.problem, plan.problem.tree
    number = np.empty(plan.choices.shape, dtype=np.int64)
    sections, nodes, count = [], [], 0
    for t in range(tree.n_years):
        now = np.flatnonzero(tree.node_year == t)
        before = number[:, tree.node_parent[now]] if t else np.arange(problem.n_sections)[:, None]
        history = before * len(problem.catalogue.options) + plan.choices[:, now]
        _, first, inverse = np.unique(history.ravel(), return_index=True, return_inverse=True)
        number[:, now] = count + inverse.reshape(history.shape)
        count += len(first)
        sections.append(first // len(now))
        nodes.append(now[first % len(now)])
    return number, np.concatenate(sections), np.concatenate(nodes)


def _outcomes(plan: Plan, section: Ints, node: Ints) -> pd.DataFrame:
    problem, outcome = plan.problem, plan.outcome
    tree, catalogue = problem.tree, problem.catalogue
    option = plan.choices[section, node]
    announced = plan.choices[section, tree.node_baseline[node]]
    change = np.select([option == announced, announced == NOTHING, option == NOTHING], [0, 1, 2], 3)
    condition = outcome.condition[section, node]
    return pd.DataFrame(
        {
            "section": section,
            "section_id": np.array(problem.section_ids, dtype=object)[section],
            "year": tree.first_year + tree.node_year[node],
            "treatment": texts(catalogue.labels[1:], option),
            "treatment_name": texts(catalogue.names[1:], option),
            **{part: cost[section, node] for part, cost in outcome.costs.items()},
            **{f"q_{name}": condition[:, k] for k, name in enumerate(INDICATORS)},
            "q_overall": problem.overall(condition),
            "change": texts(CHANGES, change),
            "announced_treatment": texts(catalogue.labels[1:], announced),
            "chance": _chances(plan)[section, node].round(9),
        }
    )


def _chances(plan: Plan) -> Floats:
    """(section, node): how likely the section is to get that node's option in that year."""
    tree, sections = plan.problem.tree, np.arange(plan.problem.n_sections)
    chances = np.empty(plan.choices.shape)
    for t in range(tree.n_years):
        nodes = np.flatnonzero(tree.node_year == t)
        by_option = np.zeros((len(sections), len(plan.problem.catalogue.options)))
        for node in nodes:
            by_option[sections, plan.choices[:, node]] += tree.node_probability[node]
        chances[:, nodes] = by_option[sections[:, None], plan.choices[:, nodes]]
    return chances


def texts(words: tuple[str, ...], numbers: Ints) -> pd.api.extensions.ExtensionArray:
    """The word for each number from 1, and a missing value for 0."""
    return pd.Series([None, *words]).array.take(numbers)
