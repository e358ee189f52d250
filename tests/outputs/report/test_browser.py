"""The page in real Chromium. `open_page` fails a test on any console message or request."""

import base64
import io
import shutil
import subprocess

import pandas as pd
import pytest
import shapely
from PIL import Image

import pavemr_gis
from pavemr_gis.outputs.palette import CONDITION, option_symbols
from pavemr_gis.outputs.report import page as page_module
from pavemr_gis.outputs.report import page_data
from tests.outputs.report.streets import CUTS, ODD_NAMES, X, Y, planned, streets, unmapped
from tests.running import query

pytestmark = pytest.mark.browser
BY_SECTIONS = {"min_project_length": 0, "mobilisation_cost": 0}


@pytest.fixture
def town(open_page, town_report):
    return open_page(town_report.page)


@pytest.fixture
def show(open_page, tmp_path):
    def shown(result, **options):
        files = pavemr_gis.report(result, tmp_path / "r.html", excel=False, **options)
        return open_page(files.page)

    return shown


def rows(page):
    read = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all("#work-table tbody tr", read)


def all_rows(page):
    while page.is_visible("#more"):
        page.click("#more")
    return rows(page)


def legend(page):
    entries = [entry.rpartition("\n") for entry in page.locator("#legend li").all_inner_texts()]
    return {label: int(count) for label, _, count in entries}


def picture(page):
    address = page.eval_on_selector("#canvas", "canvas => canvas.toDataURL()")
    return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))


def colours(page):
    return {"#" + bytes(colour[:3]).hex() for _, colour in picture(page).getcolors(1 << 24)}


def search(page, text):
    page.fill("#search", text)
    page.locator("#works-caption", has_text=text).wait_for()


def click_map(page, right=0.0, up=0.0):
    """Click so many pixels from the middle, and give the heading of the details."""
    box = page.locator("#canvas").bounding_box()
    page.click("#canvas", position={"x": box["width"] / 2 + right, "y": box["height"] / 2 - up})
    return page.locator("#details h3").all_inner_texts()


def pixels_per_metre(page):
    number, unit = page.get_attribute("#canvas", "data-scale").split()
    metres = float(number.replace(",", "")) * {"m": 1, "km": 1000, "ft": 0.3048}[unit]
    return float(page.get_attribute("#canvas", "data-scale-pixels")) / metres


def printed(page, path):
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not installed")
    page.pdf(path=path)
    return subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True)


@pytest.mark.parametrize(("scenario", "year"), [(1, 2027), (1, 2029), (3, 2028), (8, 2029)])
def test_the_selectors_drive_the_map_and_the_list(town, town_plan, scenario, year):
    town.select_option("#year", str(year))
    town.select_option("#works-scenario", str(scenario))
    assert town.input_value("#scenario") == str(scenario)
    chosen = f"scenario = {scenario} AND year = {year}"
    columns = "project, treatment_name, sum(agency_cost), sum(condition * length_m) / sum(length_m)"
    by_project = query(town_plan, f"SELECT {columns} FROM works WHERE {chosen} GROUP BY project")
    works = {row[0]: row[1:] for row in by_project}
    listed = all_rows(town)
    done = [row for row in listed if row[-1] != "Dropped"]
    assert sorted(row[1] for row in done) == sorted(works)
    for _, project, _, treatment, _, condition, cost, _ in done:
        assert treatment == works[project][0]
        assert float(cost[1:].replace(",", "")) == pytest.approx(works[project][1], abs=0.51)
        assert float(condition.split()[-1]) == pytest.approx(works[project][2], abs=1.06)
    dropped = query(
        town_plan, f"SELECT DISTINCT project FROM conditions WHERE {chosen} AND change = 'dropped'"
    )
    assert len(listed) - len(done) == len(dropped)
    counts = dict(
        query(town_plan, f"SELECT treatment_name, count(*) FROM works WHERE {chosen} GROUP BY 1")
    )
    assert legend(town) == {"No work": 586 - sum(counts.values()), **counts}

    town.select_option("#theme", "condition")
    [(poor,)] = query(town_plan, f"SELECT sum(q_overall < 0.5 - 1e-9) FROM plan WHERE {chosen}")
    assert legend(town).get("Poor (below 50)", 0) == poor


