"""Compiles every kernel ahead of the first plan. Run it as `python -m pavemr_gis.solve.warm_up`."""

import numpy as np

from pavemr_gis.model import (
    FREE,
    Catalogue,
    Problem,
    Progress,
    ScenarioTree,
    Treatment,
    silent,
)
from pavemr_gis.model.arrays import BANDS, N_INDICATORS

from . import SolveOptions, extra_costs, ranking, solve


def compile_everything(progress: Progress = silent) -> None:
    """Fill the cache of compiled code, by planning a tiny network in every way there is."""
    short, long = _tiny_network(years=2), _tiny_network(years=30)
    steps = (
        ("short plans", lambda: extra_costs(solve(short, SolveOptions(gap=0)))),
        ("long plans", lambda: solve(long, SolveOptions(gap=0.5))),
        ("the ranking rules", lambda: (ranking.benefit_cost(short), ranking.worst_first(short))),
    )
    for done, (name, step) in enumerate(steps):
        progress(f"Compiling the solver for {name}", done / len(steps))
        step()


def _tiny_network(years: int) -> Problem:
    """Three sections, with money for one and a half overlays a year, so that rounding has work."""
    sections, per_section = 3, np.ones((3, years, 2))
    seal = Treatment("seal", "Seal", (0.05,) * N_INDICATORS)
    overlay = Treatment("overlay", "Overlay", (0.3,) * N_INDICATORS)
    triggers = np.full((sections, 2, N_INDICATORS + 1), np.inf)
    return Problem(
        section_ids=("A", "B", "C"),
        tree=ScenarioTree.certain(2000, [15.0] * years),
        catalogue=Catalogue((seal, overlay)),
        condition=np.linspace(0.1, 0.3, sections)[:, None].repeat(N_INDICATORS, axis=1),
        area=np.ones(sections),
        family=np.zeros(sections, dtype=np.int64),
        wear=np.ones(sections),
        untreated_age=np.zeros(sections, dtype=np.int64),
        deterioration_rates=np.full((1, 3, BANDS, N_INDICATORS, years), 0.05),
        cost=per_section * [3.0, 10.0],
        delay_cost=0.0 * per_section,
        vehicle_cost=np.ones((sections, years, 3)) * [30.0, 20.0, 10.0],
        critical_overall=np.full(sections, 0.5),
        crash_cost=np.zeros((sections, years)),
        asset_value=np.full(sections, 100.0),
        trigger_low=-triggers,
        trigger_high=triggers,
        forbidden=per_section < 0,
        committed=np.full((sections, years), FREE),
        floor=np.full((sections, years), -np.inf),
        stop_gap_below=np.full(sections, -np.inf),
        weights=np.full(N_INDICATORS, 1 / N_INDICATORS),
    )


if __name__ == "__main__":
    compile_everything(lambda message, done: print(message, flush=True))
