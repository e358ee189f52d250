"""What a Python user meets: results that go into any function, help, and clear errors."""

import inspect
import pydoc
import typing

import pandas as pd
import pytest

import pavemr_gis
from pavemr_gis.cli import STAGES, run
from pavemr_gis.remedies import command, front_end, is_remedy, option
from tests.running import ROOT, TEN_SECTIONS

FUNCTIONS = [
    thing for name in pavemr_gis.__all__ if inspect.isfunction(thing := getattr(pavemr_gis, name))
]


@pytest.fixture(scope="module")
def result():
    return pavemr_gis.plan(TEN_SECTIONS, years=2, gap=0.01)


@pytest.fixture(params=["path", "result", "revised", "packages", "crew"])
def held(request, result, tmp_path):
    return {
        "path": lambda: result.write(tmp_path / "held.gpkg"),
        "result": lambda: result,
        "revised": lambda: pavemr_gis.consolidate(result, 0),
        "packages": lambda: pavemr_gis.packages(result),
        "crew": lambda: pavemr_gis.crew(result, tmp_path / "held", year=2027),
    }[request.param]()


def test_every_function_takes_whatever_holds_a_plan(held, result, tmp_path):
    works = len(result.works.query("scenario == 1"))
    assert pavemr_gis.diff(result, held).totals.set_index("change")["works"]["unchanged"] == works
    amended = pavemr_gis.amend(held, forbid=[("S03", None, None)])
    assert "S03" not in set(amended.plan.works["section_id"])
    assert pavemr_gis.read_plan(amended.write(tmp_path / "amended.gpkg")).plan.bound
    assert pavemr_gis.replan(held, "2M", gap=0.01).summary["replanned"]
    assert pavemr_gis.stress(held).summary["cases"] > 1
    assert len(pavemr_gis.packages(held).works) == works
    assert pavemr_gis.check(held).summary["sections_planned"] == 10
    assert pavemr_gis.plan(held, years=1).summary["years"] == 1
    updated = pavemr_gis.update(held, [], tmp_path / "next.gpkg", unlogged="done")
    assert updated.summary["first_year"] == 2028
    project = pavemr_gis.project(held, tmp_path / "shown.qgs").read_text(encoding="utf-8")
    assert any(f"{file.name}|" in project for file in tmp_path.glob("*.gpkg"))


def test_a_report_is_made_of_a_revised_plan(result, tmp_path):
    files = pavemr_gis.report(
        pavemr_gis.consolidate(result, "5k"), tmp_path / "r.html", excel=False
    )
    assert "Consolidated at 5k" in files.page.read_text(encoding="utf-8")


def test_a_result_without_a_plan_is_refused(result):
    with pytest.raises(pavemr_gis.InputError, match="A CheckResult holds no plan"):
        pavemr_gis.packages(pavemr_gis.check(result))


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_help_explains_every_keyword_and_a_mistyped_one_is_refused(function):
    parameters = inspect.signature(function).parameters.values()
    explained = pydoc.getdoc(function)
    for name in (p.name for p in parameters if p.kind == p.KEYWORD_ONLY):
        assert f"`{name}`" in explained or f"\n{name}: " in explained, name
    with pytest.raises(pavemr_gis.KeywordError, match="has no keyword 'bugdet'") as refusal:
        function(bugdet="1M")
    assert isinstance(refusal.value, TypeError) and isinstance(refusal.value, pavemr_gis.InputError)


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_every_type_in_a_signature_can_be_imported(function):
    signature = inspect.signature(function)
    pending = [signature.return_annotation, *(p.annotation for p in signature.parameters.values())]
    for kind in pending:
        pending += kind if isinstance(kind, list) else typing.get_args(kind)
        if inspect.isclass(kind) and kind.__module__.startswith("pavemr_gis"):
            assert getattr(pavemr_gis, kind.__name__) is kind


def test_results_print_their_main_figures(result):
    assert "sections_planned=10" in repr(result)
    assert "sections_planned=10" in repr(pavemr_gis.check(result))
    assert "packages_before" in repr(pavemr_gis.consolidate(result, 0))
    assert "unchanged=" in repr(pavemr_gis.diff(result, result))
    assert "The dearest case" in repr(pavemr_gis.stress(result, budget=None))


def test_one_message_names_a_keyword_a_flag_or_a_parameter():
    def refusal():
        with pytest.raises(pavemr_gis.InputError) as error:
            pavemr_gis.plan(pd.DataFrame({"id": [1], "pci": [50], "length_m": [90]}))
        return str(error.value)

    assert refusal().endswith('Give one, as `budget="2.5M"` `years=3`.')
    with front_end({}):
        assert refusal().endswith("Give one, as --budget 2.5M --years 3.")
    with front_end({"--budget": ["“Budget”"], "--years": ["“Years”"]}):
        assert refusal().endswith("Give one, as “Budget” = 2.5M “Years” = 3.")


def test_a_remedy_keeps_the_users_own_words():
    labels = {"--field=iri": ["“IRI”", "“Unit”"], "--field": ["“More”"], "init": ["“Prepare”"]}
    said = [option("fields", 'iri=Ride "L":m/km'), command("init")]
    with front_end(labels):
        said += [option("fields", "iri=a b:m/km"), option("fields", "to=--end"), command("init")]
    assert said == [
        '`fields={"iri": "Ride \\"L\\":m/km"}`',
        "`pavemr_gis.init()`",
        "“IRI” = a b and “Unit” = m/km",
        "“More” = to=--end",
        "“Prepare”",
    ]
    assert all(map(is_remedy, said))


def test_help_has_every_command_in_its_stage_and_flags_under_headings(capsys):
    modules = (ROOT / "pavemr_gis" / "cli" / "commands").glob("[!_]*.py")
    assert {m.stem.replace("_", "-") for m in modules} == {n for s in STAGES.values() for n in s}
    run(["--help"])
    listed = capsys.readouterr().out
    assert listed.index("Prepare:") < listed.index("Follow up:") and "..." not in listed[60:]
    run(["plan", "--help"])
    shown = capsys.readouterr().out
    assert "Money:" in shown and "pavemr plan roads.shp" in shown
    run(["settings"])
    assert "discount_rate" in capsys.readouterr().out
