"""What crews really send back."""

import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest

import pavemr_gis
from pavemr_gis import InputError
from tests.fieldwork.streets import dictated, edit, enter, line, main_street, overlays, typed_log
from tests.running import query

TABLES = ("sections", "past_works", "commitments", "budgets", "logged_works", "problems")


@pytest.fixture(scope="module")
def plan():
    return dictated(main_street(), overlays("M1", "M2", "M3") | overlays("M5", year=2028))


@pytest.fixture(scope="module")
def exported(plan, tmp_path_factory):
    return pavemr_gis.crew(plan, tmp_path_factory.mktemp("export"), year=2027).folders[""]


@pytest.fixture
def copy(exported, tmp_path):
    return lambda name: shutil.copytree(exported, tmp_path / name)


@pytest.fixture
def update(plan, tmp_path):
    def run(*logs, source=plan, **options):
        output = tmp_path / f"next{len(list(tmp_path.glob('next*')))}.gpkg"
        return pavemr_gis.update(source, logs, output, **options)

    return run


def works(made, table="past_works"):
    return sorted(query(made.path, f"SELECT section_id, year, treatment FROM {table}"))


def reported(made):
    found = made.problems[made.problems["kind"] != "not_logged"]
    return sorted(zip(found["kind"], found["section_id"].fillna(""), strict=True))


def stored(made, tables=TABLES):
    def rows(table):
        names = query(made.path, "SELECT name FROM pragma_table_info(?) ORDER BY name", table)
        return query(made.path, f"SELECT {', '.join(name for (name,) in names)} FROM {table}")

    return [rows(table) for table in tables]


def test_done_is_applied_started_is_committed_and_the_rest_returns(copy, update):
    log = copy("log")
    enter(log, "M1", status="done")
    enter(log, "M2", status="started")
    made = update(log)
    assert works(made) == [("M1", 2027, "6")]
    assert works(made, "commitments") == [("M2", 2028, "6")]
    assert made.problems[["section_id", "kind"]].values.tolist() == [["M3", "not_logged"]]
    assert works(update(log, unlogged="done")) == [("M1", 2027, "6"), ("M3", 2027, "6")]


def test_an_entry_for_a_package_speaks_for_its_sections_that_have_none(copy, update):
    log = copy("log")
    enter(log, "M1", status="done", whole_package=True, treatment_done="7")
    enter(log, "M3", status="skipped")
    assert works(update(log)) == [("M1", 2027, "7"), ("M2", 2027, "7")]
    typed = pd.DataFrame({"Package": ["2027-M1"], "Status": ["Completed"]})
    assert len(works(update(copy("blank"), typed))) == 3


def test_importing_a_log_twice_changes_nothing(copy, update, tmp_path):
    log = copy("log")
    enter(log, "M1", status="done", actual_cost=9000)
    enter(log, "M2", status="started")
    before = (log / "work_log.gpkg").read_bytes()
    once, archive = update(log), shutil.make_archive(tmp_path / "mail", "zip", log)
    assert stored(update(log, log / "work_log.gpkg", archive)) == stored(once)
    assert stored(update(log, source=once.path), TABLES[:4]) == stored(once, TABLES[:4])
    next_plan = dictated(once.path, overlays("M2", year=2028), start_year=2028)
    assert stored(update(log, source=next_plan), TABLES[:4]) == stored(once, TABLES[:4])
    assert (log / "work_log.gpkg").read_bytes() == before


def test_a_log_that_comes_a_year_late_gives_the_same_start(copy, update):
    early, late = copy("early"), copy("late")
    enter(early, "M1", status="done")
    enter(late, "M2", status="done")
    added = update(late, source=update(early).path)
    assert reported(added) == [("late_entry", "M2")]
    assert stored(added, TABLES[:4]) == stored(update(early, late), TABLES[:4])


def test_a_later_return_of_a_log_overtakes_the_earlier_without_a_conflict(copy, update):
    june, october = copy("june"), copy("october")
    enter(june, "M1", status="started", work_date="2027-06-01")
    enter(october, "M1", status="done", work_date="2027-10-01")
    made = update(october, june)
    assert (works(made), works(made, "commitments")) == ([("M1", 2027, "6")], [])
    assert reported(made) == []
    assert made.entries["outcome"].tolist() == ["Applied in 2027", "Overtaken by a later entry"]


