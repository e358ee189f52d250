"""Synthetic planning files of any size, with every parameter of the model written out.

python -m benchmarks.cases OUT.gpkg --sections 10000 --years 3 [--uncertain 3] [--rough] [--seed 1]
"""

import argparse
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pavemr_gis.model import BANDS, INDICATORS, ScenarioTree
from pavemr_gis.outputs.geopackage import Layer, write_geopackage

FIRST_YEAR = 2027
WIDTH = 7.0
DISTRICTS = 10
CODES = list("12345678")
UNIT_COST = np.array([8.0, 5.5, 2.6, 4.3, 9.5, 21.0, 50.0, 100.0])
LATER_WEAR = np.array([1.0, 0.9, 0.86, 0.8, 0.7, 0.62, 0.5, 0.42])
GAINS = np.array(
    [
        [0.03, 0.02, 0.00, 0.03],
        [0.05, 0.09, 0.00, 0.03],
        [0.00, 0.28, 0.00, 0.00],
        [0.00, 0.28, 0.42, 0.02],
        [0.06, 0.30, 0.48, 0.24],
        [0.32, 0.65, 0.80, 0.58],
        [0.72, 0.95, 1.00, 0.90],
        [1.00, 1.00, 1.00, 1.00],
    ]
)
THRESHOLDS = {
    "critical_overall": 0.6,
    "min_overall": 0.4,
    "max_overall": 0.5,
    "min_structure": 0.45,
    "max_thermal": 0.75,
    "max_skid": 0.75,
    "max_roughness": 0.75,
}


def write_case(
    path: Path,
    sections: int,
    years: int,
    uncertain: int | None = None,
    rough: bool = False,
    seed: int = 1,
    rules: bool = False,
) -> None:
    """`rough` puts ratings on thresholds and band edges, and makes curves and prices uneven.

    `rules` adds a least spend for each of ten districts, and a condition target in the last year.
    """
    rng = np.random.default_rng(seed)
    roads = _sections(rng, sections, rough)
    area = roads.length.to_numpy() * WIDTH
    budgets = [round(3.5 * area.sum() * 1.04**t) for t in range(years)]
    chances = [[min(0.3, 0.1 + 0.1 * t)] for t in range(years if uncertain is None else uncertain)]
    settings = {f"weight_{i}": w for i, w in zip(INDICATORS, (0.35, 0.15, 0.15, 0.35), strict=True)}
    settings |= {
        "overall_constant": 0,
        "change_cost": 8000,
        "baseline_weight": 1,
        "discount_rate": 0,
    }
    tables = {
        "sections": roads,
        "budgets": _budgets(ScenarioTree.from_cuts(FIRST_YEAR, budgets, [0.3], chances)),
        "treatments": pd.DataFrame(GAINS, columns=[f"gain_{i}" for i in INDICATORS]).assign(
            treatment=CODES
        ),
        "deterioration": _curves(rng, years, rough),
        "settings": pd.DataFrame({"key": list(settings), "value": map(str, settings.values())}),
        **_money(rng, roads["section_id"], area, years, rough),
    }
    if rules:
        shares = [f"{4 + district}%" for district in range(DISTRICTS)]
        tables["spend_limits"] = pd.DataFrame(
            {"district": _districts(DISTRICTS), "at_least": shares}
        )
        tables["targets"] = pd.DataFrame(
            {"year": [FIRST_YEAR + years - 1], "mean_condition": [0.665 if rough else 0.705]}
        )
    write_geopackage(path, [Layer(name, rows) for name, rows in tables.items()], overwrite=True)


def write_layer(path: Path, sections: int, seed: int = 1) -> int:
    """Write a road layer with a PCI and traffic, and no more. Returns a budget that suits it."""
    rng = np.random.default_rng(seed)
    roads = _sections(rng, sections, rough=False)
    roads["pci"], roads["width_m"] = (100 * roads["q_structure"]).round().astype(int), WIDTH
    roads["aadt"] = rng.lognormal(7.5, 1.0, sections).round(-1)
    columns = ["section_id", "pci", "width_m", "aadt", "geometry"]
    write_geopackage(path, [Layer("roads", roads[columns])], overwrite=True)
    return round(3.5 * WIDTH * roads.length.sum())


