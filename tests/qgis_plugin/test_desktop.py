"""The real desktop program on a virtual screen, where QGIS' own NumPy is already loaded."""

import re
import shutil
import subprocess

import pytest

from tests.running import query

pytestmark = pytest.mark.qgis


def test_from_the_zip_to_a_map_a_book_and_a_batch(qgis, plugin_zip, folder):
    if not (shutil.which("xvfb-run") and shutil.which("qgis")):
        pytest.skip("QGIS desktop or xvfb is not installed")
    seen = qgis.desktop(folder, plugin_zip)
    assert (seen["failure"], seen["errors"]) == (None, [])
    assert {"Set up a plan…", "Plan works…", "Open sample town", "Set up engine…"} <= set(
        seen["menu"]
    )
    assert list(seen["sample"]) == ["Sample town (synthetic)"]
    assert "Spent on works" in seen["pavemr:plan log"]
    assert list(seen["planned"])[-2:] == ["Road network", "Sample town (synthetic)"]
    assert seen["planned"]["Treatments"] == "categorizedSymbol"
    for name, budget in (("300k", 3e5), ("600k", 6e5)):
        stored = query(folder / f"batch {name}.gpkg", "SELECT budget FROM years WHERE scenario = 1")
        assert stored == [(budget,)], seen["pavemr:plan batch log"]
    for name in ("book.pdf", "batch.pdf"):
        assert (folder / name).read_bytes().startswith(b"%PDF"), seen
    book = subprocess.run(["pdftotext", "-layout", folder / "book.pdf", "-"], capture_output=True)
    assert re.search(rb"No\. +Project +Treatment", book.stdout)
    written = [str(folder / name) for name in ("book.pdf", "batch.pdf", "batch.html")]
    assert set(written) <= set(seen["results viewer"])
    assert seen["after unloading"] == []
