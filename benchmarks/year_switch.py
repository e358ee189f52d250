"""Seconds from moving the panel's year slider until the map is drawn, in the QGIS desktop program.

The baseline is a redraw of every layer with nothing changed. It needs QGIS and xvfb:
python benchmarks/year_switch.py [SECTIONS | PLAN.gpkg]
"""

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from plan_file import BUDGET_A_SECTION, towns

import pavemr_gis
from pavemr_gis.outputs.plugin_zip import write_plugin_zip

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.qgis_plugin.real_qgis import HERE, Qgis


def main(case: str = "10000") -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if case.isdecimal():
            money = {"budget": BUDGET_A_SECTION * int(case), "cut": 0.3}
            result = pavemr_gis.plan(
                towns(int(case)), years=3, cut_probability=[0.2] * 3, gap=0.05, **money
            )
            result.write(folder / "plan.gpkg")
        else:
            shutil.copy(case, folder / "plan.gpkg")
        plugin = write_plugin_zip(folder / "pavemr.zip", {}, overwrite=False)
        qgis = Qgis(folder / "profile", {"PYTHONPATH": HERE / "inside"}).install(plugin)
        seen = qgis.desktop(folder, plugin, HERE / "inside" / "switching.py")
    if seen["failure"] or seen["errors"]:
        sys.exit(seen["failure"] or str(seen["errors"]))
    print("| Map | Switch, median | Switch, slowest | Redraw of every layer, median |")
    print("|---|--:|--:|--:|")
    for title, (switches, redraws) in seen["seconds"].items():
        print(f"| {title} | {median(switches):.2f} | {max(switches):.2f} | {median(redraws):.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
