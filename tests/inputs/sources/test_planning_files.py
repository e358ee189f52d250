import pandas as pd
import pyogrio
import pytest

from pavemr_gis import inputs
from pavemr_gis.model import Plan
from pavemr_gis.planfile.result import PlanResult
from pavemr_gis.solve.ranking import worst_first
from tests.inputs.sources.builders import Q, listed, read, refusal, roads, table, values
from tests.running import SHARED, query

MASSDOT = SHARED / "data" / "massdot"
OPTIONS = {"budget": "50k", "years": 2, "start_year": 2027}
UNTIDY = roads(
    [100, 200, 300, 400],
    id=["7", "7", "8", "9"],
    PCI=[70, 70, None, 40],
    PSI=[None, None, None, 2.0],
    lanes=["2", "two", None, "4"],
    fid=[5, 5, 6, 7],
    year=[1990, 1990, 2001, 2011],
    treatment=["chip", "chip", None, "mill"],
    source_year=[1, 2, 3, 4],
    condition=[1, 2, 3, 4],
    surveyed=[2024, 2024, None, 2022],
)


@pytest.fixture(scope="module")
def plan_file(tmp_path_factory):
    data = inputs.load(UNTIDY, OPTIONS)
    result = PlanResult(data, Plan(worst_first(data.problem), "worst_first"))
    return result.write(tmp_path_factory.mktemp("stored") / "plan.gpkg")


def test_own_columns_are_kept_without_a_clash():
    network = read(UNTIDY)
    assert values(network, "source_fid") == [5, 5, 6, 7]
    assert values(network, "source_year_2") == [1990, 1990, 2001, 2011]
    assert values(network, "source_year") == [1, 2, 3, 4]
    assert values(network, "source_lanes") == ["2", "two", None, "4"]
    assert "source_treatment" in network.own_columns
    assert network.sections.columns.str.lower().is_unique


def test_a_plan_file_reads_back_as_it_was_written(plan_file):
    first = inputs.load(UNTIDY, OPTIONS).network
    again = inputs.load(plan_file).network
    assert again.own_columns == first.own_columns
    assert set(again.sections) == set(first.sections)
    for column in first.sections:
        assert values(again, column) == values(first, column), column
    assert again.scale == "pci"
    assert {"budgets", "settings"} <= set(again.tables)
    assert not {"plan", "works", "summary", "problems", "years"} & set(again.tables)


def test_a_new_survey_replaces_the_stored_condition_where_it_has_one(plan_file):
    stored = read(plan_file)
    survey = table(section_id=["8", "9"], pci=[55, 95], surveyed=[2026, 2026])
    network = read(plan_file, join=survey)
    assert values(network, "q_skid") == [*values(stored, "q_skid")[:2], 0.55, 0.95]
    assert values(network, "surveyed") == [2024, 2024, 2026, 2026]
    assert values(network, "aged_to") == [2027, 2027, None, None]


def test_named_fields_win_over_stored_values(plan_file):
    network = read(plan_file, fields={"pci": "PCI", "width": "condition:m"})
    assert network.sections.loc[3, Q].tolist() == [0.4] * 4
    assert values(network, "area_m2") == pytest.approx([100, 400, 900, 1600], rel=1e-5)


@pytest.mark.parametrize("layer", ["works", "conditions", "plan", "problem_sections"])
def test_a_plans_results_are_not_sections(plan_file, layer):
    assert "--layer sections" in refusal(plan_file, layer=layer)


def test_a_section_can_be_switched_off(plan_file):
    sections = pyogrio.read_dataframe(plan_file, layer="sections")
    sections.loc[0, "planned"] = False
    network = read(sections)
    assert values(network, "planned") == [False, True, False, True]
    assert listed(network, "excluded") == ["7"]


def test_explicit_parameters_stand_and_defaults_are_listed_once(tmp_path):
    path = tmp_path / "case.gpkg"
    explicit = {name: [0.1 + 0.2, 1.0, 0.0] for name in (*Q, "wear", "max_skid")}
    roads(**explicit, aadt=[10, None, None]).to_file(path, layer="sections")
    costs = table(section_id=["A", "B"], year=pd.array([None, 2027]), cost=[0.1 + 0.2, 2])
    for name in ("section_costs", "section_values", "inspections"):
        pyogrio.write_dataframe(costs, path, layer=name)
    network = read(path)
    assert network.sections[list(explicit)].to_dict("list") == explicit
    assert listed(network, "default_aadt") == [None]
    assert list(network.tables) == ["section_costs", "section_values"]
    pd.testing.assert_frame_equal(network.tables["section_costs"], costs.astype({"year": float}))


def test_works_carry_the_own_columns(plan_file):
    assert query(plan_file, "SELECT source_treatment FROM sections ORDER BY fid")[0] == ("chip",)
    assert ("source_fid",) in query(plan_file, "SELECT name FROM pragma_table_info('works')")


@pytest.mark.shared
def test_massdot():
    path = MASSDOT / "road_inv_mpo_nhs_interstate_2015.geojson"
    network = read(path, fields={"id": "ROADINVENTORY_ID", "iri": "IRI:in/mi"})
    assert (network.sections["planned"].sum(), len(listed(network, "no_condition"))) == (793, 72)
    options = {
        "join": MASSDOT / "psi_timeline.csv",
        "fields": {"psi": "psi", "surveyed": "psiyear"},
    }
    on = "ROADSEGMENT_ID=segmentid"
    assert f"--on {on}:digits" in refusal(path, on=on, **options)
    joined = read(path, on=f"{on}:digits", duplicates="mean", **options)
    assert (joined.scale, joined.sections["surveyed"].max()) == ("psi; revised", 2014)


@pytest.mark.shared
def test_mndot():
    network = read(SHARED / "data" / "mndot" / "Crash2014.csv", fields={"length": "LENGTH:mi"})
    assert (len(network.sections), network.sections["planned"].sum()) == (15_916, 15_848)
