"""The map book and the crew sheets, read back from their PDFs with Poppler."""

import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import pavemr_gis
from pavemr_gis.outputs.palette import option_symbols
from tests.qgis_plugin.plans import DISTRICT, LONG_NAME, STREET, streets
from tests.running import query

pytestmark = pytest.mark.qgis

TITLE = "<i>Plan</i> [% @user_full_name %] & co"


def text_of(pdf, *flags):
    done = subprocess.run(["pdftotext", *flags, pdf, "-"], capture_output=True, check=True)
    return done.stdout.decode()


def pages_of(pdf):
    return text_of(pdf, "-layout").split("\f")[:-1]


def picture_of(pdf, page, dpi=100):
    pages = ["-f", str(page), "-l", str(page), "-singlefile"]
    subprocess.run(["pdftoppm", "-png", "-r", str(dpi), *pages, pdf, pdf], check=True)
    return (255 * imread(f"{pdf}.png")[..., :3]).round()


def shows(picture, colour):
    return (picture == list(bytes.fromhex(colour[1:]))).all(axis=2)


def listed(pages):
    """The number and cost of each row of the work tables."""
    rows = re.findall(r"^ *(\d+) .* m² +\$([\d,]+)$", "\n".join(pages), re.MULTILINE)
    return [(int(number), int(cost.replace(",", ""))) for number, cost in rows]


def expected(packages):
    return list(zip(packages["visit"], packages["cost"].round(), strict=True))


def plan_treating(roads):
    promised = roads[["section_id"]].assign(year=2027, treatment="6")
    money = {"budget": "1M", "years": 1, "start_year": 2027}
    return pavemr_gis.plan(roads, **money, tables={"commitments": promised})


@pytest.fixture(scope="module")
def book(qgis, finished_plan, tmp_path_factory):
    before, pdf = finished_plan.read_bytes(), tmp_path_factory.mktemp("book") / "carte d'été.pdf"
    results = qgis.run("pavemr:print", INPUT=finished_plan, TITLE=TITLE, OUTPUT=pdf)
    assert results["PAGES"] == len(pages_of(pdf))
    assert (finished_plan.read_bytes(), list(pdf.parent.iterdir())) == (before, [pdf])
    return pdf


def test_the_book_lists_every_package_on_as_many_pages_as_it_takes(book, finished_plan):
    pages = pages_of(book)
    assert listed(pages) == expected(pavemr_gis.packages(finished_plan).packages)
    assert sum("Works in 2027 (continued)" in page for page in pages) > 2
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "Scenario 1 of 2: Budget as announced, 80% likely" in page
        assert "(continued)" not in page or re.search(r"No\. +Street +From +To", page)
    for (spend,) in query(finished_plan, "SELECT spend FROM years WHERE scenario = 1"):
        assert re.search(rf"Total .* \${spend:,.0f}\n", "".join(pages))


def test_names_are_printed_whole_and_as_typed(book, finished_plan):
    assert all(TITLE in page and finished_plan.name in page for page in pages_of(book))
    text = text_of(book)
    assert STREET in text
    assert set(LONG_NAME.split()) <= set(text.split())


def test_the_map_and_its_legend_show_each_treatment_in_the_plans_colour(book, finished_plan):
    problem = pavemr_gis.read_plan(finished_plan).plan.problem
    symbols = option_symbols(problem.catalogue)
    used = "SELECT DISTINCT treatment_name FROM works WHERE scenario = 1 AND year = 2027"
    names = {name for (name,) in query(finished_plan, used)}
    picture, words = picture_of(book, 1, 200), pages_of(book)[0]
    edge = round(0.71 * picture.shape[1])
    for name, symbol in list(zip(problem.catalogue.names, symbols, strict=True))[1:9]:
        drawn = shows(picture, symbol.colour)
        found = (drawn[:, :edge].any(), drawn[:, edge:].any(), name in words)
        assert found == (name in names,) * 3, name


def test_crew_sheets_match_the_engines_packages(qgis, finished_plan, folder):
    pdf, choices = folder / "sheets.pdf", {"YEAR": 2028, "SCENARIO": 2, "CREWS": 2}
    look = {"FIELDS": "MILEPOST", "UNITS": "us"}
    qgis.run("pavemr:sheets", INPUT=finished_plan, **choices, **look, OUTPUT=pdf)
    made = pavemr_gis.packages(finished_plan, year=2028, scenario=2, crews=2)
    pages, mileposts = pages_of(pdf), streets().set_index("section_id")["milepost"]
    assert sum(bool(re.search(r"Order of visits in 2028: Crew \d\n", p)) for p in pages) == 2
    assert sum("Actual cost" in page for page in pages) == len(made.packages) > 5
    for package in made.packages.to_crs(4326).itertuples():
        (sheet,) = (page for page in pages if package.package_id in page and "Visit" in page)
        assert f"\n{package.visit}. " in sheet and package.team in sheet
        assert f"{package.length_m / 0.3048:,.0f} ft" in sheet
        longitude, latitude = package.geometry.coords[0]
        assert f"{latitude:.5f}, {longitude:.5f}" in sheet
        for section in made.works.query("package_id == @package.package_id")["section_id"]:
            assert re.search(rf"{section} .* yd² +{mileposts[section]}\b", sheet)


