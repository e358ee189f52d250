"""Planning by projects, against planning sections and then consolidating; and its speed.

python -m benchmarks.projects compare sample_layers/town.gpkg [BUDGET YEARS]
python -m benchmarks.projects speed
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import pavemr_gis
from pavemr_gis import PlanResult
from pavemr_gis.fieldwork.packages import number_packages
from pavemr_gis.inputs import load, projects
from pavemr_gis.inputs.findings import Findings
from pavemr_gis.inputs.streets import Streets
from pavemr_gis.model import Floats, Plan, Problem, ScenarioTree, replay, silent
from pavemr_gis.revise.consolidation import consolidated
from pavemr_gis.revise.moves import node_weights
from pavemr_gis.solve import SolveOptions, solve
from pavemr_gis.valuation import valued_as

FREELY = {"min_project_length": 0, "mobilisation_cost": 0}
SHORT = {"city": 100.0, "highway": 300.0}


def compare(source: str, budget: str | None = None, years: str | None = None) -> None:
    """Score every plan on one problem: free sections, with the projects' value of condition."""
    options = {"budget": budget, "years": years and int(years)}
    plan = pavemr_gis.plan(source, **options)
    own, settings = plan.plan.problem, plan.data.settings
    free = valued_as(load(source, options | {"settings": FREELY}, value=False).problem, own)
    links = Streets(plan.data.network.sections).planned_links()
    by_treatment = own.projects.total(plan.data.mobilisation[:, 0] * own.cost[:, 0]).max(axis=0)
    charge = own.catalogue.includes @ by_treatment

    def mobilisation(choices: np.ndarray) -> Floats:
        firsts = (np.unique(number_packages(o, links), return_index=True)[1] for o in choices.T)
        return np.array(
            [charge[o[first]].sum() for o, first in zip(choices.T, firsts, strict=True)]
        )

    def sections_then_consolidated(problem: Problem) -> Plan:
        first = solve(problem, SolveOptions(gap=None))
        return consolidated(first, links, settings.mobilisation_cost, silent)

    def show(name: str, choices: np.ndarray) -> None:
        outcome, due = (
            replay(replace(free, technical_constraints=False), choices),
            mobilisation(choices),
        )
        over = outcome.agency_cost.sum(axis=0) + due - free.tree.node_budget
        print(
            f"{name}: objective {outcome.objective:,.0f}; mobilisation "
            f"{node_weights(free) @ due:,.0f}; at worst {over.max():,.0f} over budget; beyond the "
            f"budgets {node_weights(free) @ over.clip(0):,.0f}; "
            + _short(plan, choices, SHORT[settings.profile])
        )

    print(f"{plan.summary['projects']} projects; gap {plan.summary['gap']:.3%}")
    show("Projects", plan.plan.choices)
    show("Sections", solve(free, SolveOptions()).choices)
    show("Sections, consolidated", (rival := sections_then_consolidated(free)).choices)
    tree, set_aside = free.tree, np.zeros(free.tree.n_years)
    for _ in range(4):  # Set money aside each year until its mobilisation fits too.
        spent = rival.outcome.agency_cost.sum(axis=0) + mobilisation(rival.choices)
        over = (spent / tree.node_budget - 1)[tree.node].max(axis=0)
        if over.max() <= 0:
            break
        set_aside += over.clip(0)
        less = ScenarioTree(tree.first_year, tree.budgets * (1 - set_aside), tree.probability)
        rival = sections_then_consolidated(replace(free, tree=less))
        show(f"The same with {set_aside.mean():.1%} set aside", rival.choices)


def _short(plan: PlanResult, choices: np.ndarray, limit: float) -> str:
    """How many announced packages of overlay or heavier are under the limit."""
    problem, sections = plan.plan.problem, plan.data.network.sections
    groups = [t.group in ("rehabilitation", "reconstruction") for t in problem.catalogue.treatments]
    heavy, links = problem.catalogue.includes @ groups, Streets(sections).planned_links()
    length = sections["length_m"][sections["planned"]].to_numpy()
    lengths = np.concatenate(
        [
            pd.Series(length[heavy[o]]).groupby(number_packages(o, links)[heavy[o]]).sum()
            for o in choices[:, problem.tree.node[0]].T
        ]
    )
    return f"{(lengths < limit).sum()} of {len(lengths)} heavy packages under {limit:g} m"


def grid(sections: int) -> gpd.GeoDataFrame:
    """A synthetic square grid of 100 m blocks, whose condition changes every few blocks."""
    random, side = np.random.default_rng(1), round((sections / 2) ** 0.5)
    street, block = np.divmod(np.arange(2 * side * side), side)
    ends = np.stack([np.c_[block + step, street % side] for step in (0, 1)], axis=1) * 100.0
    ends[street >= side] = ends[street >= side][:, :, ::-1]
    level = random.uniform(25, 95, len(block))[(random.random(len(block)) < 0.25).cumsum() - 1]
    columns = {
        "name": [f"Street {number}" for number in street],
        "pci": (level + random.normal(0, 3, len(block))).clip(1, 100).round(),
        "width_m": random.uniform(7, 11, 2 * side).round(1)[street],
        "aadt": random.lognormal(7, 1, 2 * side).round()[street],
    }
    shapes = shapely.linestrings(ends + np.array([500_000, 4_400_000]))
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=32614)


def speed() -> None:
    for size in (10_000, 100_000):
        data = load(grid(size), {"budget": 2_000 * size, "settings": FREELY}, value=False)
        times = []
        for _ in range(3):
            began = time.process_time()
            projects.group(data.network.sections, data.problem, 150.0, False, Findings())
            times.append(time.process_time() - began)
        print(f"Grouping {data.problem.n_sections:,} sections: {min(times):.2f} s")
    options = {"budget": "20M", "years": 3, "cut": 0.3, "cut_probability": "0.1,0.2,0.3"}
    pavemr_gis.plan(grid(50), **options)  # Loads the compiled code.
    for name, settings in (("by projects", {}), ("by sections", FREELY)):
        began = time.process_time()
        plan = pavemr_gis.plan(grid(10_000), settings=settings, threads=1, **options)
        with tempfile.TemporaryDirectory() as folder:
            plan.write(Path(folder, "plan.gpkg"))
        seconds = time.process_time() - began
        print(f"Planning and writing {name}: {seconds:.1f} s; gap {plan.summary['gap']:.3%}")


if __name__ == "__main__":
    {"compare": compare, "speed": speed}[sys.argv[1]](*sys.argv[2:])
