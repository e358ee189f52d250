"""Time of making work packages on a synthetic street grid, beside a plain GeoPandas dissolve.

python benchmarks/work_packages.py [--sections 10000 100000] [--repeats 3]
"""

import argparse
import time
from collections.abc import Callable

import geopandas as gpd
import numpy as np
import shapely

import pavemr_gis
from pavemr_gis.inputs import load
from pavemr_gis.model import Plan, replay

BLOCK = 120.0
BLOCKS_A_STREET = 25


def grid_plan(size: int) -> pavemr_gis.PlanResult:
    """One year, in which runs of about three blocks cover a third of the network."""
    random, number = np.random.default_rng(0), np.arange(size)
    across, along = np.divmod(number // 2, int(np.sqrt(size / 2)))
    start, northward = np.column_stack([along, across]), number % 2 == 1
    start[northward] = start[northward, ::-1]
    end = start + np.where(northward[:, None], [0, 1], [1, 0])
    ends = np.stack([start, end], axis=1) * BLOCK + random.uniform(-1, 1, (size, 2, 2))
    streets = zip(northward, across, along // BLOCKS_A_STREET, strict=True)
    columns = {
        "section_id": [f"S{k:06d}" for k in number],
        "name": [f"{'Avenue' if north else 'Street'} {a}-{b}" for north, a, b in streets],
        "district": start[:, 0] // 40,
        **{"pci": 50, "width_m": 8, "lanes": 2, "aadt": 500},
    }
    shapes = shapely.linestrings(ends + np.array([450_000, 4_400_000]))
    roads = gpd.GeoDataFrame(columns, geometry=shapes, crs=32614).to_crs(4326)
    data = load(roads, {"budget": 1e12, "years": 1, "profile": "paper"})
    run = np.empty(size, dtype=int)
    run[np.argsort(northward, kind="stable")] = (random.random(size) < 1 / 3).cumsum()
    choices = random.choice([0, 0, 0, 0, 6, 7], size + 1)[run, None]
    return pavemr_gis.PlanResult(data, Plan(replay(data.problem, choices), "synthetic"))


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return min(seconds)


def measure(size: int, repeats: int) -> tuple[int, float, float]:
    """The baseline only merges lines: it finds no cross streets, sums, ids or order of visits."""
    plan = grid_plan(size)
    works = plan.works

    def dissolve() -> object:
        return works.dissolve(["name", "district", "treatment"]).line_merge().explode()

    count = len(pavemr_gis.packages(plan).packages)
    ours = least_seconds(lambda: pavemr_gis.packages(plan), repeats)
    return count, ours, least_seconds(dissolve, repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| Sections | Packages | Processor seconds | Times the first | Plain dissolve, seconds |")
    print("|--:|--:|--:|--:|--:|")
    first = None
    for size in arguments.sections:
        count, seconds, plain = measure(size, arguments.repeats)
        first = first or seconds
        print(f"| {size:,} | {count:,} | {seconds:.2f} | {seconds / first:.1f} | {plain:.2f} |")


if __name__ == "__main__":
    main()
