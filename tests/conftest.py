"""Markers and fixtures for every test."""

import os
import signal
from pathlib import Path

import pytest

from tests.running import SHARED, TOWN


def pytest_configure(config):
    # A shell starts its background jobs deaf to Ctrl-C, which several tests press.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("markers", "shared: needs the outside cases and data in ../shared")
    config.addinivalue_line("markers", "qgis: starts real QGIS; skipping is a failure in CI")
    config.addinivalue_line("markers", "browser: starts Chromium; skipping is a failure in CI")
    config.addinivalue_line("markers", "install: builds the package and installs it afresh")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep each folder on one worker, so that its fixtures are made once; slow ones first."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
    items.sort(key=lambda item: item.path.parent.name not in ("qgis_plugin", "tests"))


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        pytest.skip(f"{SHARED} is not there")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    needs_program = item.get_closest_marker("qgis") or item.get_closest_marker("browser")
    skipped = report.skipped and not hasattr(report, "wasxfail")
    lacks_data = item.get_closest_marker("shared") and not SHARED.is_dir()
    if skipped and needs_program and not lacks_data and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"CI must run this test, but it was skipped: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def town_plan(tmp_path_factory) -> Path:
    """The sample town's plan file. Copy it before changing it."""
    import pavemr_gis

    return pavemr_gis.plan(TOWN).write(tmp_path_factory.mktemp("town") / "plan.gpkg")
