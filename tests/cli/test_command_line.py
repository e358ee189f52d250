import json
import re
import shutil
import signal
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.cli import pavemr as group
from pavemr_gis.cli import run
from tests.running import COMMAND, ROOT, TEN_SECTIONS, TOWN, pavemr, query


@pytest.fixture
def output(tmp_path):
    return tmp_path / "plan.gpkg"


@pytest.fixture
def plan(capsys, output):
    """Runs `pavemr plan` in this process, and gives its status, stdout and stderr."""

    def command(source, *flags):
        status = run(["plan", str(source), "-o", str(output), *map(str, flags)])
        return status, *capsys.readouterr()

    return command


def test_help_lists_the_jobs_without_loading_the_engine():
    script = (
        "import sys; from pavemr_gis.cli import run; run(['--help']); "
        "sys.exit(', '.join({'numpy', 'pandas', 'numba', 'rich'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Plan which sections to treat" in done.stdout


def test_the_version_is_the_packages():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert pavemr("--version").stdout == f"pavemr {version}\n"


def test_every_command_and_public_name_is_in_the_manual():
    commands = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert [name for name in group.list_commands(None) if f"pavemr {name}" not in commands] == []
    flags = [flag.opts[-1] for flag in group.get_command(None, "plan").params[1:]]
    assert [flag for flag in flags if flag not in commands] == []
    python = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in pavemr_gis.__all__ if f"`{name}" not in python] == []
    assert all(hasattr(pavemr_gis, name) for name in pavemr_gis.__all__)


def test_the_terminal_shows_assumptions_then_each_year_and_the_gap(plan, output):
    status, out, err = plan(TOWN, "--budget", "1M,2M,3M")
    assert status == 0
    assert "prices are built-in" in err.lower()
    for year, budget in ((2027, "1M"), (2028, "2M"), (2029, "3M")):
        assert re.search(rf"{year} +{budget} ", out)
    assert all(
        words in out for words in ("PCI", "Backlog", "Spent on works", "Gap: ", f"Wrote {output}")
    )


def test_json_is_the_summary_and_progress_is_an_object_a_line(plan, output):
    status, out, err = plan(TOWN, "--json", "--progress", "json")
    assert status == 0
    stored = dict(query(output, "SELECT key, value FROM summary"))
    assert {k: v if v is None else str(v) for k, v in json.loads(out).items()} == stored
    lines = [json.loads(line) for line in err.splitlines()]
    assert any(line.get("kind") == "result" and "Gap" in line["message"] for line in lines)
    assert all(set(line) - {"kind"} in ({"message", "done"}, {"warning"}) for line in lines)


@pytest.mark.parametrize(
    ("source", "flags", "words"),
    [
        ("absent.gpkg", [], "absent.gpkg"),
        (TOWN, ["--field", "pci=RATING"], "RATING"),
        (TOWN, ["--field", "pci"], "ROLE=COLUMN"),
        (TOWN, ["--field", "pci=pci", "--field", "pci=aadt"], "twice"),
        (TOWN, ["--field", "width=width_m:kg"], "kg"),
        (TOWN, ["--field", "iri=pci:m/km"], "in/mi"),
        (TOWN, ["--budget", "-5M"], "negative"),
        (TOWN, ["--cut", "0.3", "--cut-probability", "1.2"], "1.2"),
        (TOWN, ["--gap", "5"], "0.001 for 0.1%"),
        (TOWN, ["--gap", "nan"], "gap"),
        (TOWN, ["--time-limit", "-1"], "seconds"),
        (TOWN, ["--threads", "0"], "threads"),
        (TOWN, ["--export-model", "model.txt"], ".lp or .mps"),
        (TOWN, ["--budgett", "1M"], "--budget"),
    ],
)
def test_bad_input_is_explained_and_leaves_nothing(plan, tmp_path, source, flags, words):
    status, out, err = plan(source, *flags)
    assert (status, out) == (2, "")
    assert words in err
    assert "Traceback" not in err
    assert list(tmp_path.iterdir()) == []


def test_probabilities_must_sum_to_one(plan, tmp_path, output):
    budgets = {"scenario": [1, 2], "probability": [0.5, 0.4], "year": 2027, "budget": [9e5, 5e5]}
    pd.DataFrame(budgets).to_csv(tmp_path / "budgets.csv", index=False)
    status, _, err = plan(TOWN, "--table", f"budgets={tmp_path / 'budgets.csv'}")
    assert (status, output.exists()) == (2, False)
    assert "0.9" in err


@pytest.mark.parametrize("flags", [["--years", "x"], ["--field", "pci=RATING"]])
def test_errors_are_json_lines_too(plan, flags):
    status, _, err = plan(TOWN, "--progress=json", *flags)
    assert status == 2
    assert set(json.loads(err.splitlines()[-1])) == {"error"}


def test_rules_that_cannot_hold_give_status_3(plan, tmp_path, output):
    (tmp_path / "promises.csv").write_text("section_id,year,treatment\nS01,2027,8\n")
    promises = f"commitments={tmp_path / 'promises.csv'}"
    status, out, err = plan(TEN_SECTIONS, "--budget", "1k", "--table", promises)
    assert (status, out, output.exists()) == (3, "", False)
    assert "2027" in err


def test_an_existing_output_is_refused_before_the_input_is_read(plan, output):
    output.write_text("earlier")
    status, _, err = plan("absent.gpkg")
    assert (status, output.read_text()) == (2, "earlier")
    assert "--overwrite" in err


@pytest.mark.parametrize("layer", ["", "#sections", "|layername=sections"])
def test_the_input_is_not_replaced_even_on_request(plan, output, layer):
    shutil.copy(TOWN, output)
    status, _, err = plan(f"{output}{layer}", "--overwrite")
    assert (status, output.read_bytes()) == (2, TOWN.read_bytes())
    assert "also an input" in err


def test_the_model_is_exported_without_solving(tmp_path):
    model = tmp_path / "model.lp"
    assert run(["plan", str(TEN_SECTIONS), "--export-model", str(model)]) == 0
    assert list(tmp_path.iterdir()) == [model]
    assert "Minimize" in model.read_text()


def signalled(number, when, *arguments):
    """The status of a command that gets a signal at the first progress message matching `when`."""
    command = [*COMMAND, "plan", *map(str, arguments), "--progress", "json", "--json"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        assert any(re.search(when, line) for line in process.stderr)
        process.send_signal(number)
        try:
            process.communicate(timeout=120)
        finally:
            process.kill()
    return process.returncode


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_writes_the_best_plan_so_far(output):
    long_search = ["--gap", 0, "--time-limit", 60]
    assert signalled(signal.SIGINT, "within", TOWN, *long_search, "-o", output) == 0
    summary = dict(query(output, "SELECT key, value FROM summary"))
    assert (summary["stop_reason"], summary["status"]) == ("interrupted", "feasible")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_a_killed_run_leaves_the_earlier_plan_whole(output, town_plan):
    shutil.copy(town_plan, output)
    status = signalled(signal.SIGKILL, "Writing", TOWN, "--gap", 0.01, "-o", output, "--overwrite")
    assert status == -signal.SIGKILL
    assert output.read_bytes() == town_plan.read_bytes()
