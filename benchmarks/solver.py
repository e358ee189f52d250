"""Times the whole `pavemr plan` command beside the first release, in the same run.

python -m benchmarks.solver [--rows ten-years town ...] [--seeds 1 2 3] [--shrink 10]
python -m benchmarks.solver --rows --files PLANNING.gpkg ...
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.cases import write_case, write_layer

ROOT = Path(__file__).parents[1]
RELEASE = "b7ba473"
TOWN = ROOT / "sample_layers" / "town.gpkg"
MASSDOT_FIELDS = {
    "id": "ROADINVENTORY_ID",
    "iri": "IRI:in/mi",
    "aadt": "ADT",
    "lanes": "NUMBEROFTRAVELLANES",
}


@dataclass(frozen=True)
class Row:
    sections: int
    years: int
    uncertain: int
    gap: float | None = None
    """None leaves the default stopping rule."""
    rules: bool = False


ROWS = {
    "ten": Row(10, 3, 3, gap=0.0),
    "hundred": Row(100, 3, 3, gap=1e-3),
    "city": Row(10_000, 3, 3),
    "rules": Row(10_000, 3, 3, gap=1e-3, rules=True),
    "state": Row(100_000, 3, 3),
    "five-years": Row(10_000, 5, 5, gap=5e-4),
    "ten-years": Row(10_000, 10, 3),
    "twenty-years": Row(2_000, 20, 0),
    "twenty-years-city": Row(10_000, 20, 3),
    "ten-years-state": Row(100_000, 10, 3),
}
# A plan that compiles everything; the sample town at each horizon; a bare layer and no settings.
OTHER_ROWS = ("first-run", "town", "layer")


def run(code: Path, folder: Path, flags: list[str], limit: float, **variables: str) -> str:
    """Run the code in a folder once, for the table's cells: wall and processor seconds, MB, gap."""
    output = ["-o", str(folder / "plan.gpkg"), "--overwrite", "--json", "--progress", "none"]
    command = [sys.executable, "-m", "pavemr_gis", "plan", *flags, *output]
    began, printed = time.monotonic(), folder / "summary.json"
    with printed.open("w") as file:
        process = subprocess.Popen(
            command, cwd=code, env=os.environ | variables, stdout=file, stderr=subprocess.DEVNULL
        )
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        if time.monotonic() - began > limit:
            process.kill()
        time.sleep(0.02)
    _, process.returncode, usage = ended
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    gap = "no plan" if process.returncode else json.loads(printed.read_text())["gap"]
    shown = f"{gap:.3%}" if isinstance(gap, float) else gap or "none proved"
    seconds = f"{time.monotonic() - began:.1f} | {usage.ru_utime + usage.ru_stime:.1f}"
    return f"{seconds} | {megabytes:,.0f} | {shown}"


def extract_release(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / RELEASE)
    return folder / RELEASE


def cuts(years: int) -> list[str]:
    chances = ",".join(["0.1", "0.2", "0.3"][:years])
    return ["--years", str(years), "--cut", "0.3", "--cut-probability", chances]


def cases(arguments: argparse.Namespace, folder: Path) -> Iterator[tuple[str, list[str], bool]]:
    """Write each case in turn. Yields its name, its flags, and whether the release can run it."""
    case, town = folder / "case.gpkg", str(TOWN)
    for file in arguments.files:
        yield file.name, [str(file.resolve())], True
    for years in arguments.years if arguments.massdot else ():
        fields = [f"--field={role}={column}" for role, column in MASSDOT_FIELDS.items()]
        flags = [str(arguments.massdot.resolve()), *fields, "--budget=12M", *cuts(years)]
        yield f"MassDOT, {years} years", flags, False
    for key in arguments.rows:
        if key == "first-run":
            yield key, [town], True
        elif key == "town":
            for years in arguments.years:
                for profile in arguments.profiles:
                    flags = [town, "--years", str(years), "--profile", profile]
                    yield f"Town, {years} years, {profile}", flags, False
        elif key == "layer":
            sections = 10_000 // arguments.shrink
            budget = str(write_layer(case, sections))
            for years in (3, 10, 20):
                flags = [str(case), "--budget", budget, *cuts(years)]
                yield f"Bare layer, {sections:,} × {years} × 8", flags, years == 3
        else:
            row = replace(ROWS[key], sections=max(10, ROWS[key].sections // arguments.shrink))
            name = f"{row.sections:,} × {row.years} × {2**row.uncertain}" + ", rules" * row.rules
            for kind, seed in ((k, s) for k in arguments.kinds for s in arguments.seeds):
                shape = row.sections, row.years, row.uncertain
                write_case(case, *shape, kind == "rough", seed, row.rules)
                gap = [] if row.gap is None else ["--gap", str(row.gap)]
                yield f"{name}, {kind}, seed {seed}", [str(case), *gap], True


def main() -> None:
    parser, rows = argparse.ArgumentParser(description=__doc__), [*OTHER_ROWS, *ROWS]
    parser.add_argument("--rows", nargs="*", choices=rows, default=rows)
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="more planning files")
    parser.add_argument("--massdot", type=Path, help="its road layer, to plan at each of --years")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    kinds = ["plain", "rough"]
    parser.add_argument("--kinds", nargs="+", choices=kinds, default=kinds)
    parser.add_argument("--years", nargs="+", type=int, default=range(1, 31), help="of the town")
    parser.add_argument("--profiles", nargs="+", default=["city", "paper"], help="of the town")
    parser.add_argument("--shrink", type=int, default=1, help="divide the sections by this")
    parser.add_argument("--limit", type=float, default=3600, help="seconds before a run is killed")
    parser.add_argument("--release", type=Path, help="a folder that holds it, already compiled")
    parser.add_argument("--alone", action="store_true", help="leave the release out")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, codes = Path(name), [ROOT]
        subprocess.run([sys.executable, "-m", "pavemr_gis.solve.warm_up"], cwd=ROOT, check=True)
        if not arguments.alone:
            codes.append(arguments.release or extract_release(folder))
        if not arguments.alone and not arguments.release:
            for years in (3, 7):  # Compile both its exact and its long-horizon kernels.
                write_case(folder / "small.gpkg", 20, years, 1)
                run(codes[1], folder, [str(folder / "small.gpkg")], arguments.limit)
        print("| Case | Seconds | Processor | MB | Gap | Release: seconds | Processor | MB | Gap |")
        print("|---" * 9 + "|")
        for case, flags, released in cases(arguments, folder):
            cache = {"NUMBA_CACHE_DIR": str(folder / "empty")} if case == "first-run" else {}
            cells = [
                run(code, folder, flags, arguments.limit, **cache)
                for code in (codes if released else codes[:1])
            ]
            print(f"| {case} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