def test_crews_that_disagree_are_reported_and_both_entries_kept(copy, update):
    one, other = copy("one"), copy("other")
    enter(one, "M1", status="done", work_date="2027-06-01")
    enter(other, "M1", status="done", work_date="2027-06-03", treatment_done="7")
    enter(one, "M2", status="done")
    enter(other, "M2", status="skipped")
    enter(one, "M3", status="done", actual_cost=100)
    enter(other, "M3", status="done", actual_cost=200)
    for made in (update(one, other), update(other, one)):
        assert works(made) == [("M1", 2027, "7"), ("M2", 2027, "6"), ("M3", 2027, "6")]
        assert [s for kind, s in reported(made) if kind == "conflict"] == ["M1", "M2", "M3"]
        assert (len(made.entries), made.summary["entries_not_used"]) == (6, 3)


def test_two_crews_may_each_do_their_part_of_a_combination(update):
    made = update(typed_log(("S1", "done", "2")), typed_log(("S1", "done", "4")))
    assert (works(made), reported(made)) == ([("S1", 2027, "2+4")], [("not_in_plan", "S1")])


def test_entries_that_cannot_be_used_are_reported_and_kept(update):
    rows = [("M1", "maybe"), ("M2", "done", "99"), ("X9", "done", "6"), ("S1", "done")]
    made = update(typed_log(*rows, ("M3A", "done", "6"), ("M4", None, "6")))
    assert works(made) == []
    assert reported(made) == [
        *(("no_status", "M1"), ("no_status", "M4"), ("split_section", "M3A")),
        *(("unknown_section", "X9"), ("unknown_treatment", "M2"), ("unknown_treatment", "S1")),
    ]
    assert made.summary["entries_not_used"] == len(made.entries) == 6


def test_a_date_in_another_year_counts_in_the_logs_year(copy, update):
    log = copy("log")
    enter(log, "M1", status="done", work_date="2028-02-10")
    made = update(log)
    assert (works(made), reported(made)) == ([("M1", 2027, "6")], [("other_year", "M1")])
    assert made.summary["first_year"] == 2028


def test_dates_alone_do_not_close_a_second_year(update):
    log = typed_log(("M1", "done"), ("M2", "done", "6"), date=["2027-11-30", "2028-01-04"])
    with pytest.raises(InputError, match="`year`"):
        update(log)
    assert works(update(log, year=2028)) == [("M1", 2027, "6"), ("M2", 2028, "6")]


def test_logs_of_two_years_close_both(update):
    first = typed_log(("M1", "started"), ("M2", "started"), year=2027)
    second = typed_log(("M1", "done", "6"), ("M5", "done"), year=2028)
    made = update(first, second)
    assert works(made) == [("M1", 2028, "6"), ("M5", 2028, "6")]
    assert works(made, "commitments") == [("M2", 2029, "6")]
    assert ("M5", 2028, "6") in works(update(first, second, year=2027), "commitments")


@pytest.mark.parametrize("parts", [("M1A", "M1B"), ("M1", "N7")])
def test_work_on_a_section_split_since_reaches_its_parts(copy, update, parts):
    log, roads = copy("log"), main_street()
    enter(log, "M1", status="done")
    halves = roads.iloc[[0, 0]].assign(
        section_id=parts, geometry=[line((0, 0), (50, 0)), line((50, 0), (100, 0))]
    )
    recut = dictated(pd.concat([halves, roads[1:]], ignore_index=True), {})
    made = update(log, source=recut)
    assert works(made) == [(part, 2027, "6") for part in parts]
    assert ("split_section", "M1") in reported(made)


def test_parts_logged_apart_count_once_they_cover_most_of_the_section(update):
    shapes = [line((0, 2), (45, 2)), line((45, 2), (100, 2)), line((110, 0), (140, 0))]
    log = typed_log(("a", "done"), ("b", "done"), ("c", "done"))
    made = update(gpd.GeoDataFrame(log, geometry=shapes, crs=32614).to_crs(4326))
    assert works(made) == [("M1", 2027, "6")]
    assert "covers only 30% of section M2" in made.entries["outcome"][2]


def test_a_typed_log_reads_as_a_spreadsheet_saves_it(update, tmp_path):
    text = "Section;Status;Date;Treatment done;Actual cost (EUR);Notes\n"
    text += "m1;Done;15.06.2027;Mill and overlay;12.500,50;Très bien\nM2;In progress;soon;;;\n"
    (tmp_path / "log.csv").write_text(text, encoding="utf-16")
    made = update(tmp_path / "log.csv")
    assert (works(made), works(made, "commitments")) == ([("M1", 2027, "6")], [("M2", 2028, "6")])
    assert made.entries.loc[0, ["actual_cost", "notes"]].tolist() == [12500.5, "Très bien"]
    assert reported(made) == [("bad_value", "M2")]


