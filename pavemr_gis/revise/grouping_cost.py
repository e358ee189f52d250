"""What planning by projects costs, against planning every section freely."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pavemr_gis.analysis import Answer
from pavemr_gis.analysis.runner import Runner
from pavemr_gis.fieldwork.packages import number_packages
from pavemr_gis.inputs.data import PlanningData
from pavemr_gis.inputs.streets import Streets
from pavemr_gis.model import NOTHING, Ints, Plan, Progress, replay, walk
from pavemr_gis.solve import SolveOptions


def grouping_cost(
    data: PlanningData, plan: Plan, options: SolveOptions, progress: Progress
) -> Answer:
    """Plan the sections freely, each paying only its share of its project's mobilisation.

    Both plans then have the same prices, so the difference is that of the grouping alone. The
    table also has the mobilisation that each announced plan would pay as packages.
    """
    problem = replace(plan.problem, project=None)
    runner = Runner(options, progress, problem.tree.n_nodes)
    known = [replay(problem, plan.choices)]
    free = runner.solve(problem, "Planning each section freely", known=known)
    links = Streets(data.network.sections).planned_links()
    rows = {"projects": _figures(data, plan, links), "sections": _figures(data, free, links)}
    summary = {
        "grouping_cost": plan.objective - free.objective,
        "grouping_cost_at_most": None if free.bound is None else plan.objective - free.bound,
    }
    return Answer({"grouping": pd.DataFrame.from_dict(rows, orient="index")}, dict(summary))


def _figures(data: PlanningData, plan: Plan, links: Ints) -> dict[str, float]:
    problem, announced = plan.problem, plan.problem.tree.node[0]
    length = data.network.sections["length_m"][data.network.sections["planned"]].to_numpy(float)
    share, own = data.problem.projects.share[:, None], data.mobilisation
    lengths, counted, due = [], 0.0, 0.0
    for node, state, year in walk(problem, plan.choices):
        if node not in announced:
            continue
        treated = plan.choices[:, node] != NOTHING
        package = number_packages(plan.choices[:, node], links)[treated]
        lengths.append(pd.Series(length[treated]).groupby(package).sum().to_numpy())
        if own is not None:
            paid = (year.spend * own[:, state.year])[treated]
            whole = pd.Series((paid / share[treated]).sum(axis=1)).groupby(package).mean()
            counted, due = counted + paid.sum(), due + whole.sum()
    every = np.concatenate(lengths)
    return {
        "objective": plan.objective,
        "mean_condition": np.average(plan.outcome.overall[:, announced[-1]], weights=problem.area),
        "packages": len(every),
        "short_packages": int((every.round(1) < data.settings.min_project_length).sum()),
        "mobilisation_counted": counted,
        "mobilisation_due": due,
    }