def _districts(count: int) -> list[str]:
    return [f"District {n % DISTRICTS + 1}" for n in range(count)]


def _sections(rng: np.random.Generator, count: int, rough: bool) -> gpd.GeoDataFrame:
    level = rng.beta(4, 2.5, (count, 1))
    condition = np.clip(level + rng.normal(0, 0.25 if rough else 0.1, (count, 4)), 0, 1)
    roads = pd.DataFrame(condition.round(1 if rough else 3), columns=[f"q_{i}" for i in INDICATORS])
    roads["section_id"] = [f"B{n + 1}" for n in range(count)]
    roads["district"] = _districts(count)
    roads["family"] = rng.choice(["busy", "quiet"], count)
    roads["wear"] = rng.uniform(0.8, 1.25, count).round(2)
    for name, value in THRESHOLDS.items():
        roads[name] = (value + rng.uniform(-0.15, 0.15, count)).round(1) if rough else value
    row, column = np.divmod(np.arange(count), 120)
    west = np.c_[400_000 + 2500.0 * column, 4_500_000 + 250.0 * row]
    east = west + np.c_[rng.lognormal(6.05, 0.7, count), np.zeros(count)]
    return gpd.GeoDataFrame(
        roads, geometry=shapely.linestrings(np.stack([west, east], 1)), crs=32615
    )


def _budgets(tree: ScenarioTree) -> pd.DataFrame:
    scenario, year = np.indices(tree.budgets.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "scenario": scenario + 1,
            "probability": tree.probability[scenario],
            "year": FIRST_YEAR + year,
            "budget": tree.budgets.ravel().round(),
        }
    )


def _curves(rng: np.random.Generator, years: int, rough: bool) -> pd.DataFrame:
    paces = [(None, None, 1.0)] + [
        (code, band, pace * (1.3 - 0.045 * band))
        for code, pace in zip(CODES, LATER_WEAR, strict=True)
        for band in range(1, BANDS + 1)
    ]
    rows = []
    for family, load_factor in (("busy", 1.1), ("quiet", 0.9)):
        for indicator, rate in zip(INDICATORS, (0.033, 0.042, 0.048, 0.036), strict=True):
            for code, band, pace in paces:
                steps = load_factor * rate * pace * (1 + 0.11 * np.arange(years))
                losses = np.cumsum(steps * (rng.uniform(0.4, 2.5, years) if rough else 1.0))
                rows += [
                    (family, indicator, code, band, a + 1, x) for a, x in enumerate(losses.round(4))
                ]
    columns = ["family", "indicator", "treatment", "band", "age", "loss"]
    return pd.DataFrame(rows, columns=columns).astype({"band": "Int64"})


def _money(
    rng: np.random.Generator, ids: pd.Series, area: np.ndarray, years: int, rough: bool
) -> dict[str, pd.DataFrame]:
    """Rough cases have prices of their own in each year, and vehicle costs that may be concave."""
    section = np.arange(len(ids)).repeat(years if rough else 1)
    year = FIRST_YEAR + np.tile(np.arange(years), len(ids)) if rough else [None] * len(ids)
    keys = pd.DataFrame({"section_id": ids.to_numpy()[section], "year": pd.array(year, "Int64")})
    price = rng.uniform(0.8, 1.3, len(section)) if rough else 1.0
    vehicle_km = (rng.lognormal(8.3, 0.9, len(ids)) * area / WIDTH / 1000)[section]
    running = vehicle_km * 90 * price
    bend = rng.uniform(1.05, 1.45, len(section)) if rough else 1.11
    values = keys.assign(
        voc_worst=1.5 * running,
        voc_critical=bend * running,
        voc_best=running,
        asset_value=55 * area[section] * price,
    )
    costs = keys.loc[keys.index.repeat(len(CODES))].assign(
        treatment=CODES * len(keys),
        cost=np.outer(area[section] * price, UNIT_COST).ravel(),
        delay_cost=np.outer(vehicle_km, UNIT_COST / 23).ravel(),
    )
    return {"section_costs": costs.round(), "section_values": values.round()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path)
    parser.add_argument("--sections", type=int, default=10_000)
    parser.add_argument("--years", type=int, default=3)
    parser.add_argument("--uncertain", type=int, help="years that may be cut (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rough", action="store_true")
    parser.add_argument("--rules", action="store_true")
    write_case(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
