"""The package, installed away from the checkout, with its libraries borrowed from this one."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.running import ROOT, TEN_SECTIONS

pytestmark = pytest.mark.install


def run(*command, **more):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_plans(package, tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python, pavemr = Path(paths["scripts"], "python"), Path(paths["scripts"], "pavemr")
    run(sys.executable, "-m", "pip", "--python", home, "install", "--no-deps", package(tmp_path))
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copy(TEN_SECTIONS, tmp_path / "roads.gpkg")

    found = run(python, "-c", "import pavemr_gis; print(pavemr_gis.__file__)", cwd=tmp_path)
    assert Path(found.strip()).is_relative_to(home)
    # The MILP needs no compiling, which would take longer than the rest of this test.
    flags = ["--years", "1", "--method", "milp", "--json", "-o", "plan.gpkg"]
    summary = json.loads(run(pavemr, "plan", "roads.gpkg", *flags, cwd=tmp_path))
    assert summary["sections_planned"] == 10
    assert (tmp_path / "plan.gpkg").exists()
