"""Runs PaveMR and GDAL's validator as a user would, and says where the test data is."""

import functools
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
TOWN = ROOT / "sample_layers" / "town.gpkg"
TEN_SECTIONS = ROOT / "sample_layers" / "ten_sections.gpkg"
COMMAND = [sys.executable, "-m", "pavemr_gis"]
SYSTEM_PYTHON = "/usr/bin/python3"
VALIDATOR = "osgeo_utils.samples.validate_gpkg"


def pavemr(*arguments, timeout=300, **more):
    """The finished command, with `returncode`, `stdout` and `stderr`."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **more)


def query(path, sql, *values):
    """Rows as plain SQLite gives them."""
    with closing(sqlite3.connect(f"{Path(path).resolve().as_uri()}?mode=ro", uri=True)) as database:
        return database.execute(sql, values).fetchall()


@functools.cache
def system_python_has(module):
    command = [SYSTEM_PYTHON, "-I", "-c", f"import {module}"]
    found = os.name != "nt" and Path(SYSTEM_PYTHON).exists()  # Wine shows Linux's files too.
    return found and subprocess.run(command, capture_output=True).returncode == 0


def assert_valid_geopackage(path):
    """Check a file with GDAL's validator at its strictest. Outside CI, skip without one."""
    if not system_python_has(VALIDATOR) and not os.environ.get("CI"):
        pytest.skip("GDAL's GeoPackage validator is not installed")
    command = [SYSTEM_PYTHON, "-I", "-m", VALIDATOR, "--extra", "--warning-as-error", str(path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