def test_format_1_stays_readable(update, tmp_path):
    """Written out here in full, so that no change to the writer can change it."""
    row = {"entry_id": "e1", "package_id": "2027-M1", "year": 2027, "visit": 1, "name": "Main"}
    row |= {"from_street": "A", "to_street": "B", "section_id": "M1", "planned_treatment": "6"}
    row |= {"status": "done", "whole_package": True, "work_date": pd.Timestamp("2027-05-04")}
    row |= {"treatment_done": "7", "actual_cost": 5.0, "crew": "c", "notes": "n", "edited_at": "t"}
    blank = {key: row[key] for key in ("package_id", "year", "planned_treatment")}
    rows = [row, blank | {"entry_id": "e2", "section_id": "M2", "whole_package": False}]
    info = {"log_format_version": "1", "year": "2027", "budgets": '{"2027": 5000000.0}'}
    path, shapes = tmp_path / "work_log.gpkg", main_street().geometry[:2]
    pyogrio.write_dataframe(gpd.GeoDataFrame(rows, geometry=shapes), path, layer="work_log")
    pyogrio.write_dataframe(pd.DataFrame(info.items(), columns=["key", "value"]), path, "log_info")
    assert works(update(path)) == [("M1", 2027, "7"), ("M2", 2027, "7")]
    edit(path, "UPDATE log_info SET value = '2' WHERE key = 'log_format_version'")
    with pytest.raises(InputError, match="newer PaveMR"):
        update(path)


def test_what_is_no_log_is_refused(plan, copy, update, tmp_path):
    log = copy("log")
    (tmp_path / "empty").mkdir()
    (tmp_path / "cut.gpkg").write_bytes((log / "work_log.gpkg").read_bytes()[:5000])
    for wrong, words in {
        tmp_path / "empty": "holds no work_log.gpkg",
        tmp_path / "absent": "does not exist",
        tmp_path / "cut.gpkg": "cut.gpkg",
        log / "works.gpkg": "not a work log",
        log / "work_list.xlsx": "Name one|not a work log",
    }.items():
        with pytest.raises(InputError, match=words):
            update(wrong)
    with pytest.raises(InputError, match="the plan ends in 2029"):
        update(typed_log(("M1", "done"), year=2033))
    with pytest.raises(InputError, match="would drop"):
        update(log, tables={"Commitments": pd.DataFrame()})
    with pytest.raises(InputError, match="No log is given"):
        update()
    with pytest.raises(InputError, match="inputs are never changed"):
        pavemr_gis.update(plan, log, log / "work_log.gpkg", overwrite=True)
    assert not list(tmp_path.glob("next*"))


def test_costs_notes_and_photos_are_kept_from_file_to_file(copy, update, tmp_path):
    log = copy("log")
    enter(log, "M1", status="done", actual_cost=3100.5, notes="soft base", work_date="2027-06-01")
    edit(log / "photos.gpkg", "INSERT INTO photos (entry_id, photo) VALUES ('e', 'DCIM/1.jpg')")
    late = typed_log(("M2", "done", "6"), year=2027, cost=2900, photo="https://example.org/2.jpg")
    both = update(late, log, source=update(log).path)
    edited = pavemr_gis.init(both.path, tmp_path / "edited.gpkg").path
    planned = dictated(edited, {}, start_year=None).write(tmp_path / "planned.gpkg")
    last = update(typed_log(("M4", "done", "6"), year=2028, cost=3300), source=planned).path
    kept = query(last, "SELECT section_id, actual_cost, notes, geom NOT NULL FROM logged_works")
    assert kept == [("M1", 3100.5, "soft base", 1), ("M2", 2900, None, 0), ("M4", 3300, None, 0)]
    photos = query(last, "SELECT photo FROM logged_photos")
    assert photos == [("DCIM/1.jpg",), ("https://example.org/2.jpg",)]


def test_the_token_that_qfield_stores_for_an_empty_choice_is_empty(copy, update):
    log, token = copy("log"), "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
    enter(log, "M1", status="done", treatment_done=token)
    enter(log, "M2", status=token)
    made = update(log)
    assert (works(made), reported(made)) == ([("M1", 2027, "6")], [])


def test_a_survey_dated_far_ahead_does_not_shut_out_later_ones(update):
    def survey(pci, date):
        return pd.DataFrame({"section_id": ["M1"], "pci": [pci], "survey_date": [date]})

    slip = update(year=2027, survey=survey(90, "2092-11-01"))
    assert ("bad_value", "M1") in reported(slip)
    later = update(source=slip.path, year=2028, survey=survey(30, "2028-11-01"))
    assert query(later.path, "SELECT surveyed, q_skid FROM sections LIMIT 1") == [(2028, 0.3)]
