import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest

from pavemr_gis.model import InputError
from pavemr_gis.outputs.files import check_output, whole_file, whole_files
from pavemr_gis.outputs.geopackage import Layer, View, write_geopackage
from tests.running import query


def write(path, word):
    write_geopackage(path, [Layer("t", pd.DataFrame({"word": [word]}))], overwrite=True)


@pytest.fixture
def earlier(tmp_path):
    write(tmp_path / "out.gpkg", "earlier")
    return tmp_path / "out.gpkg"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("out.gpkg", "already exists.*overwrite=True"),
        ("absent/new.gpkg", "does not exist"),
        (".", "is a folder"),
        ("new.shp", "must end in .gpkg"),
        ("n" * 300 + ".gpkg", "cannot be written.*shorter"),
    ],
)
def test_an_impossible_output_is_refused(earlier, name, message):
    with pytest.raises(InputError, match=message):
        check_output(earlier.parent / name, overwrite=False, suffixes=[".gpkg"])


def test_an_input_is_never_the_output_under_any_name(earlier):
    other = earlier.with_name("link.gpkg")
    other.hardlink_to(earlier)
    with pytest.raises(InputError, match="also an input"):
        check_output(other, overwrite=True, inputs=["absent.csv", earlier])


def test_a_failure_while_writing_leaves_the_earlier_file_alone(earlier):
    with pytest.raises(sqlite3.OperationalError):
        write_geopackage(earlier, [View("v", "SELEKT")], overwrite=True)
    assert query(earlier, "SELECT word FROM t") == [("earlier",)]
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    path = tmp_path / "out.txt"
    with pytest.raises(InputError, match="exists"), whole_file(path, overwrite=False) as draft:
        draft.write_text("mine")
        path.write_text("theirs")
    assert path.read_text() == "theirs"


def test_a_killed_write_leaves_the_earlier_file_and_its_draft_is_cleared_later(earlier):
    script = (
        "import os, sys\nfrom pavemr_gis.outputs.files import whole_file\n"
        "with whole_file(sys.argv[1], overwrite=True) as draft:\n"
        "    draft.write_text('half')\n    os._exit(9)"
    )
    before = earlier.read_bytes()
    assert subprocess.run([sys.executable, "-c", script, earlier]).returncode == 9
    assert earlier.read_bytes() == before
    (abandoned,) = set(earlier.parent.iterdir()) - {earlier}
    os.utime(abandoned, (0, 0))
    write(earlier, "later")
    assert list(earlier.parent.iterdir()) == [earlier]


def edit_as_qgis_does(path):
    database = sqlite3.connect(path, isolation_level=None)
    database.executescript("PRAGMA journal_mode = WAL; UPDATE t SET word = 'edited'")
    return closing(database)


@pytest.mark.skipif(os.name == "nt", reason="Windows refuses to replace an open file")
def test_a_file_held_open_is_replaced_without_its_journal(earlier):
    with edit_as_qgis_does(earlier):
        write(earlier, "later")
        assert query(earlier, "SELECT word FROM t") == [("later",)]
    assert query(earlier, "SELECT word FROM t") == [("later",)]
    assert query(earlier, "PRAGMA integrity_check") == [("ok",)]


def test_the_journal_of_a_deleted_file_does_not_reach_the_new_one(earlier):
    new = earlier.with_name("new.gpkg")
    with edit_as_qgis_does(earlier):
        shutil.copy(f"{earlier}-wal", f"{new}-wal")
    write(new, "later")
    assert query(new, "SELECT word FROM t") == [("later",)]


def test_neither_of_two_files_is_replaced_until_both_can_be(tmp_path):
    page, book = tmp_path / "page.html", tmp_path / "book.xlsx"
    with (
        pytest.raises(InputError, match="exists"),
        whole_files([page, book], overwrite=False) as drafts,
    ):
        for draft in drafts:
            draft.write_text("mine")
        book.write_text("theirs")
    assert list(tmp_path.iterdir()) == [book]


def test_drafts_are_not_made_for_their_owner_alone(tmp_path, monkeypatch):
    """On Windows, a folder made with the mode 700 keeps others out of the files that leave it."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path, mode)
    )
    with whole_file(tmp_path / "out.txt", overwrite=False) as draft:
        draft.write_text("for colleagues")
    assert set(modes) == {0o777}


def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch):
    """On Windows it also passes `os.access`, and `tempfile` would then try it without end."""
    tries = []

    def deny(path, *arguments, **more):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    for name in ("mkdir", "open"):
        monkeypatch.setattr(os, name, deny)
    with pytest.raises(InputError, match="Access is denied"):
        check_output(tmp_path / "out.txt", overwrite=False)
    assert len(tries) == 1
