"""Times the whole `pavemr plan` command, with its peak memory, beside `--method milp`.

python -m benchmarks.solver [--rows ten hundred ...] [--seeds 1 2 3] [--milp-limit 300]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.cases import write_case


@dataclass(frozen=True)
class Row:
    sections: int
    years: int
    uncertain: int
    gap: float | None = None
    """None leaves the default stopping rule."""
    baseline: bool = False
    """Whether the MILP is small enough to be accepted."""
    rules: bool = False


ROWS = {
    "ten": Row(10, 3, 3, gap=0.0, baseline=True),
    "hundred": Row(100, 3, 3, gap=1e-3, baseline=True),
    "city": Row(10_000, 3, 3),
    "rules": Row(10_000, 3, 3, gap=1e-3, rules=True),
    "state": Row(100_000, 3, 3),
    "five-years": Row(10_000, 5, 5, gap=5e-4),
    "ten-years": Row(10_000, 10, 3),
    "twenty-years": Row(2_000, 20, 0),
}


def run(case: Path, *flags: str) -> str:
    """The table's cells for one run: seconds, megabytes, gap."""
    output = case.with_name("plan.gpkg")
    command = [sys.executable, "-m", "pavemr_gis", "plan", str(case), "-o", str(output), *flags]
    began = time.monotonic()
    with subprocess.Popen(
        [*command, "--overwrite", "--json", "--progress", "none"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    gap = "no plan" if status else json.loads(printed)["gap"]
    shown = f"{gap:.4%}" if isinstance(gap, float) else gap or "none proved"
    return f"{time.monotonic() - began:.1f} | {megabytes:,.0f} | {shown}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument(
        "--kinds", nargs="+", choices=["plain", "rough"], default=["plain", "rough"]
    )
    parser.add_argument("--milp-limit", type=float, default=300, help="0 leaves the baseline out")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.gpkg")
        for years in (3, 7):  # Compile both the exact and the long-horizon kernels.
            write_case(case, 20, years, 1)
            run(case)
        print("| Case | Kind, seed | Seconds | MB | Gap | MILP seconds | MILP MB | MILP gap |")
        print("|---" * 8 + "|")
        for row in map(ROWS.__getitem__, arguments.rows):
            name = f"{row.sections:,} × {row.years} × {2**row.uncertain}" + ", rules" * row.rules
            flags = [] if row.gap is None else ["--gap", str(row.gap)]
            milp = ["--method", "milp", "--time-limit", str(arguments.milp_limit), *flags]
            for kind, seed in ((k, s) for k in arguments.kinds for s in arguments.seeds):
                write_case(
                    case, row.sections, row.years, row.uncertain, kind == "rough", seed, row.rules
                )
                ours = run(case, *flags)
                baseline = run(case, *milp) if row.baseline and arguments.milp_limit else " | | "
                print(f"| {name} | {kind}, {seed} | {ours} | {baseline} |", flush=True)


if __name__ == "__main__":
    main()
