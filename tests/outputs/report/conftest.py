"""Real Chromium, which fails a test on any console error or request."""

import shutil

import pytest

import pavemr_gis

QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


@pytest.fixture(scope="session")
def town_report(town_plan, tmp_path_factory):
    return pavemr_gis.report(town_plan, tmp_path_factory.mktemp("report") / "town.html")


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        started = driver.chromium.launch(executable_path=program, args=QUIET)
        yield started
        started.close()


@pytest.fixture
def open_page(browser):
    context = browser.new_context(viewport={"width": 1200, "height": 900}, offline=True)
    trouble = []

    def opened(path):
        page = context.new_page()
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or trouble.append(sent.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body.ready")
        return page

    yield opened
    context.close()
    assert trouble == []
