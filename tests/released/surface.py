"""Describes all that a user's program can rely on, as nested dictionaries.

`surface.json` is this description of the last release. At a release, write it again with
`python -m tests.released.surface`, and check that its diff only adds.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import subprocess
import tempfile
import typing
from pathlib import Path

import click

import pavemr_gis
from pavemr_gis import cli
from tests.running import ROOT, SYSTEM_PYTHON, TEN_SECTIONS, TOWN

PINNED = Path(__file__).with_name("surface.json")
SMALL = "--years 2 --gap 0.05"
# In an order in which each command finds the files of those before it.
RUNS = {
    "check": "{roads}",
    "init": "{roads} -o planning.gpkg",
    "calibrate": "{surveys} -o curves.gpkg",
    "plan": f"{{roads}} {SMALL} -o plan.gpkg",
    "compare": f"{{roads}} {SMALL}",
    "sensitivity": f"{{roads}} {SMALL} --change-costs 0,1k",
    "needs": f"{{roads}} {SMALL} --levels 1M",
    "stress": "plan.gpkg",
    "amend": "plan.gpkg --forbid S01 any any -o amended.gpkg",
    "replan": "plan.gpkg --budget 2M --gap 0.05 -o replanned.gpkg",
    "consolidate": "plan.gpkg --mobilisation-cost 5k -o consolidated.gpkg",
    "diff": "plan.gpkg amended.gpkg",
    "packages": "plan.gpkg",
    "project": "plan.gpkg -o plan.qgs",
    "report": "plan.gpkg -o report.html",
    "crew": "plan.gpkg --year 2027 -o crew",
    "update": "plan.gpkg crew --unlogged done -o next.gpkg",
    "package-plugin": "-o plugin.zip",
}
_TOOLBOX = """
import json, sys
from qgis.core import QgsApplication
app = QgsApplication([], False)
app.initQgis()
sys.path += [app.pkgDataPath() + "/python/plugins", sys.argv[1]]
from qgis_plugin import provider
(provider,) = [kind() for kind in vars(provider).values()
    if getattr(kind, "__module__", "") == provider.__name__ and hasattr(kind, "loadAlgorithms")]
provider.refreshAlgorithms()
def parameter(p):
    choices = dict.fromkeys(p.options(), True) if p.type() == "enum" else {}
    return {"type": p.type(), "choices": choices}
def needed(p):
    return not p.flags() & p.FlagOptional and p.defaultValue() is None
print(json.dumps({a.id(): {
    "parameters": {p.name(): parameter(p) for p in a.parameterDefinitions()},
    "required": sorted(p.name() for p in a.parameterDefinitions() if needed(p)),
    "outputs": {o.name(): o.type() for o in a.outputDefinitions()},
} for a in provider.algorithms()}), flush=True)
import os; os._exit(0)
"""


def python_names():
    return {name: _described(getattr(pavemr_gis, name)) for name in pavemr_gis.__all__}


def _described(thing):
    if inspect.isclass(thing):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = {*dir(thing), *(field.name for field in fields)} - set(dir(Exception))
        return {
            "members": {name: True for name in sorted(members) if not name.startswith("_")},
            "bases": {base.__name__: True for base in thing.__mro__[1:-1]},
        }
    if not inspect.isfunction(thing):
        return {}
    found = {"positions": {}, "keywords": {}, "required": []}
    for position, p in enumerate(inspect.signature(thing).parameters.values()):
        if p.kind == p.VAR_KEYWORD:
            options = typing.get_args(p.annotation)
            found["keywords"] |= dict.fromkeys(options[0].__annotations__ if options else (), True)
            continue
        found["keywords"][p.name] = True
        if p.kind == p.POSITIONAL_OR_KEYWORD:
            found["positions"][p.name] = position
        if p.default is p.empty:
            found["required"].append(p.name)
    return found


def commands():
    context, found = click.Context(cli.pavemr), {}
    for name in cli.pavemr.list_commands(context):
        params = cli.pavemr.get_command(context, name).params
        flags = [p for p in params if isinstance(p, click.Option)]
        found[name] = {
            "arguments": [p.nargs for p in params if p not in flags],
            "flags": {spelling: _flag(p) for p in flags for spelling in p.opts},
            "required": sorted(p.opts[-1] for p in flags if p.required),
        }
    return found


def _flag(option):
    choices = dict.fromkeys(getattr(option.type, "choices", ()), True)
    return {"values": 0 if option.is_flag else option.nargs, "choices": choices}


def json_keys():
    files = {"roads": TEN_SECTIONS, "surveys": TOWN.with_name("town_surveys.csv")}
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, line in RUNS.items():
            words = [word.format(**files) for word in line.split()]
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert cli.run([name, *words, "--json", "--progress", "none"]) == 0, name
            found[name] = _keys(json.loads(printed.getvalue()))
    return found


def _keys(value):
    if isinstance(value, list):
        return _keys(value[0]) if value else {}
    if not isinstance(value, dict):
        return {}
    # Which problems a run finds, and which tables have rows, depends on its data.
    return {
        k: {} if k in ("problem_counts", "problems", "differences") else _keys(v)
        for k, v in value.items()
    }


def algorithms():
    environment = {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "offscreen"}
    with tempfile.TemporaryDirectory() as home:
        done = subprocess.run(
            [SYSTEM_PYTHON, "-B", "-c", _TOOLBOX, os.fspath(ROOT)],
            env=environment | {"HOME": home},
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def lost(released, now, place=""):
    """Each thing in the released description that is gone or different now."""
    if not isinstance(released, dict):
        return [] if released == now else [f"{place}: {released} is now {now}"]
    return [
        loss
        for key, value in released.items()
        for loss in (lost(value, now[key], f"{place}/{key}") if key in now else [f"{place}/{key}"])
    ]


PARTS = {part.__name__: part for part in (python_names, commands, json_keys, algorithms)}

if __name__ == "__main__":
    described = {name: part() for name, part in PARTS.items()}
    lines = (
        f'"{name}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in part.items()) + "\n}"
        for name, part in described.items()
    )
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
