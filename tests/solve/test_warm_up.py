"""After the warm-up, no kernel is left to compile."""

import subprocess
import sys

LIST_THE_UNCOMPILED = """
import importlib, pkgutil
from numba.extending import is_jitted
from pavemr_gis import solve
from pavemr_gis.solve.warm_up import compile_everything

compile_everything()
for module in pkgutil.walk_packages(solve.__path__, "pavemr_gis.solve."):
    for name, value in vars(importlib.import_module(module.name)).items():
        if is_jitted(value) and value.targetoptions.get("nogil"):
            print(name, len(value.signatures))
"""


def test_every_kernel_is_compiled_for_one_signature():
    done = subprocess.run(
        [sys.executable, "-c", LIST_THE_UNCOMPILED], capture_output=True, text=True, check=True
    )
    counts = dict(line.split() for line in done.stdout.splitlines())
    assert "search_jointly" in counts
    assert {name: count for name, count in counts.items() if count != "1"} == {}
