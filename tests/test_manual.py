"""The manual's examples run as written, on a corner of each sample so that they are quick."""

import re
import shlex
import shutil

import click
import geopandas as gpd
import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis import cli
from tests.inputs.samples import store
from tests.running import ROOT, TEN_SECTIONS, TOWN

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# An example is only parsed if it names a file of the reader's own, which no sample stands in for,
# or if it makes dozens of plans. `tests/analysis` runs those jobs on smaller networks.
OWN_FILES = r"Crash20|road_inv|highways\.|ratings\.|catalogue\.|promises"
ONLY_PARSED = re.compile(rf"{OWN_FILES}|\bneeds\b|--lifetime")


def examples(language):
    for page in PAGES:
        blocks = re.findall(
            rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
        )
        for number, block in enumerate(blocks, start=1):
            if language == "python" or commands(block):
                yield pytest.param(block, id=f"{page.stem}-{number}")


def commands(block):
    lines = re.findall(r"(?:^|bin/)pavemr (.*)", block.replace("\\\n", " "), re.MULTILINE)
    return [shlex.split(line.removesuffix(" ..."), comments="#" in line.split()) for line in lines]


@pytest.fixture(scope="module")
def loose_gap():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pavemr_gis.solve.SolveOptions.target_gap", 0.05)
        yield


@pytest.fixture(scope="module")
def desk(tmp_path_factory, loose_gap):
    folder = tmp_path_factory.mktemp("manual")
    samples = shutil.copytree(TOWN.parent, folder / "sample_layers")
    for source, size in ((TEN_SECTIONS, 2), (TOWN, 60)):
        tables = {name: gpd.read_file(source, layer=name) for name in gpd.list_layers(source).name}
        tables = {
            name: tables[name] for name in ("sections", "budgets", "settings") if name in tables
        }
        tables["budgets"]["budget"] *= 4 * size / len(tables["sections"])
        sections = tables.pop("sections").head(size)
        (samples / source.name).unlink()
        store(samples / source.name, sections, **tables)
    roads = sections[["section_id", "name", "geometry"]]
    roads.assign(PCI_2026=sections["pci"]).to_file(folder / "roads.shp")
    surveys = pd.read_csv(samples / "town_surveys.csv")
    surveys.query("section_id < 'T0200'").to_csv(samples / "town_surveys.csv", index=False)
    pavemr_gis.plan(samples / TOWN.name).write(folder / "plan.gpkg")
    return folder


@pytest.fixture
def at_the_desk(desk, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(desk, tmp_path / "desk"))


@pytest.mark.parametrize("block", list(examples("sh")))
def test_a_command_runs(block, at_the_desk, capsys):
    if "-o plan.gpkg" in block:
        shutil.move("plan.gpkg", "earlier.gpkg")
    for name, *arguments in commands(block):
        if ONLY_PARSED.search(block):
            command = cli.pavemr.get_command(click.Context(cli.pavemr), name)
            command.make_parser(click.Context(command)).parse_args(arguments)
        else:
            assert cli.run([name, *arguments]) == 0, capsys.readouterr().err


@pytest.mark.parametrize("block", list(examples("python")))
def test_python_runs(block, at_the_desk):
    code = compile(block, "the manual", "exec")
    if not ONLY_PARSED.search(block):
        exec(code, {"pavemr_gis": pavemr_gis})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in anchors, f"{path}#{anchor}"