def test_the_map_is_drawn_in_the_palette(town, town_plan):
    catalogue = pavemr_gis.read_plan(town_plan).plan.problem.catalogue
    palette = dict(zip(catalogue.names, option_symbols(catalogue), strict=True))
    assert {palette[name].colour for name in legend(town)} <= colours(town)
    for theme in ("condition", "start"):
        town.select_option("#theme", theme)
        assert {symbol.colour for symbol in CONDITION} <= colours(town)
    town.select_option("#theme", "change")
    assert legend(town) == {"As announced": 586}
    town.select_option("#theme", "certainty")
    [(sure,)] = query(town_plan, "SELECT count(*) FROM sections WHERE certainty = 'certain'")
    assert legend(town)["Survives every cut"] == sure


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2260"])
def test_the_scale_bar_is_true_and_a_click_finds_the_street(show, crs):
    page = show(planned(streets().to_crs(crs)))
    left, _, right, _ = picture(page).crop((0, 0, 2000, 400)).getbbox()
    scale = pixels_per_metre(page)
    assert (right - left) / scale == pytest.approx(1000, rel=0.02)
    assert click_map(page, up=250 * scale) == ["Oak"]
    assert click_map(page, up=-150 * scale) == ["Birch"]
    assert page.locator("#details tbody tr").count() == 3
    assert click_map(page) == []


def test_pan_and_zoom(show):
    page = show(planned(streets()))
    scale = pixels_per_metre(page)
    page.click("#zoom-in")
    assert pixels_per_metre(page) == pytest.approx(2 * scale)
    page.hover("#canvas")
    box = page.locator("#canvas").bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 300 * scale)
    page.mouse.up()
    assert page.locator("#details h3").count() == 0
    assert click_map(page) == ["Fir"]
    page.dispatch_event("#canvas", "wheel", {"deltaY": -100})
    assert pixels_per_metre(page) > 2.5 * scale
    page.click("#zoom-all")
    assert pixels_per_metre(page) == pytest.approx(scale)


def test_search_finds_works_and_explains_streets_that_have_none(town, town_plan):
    town.check("#all-years")
    search(town, "main street")
    named = "SELECT project FROM project_works WHERE scenario = 1 AND project LIKE '%Main Street%'"
    assert sorted((row[1],) for row in all_rows(town)) == sorted(query(town_plan, named))
    idle = "SELECT section_id, reason FROM sections WHERE certainty = 'not_planned' LIMIT 1"
    [(section, reason)] = query(town_plan, idle)
    search(town, section)
    town.click("#untreated button")
    assert town.inner_text("#details .reason").replace("$", "") == reason


def test_a_heading_sorts_the_list(town):
    town.click("#work-table th button:text('Project')")
    names = [row[1] for row in rows(town)]
    assert names == sorted(names, key=str.casefold)


def test_printing_gives_the_whole_list_with_headings_on_every_page(town, town_plan, tmp_path):
    town.check("#all-years")
    assert "Only the first 25 of" in town.inner_text("#works-extent")
    text = printed(town, tmp_path / "r.pdf")
    costs = query(town_plan, "SELECT agency_cost FROM project_works WHERE scenario = 1")
    assert all(any(f"${cost + e:,.0f}" in text for e in (-0.1, 0.1)) for (cost,) in costs)
    assert "Only the first" not in text
    assert all("District" in sheet for sheet in text.split("\f") if sheet.count("May change") > 5)
    assert "What gives way" in text.split("\f")[0]
    assert len(rows(town)) == 25