def test_a_book_by_district_from_a_layer_of_the_plan(qgis, finished_plan, folder):
    pdf = folder / "districts.pdf"
    seen = qgis.scene("print_from_a_layer", finished_plan, finished_plan.parent / "roads.gpkg", pdf)
    assert seen == {"error": "", "in_batch": True, "layers": 2}
    packages = pavemr_gis.packages(finished_plan, year=2027, scenario=2, by="district").packages
    assert DISTRICT in set(packages["team"])
    for district, own in packages.groupby("team"):
        pages = [page for page in pages_of(pdf) if f"{district}: works in 2027" in page]
        assert listed(pages) == expected(own)
        assert "Scenario 2 of 2: 2027 cut by 30%, 20% likely" in pages[0]
    assert shows(picture_of(pdf, 1), "#00ff00").any()
    assert shows(picture_of(folder / "batch.pdf", 1), "#00ff00").any()


def test_the_scale_bar_is_true_in_web_mercator(qgis, folder):
    result, pdf = plan_treating(streets().head(1).to_crs(3857)), folder / "one.pdf"
    qgis.run("pavemr:print", INPUT=result.write(folder / "one.gpkg"), OUTPUT=pdf)
    picture = picture_of(pdf, 1, 200)
    picture = picture[:, : round(0.68 * picture.shape[1])]
    rows, columns = np.nonzero(shows(picture, "#e69f00"))
    dark = shows(picture, "#1a1a1a")[round(0.85 * len(picture)) :]
    metres = float(re.search(r"^ *0 +([\d,]+) m$", pages_of(pdf)[0], re.MULTILINE)[1])
    drawn = np.hypot(np.ptp(rows), np.ptp(columns)) * metres / np.ptp(np.nonzero(dark)[1])
    assert drawn == pytest.approx(result.sections["length_m"].iloc[0], rel=0.06)


def test_a_plan_with_no_crs_gets_no_scale_bar_or_coordinates(qgis, folder):
    roads = streets().head(1).assign(length_m=100).set_crs(None, allow_override=True)
    plan = plan_treating(roads).write(folder / "nowhere.gpkg")
    qgis.run("pavemr:sheets", INPUT=plan, OUTPUT=folder / "sheets.pdf")
    sheet = pages_of(folder / "sheets.pdf")[-1]
    assert "Other roads" in sheet and "Actual cost" in sheet
    assert not re.search(r"lat\.|^ *0 +\d+ k?m$", sheet, re.MULTILINE)


def test_a_plan_without_geometry_or_work_still_prints(qgis, folder):
    table = pd.DataFrame({"id": ["a", "b"], "pci": [50, 70], "area_m2": 900})
    result = pavemr_gis.plan(table, budget="1M,0", start_year=2027, settings={"currency": "CAD"})
    plan = result.write(folder / "table.gpkg")
    qgis.run("pavemr:print", INPUT=plan, PAPER="A3", OUTPUT=folder / "book.pdf")
    work, none = pages_of(folder / "book.pdf")
    assert re.search(rf"Total .* {result.years['spend'].iloc[0]:,.0f} CAD", work)
    assert "Works in 2028" in none and "None planned" in none
    assert 'width="1191' in text_of(folder / "book.pdf", "-bbox")
    qgis.run("pavemr:sheets", INPUT=plan, OUTPUT=folder / "sheets.pdf")
    assert len(pages_of(folder / "sheets.pdf")) == 1 + len(result.works)


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        ("print", {"SCENARIO": "2028 cut by 30%"}, "2: 2027 cut by 30%, 20% likely"),
        ("print", {"YEAR": 2040}, "“Only the year” = 2040 is not in the plan"),
        ("sheets", {"FIELDS": "route"}, "no field “route”"),
        ("sheets", {"INPUT": "roads.gpkg"}, "choose the GeoPackage that Plan works wrote"),
    ],
)
def test_bad_input_is_explained_and_the_earlier_book_kept(
    qgis, finished_plan, folder, algorithm, parameters, message
):
    pdf, plan = folder / "book.pdf", finished_plan.parent / parameters.get("INPUT", finished_plan)
    pdf.write_text("earlier")
    assert message in qgis.refusal(
        f"pavemr:{algorithm}", **parameters | {"INPUT": plan}, OUTPUT=pdf
    )
    assert (list(folder.iterdir()), pdf.read_text()) == ([pdf], "earlier")
