"""Plans parts of real layers with features drawn at random, and reports whatever goes wrong.

python -m benchmarks.soak FIRST_SEED LAST_SEED [--massdot FILE] [--mndot FILE]

A run must end near its time limit, with a plan whose file opens again, or with the finding that
there is none. The synthetic town is always among the layers.
"""

import argparse
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import pavemr_gis
from benchmarks.solver import MASSDOT_FIELDS, TOWN
from pavemr_gis.solve.warm_up import compile_everything

FIRST_YEAR = 2027
TIME_LIMITS = (0, 1, 4)
SETTINGS: list[dict[str, Any]] = [
    {"carry_over": 0.6},
    {"risk_weight": 0.5},
    {"risk_weight": 1, "risk_tail": 0},
    {"objective": "cost"},
    {"end_value": "linear"},
    {"condition_weight": "traffic"},
    {"change_cost": 5000, "baseline_weight": 1},
    {"change_cost_share": 0.25},
    {"inflation": 0.03, "traffic_growth": 0.02},
    {"discount_rate": 0},
    {"most_seals": 2},
    {"stop_gap_below": 0.3},
    {"technical_constraints": False},
    {"cut_persistence": 0.5},
    {"min_project_length": 0, "mobilisation_cost": 0},
]


def draw_options(rng: np.random.Generator, roads: pd.DataFrame, fields: dict) -> dict[str, Any]:
    found = pavemr_gis.check(roads, fields=fields)
    years, section = int(rng.integers(1, 41)), rng.choice(found.sections["section_id"])
    budget = round(found.summary["area_m2"] * rng.choice([0.5, 3, 3, 12]))
    year, uncertain = FIRST_YEAR + int(rng.integers(years)), min(years, rng.integers(4))
    settings = [*SETTINGS, {"total_budget": round(0.7 * budget * years)}]
    rules = {
        "targets": {"year": year, "mean_condition": rng.uniform(0.3, 0.8)},
        "spend_limits": {"treatment_group": "preventive", "at_least": "5%", "at_most": "60%"},
        "floors": {"year": year, "floor": 0.2},
        "commitments": {"section_id": section, "year": year, "treatment": "6"},
        "forbidden_works": {"year": year, "treatment": "7"},
        "treatments": {"treatment": "6", "announce_ahead": True},
    }
    return {
        "fields": fields,
        "budget": budget,
        "years": years,
        "start_year": FIRST_YEAR,
        **({"cut": 0.4, "cut_probability": [0.3] * uncertain} if uncertain else {}),
        "profile": str(rng.choice(["city", "highway", "paper"])),
        "settings": {k: v for each in settings if rng.random() < 0.2 for k, v in each.items()},
        "tables": {name: pd.DataFrame([row]) for name, row in rules.items() if rng.random() < 0.2},
        "gap": [None, None, 0.0, 0.01][rng.integers(4)],
        "time_limit": int(rng.choice(TIME_LIMITS)),
        "threads": 1,
    }


def attempt(roads: pd.DataFrame, options: dict[str, Any], path: Path) -> tuple[str, float]:
    """How it ended, and the seconds that the search took beyond its limit."""
    began = time.monotonic()
    try:
        result = pavemr_gis.plan(roads, **options)
    except pavemr_gis.NoPlanError as refusal:
        late = time.monotonic() - began - options["time_limit"]
        return "proved impossible" if refusal.proved else "none found", late
    again = pavemr_gis.read_plan(result.write(path, overwrite=True))
    assert np.isclose(again.plan.objective, result.plan.objective, rtol=1e-9)
    assert (again.plan.bound is None) == (result.plan.bound is None)
    return "plan", result.plan.seconds - options["time_limit"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs=2, type=int)
    parser.add_argument("--massdot", type=Path)
    parser.add_argument("--mndot", type=Path)
    arguments = parser.parse_args()
    layers = [(gpd.read_file(TOWN, layer="sections"), {})]
    if arguments.massdot:
        layers.append((gpd.read_file(arguments.massdot), MASSDOT_FIELDS))
    if arguments.mndot:
        fields = {"iri": "AVG_IRI:in/mi", "length": "LENGTH:mi"}
        layers.append((pd.read_csv(arguments.mndot), fields))
    compile_everything()
    endings, latest = Counter(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(*arguments.seeds):
            rng, (layer, fields) = np.random.default_rng(seed), layers[seed % len(layers)]
            size = rng.choice([4, 20, 100, 400])
            roads, options = layer[rng.integers(len(layer) - size) :][:size], {}
            try:
                options = draw_options(rng, roads, fields)
                ending, late = attempt(roads, options, Path(folder, "plan.gpkg"))
            except pavemr_gis.InputError as refusal:
                ending, late = "refused", 0.0
                print(refusal)
            except Exception:
                ending, late = "FAULT", 0.0
                print(options, traceback.format_exc())
            endings[ending], latest = endings[ending] + 1, max(latest, late)
            shape = f"{size} sections, {options.get('years')} years"
            print(f"Seed {seed}, {shape}: {ending}, {late:.1f} s late", flush=True)
    print(dict(endings), f"at most {latest:.1f} s late")


if __name__ == "__main__":
    main()
