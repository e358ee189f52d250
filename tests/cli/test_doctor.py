"""`pavemr doctor` on an installation with a broken library."""

import json
import sys
from pathlib import Path

from pavemr_gis.cli import run


def test_a_broken_library_is_named_and_the_rest_is_still_reported(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.setenv("GDAL_DATA", str(Path.home() / "gdal"))
    assert run(["doctor", "--json"]) == 1
    answer = json.loads(capsys.readouterr().out)
    assert (answer["works"], answer["faults"]) == (False, ["openpyxl"])
    assert answer["facts"]["Trial"].startswith("planned 4 sections")
    assert answer["facts"]["GDAL_DATA"] == str(Path("~", "gdal"))
