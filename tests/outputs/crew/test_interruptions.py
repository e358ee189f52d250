"""An export that is killed, or that meets another."""

import itertools
import os
import shutil

import pytest

import pavemr_gis
from pavemr_gis import InputError
from pavemr_gis.outputs.crew import folder as crew_folder
from pavemr_gis.outputs.crew.contents import FILES
from tests.fieldwork.streets import dictated, main_street, overlays


class Killed(BaseException):
    """Stands in for the end of the process."""


@pytest.fixture(scope="module")
def plan():
    roads = main_street()
    roads.loc[3, "district"] = "South"
    return dictated(roads, overlays("M1", "M4"))


def names(folder):
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*"))


def test_no_team_is_without_a_file_wherever_an_export_is_killed(plan, tmp_path, monkeypatch):
    crews, replace = tmp_path / "crews", os.replace
    pavemr_gis.crew(plan, crews, year=2027, by="district")
    whole, moves = names(crews), 2 * len(FILES)
    for last in range(moves):
        draft, count = shutil.copytree(crews, tmp_path / f"draft{last}"), itertools.count()

        def move(source, target, last=last, count=count):
            if next(count) == last:
                raise Killed
            replace(source, target)

        monkeypatch.setattr(os, "replace", move)
        with pytest.raises(Killed):
            crew_folder._put_in_place(draft, crews, True)
        assert names(crews) == whole


def test_what_a_killed_export_left_is_cleared_and_blocks_nothing(plan, tmp_path, monkeypatch):
    crews = tmp_path / "crews"
    for old in (crews / ".crew.partial-1", tmp_path / ".crew.partial-2"):
        (old / "folder").mkdir(parents=True)
        os.utime(old, (0, 0))
    (crews / ".crew.partial-turn").mkdir()
    monkeypatch.setattr(crew_folder, "PATIENCE_SECONDS", 0.1)
    pavemr_gis.crew(plan, crews, year=2027)
    assert names(tmp_path) == sorted(["crews", *(f"crews/{name}" for name in FILES)])


@pytest.mark.parametrize("is_there", [False, True])
def test_the_later_of_two_exports_is_refused(plan, tmp_path, is_there):
    crews = tmp_path / "crews"
    crews.mkdir() if is_there else None

    def meanwhile(message, done):
        if message.startswith("Writing") and not done:
            pavemr_gis.crew(plan, crews, year=2027)

    with pytest.raises(InputError, match="not empty"):
        pavemr_gis.crew(plan, crews, year=2027, by="district", progress=meanwhile)
    assert names(crews) == sorted(FILES)


def test_no_folder_is_made_for_its_owner_alone(plan, tmp_path, monkeypatch):
    """On Windows the mode 700 would keep the crews' own accounts out."""
    modes, mkdir = {}, os.mkdir

    def recording(path, mode=0o777):
        modes[str(path)] = mode
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    pavemr_gis.crew(plan, tmp_path / "crews", year=2027)
    assert {mode for path, mode in modes.items() if path.startswith(str(tmp_path))} == {0o777}
