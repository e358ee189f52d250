"""Time and memory of reading a synthetic network, beside plain GeoPandas on the same files.

python benchmarks/reading.py [--sections 10000 100000] [--repeats 3]
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from pavemr_gis.inputs.options import InputOptions
from pavemr_gis.inputs.sources import read_network

# Each case's source, and the table joined to it.
CASES = {
    "GeoPackage": ("roads.gpkg", None),
    "Shapefile": ("roads.shp", None),
    "CSV": ("roads.csv", None),
    "Join, 3 surveys a section": ("roads.gpkg", "surveys.csv"),
    "Mileposts, 3 rows a section": ("roads.gpkg", "ride.csv"),
    "Planning file, 24 costs a section": ("planning.gpkg", None),
}
SECTIONS_A_ROUTE = 200


def write_files(folder: Path, size: int) -> None:
    random, number = np.random.default_rng(0), np.arange(size)
    start = np.column_stack([-94 + number % 300 / 100, 44 + number // 300 / 200])
    points = start[:, None] + random.uniform(0, 0.0005, (size, 8, 2)).cumsum(axis=1)
    columns = {
        "section_id": [f"{k:07d}" for k in number],
        "name": [f"Street {k // 10}" for k in number],
        "route": number // SECTIONS_A_ROUTE,
        "bmp": number % SECTIONS_A_ROUTE * 0.3,
        "emp": (number % SECTIONS_A_ROUTE + 1) * 0.3,
        "pci": np.where(random.random(size) < 0.05, np.nan, random.integers(20, 100, size)),
        "aadt": random.integers(100, 50_000, size),
        "width_ft": random.integers(20, 48, size),
        "class": random.choice(["Local", "Collector", "Arterial"], size),
    }
    roads = gpd.GeoDataFrame(columns, geometry=shapely.linestrings(points), crs=4326)
    for name in ("roads.gpkg", "roads.shp", "planning.gpkg"):
        roads.to_file(folder / name, layer="sections" if name.endswith("gpkg") else None)
    pd.DataFrame(columns).to_csv(folder / "roads.csv", index=False)
    surveys = {"section_id": number.repeat(3), "surveyed": np.tile([2020, 2022, 2024], size)}
    surveys["pci"] = random.integers(20, 100, 3 * size)
    pd.DataFrame(surveys).to_csv(folder / "surveys.csv", index=False)
    route, step = np.divmod(np.arange(3 * size), 3 * SECTIONS_A_ROUTE)
    ride = {"route": route, "bmp": step / 10 + 0.02, "emp": (step + 1) / 10 + 0.02}
    ride["iri"] = random.integers(50, 250, 3 * size)
    pd.DataFrame(ride).round(2).to_csv(folder / "ride.csv", index=False)
    costs = {
        "section_id": roads["section_id"].to_numpy().repeat(24),
        "treatment": np.tile(list("12345678"), 3 * size),
        "year": np.tile(np.repeat([2027, 2028, 2029], 8), size),
        "cost": random.uniform(1e3, 1e6, 24 * size),
        "delay_cost": random.uniform(0, 1e4, 24 * size),
    }
    pyogrio.write_dataframe(pd.DataFrame(costs), folder / "planning.gpkg", layer="section_costs")


def with_pavemr(source: Path, joined: Path | None) -> object:
    on = "route=route" if joined and joined.stem == "ride" else None
    return read_network(source, InputOptions(join=joined, on=on))


def with_geopandas(source: Path, joined: Path | None) -> object:
    """Loads the same rows, and does nothing with them."""
    return [
        pd.read_csv(path) if path.suffix == ".csv" else gpd.read_file(path, layer=layer)
        for path in filter(None, (source, joined))
        for layer, _ in pyogrio.list_layers(path)
    ]


def peak_megabytes() -> float:
    """Linux's `ru_maxrss` survives the start of a new program, so it would be the parent's."""
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(ours: bool, folder: Path, case: str, repeats: int) -> tuple[float, float]:
    """The least processor seconds, and the megabytes that the first reading adds to the peak."""
    source, joined = CASES[case]
    read = with_pavemr if ours else with_geopandas
    read(folder.parent / "warm" / source, folder.parent / "warm" / joined if joined else None)
    before, seconds, peaks = peak_megabytes(), [], []
    for _ in range(repeats):
        began = time.process_time()
        read(folder / source, folder / joined if joined else None)
        seconds.append(time.process_time() - began)
        peaks.append(peak_megabytes())
    return min(seconds), peaks[0] - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    fresh = ProcessPoolExecutor(1, mp_context=get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as scratch, fresh:
        for name, size in {"warm": 10, **{str(n): n for n in arguments.sections}}.items():
            Path(scratch, name).mkdir()
            write_files(Path(scratch, name), size)
        print("| Source | Sections | Seconds | MB | Plain load, seconds | Plain load, MB |")
        print("|---|--:|--:|--:|--:|--:|")
        for case in CASES:
            for size in arguments.sections:
                task = Path(scratch, str(size)), case, arguments.repeats
                runs = [fresh.submit(measure, ours, *task).result() for ours in (True, False)]
                cells = " | ".join(f"{seconds:.2f} | {memory:.0f}" for seconds, memory in runs)
                print(f"| {case} | {size:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
