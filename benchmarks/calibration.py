"""Back-tests of `calibrate`: fitted on half of the roads, and judged on the other half.

python -m benchmarks.calibration [--mndot FOLDER] [--massdot FOLDER]

With no folder, it fits synthetic surveys of known curves. MnDOT's folder has Crash2010.csv to
Crash2014.csv, and MassDOT's has psi_timeline.csv. docs/calibration.md says where both come from.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pavemr_gis
from tests.calibration.synthetic import CURVES, RATING, miss, planned_without_work, rated_roads

WORKS_JUMP = 0.05
"""A section is judged only while no rise passes this, whatever `calibrate` made of its rises."""
SEEDS = (101, 102, 103)
SYNTHETIC_CASES: dict[str, dict] = {
    "800 sections, 12 years": {},
    "worst roads dropped": {"dropped_below": 5},
}


def back_test(rows: pd.DataFrame, fields: dict[str, str], ahead: list[int]) -> None:
    """`rows` has `id`, `year`, `value`, `road` and any `family`. Each half of the roads is fitted
    in turn, and the other forecast from each survey that has one so many years after it.
    """
    half = pd.factorize(rows["road"], sort=True)[0] % 2
    for fitted in (0, 1):
        began = time.process_time()
        result = pavemr_gis.calibrate(rows[half == fitted].drop(columns="road"), fields=fields)
        print(
            f"  Half {fitted + 1} fitted in {time.process_time() - began:.0f} s. {result.verdict}"
        )
        others = rows[half != fitted]
        found = others.pivot_table(index="id", columns="year", values="value")
        labels = others.drop_duplicates("id").set_index("id").filter(["family"])
        for years in ahead:
            spans = [found.loc[:, y : y + years].dropna() for y in found if y + years in found]
            value = np.concatenate([span.to_numpy() for span in spans])
            roads = pd.concat([labels.loc[span.index] for span in spans], ignore_index=True)
            worn = (np.diff(result.scale.to_condition(value)) <= WORKS_JUMP).all(axis=1)
            roads = roads.assign(id=roads.index, value=value[:, 0])[worn]
            forecasts = {"no change": value[worn, 0]}
            for name, tables in (("profile", {}), ("calibrated", result.tables)):
                options = {"fields": fields, "tables": tables}
                condition = planned_without_work(roads, options, years)[:, -1]
                forecasts[name] = result.scale.from_condition(condition)
            errors = {name: forecast - value[worn, -1] for name, forecast in forecasts.items()}
            shown = (f"{n} {np.abs(e).mean():.3f} ({e.mean():+.3f})" for n, e in errors.items())
            print(f"    {years} years, {worn.sum():,} forecasts: {', '.join(shown)}")


def minnesota(folder: Path) -> None:
    rows = pd.concat(map(pd.read_csv, sorted(folder.glob("Crash201[0-4].csv"))), ignore_index=True)
    rows["road"] = rows["HWY_ID"].str.partition("-")[0]  # Both directions go to one half.
    names = {"SECNUM": "id", "YEAR": "year", "AVG_IRI": "value", "PAVETYPE": "family"}
    print("MnDOT, IRI in in/mi: mean error (bias)")
    back_test(rows.rename(columns=names)[[*names.values(), "road"]], {"iri": "value:in/mi"}, [4])


def massachusetts(folder: Path) -> None:
    names = {"segmentid": "id", "psiyear": "year", "psi": "value", "FederalAidRouteNumber": "road"}
    rows = pd.read_csv(folder / "psi_timeline.csv").rename(columns=names)[list(names.values())]
    print("MassDOT, PSI: mean error (bias)")
    back_test(rows[rows["value"] > 0], {"psi": "value"}, [3, 5, 7])


def synthetic() -> None:
    print("Synthetic 1-10 ratings: largest miss of the known curve from 10, 8 and 6, in steps")
    for curve in ("S-shaped", "flattening"):
        for case, options in SYNTHETIC_CASES.items():
            misses = []
            for seed in SEEDS:
                rows = rated_roads(CURVES[curve], seed=seed, **options)
                result = pavemr_gis.calibrate(rows, fields=RATING)
                misses.append([miss(result.tables, CURVES[curve], years) for years in (5, 10)])
            mean, worst = np.mean(misses, axis=0), np.max(misses, axis=0)
            own = [miss({}, CURVES[curve], years) for years in (5, 10)]
            for years, *figures in zip((5, 10), mean, worst, own, strict=True):
                shown = "mean {:.2f}, worst seed {:.2f}, profile {:.2f}".format(*figures)
                print(f"  {curve}, {case}, {years} years: {shown}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mndot", type=Path, metavar="FOLDER")
    parser.add_argument("--massdot", type=Path, metavar="FOLDER")
    folders = parser.parse_args()
    if not (folders.mndot or folders.massdot):
        synthetic()
    if folders.mndot:
        minnesota(folders.mndot)
    if folders.massdot:
        massachusetts(folders.massdot)


if __name__ == "__main__":
    main()