def test_a_list_too_long_to_print_says_so(show):
    roads = pd.DataFrame({"section_id": range(2100), "pci": 40.0, "length_m": 100.0, "aadt": 9000})
    page = show(planned(roads, budget="1B", years=1))
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "first 2,000 of 2,100 rows are printed" in page.text_content("#works-extent")


@pytest.mark.parametrize("compress_from", [0, 10**9])
def test_users_text_stays_text(show, monkeypatch, compress_from):
    monkeypatch.setattr(page_module, "COMPRESS_FROM", compress_from)
    roads = streets(ODD_NAMES).assign(district=ODD_NAMES, section_id=ODD_NAMES)
    names = pd.DataFrame({"treatment": ["6"], "name": ["_<b>$x^$</b>"]})
    options = {"settings": {"currency": "<i>$", **BY_SECTIONS}, "tables": {"treatments": names}}
    result = planned(roads, budget="5M", cut=0.99, cut_probability=[0.3], **options)
    page = show(result, title=ODD_NAMES[0])
    page.check("#all-years")
    assert {cell for row in rows(page) for cell in row[1:4]} == set(ODD_NAMES)
    for link in page.locator("#work-table .link").all():
        link.click()
        assert page.inner_text("#details h3") == link.inner_text()
    assert page.title() == ODD_NAMES[0]
    assert "_<b>$x^$</b>" in "".join(page.locator("#charts svg text").all_text_contents())
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    search(page, "eglise")
    assert {row[1] for row in rows(page)} == {ODD_NAMES[-1]}


def test_polygons_with_holes_odd_parts_and_missing_geometry(show):
    yard = shapely.box(X, Y, X + 600, Y + 600) - shapely.box(X + 200, Y + 200, X + 400, Y + 400)
    line = shapely.LineString([(X + 10, Y + 10, 5), (X + 90, Y + 10, 6)])
    mixed = shapely.GeometryCollection([shapely.MultiLineString([line]), shapely.Point(X, Y)])
    geometry = [
        yard,
        mixed,
        None,
        shapely.LineString(),
        shapely.MultiPolygon([line.buffer(5)]),
        line,
    ]
    page = show(planned(streets(geometry=geometry).assign(length_m=80.0)))
    assert click_map(page) == []
    assert click_map(page, right=200 * pixels_per_metre(page)) == ["Ash"]
    drawn = picture(page)
    assert drawn.getpixel((drawn.width // 2, drawn.height // 2))[3] == 0
    assert drawn.getpixel((drawn.width // 2, drawn.height // 4))[3] > 0
    assert "not drawn: 2" in page.inner_text("#map")


def test_no_coordinate_system_means_no_scale_bar(show):
    page = show(planned(streets(crs=None).assign(length_m=1000.0)))
    assert page.get_attribute("#canvas", "data-scale") == ""
    assert picture(page).getbbox() is not None


def test_no_geometry_still_has_selectors_and_timelines(show):
    result = planned(unmapped(), settings=BY_SECTIONS, **CUTS)
    page = show(result)
    assert page.locator("canvas").count() == 0
    page.select_option("#year", "2031")
    assert len(rows(page)) == len(result.works.query("scenario == 1 and year == 2031")) > 0
    page.click("#work-table .link")
    assert page.inner_text("#details h3") == rows(page)[0][1]


def test_a_page_that_leaves_scenarios_out_says_so(show, monkeypatch):
    monkeypatch.setattr(page_data, "MOST_DIFFERENCES", 0)
    page = show(planned(streets(), **CUTS))
    assert page.eval_on_selector_all("#scenario option", "all => all.map(o => o.value)") == [
        "1",
        "4",
    ]
    assert "offers 2 of the 4 scenarios" in page.inner_text("#works")
    page.select_option("#scenario", "4")
    assert "2031 cut by 60%" in page.inner_text("#works-caption")


def test_a_phone_needs_no_sideways_scrolling(town):
    town.set_viewport_size({"width": 390, "height": 800})
    assert town.evaluate("document.documentElement.scrollWidth") == 390
