"""What a bug report needs to know of this installation, and a trial that shows whether it works.

Libraries are imported only inside the checks, so that one that is broken is reported.
"""

import os
import platform
import re
import sys
import sysconfig
import tempfile
from importlib import import_module, metadata
from pathlib import Path

import pavemr_gis

# Variables that point a library at the files of another installation, such as QGIS'.
VARIABLES = ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "NUMBA_CACHE_DIR")
STANDARD_MODULES = ("sqlite3", "ssl", "ctypes")
"""Those parts of Python that need a DLL of their own on Windows."""


def computer() -> dict[str, str]:
    """The versions of PaveMR, Python and the system, and the variables that could mislead them."""
    facts = {
        "PaveMR": f"{pavemr_gis.__version__} in {Path(pavemr_gis.__file__).parent}",
        "Python": f"{platform.python_version()} ({sysconfig.get_platform()}) at {sys.executable}",
        "Made from": sys.base_prefix,
        "System": f"{platform.platform()}, {os.cpu_count()} cores",
        **{name: os.environ[name] for name in VARIABLES if name in os.environ},
    }
    return {name: without_home(text) for name, text in facts.items()}


def library_names() -> list[str]:
    """The modules that PaveMR needs on this Python. Each library is named as its module is."""
    try:
        declared = metadata.requires("pavemr-gis") or []
    except metadata.PackageNotFoundError:
        declared = []
    needed = (line.replace("-", "_") for line in declared if ";" not in line)
    return [*STANDARD_MODULES, *(re.split(r"\W", line)[0] for line in needed)]


def library_version(name: str) -> str:
    """Import a library and give its version, with that of the C library that it wraps."""
    module = import_module(name)
    wrapped = {
        "sqlite3": ("SQLite", "sqlite_version"),
        "pyogrio": ("GDAL", "__gdal_version_string__"),
        "pyproj": ("PROJ", "proj_version_str"),
        "shapely": ("GEOS", "geos_version_string"),
    }.get(name)
    version = "built in" if name in STANDARD_MODULES else metadata.version(name)
    return f"{version}, {wrapped[0]} {getattr(module, wrapped[1])}" if wrapped else version


def trial() -> str:
    """Plan four streets from a file to a file and read the plan back, as every real job does."""
    import geopandas as gpd
    from shapely import LineString

    lines = [LineString([(10, 50 + k / 100), (10.002, 50 + k / 100)]) for k in range(4)]
    streets = gpd.GeoDataFrame({"id": list("abcd"), "pci": [35, 55, 70, 90]}, geometry=lines)
    with tempfile.TemporaryDirectory(prefix="pavemr-", ignore_cleanup_errors=True) as folder:
        source = Path(folder, "streets.gpkg")
        streets.set_crs(4326).to_file(source)
        result = pavemr_gis.plan(source, budget="60k", years=2, cut=0.3, cut_probability=0.2)
        stored = pavemr_gis.read_plan(result.write(Path(folder, "plan.gpkg")))
        return f"planned {stored.summary['sections_planned']} sections to a file, and read it back"


def without_home(text: str) -> str:
    """The text with ~ for the user's folder, whose name a public bug report should not give."""
    home = os.path.expanduser("~")  # noqa: PTH111 (never raises)
    return text.replace(home, "~") if len(home) > 1 else text
