"""Time and size of a plan file, beside the same rows written as flat tables by GeoPandas.

The network is the synthetic town, repeated. Each case is SECTIONSxYEARS, every year uncertain:
python benchmarks/plan_file.py [10000x3 100000x3 10000x5]
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

import pavemr_gis

TOWN = Path(__file__).parents[1] / "sample_layers" / "town.gpkg"
BUDGET_A_SECTION = 2000


def towns(sections: int) -> gpd.GeoDataFrame:
    town = gpd.read_file(TOWN, layer="sections")
    places = (divmod(k, 14) for k in range(-(-sections // len(town))))
    copies = [town.set_geometry(town.translate(5000 * x, 5000 * y)) for x, y in places]
    roads = pd.concat(copies, ignore_index=True).head(sections)
    pci = roads["pci"] + np.random.default_rng(0).integers(-5, 6, sections)
    return roads.assign(section_id=roads.index.astype(str), pci=pci.clip(1, 100))


def write_flat(result: pavemr_gis.PlanResult, path: Path) -> None:
    for name, rows in (
        ("sections", result.sections),
        ("works", result.works),
        ("plan", result.rows),
    ):
        gpd.GeoDataFrame(rows).to_file(path, layer=name)


def measure(
    write: Callable[[pavemr_gis.PlanResult, Path], object], result: pavemr_gis.PlanResult
) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path, began = Path(folder, "plan.gpkg"), time.process_time()
        write(result, path)
        return f"{time.process_time() - began:.1f} | {path.stat().st_size / 1e6:.0f}"


def main(cases: list[str]) -> None:
    print("| Sections × years × scenarios | Seconds | MB | Flat, seconds | Flat, MB |")
    print("|---|--:|--:|--:|--:|")
    for case in cases:
        sections, years = map(int, case.split("x"))
        budgets = {
            "budget": BUDGET_A_SECTION * sections,
            "cut": 0.3,
            "cut_probability": [0.2] * years,
        }
        result = pavemr_gis.plan(towns(sections), years=years, gap=0.05, **budgets)
        assert "reason" in result.sections  # Worked out once, and so timed on neither side.
        cells = (measure(write, result) for write in (pavemr_gis.PlanResult.write, write_flat))
        print(f"| {sections:,} × {years} × {2**years} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["10000x3", "100000x3", "10000x5"])
